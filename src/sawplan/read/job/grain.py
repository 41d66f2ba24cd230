"""The grain of a material of which neither the cut list nor the stock says anything.

A veneer or a show wood is then known by its name. Turning such a part spoils it, while keeping a plain board straight
costs a sheet at worst.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from sawplan.model.errors import some
from sawplan.model.lengths import Unit
from sawplan.model.messages import Flag, Message
from sawplan.model.parts import Material, Part
from sawplan.model.stock import Stock
from sawplan.read.understanding.data import Record, Understanding
from sawplan.read.vocabulary import GRAINED, NOT_GRAINED

HOW_TO_TURN = Message("Overrule that with ", Flag("rotation"), ', or with "no" in a column "grain".')


@lru_cache(maxsize=2**12)
def name_says_grain(name: str) -> bool:
    """Tell whether a sheet's name says veneer or a show wood. The "ash" in "ash grey" does not count."""
    plain_phrases = NOT_GRAINED.found_in(name)
    return any(not any(word in phrase for phrase in plain_phrases) for word in GRAINED.found_in(name))


def has_grain_by_name(material: Material | None) -> bool:
    return material is not None and not material.is_bar and name_says_grain(material.name)


def with_grain_by_name(rows: Sequence[Stock]) -> list[Stock]:
    """Give grain to the rows of a stock list whose name says so, unless a row of their material states its grain."""
    stated = {row.material for row in rows if row.is_grain_stated}
    return [
        replace(row, has_grain=True) if row.material not in stated and has_grain_by_name(row.material) else row
        for row in rows
    ]


def _assumed(materials: Sequence[Material], stock: Sequence[Stock]) -> set[Material]:
    """Return the materials that have grain by a name alone, which may be their own or that of their stock."""
    stated = {row.material for row in stock if row.is_grain_stated}
    grained = {row.material for row in stock if row.has_grain}
    unstated = (material for material in materials if material not in stated)
    return {material for material in unstated if material in grained or has_grain_by_name(material)}


def _rows_left_open(lists: Sequence[Understanding], assumed: Collection[Material]) -> Iterator[tuple[Record, Part]]:
    """Yield the rows of these materials that say nothing of their part's grain."""
    for understanding in lists:
        for record in understanding.records():
            if record.part and record.part.grain is None and record.part.material in assumed:
                yield record, record.part


def _assumption(materials: Sequence[Material], unit: Unit) -> Message:
    names = some([repr(material.label(unit)) for material in materials])
    if len(materials) == 1:
        return Message(f"By its name, {names} has grain, so its parts are not turned. ", HOW_TO_TURN)
    return Message(f"By their names, {names} have grain, so their parts are not turned. ", HOW_TO_TURN)


def assume_grain(
    lists: Sequence[Understanding], materials: Sequence[Material], stock: Sequence[Stock], may_turn: bool
) -> list[Stock]:
    """Return the job's stock with the grain that its materials' names give it, which the parts then take from it.

    The sheets have grain even if this job's parts `may_turn`, because their offcuts serve later jobs.
    """
    assumed = _assumed(materials, stock)
    if not assumed:
        return list(stock)
    held_straight = set()
    for record, part in _rows_left_open(lists, assumed):
        if may_turn:
            record.part = replace(part, grain="none")
        else:
            record.is_grain_assumed = True
            held_straight.add(part.material)
    if held_straight:
        in_order = [material for material in materials if material in held_straight]
        lists[0].notes.append(_assumption(in_order, lists[0].unit))

    def with_grain(row: Stock) -> Stock:
        # Many suppliers name the short side first, but a whole sheet's grain runs along its long side.
        if row.material in held_straight and not row.is_offcut and row.length < row.width:
            row = row.turned()
        return replace(row, has_grain=True) if row.material in assumed else row

    sheet_materials = [material for material in materials if not material.is_bar]
    rows = []
    for row in stock:  # A size that served every material becomes a row for each, as their grain may differ.
        rows += [row] if row.material else [replace(row, material=material) for material in sheet_materials]
    return list(map(with_grain, rows))
