"""Some parts are sawn larger than they are finished, and are trimmed to size later."""

from __future__ import annotations

from dataclasses import replace

from sawplan.model.errors import InputError, counted
from sawplan.model.lengths import MM, readable
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Part
from sawplan.prepare.lengths import length_of
from sawplan.read import vocabulary as words
from sawplan.read.apply.cells import flag
from sawplan.read.records import Reason, Record, Understanding
from sawplan.read.vocabulary import fold

MOST_LIKELY = 100 * MM  # More than this may be the whole rough size.


def _says_yes(text: str) -> bool:
    try:
        return not any(map(str.isdigit, text)) and bool(flag(text))
    except ValueError:
        return False


def _of_row(understanding: Understanding, record: Record, usual: int) -> int:
    text = record("oversize")
    if not text or _says_yes(text):
        return usual
    return 0 if not fold(text) or fold(text) in words.NO else understanding.cells.length(record, "oversize")


def _rough(part: Part, oversize: int) -> Part:
    width = part.width if part.material.is_bar else part.width + oversize
    return replace(
        part, length=part.length + oversize, width=width, finished=part.finished or (part.length, part.width)
    )


def add(understanding: Understanding) -> None:
    """Add the oversize. A row's own cell goes before the setting. A row that states both its sizes keeps them."""
    usual = length_of("oversize", understanding.settings.oversize, understanding.unit)
    if not usual and not any("oversize" in columns.places for columns in understanding.by_columns()):
        return
    added: dict[Record, int] = {}
    stated = []
    for record in understanding.records():
        try:
            if not record.part or not (oversize := _of_row(understanding, record, usual)):
                continue
            if any(understanding.cells.finished(record, side) for side in ("length", "width")):
                stated.append(record)
            else:
                record.part, added[record] = _rough(record.part, oversize), oversize
        except InputError as error:
            record.refuse(Reason.BAD_CELL, str(error), getattr(error, "field", ""))
    if added:
        amounts = " to ".join(
            readable(amount, understanding.unit) for amount in sorted({min(added.values()), max(added.values())})
        )
        understanding.notes.append(
            f"Oversize: {counted(len(added), 'row')}, sawn {amounts} {understanding.unit} larger than finished."
        )
    if stated:
        understanding.notes.append("A row that has both a sawn and a finished size gets no more oversize.")
    if large := [record for record, amount in added.items() if amount > MOST_LIKELY and record("oversize")]:
        advice = compose("(", understanding.column_flag("oversize", "none"), " if it is no allowance)")
        understanding.warn_of(large, compose("A large oversize is added to the length and the width ", advice))
    lacking = [record for record in understanding.records() if not usual and _says_yes(record("oversize"))]
    understanding.warn_of(lacking, compose("These are to be oversize, but get none without ", Flag("oversize")))
