"""The form fields of settings, made from their declarations."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.lengths import Unit
from sawplan.model.settings import (
    FILE,
    FLAGS,
    GROUPS,
    LENGTH_FORMS,
    OF_ONE_LIST,
    SETTINGS,
    Layer,
    Setting,
    Settings,
    names_in,
)
from sawplan.settings_file import typed_for_storing
from sawplan.web.wording import title_of

FIRST = ("kerf", "trim", "band_thickness", "sheet", "units")
# Each of these has a better way in.
ELSEWHERE = ("saw", "stages", "columns", "skip_rows", "keep_rows", "skip_bad_rows", "strict")
HINTS = {
    "units": "The unit of lists that state none.",
    "kerf": "Such as 3.2 mm, or 1/8 in.",
    "trim": "Off each edge of a sheet.",
    "band_thickness": "Taken off each banded side, such as 1 mm, or auto by the bands' names. Empty: nothing is.",
    "sheet": "For materials that the stock has no sheets of, such as 2800x2070 mm.",
}


class Field(NamedTuple):
    """`unit` is that of a plain number, if this is a length. `usual` is the shop's default, if this differs from it."""

    name: str
    title: str
    hint: str
    value: str
    unit: str
    choices: Mapping[str, str]
    is_switch: bool
    usual: str | None


def setting_for(field: str) -> Setting:
    """Return the setting behind a field. The fields have the keys of sawplan.toml."""
    if field not in FLAGS or SETTINGS[field].form == FILE:
        raise InputError(f"the page has no setting {field!r}")
    return SETTINGS["usual_unit" if field == "units" else field]


def _shown(setting: Setting, settings: Settings) -> str:
    value = getattr(settings, setting.name)
    if setting.is_switch:
        return "yes" if value else ""
    if setting.choices:
        return str(value or ("mm" if setting.name == "usual_unit" else ""))
    if setting.is_table:
        return "; ".join(f"{name}={entry}" if entry else name for name, entry in value.items())
    if not settings.is_set(setting.name):
        return ""
    return ",".join(value) if isinstance(value, tuple) else str(value)


def _typed_value(setting: Setting, text: str) -> Any:
    if setting.is_switch:
        return True
    if setting.is_table:
        pairs = (piece.rpartition("=") if "=" in piece else (piece, "", "") for piece in text.split(";"))
        return {name.strip(): value.strip() for name, _, value in pairs if name.strip()}
    if setting.plain_type is str:
        return text
    with suppress(ValueError):
        number = setting.plain_type(re.sub(r",(?=\d\d?$)", ".", text))  # It may have a decimal comma.
        if abs(number) < 1e18:
            return number
    kind = "whole number" if setting.plain_type is int else "number"
    raise InputError(f"{title_of(setting.name)}: {text[:40]!r} is not a {kind}")


def typed_change(field: str, text: str, unit: Unit) -> tuple[Settings, list[str]]:
    """Return what typing into a field sets, and what it unsets. A plain number is a length in `unit`."""
    setting = setting_for(field)
    value = _typed_value(setting, text.strip()) if text.strip() else None
    return typed_for_storing(Settings.of(Layer.USER, {setting.name: value}), unit), [setting.name]


def field_of(name: str, settings: Settings, defaults: Settings | None, unit: Unit) -> Field:
    setting = setting_for(name)
    hint = HINTS.get(name, setting.help)
    if setting.is_table:
        hint += " Put ; between several."
    choices = {choice: choice for choice in setting.choices}
    if choices and setting.default is None and name != "units":
        choices = {"": "automatic", **choices}
    value, usual = _shown(setting, settings), None
    if defaults is not None and (default := _shown(setting, defaults)) != value:
        usual = default or ("no" if setting.is_switch else "not set")
    shown_unit = unit if setting.form in LENGTH_FORMS else ""
    return Field(name, title_of(name), hint, value, shown_unit, choices, setting.is_switch, usual)


def _others(group: str) -> list[str]:
    names = (name for name in names_in(group) if name in FLAGS and SETTINGS[name].form != FILE)
    return [name for name in names if name not in (*FIRST, *ELSEWHERE)]


def fields_by_group(settings: Settings, defaults: Settings | None, unit: Unit) -> dict[str, list[Field]]:
    groups = {
        group: [field_of(name, settings, defaults, unit) for name in _others(group) if name not in OF_ONE_LIST]
        for group in GROUPS
    }
    return {group: fields for group, fields in groups.items() if fields}


def fields_of_list(settings: Settings) -> list[Field]:
    names = (name for group in GROUPS for name in _others(group) if name in OF_ONE_LIST)
    return [field_of(name, settings, None, "mm") for name in names]
