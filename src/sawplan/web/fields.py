"""The form fields of settings, made from their declarations. Their values are those of sawplan.toml."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.settings import FILE, GROUPS, Setting
from sawplan.settings_file import SETTINGS
from sawplan.shop.draft import is_the_lists
from sawplan.web.wording import title_of

FIRST = ("kerf", "trim", "band_thickness", "sheet", "units")
# Each of these has a better way in.
ELSEWHERE = ("saw", "stages", "columns", "skip_rows", "keep_rows", "skip_bad_rows", "strict")
UNITS = ("mm", "cm", "in")
HINTS = {
    "units": "Of plain numbers, here and in lists that state none.",
    "kerf": "Such as 3.2, or 1/8 in.",
    "trim": "Off each edge of a sheet.",
    "band_thickness": "Taken off each banded side, such as 1, or auto by the bands' names. Empty: nothing is.",
    "sheet": "For materials that the stock has no sheets of, such as 2800x2070.",
}


class Field(NamedTuple):
    """`usual` is the shop's default in words, if this differs from it."""

    name: str
    title: str
    hint: str
    value: str
    choices: Mapping[str, str]
    is_switch: bool
    usual: str | None


def _shown(setting: Setting, value: Any) -> str:
    if setting.is_switch:
        return "yes" if value else ""
    if setting.choices:
        return str(value or ("mm" if setting.name == "units" else setting.default or ""))
    if setting.is_table:
        return "; ".join(f"{name}={each}" if each else name for name, each in (value or {}).items())
    return "" if value is None else ",".join(map(str, value)) if isinstance(value, list) else str(value)


def stored(name: str, shown: str) -> Any:
    """Lengths stay text, and the settings' own reader says what is wrong with them."""
    if not (setting := SETTINGS.get(name)) or setting.form == FILE:
        raise InputError(f"the page has no setting {name!r}")
    if not (text := shown.strip()):
        return None
    if setting.is_switch:
        return True
    if setting.is_table:
        pairs = (piece.rpartition("=") if "=" in piece else (piece, "", "") for piece in text.split(";"))
        return {name.strip(): value.strip() for name, _, value in pairs if name.strip()}
    if setting.plain_type is str:
        return text
    with suppress(ValueError):
        if abs(number := setting.plain_type(re.sub(r",(?=\d\d?$)", ".", text))) < 1e18:  # with a decimal comma too
            return number
    raise InputError(f"{title_of(name)}: {text[:40]!r} is not a {'whole ' * (setting.plain_type is int)}number")


def field_of(name: str, table: Mapping[str, Any], defaults: Mapping[str, Any] | None = None) -> Field:
    setting = SETTINGS[name]
    hint = HINTS.get(name, setting.help) + " Put ; between several." * setting.is_table
    choices = UNITS if name == "units" else (*[""] * (not setting.default), *setting.choices) if setting.choices else ()
    value, usual = (
        _shown(setting, table.get(name)),
        _shown(setting, (table if defaults is None else defaults).get(name)),
    )
    differs = None if usual == value else usual or ("no" if setting.is_switch else "not set")
    return Field(
        name, title_of(name), hint, value, {own: own or "automatic" for own in choices}, setting.is_switch, differs
    )


def _others(of_lists: bool) -> Iterable[Setting]:
    listed = (each for each in SETTINGS.values() if each.name not in (*FIRST, *ELSEWHERE) and each.form != FILE)
    return (each for each in listed if is_the_lists(each.name) == of_lists)


def fields_by_group(table: Mapping[str, Any], defaults: Mapping[str, Any] | None) -> dict[str, list[Field]]:
    found = {
        group: [field_of(own.name, table, defaults) for own in _others(False) if own.group == group] for group in GROUPS
    }
    return {group: fields for group, fields in found.items() if fields}


def fields_of_list(table: Mapping[str, Any]) -> list[Field]:
    return [field_of(each.name, table) for each in _others(True)]
