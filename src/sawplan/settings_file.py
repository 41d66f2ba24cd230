"""Settings on their way in and out: sawplan.toml, a shop's tables with the same keys, and a program's arguments.

A stored length has its unit, as a blade is the same in every job.
"""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from sawplan.model.arguments import converted, require_instance, require_known
from sawplan.model.errors import InputError, unknown
from sawplan.model.job import SAW_RULES, Job
from sawplan.model.lengths import Unit, decimal
from sawplan.model.messages import Flag, Message, Text, compose, message_of
from sawplan.model.prices import checked_price
from sawplan.model.search import CONTROLS, Controls
from sawplan.model.settings import (
    AUTO,
    FILE,
    FLAGS,
    LENGTH_FORMS,
    LENGTH_OR_AUTO,
    NAMED_LENGTH,
    SETTINGS,
    SIZE,
    Layer,
    Length,
    Reading,
    Settings,
    merge,
)
from sawplan.prepare.lengths import length_of
from sawplan.prepare.prices import band_prices, prices_in
from sawplan.read.grid.file import decode
from sawplan.read.mapping import check_roles
from sawplan.read.measures import sides, to_length, try_parse
from sawplan.read.profiles import check_exporter
from sawplan.write.output import Output

FILE_NAME = "sawplan.toml"


def find_settings(beside: Path | None) -> Path | None:
    """Return the file beside the input, or else the one in the working folder."""
    folders = [beside.parent, Path()] if beside else [Path()]
    return next((folder / FILE_NAME for folder in folders if (folder / FILE_NAME).is_file()), None)


def read_settings(path: Path) -> Settings:
    try:
        text = decode(path.read_bytes(), str(path), None).text.replace("\r\n", "\n").replace("\r", "\n")
        settings = from_table(tomllib.loads(text), Layer.SETTINGS_FILE)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from error
    files = {name: file for name, file in settings.values().items() if SETTINGS[name].form == FILE}
    return settings.changed(Layer.SETTINGS_FILE, **{name: str(path.parent / file) for name, file in files.items()})


def _name_of(key: str) -> str:
    """Return the setting that a key stands for. A table may be called in the singular, as its flag is."""
    key = key.replace("-", "_")
    tables = {name.removesuffix("s"): name for name, setting in SETTINGS.items() if setting.is_table}
    name = tables.get(key.removesuffix("s"), key)
    if name not in FLAGS:
        raise InputError(unknown("key", key, FLAGS))
    return "usual_unit" if name == "units" else name


def from_table(table: Mapping[str, Any], layer: Layer) -> Settings:
    """Read the keys of sawplan.toml. Its `units` hold for its own bare lengths, and for lists that state none."""
    values = {_name_of(key): value for key, value in table.items()}
    for name, value in values.items():
        if SETTINGS[name].form == FILE:
            converted(name, value, str)
    try:
        settings = Settings.of(layer, values)
        settings = _with_each_length(settings, partial(_as_typed, unit=settings.usual_unit or "mm"))
        require_usable(settings)
    except InputError as error:
        raise InputError(_with_keys(message_of(error))) from error
    return settings


def _with_keys(text: Text) -> Text:
    """Make a message call each setting by its key."""
    if not isinstance(text, Message):
        return text
    keys = {"usual_unit": "units"}
    return compose(
        *(
            Flag(keys.get(piece.setting, piece.setting), piece.value, is_key=True) if isinstance(piece, Flag) else piece
            for piece in text.pieces
        )
    )


def from_stored_table(table: Mapping[str, Any], layer: Layer) -> Settings:
    """Read a shop's table, which must open whatever is in it. A wrong length stays, for the reader to report."""
    with suppress(InputError):
        return from_table(table, layer)
    layers = []
    for key, value in table.items():
        try:
            layers.append(from_table({"units": table.get("units"), key: value}, layer))
        except InputError:
            with suppress(InputError):
                layers.append(Settings.of(layer, {_name_of(key): value}))
    return merge(layers)


def to_table(settings: Settings) -> dict[str, Any]:
    """Return settings as the keys of sawplan.toml."""
    table = settings.without(["units"]).values()
    if "formats" in table:
        table["formats"] = ",".join(table["formats"]) or "none"
    if "usual_unit" in table:
        table["units"] = table.pop("usual_unit")
    return table


