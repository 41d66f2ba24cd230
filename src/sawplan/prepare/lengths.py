"""The lengths among the settings are read in the job's unit."""

from __future__ import annotations

from sawplan.model.errors import InputError
from sawplan.model.lengths import INCH, LONGEST, MM, Unit, readable
from sawplan.model.messages import Flag, compose
from sawplan.model.settings import LENGTH, LENGTH_OR_AUTO, SETTINGS, SIZE, GivenSize, Length, Settings
from sawplan.model.stock import Stock
from sawplan.read.measures import sides, to_length, try_parse

# A bare number above these, in an inch or centimetre job, was most likely meant as millimetres.
MOST_BARE = {"kerf": 15 * MM, "trim": 75 * MM, "band": 6 * MM, "min_strip": 500 * MM}
MOST_BARE |= {"min_waste": 75 * MM, "recut_trim": 75 * MM, "cut_height": 300 * MM, "bar": LONGEST}
MOST_BARE |= {"oversize": 60 * MM, "band_extra": 200 * MM}
FRACTIONS_ARE_INCHES = ("kerf", "trim", "recut")  # Nobody has a blade of 1/8 mm.
LONGEST_IN_INCHES = 150 * INCH
SHORTEST_BAR = 250 * MM


def _most_bare(name: str) -> int | None:
    return MOST_BARE.get(name) or MOST_BARE.get(name.partition("_")[0])


def metric_settings(settings: Settings) -> dict[str, str]:
    """Return the bare lengths that are too large to be inches, each with "mm" added."""
    given = {}
    for setting in SETTINGS.values():
        if setting.form in (LENGTH, LENGTH_OR_AUTO, SIZE) and (value := getattr(settings, setting.name)):
            texts = sides(str(value)) if isinstance(value, str | int | float) else list(map(str, value))
            bare = [measure.value for measure in map(try_parse, texts) if measure and not measure.unit]
            if len(bare) == len(texts) and max(bare) * INCH > (_most_bare(setting.name) or LONGEST_IN_INCHES):
                given[setting.name] = "x".join(texts) + "mm"
    return given


def length_of(name: str, value: Length, unit: Unit) -> int:
    measure = try_parse(str(value))
    if measure and measure.is_fraction and name.partition("_")[0] in FRACTIONS_ARE_INCHES:
        unit = "in"
    try:
        length = to_length(value, unit)
    except InputError as error:
        raise InputError(compose(Flag(name), f": {error}".replace("above zero", "zero or more"))) from error
    if unit != "mm" and measure and not measure.unit and length > (_most_bare(name) or length):
        fault = f" would be {value} {unit} in this job; write {value}mm or {value}{unit}"
        raise InputError(compose(Flag(name, str(value)), fault))
    return length


def lengths_of(settings: Settings, unit: Unit) -> dict[str, int]:
    """Return each length that is set, in ticks."""
    values = settings.values().items()
    return {name: length_of(name, value, unit) for name, value in values if SETTINGS[name].form == LENGTH}


def size_of(name: str, value: GivenSize, unit: Unit) -> tuple[int, int]:
    given = sides(value) if isinstance(value, str) else value
    if len(given) != 2:
        raise InputError(compose(Flag(name), f": {value!r} is not a length and a width, such as 2440x1220"))
    return length_of(name, given[0], unit), length_of(name, given[1], unit)


def sheet_of(value: GivenSize, unit: Unit) -> Stock:
    size = size_of("sheet", value, unit)
    try:
        return Stock(*size)
    except InputError as error:
        hint = f" (bare numbers are {unit} in this job; write 2440x1220mm for millimetres)" if unit != "mm" else ""
        raise InputError(compose(Flag("sheet"), f": {error}{hint}")) from error


def require_bar_length(value: Length, unit: Unit) -> None:
    length = length_of("bar", value, unit)
    if not SHORTEST_BAR <= length <= LONGEST:
        example = "96in or 8ft" if unit == "in" else "6000mm or 6m"
        raise InputError(
            compose(
                Flag("bar", str(value)),
                f" is {readable(length, unit)} {unit}; a bar is from 0.25 to 25 m long, such as {example}",
            )
        )
