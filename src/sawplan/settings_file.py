"""sawplan.toml: a shop's own defaults. Its keys are the declared settings."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any, Literal

import msgspec

from sawplan.model.errors import InputError, unknown
from sawplan.model.options import JobOptions, Reading, SearchOptions
from sawplan.model.settings import FILE, LENGTH, SIZE, Setting, build, settings_of
from sawplan.read.measures import sides, to_length, try_parse
from sawplan.read.tables.encoding import decode
from sawplan.read.understanding.columns import IfPresent, check_mapping
from sawplan.write.output import Output

FILE_NAME = "sawplan.toml"
SETTINGS = {
    each.name: each for options in (JobOptions, SearchOptions, Output, Reading) for each in settings_of(options)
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
    """A saw's kerf is the same whatever unit a job comes in, so bare numbers take this file's unit."""
    found = sides(value) if isinstance(value, str) else [repr(value)]
    if len(found) != (2 if setting.form == SIZE else 1):
        raise InputError(f"{value!r} is not {'a size such as 2440x1220' if setting.form == SIZE else 'a length'}")
    for side in found:
        to_length(side, unit)
    return " x ".join(side if (measure := try_parse(side)) and measure.unit else f"{side} {unit}" for side in found)


def _converted(setting: Setting, value: Any, unit: str, folder: Path) -> Any:
    if setting.form in (LENGTH, SIZE):
        return _with_unit(setting, msgspec.convert(value, str | float), unit)
    if setting.form == FILE:
        return str(folder / msgspec.convert(value, str))
    if setting.is_table:
        return msgspec.convert(value, dict[str, str])
    if isinstance(setting.default, tuple) and isinstance(value, list):
        return ",".join(msgspec.convert(value, list[str]))
    if setting.choices and (value := setting.spelt(str(value))) not in setting.choices:
        raise InputError(unknown("value", value, setting.choices))
    return msgspec.convert(value, setting.plain_type)


def read_settings(path: Path) -> dict[str, Any]:
    """By the settings' names. Its `units` hold for lists that state none, so they come back as `usual_unit`."""
    key = ""
    try:
        text = decode(path.read_bytes(), str(path), None).text.replace("\r\n", "\n").replace("\r", "\n")
        raw = {name.replace("-", "_"): value for name, value in tomllib.loads(text).items()}
        if stranger := next((name for name in raw if name not in SETTINGS), None):
            raise InputError(unknown("key", stranger, list(SETTINGS)))
        key = "units"
        unit: str = msgspec.convert(raw.get("units", "mm"), Literal["mm", "cm", "in"])
        values = {}
        for key, value in raw.items():
            values["usual_unit" if key == "units" else key] = _converted(SETTINGS[key], value, unit, path.parent)
        key = ""
        build(Output, values)
        check_mapping(values.get("columns", {}))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{path}: {f'{key}: ' if key else ''}{_in_plain_words(str(error))}") from error
    if "columns" in values:
        values["columns"] = {name: IfPresent(title) for name, title in values["columns"].items()}
    return values


def _in_plain_words(message: str) -> str:
    def kinds(types: re.Match[str]) -> str:
        return " or ".join(filter(None, map(_KINDS.get, types[1].split(" | "))))

    return re.sub(r"`([a-z |]+)`", kinds, message.partition(" - at `$")[0])
