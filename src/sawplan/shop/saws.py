"""The usual kinds of saw, and the settings that suit each."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM
from sawplan.read.measures import to_length
from sawplan.settings_file import SETTINGS, values_of


class Saw(NamedTuple):
    """`blades` are the usual one in millimetres and in inches."""

    title: str
    about: str
    rules: Mapping[str, str]
    blades: tuple[str, str]


SAWS = {
    "track": Saw("Track saw", "Strips, crosscuts, one trim", {"stages": "2+"}, ("2.2 mm", "3/32 in")),
    "wall": Saw("Wall saw", "The same, long rips first", {"stages": "2+", "first_cut": "rip"}, ("3.2 mm", "1/8 in")),
    "sliding": Saw("Sliding table saw", "As many stages as help", {"stages": "any"}, ("3.2 mm", "1/8 in")),
    "beam": Saw("Beam saw", "Three stages, in books", {"stages": "3", "cut_height": "60 mm"}, ("4.4 mm", "3/16 in")),
}
TRIMS = ("10 mm", "3/8 in")
USUAL_KERFS = (MM // 2, 13 * MM)  # from a band saw to a router
RULES = ("stages", "first_cut", "cut_height")


def kind_of(table: Mapping[str, Any]) -> str | None:
    """The saw whose rules these settings have. Any height of a book makes a beam saw."""

    def rules(own: Mapping[str, Any]) -> tuple[object, ...]:
        stages, first_cut = (str(own.get(name, SETTINGS[name].default)) for name in ("stages", "first_cut"))
        return stages, first_cut, "cut_height" in own or "stack_height" in own

    return next((kind for kind, saw in SAWS.items() if rules(saw.rules) == rules(table)), None)


def settings_for(kind: str, table: Mapping[str, Any]) -> dict[str, Any]:
    """What changes, where None removes a setting. A blade, a trim or a book's height that the user gave stays."""
    saw, earlier, in_inches = SAWS[kind], SAWS.get(kind_of(table) or ""), table.get("units") == "in"
    values: dict[str, Any] = {name: saw.rules.get(name) for name in RULES}
    if "cut_height" not in saw.rules:
        values["stack_height"] = None
    elif "cut_height" in table or "stack_height" in table:
        del values["cut_height"]
    if "kerf" not in table or (earlier and table["kerf"] in earlier.blades):
        values["kerf"] = saw.blades[in_inches]
    if "trim" not in table:
        values["trim"] = TRIMS[in_inches]
    return values


def doubt_about(table: Mapping[str, Any]) -> str:
    """Of a blade that no saw has, which a slip or the wrong unit gives. None at all is a choice."""
    with suppress(InputError):
        kerf = values_of({name: table[name] for name in ("kerf", "units") if name in table}, Path()).get("kerf", "0")
        if (width := to_length(kerf)) and not USUAL_KERFS[0] <= width <= USUAL_KERFS[1]:
            return f"A blade of {kerf} is unusual. Is that meant?"
    return ""
