"""The settings by the names that the page gives them."""

from __future__ import annotations

import re

from sawplan.settings_file import SETTINGS

# Where a setting's name alone would not tell a cabinet maker what it is
TITLES = {
    "kerf": "Blade (kerf)",
    "trim": "Trim",
    "units": "Unit",
    "sheet": "Sheet size",
    "stages": "How do you cut?",
    "min_offcut": "Smallest offcut",
    "min_strip": "Narrowest strip",
    "max_strip": "Widest strip",
    "band": "Bands",
    "keep_rows": "Take back",
    "skip_rows": "Leave out",
    "columns": "the choice above a column",
    "skip_bad_rows": "Leave them out",
    "list_units": "The list's unit",
    "dxf_version": "DXF version",
    "outline_cjk": "Outline CJK text",
}
_BY_FLAG = {setting.flag: name for name, setting in SETTINGS.items()}


def title_of(name: str) -> str:
    return TITLES.get(name, name.replace("_", " ").capitalize())


def for_the_page(message: str) -> str:
    """A message that names flags or keys, with the form's titles in their place."""
    key, colon, rest = message.partition(":")
    message = f"{title_of(key)}{colon}{rest}" if colon and key in SETTINGS else message
    return re.sub(
        r"--[a-z-]+", lambda flag: f"“{title_of(_BY_FLAG[flag[0]])}”" if flag[0] in _BY_FLAG else flag[0], message
    )
