"""sawplan.toml: a shop's own defaults. Its keys are the declared settings."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import msgspec

from sawplan.model.errors import InputError, unknown
from sawplan.model.job import Job
from sawplan.model.lengths import Unit, decimal
from sawplan.model.messages import Flag, Message
from sawplan.model.options import JobOptions, Reading, SearchOptions, ShopOptions
from sawplan.model.saws import blade_and_trim, settings_replaced_by, with_saw_rules
from sawplan.model.settings import (
    AUTO,
    FILE,
    LENGTH,
    LENGTH_OR_AUTO,
    NAMED_LENGTH,
    NAMED_PRICE,
    SIZE,
    Setting,
    build,
    settings_of,
)
from sawplan.read.lengths import length_of
from sawplan.read.measures import sides, to_length, try_parse
from sawplan.read.prices import band_prices
from sawplan.read.tables.encoding import decode
from sawplan.read.understanding.columns import IfPresent, check_mapping
from sawplan.write.output import Output

FILE_NAME = "sawplan.toml"
SETTINGS = {
    each.name: each
    for options in (JobOptions, ShopOptions, SearchOptions, Output, Reading)
    for each in settings_of(options)
}
_KINDS = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "str": "text in quotes",
    "array": "a list",
    "object": "a table",
}


def find_settings(beside: Path | None) -> Path | None:
    """The one beside the input, else the one in the working folder."""
    folders = [beside.parent, Path()] if beside else [Path()]
    return next((folder / FILE_NAME for folder in folders if (folder / FILE_NAME).is_file()), None)


def _with_unit(setting: Setting, value: str | float, unit: str) -> str:
    """A kerf is the same whatever unit a job has, so bare numbers take this file's unit. A fraction is inches."""
    found = sides(value) if isinstance(value, str) else [repr(value)]
    if len(found) != (2 if setting.form == SIZE else 1):
        raise InputError(f"{value!r} is not {'a size such as 2440x1220' if setting.form == SIZE else 'a length'}")
    texts = []
    for side in found:
        to_length(side, unit)
        measure = try_parse(side)
        texts.append(
            side if measure and measure.unit else f"{side} {'in' if measure and measure.is_fraction else unit}"
        )
    return " x ".join(texts)


def _converted(setting: Setting, value: Any, unit: str, folder: Path) -> Any:
    if setting.form == LENGTH_OR_AUTO and value == AUTO:
        return value
    if setting.form in (LENGTH, LENGTH_OR_AUTO, SIZE):
        return _with_unit(setting, msgspec.convert(value, str | float), unit)
    if setting.form == NAMED_LENGTH:
        lengths = msgspec.convert(value, dict[str, str | float])
        return {name: _with_unit(setting, length, unit) for name, length in lengths.items()}
    if setting.form == NAMED_PRICE:
        return band_prices(msgspec.convert(value, dict[str, str | float]))
    if setting.form == FILE:
        return str(folder / msgspec.convert(value, str))
    if setting.is_table:
        return msgspec.convert(value, dict[str, str])
    if isinstance(setting.default, tuple) and isinstance(value, list):
        return ",".join(msgspec.convert(value, list[str]))
    if setting.choices and (value := setting.spelt(str(value))) not in setting.choices:
        raise InputError(unknown("value", value, setting.choices))
    return msgspec.convert(value, setting.plain_type)


def _name_of(key: str) -> str:
    """A table may be called in the singular, as its flag is, or in the plural."""
    key = key.replace("-", "_")
    tables = {name.removesuffix("s"): name for name, setting in SETTINGS.items() if setting.is_table}
    if (name := tables.get(key.removesuffix("s"), key)) not in SETTINGS:
        raise InputError(unknown("key", key, list(SETTINGS)))
    return name