def require_usable(settings: Settings) -> None:
    """Check what only the reader or the writer can judge."""
    Output.of(settings)
    check_roles(settings.columns)
    check_exporter(settings.exporter)
    prices_in(settings.without(["band_extra"]), "mm")  # That length is judged once the job's unit is known.
    checked_price(Flag("cycle_cost"), settings.cycle_cost)


def _with_each_length(settings: Settings, write: Callable[[str, Length], str]) -> Settings:
    """Write each length anew, also the sides of a size and the entries of a table. `write` gets the setting's name."""
    changes: dict[str, Any] = {}
    for name, value in settings.values().items():
        form = SETTINGS[name].form
        if form == NAMED_LENGTH:
            changes[name] = {band: write(name, length) for band, length in value.items()}
        elif form == SIZE:
            size = sides(value) if isinstance(value, str) else value
            if len(size) != 2:
                raise InputError(compose(Flag(name), f": {value!r} is not a size such as 2440x1220"))
            changes[name] = " x ".join(write(name, side) for side in size)
        elif form == LENGTH_OR_AUTO and str(value).strip().lower() == AUTO:
            changes[name] = AUTO
        elif form in LENGTH_FORMS:
            changes[name] = write(name, value)
    return replace(settings, **changes)


def _as_typed(name: str, length: Length, unit: Unit) -> str:
    """Add the unit to a length that has none. A fraction is inches."""
    try:
        to_length(length, unit)
    except InputError as error:
        raise InputError(compose(Flag(name), f": {error}")) from error
    measure = try_parse(text := str(length).strip())
    if measure and measure.unit:
        return text
    return f"{text} {'in' if measure and measure.is_fraction else unit}"


def _exact_text(length: int, unit: Unit) -> str:
    """Write a length in this unit, or in millimetres if only that is exact."""
    text = f"{decimal(length, unit)} {unit}"
    return text if to_length(text) == length else f"{decimal(length, 'mm')} mm"


def for_storing(settings: Settings, unit: Unit) -> Settings:
    """Make flags or arguments mean later what they mean today, in a job in this unit."""

    def write(name: str, length: Length) -> str:
        ticks = length_of(name, length, unit)
        measure = try_parse(str(length))
        return str(length).strip() if measure and measure.unit else _exact_text(ticks, unit)

    require_usable(settings)
    settings = settings.with_saw_spelt_out(unit).without(["stock", "shop"])
    return replace(_with_each_length(settings, write), band_price=band_prices(settings.band_price))


def typed_for_storing(settings: Settings, unit: Unit) -> Settings:
    """Do the same for what was typed into a form. Its lengths stay as they were typed, with the unit added."""
    for_storing(settings, unit)  # This refuses a number that can only be meant in another unit.
    return for_storing(_with_each_length(settings, partial(_as_typed, unit=unit)), unit)


def settings_of_job(job: Job) -> Settings:
    """Return the rules and the prices that a job was made with, and its size of sheet or bar if no list gave that."""
    values = {name: getattr(job, name) for name in SAW_RULES} | vars(job.prices)
    values["band_price"] = dict(job.prices.band_price)
    bought = [row for row in job.stock if row.listed_at is None and row.quantity is None]
    if len(sizes := {(row.length, row.width) for row in bought if not row.is_bar}) == 1:
        values["sheet"] = sizes.pop()
    if len(lengths := {row.length for row in bought if row.is_bar}) == 1:
        values["bar"] = lengths.pop()
    values = {name: value for name, value in values.items() if value != SETTINGS[name].default}
    in_ticks = Settings.of(Layer.JOB, {**values, "usual_unit": job.unit})
    return _with_each_length(in_ticks, lambda _, ticks: _exact_text(int(ticks), job.unit))


def from_arguments(function: str, arguments: Mapping[str, Any], names: Sequence[str]) -> tuple[Settings, Controls]:
    """Sort a public function's keyword arguments. `names` are the settings that it takes.

    One that reads a list also takes a `Reading`, and one that searches takes the fields of `Controls`.
    """
    controls = CONTROLS if "time_limit" in names else ()
    require_known(function, arguments, [*names, *controls, *(["reading"] if "columns" in names else [])])
    reading = arguments.get("reading")
    require_instance("reading", reading, Reading | None, "a Reading")
    layers = [
        Settings.of(Layer.USER, {name: value for name, value in vars(reading or Reading()).items() if value}),
        Settings.of(Layer.USER, {name: value for name, value in arguments.items() if name in names}),
    ]
    return merge(layers), Controls(**{name: arguments.get(name) for name in controls})
