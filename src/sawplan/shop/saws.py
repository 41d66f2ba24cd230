"""Choosing a kind of saw for the settings that a job or the shop has already."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sawplan.model.errors import InputError
from sawplan.model.saws import BOOK_SETTINGS, SAWS, USUAL_KERFS, settings_replaced_by
from sawplan.read.measures import to_length
from sawplan.settings_file import SETTINGS, saw_spelt_out, values_of


def kind_of(table: Mapping[str, Any]) -> str | None:
    """The saw whose rules these settings have. Any height of a book makes a beam saw."""

    def rules(own: Mapping[str, Any]) -> tuple[object, ...]:
        stages, first_cut = (str(own.get(name, SETTINGS[name].default)) for name in ("stages", "first_cut"))
        return stages, first_cut, any(name in own for name in BOOK_SETTINGS)

    return next((kind for kind, saw in SAWS.items() if rules(saw.rules) == rules(table)), None)


def settings_for(kind: str, table: Mapping[str, Any]) -> dict[str, Any]:
    """Return the changes that this saw makes on the page, where None removes a setting.

    A blade, a trim or a book's height that the user typed into the same form stays.
    """
    replaced = settings_replaced_by(kind)
    typed = {name: value for name, value in table.items() if name in ("kerf", "trim") or name not in replaced}
    earlier_saw = SAWS.get(kind_of(table) or "")
    if earlier_saw and typed.get("kerf") in earlier_saw.blade:
        del typed["kerf"]
    chosen = dict.fromkeys(replaced) | saw_spelt_out({**typed, "saw": kind}, table.get("units"))
    return {name: value for name, value in chosen.items() if name not in typed}


def doubt_about(table: Mapping[str, Any]) -> str:
    """Of a blade that no saw has, which a slip or the wrong unit gives. None at all is a choice."""
    with suppress(InputError):
        kerf = values_of({name: table[name] for name in ("kerf", "units") if name in table}, Path()).get("kerf", "0")
        if (width := to_length(kerf)) and not USUAL_KERFS[0] <= width <= USUAL_KERFS[1]:
            return f"A blade of {kerf} is unusual. Is that meant?"
    return ""