def values_of(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """By the settings' names. Its `units` hold for lists that state none, so they come back as `usual_unit`."""
    raw = {_name_of(key): value for key, value in table.items()}
    values = {}
    key = "units"
    try:
        unit: str = msgspec.convert(raw.get("units", "mm"), Literal["mm", "cm", "in"])
        for key, value in raw.items():
            values["usual_unit" if key == "units" else key] = _converted(SETTINGS[key], value, unit, folder)
    except (ValueError, msgspec.ValidationError) as error:
        raise InputError(Message(Flag(key, is_key=True), ": ", _in_plain_words(str(error)))) from error
    build(Output, values)
    if "columns" in values:
        check_mapping(values["columns"])
        values["columns"] = {name: IfPresent(title) for name, title in values["columns"].items()}
    return values


def read_settings(path: Path) -> dict[str, Any]:
    try:
        text = decode(path.read_bytes(), str(path), None).text.replace("\r\n", "\n").replace("\r", "\n")
        return values_of(tomllib.loads(text), path.parent)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from error


def table_of(job: Job, output: Output) -> dict[str, Any]:
    """The settings that a saved plan was made with, as keys of sawplan.toml."""
    table: dict[str, Any] = {}
    for name, setting in SETTINGS.items():
        value = getattr(job, name, getattr(output, name, None))
        if name == "stack_height" and value is None and output.stack_height > 1:  # where earlier releases kept it
            value = output.stack_height
        if setting.form == NAMED_PRICE:
            value = dict(job.band_price)
        if setting.form == FILE or value is None or (value == setting.default and name != "kerf"):
            continue
        if setting.form in (LENGTH, SIZE):
            value = "x".join(decimal(side, job.unit) for side in (value if setting.form == SIZE else [value]))
        table[name] = ",".join(value) if isinstance(value, tuple) else value
    return {**table, "units": job.unit}


def _length_text(name: str, value: Any, unit: Unit) -> str:
    """With the unit that a job in `unit` would give it."""
    measure = try_parse(value) if isinstance(value, str) else None
    return str(value) if measure and measure.unit else f"{decimal(length_of(name, value, unit), unit)} {unit}"


def _as_key(setting: Setting, value: Any, unit: Unit) -> Any:
    name = setting.name
    if setting.form == LENGTH_OR_AUTO and str(value).strip().lower() == AUTO:
        return AUTO
    if setting.form in (LENGTH, LENGTH_OR_AUTO):
        return _length_text(name, value, unit)
    if setting.form == SIZE:
        return " x ".join(
            _length_text(name, side, unit) for side in (sides(value) if isinstance(value, str) else value)
        )
    if setting.form == NAMED_LENGTH:
        return {band: _length_text(name, length, unit) for band, length in value.items()}
    if setting.form == NAMED_PRICE:
        return band_prices(value)
    if setting.is_table:
        return {key: str(each) for key, each in value.items()}
    return ",".join(value) if isinstance(value, tuple | list) else setting.plain_type(value)


def saw_spelt_out(values: Mapping[str, Any], unit: str | None) -> dict[str, Any]:
    """Put the settings of the chosen kind of saw in the place of its name. A shop stores and shows only those."""
    spelt_out = with_saw_rules(values)
    if kind := spelt_out.pop("saw", None):
        spelt_out |= {name: usual for name, usual in blade_and_trim(kind, unit).items() if values.get(name) is None}
    return spelt_out


def table_from(values: Mapping[str, Any], unit: Unit) -> dict[str, Any]:
    """The way back from `values_of`, for flags and arguments too. Their bare lengths are in `unit`, the job's."""
    for options in (JobOptions, SearchOptions, Output):  # which refuse a wrong type
        build(options, {name: value for name, value in values.items() if value is not None})
    table = {
        name: _as_key(SETTINGS[name], value, unit)
        for name, value in saw_spelt_out(values, unit).items()
        if name in SETTINGS and name != "units" and SETTINGS[name].form != FILE and value not in (None, {})
    }
    return table | ({"units": values["usual_unit"]} if values.get("usual_unit") else {})


def laid_over(under: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Lay values over others. Tables, such as that of the bands, are merged, and a kind of saw replaces another."""
    if kind := values.get("saw"):
        under = {name: value for name, value in under.items() if name not in settings_replaced_by(kind)}
    tables = [name for name in under.keys() & values.keys() if isinstance(values[name], Mapping)]
    return {**under, **values, **{name: {**under[name], **values[name]} for name in tables}}


def job_options(values: Mapping[str, Any]) -> JobOptions:
    return build(JobOptions, {**with_saw_rules(values), "reading": build(Reading, values)})


def _in_plain_words(message: str) -> str:
    def kinds(types: re.Match[str]) -> str:
        return " or ".join(filter(None, map(_KINDS.get, types[1].split(" | "))))

    return re.sub(r"`([a-z |]+)`", kinds, message.partition(" - at `$")[0])
