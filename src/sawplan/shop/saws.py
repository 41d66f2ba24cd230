"""Choosing a kind of saw for the settings that a job or the shop has already."""

from __future__ import annotations

from contextlib import suppress

from sawplan.model.errors import InputError
from sawplan.model.lengths import Unit
from sawplan.model.saws import BOOK_SETTINGS, SAWS, USUAL_KERFS, settings_replaced_by
from sawplan.model.settings import Layer, Settings
from sawplan.read.measures import to_length


def kind_of(settings: Settings) -> str | None:
    """Return the saw whose rules these settings have. Any height of a book makes a beam saw."""

    def rules(of: Settings) -> tuple[object, ...]:
        return of.stages, of.first_cut, any(map(of.is_set, BOOK_SETTINGS))

    return next(
        (kind for kind, saw in SAWS.items() if rules(Settings.of(Layer.JOB, saw.rules)) == rules(settings)), None
    )


def changes_for(kind: str, settings: Settings, unit: Unit) -> tuple[Settings, list[str]]:
    """Return what choosing this saw on the page sets, and what it unsets.

    A blade, a trim or a book's height that the user typed into the same form stays.
    """
    unset = [name for name in settings_replaced_by(kind) if name not in ("kerf", "trim")]
    earlier_saw = SAWS.get(kind_of(settings) or "")
    if earlier_saw and settings.kerf in earlier_saw.blade:
        unset.append("kerf")
    typed = settings.without(unset).as_layer(Layer.USER)
    return typed.changed(saw=kind).with_saw_spelt_out(unit).without(typed.sources), unset


def doubt_about(settings: Settings) -> str:
    """Ask about a blade that no saw has, which a slip or the wrong unit gives. None at all is a choice."""
    with suppress(InputError):
        if (width := to_length(settings.kerf or 0)) and not USUAL_KERFS[0] <= width <= USUAL_KERFS[1]:
            return f"A blade of {settings.kerf} is unusual. Is that meant?"
    return ""
