"""sawplan.toml: a shop's own defaults."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Literal

import msgspec

from sawplan.model.errors import InputError, unknown
from sawplan.model.job import FirstCut
from sawplan.model.lengths import Unit
from sawplan.model.output import Output
from sawplan.read.columns import IfPresent, check_mapping
from sawplan.read.encoding import decode
from sawplan.read.measures import sides, to_length, try_parse

FILE_NAME = "sawplan.toml"
LENGTHS = ("kerf", "trim", "band_thickness")
_KINDS = {
    "bool": "true or false", "int": "a whole number", "float": "a number", "str": "text in quotes", "array": "a list",
    "object": "a table",
}  # fmt: skip
SIZES = ("sheet", "min_offcut")


class Settings(msgspec.Struct, kw_only=True):
    """Named as the flags are. None is not set."""

    units: Unit | None = None
    kerf: str | float | None = None
    trim: str | float | None = None
    band_thickness: str | float | None = None
    sheet: str | None = None
    min_offcut: str | None = None
    stock: str | None = None
    no_rotation: bool | None = None
    first_cut: FirstCut | None = None
    batch_parts: int | None = None
    batch_area: float | None = None
    method: Literal["best", "two-stage"] | None = None
    threshold: int | None = None
    time_limit: float | None = None
    seed: int | None = None
    workers: int | None = None
    formats: list[str] | str | None = None
    dxf_version: Literal["R2010", "R12"] | None = None
    outline_cjk: bool | None = None
    stack_height: int | None = None
    label_sheet: Literal["a4", "letter", "roll"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    vertical_grain: Literal["length", "width"] | None = None
    layers: dict[str, str] = {}
    columns: dict[str, str] = {}


def find_settings(beside: Path | None) -> Path | None:
    """The one beside the input, else the one in the working folder."""
    folders = [beside.parent, Path()] if beside else [Path()]
    return next((folder / FILE_NAME for folder in folders if (folder / FILE_NAME).is_file()), None)


def _with_unit(key: str, value: str | float, unit: str) -> str:
    """A saw's kerf is the same whatever unit a job comes in, so bare numbers take this file's unit."""
    found = sides(value) if isinstance(value, str) else [repr(value)]
    if len(found) != 1 + (key in SIZES):
        raise InputError(f"{key}: {value!r} is not {'a size such as 2440x1220' if key in SIZES else 'a length'}")
    for side in found:
        try:
            to_length(side, unit)
        except InputError as error:
            raise InputError(f"{key}: {error}") from error
    return " x ".join(side if (measure := try_parse(side)) and measure.unit else f"{side} {unit}" for side in found)


def read_settings(path: Path) -> Settings:
    try:
        raw = tomllib.loads(decode(path.read_bytes(), str(path), None)[0].replace("\r\n", "\n").replace("\r", "\n"))
        raw = {key.replace("-", "_"): value for key, value in raw.items()}
        for key in raw:
            if key not in Settings.__struct_fields__:
                raise InputError(unknown("key", key, Settings.__struct_fields__))
        settings = msgspec.convert(raw, Settings)
        for key in (*LENGTHS, *SIZES):
            if (value := getattr(settings, key)) is not None:
                setattr(settings, key, _with_unit(key, value, settings.units or "mm"))
        if settings.stock:
            settings.stock = str(path.parent / settings.stock)
        if isinstance(settings.formats, list):
            settings.formats = ",".join(settings.formats)
        Output(tuple((settings.formats or "").split(",")), settings.dxf_version or "R2010", settings.layers)
        check_mapping(settings.columns)
        settings.columns = {name: IfPresent(title) for name, title in settings.columns.items()}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        cause = re.sub(
            r"`([a-z |]+)`", lambda types: " or ".join(filter(None, map(_KINDS.get, types[1].split(" | ")))), str(error)
        )
        raise InputError(f"{path}: {cause.replace('`$.', '`')}") from error
    return settings
