"""Where neither the cut list nor the stock says anything of grain, a veneer or a show wood is known by its name.

Turning such a part spoils it, while keeping a plain board straight costs a sheet at worst.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from sawplan.model.errors import counted, some
from sawplan.model.lengths import Unit
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.parts import Grain, Material, Part
from sawplan.model.stock import Stock
from sawplan.read.evidence import has_grain_by_name, name_says_grain
from sawplan.read.mapping import Columns
from sawplan.read.records import Record, Understanding
from sawplan.read.vocabulary import HEADERS, tokens

_NUMBERS = re.compile(r"\d+")
ALONG = "each part's length, or its height if the list has widths and heights"
HOW_TO_TURN = compose("Overrule that with ", Flag("rotation"), ', or with "no" in a column "grain".')


def _row_says_grain(record: Record, part: Part) -> bool:
    """Look at a part's own name, such as "Door 12, oak veneer", and at the heading that it stands under."""
    # Without their numbers, most names of a long list are found in the cache.
    return any(name_says_grain(_NUMBERS.sub(" ", text)) for text in (part.name, *record.headings[-1:]))


def _rows_left_open(lists: Sequence[Understanding]) -> Iterator[tuple[Record, Part, bool]]:
    """Yield the rows of sheet parts that say nothing of their grain, and whether the user lets that list's turn."""
    for understanding in lists:
        for record in understanding.records():
            if record.part and record.part.grain is None and not record.part.material.is_bar:
                yield record, record.part, understanding.settings.no_rotation is False


@lru_cache(maxsize=16)
def _is_width_by_height(title: str) -> bool:
    """Tell whether the header of a column of sizes says so, as "Size (W x H)" does."""
    sides = [tokens(side) for side in re.split("[xX×*]", title)]
    if len(sides) != 2 or not all(sides):
        return False
    return sides[0][-1] in HEADERS["width"] and sides[1][0] in HEADERS["height"]


def side_along_the_grain(columns: Columns) -> Grain:
    """Return the part's length, or its height in a list of widths and heights, as a door's grain runs upwards."""
    if "size" in columns.places:
        has_width_first = _is_width_by_height(columns.title(columns.places["size"]))
    else:
        has_width_first = columns.called.get("width") == "length" and columns.called.get("height") == "width"
    return "width" if has_width_first else "length"


def _settle_parts(
    lists: Sequence[Understanding],
    assumed: Collection[Material],
    stated: Mapping[Material | None, bool],
) -> set[Material]:
    """Settle each part whose row says nothing, and say what was taken. Return the materials whose name has decided.

    `stated` has the materials whose stock says yes or no to grain, with its answer.
    """
    held_straight: set[Material] = set()
    overruled: set[Material] = set()
    num_by_own_name = 0
    for record, part, may_turn in _rows_left_open(lists):
        material = part.material
        if material in assumed and may_turn:
            record.part = replace(part, grain="none")
        elif material in assumed:
            record.is_grain_assumed = True
            held_straight.add(material)
            if side_along_the_grain(record.columns) == "width":
                record.part = replace(part, grain="width")
        elif material in stated and has_grain_by_name(material):
            if not stated[material]:
                overruled.add(material)
            elif side_along_the_grain(record.columns) == "width":  # It lies the same way as without the stock's yes.
                record.part = replace(part, grain="width")
        elif material not in stated and not material.name and not may_turn and _row_says_grain(record, part):
            record.is_grain_assumed = True
            record.part = replace(part, grain=side_along_the_grain(record.columns))
            num_by_own_name += part.quantity
    lists[0].notes += _notes(held_straight, overruled, num_by_own_name, lists[0].unit)
    return held_straight


def _notes(assumed: set[Material], overruled: set[Material], num_by_own_name: int, unit: Unit) -> Iterator[Text]:
    def named(materials: set[Material]) -> str:
        return some(sorted(repr(material.label(unit)) for material in materials))

    if len(assumed) == 1:
        yield compose(f"By its name, {named(assumed)} has grain, which runs along {ALONG}. ", HOW_TO_TURN)
    elif assumed:
        yield compose(f"By their names, {named(assumed)} have grain, which runs along {ALONG}. ", HOW_TO_TURN)
    if num_by_own_name:
        yield compose(f"By name, there is grain in {counted(num_by_own_name, 'part')}, along {ALONG}. ", HOW_TO_TURN)
    if overruled:
        yield f"The stock says no to grain for {named(overruled)}, so those parts may turn."


def assume_grain(lists: Sequence[Understanding], materials: Sequence[Material], stock: Sequence[Stock]) -> list[Stock]:
    """Return the job's stock with the grain that its materials' names give it, which the parts then take from it.

    The sheets have grain even if this job's parts may turn, because their offcuts serve later jobs.
    """
    grained = {row.material for row in stock if row.has_grain}
    stated = {row.material: row.material in grained for row in stock if row.is_grain_stated}
    unstated = (material for material in materials if material not in stated)
    # A material with no name of its own may have grain by the name of its stock.
    assumed = {material for material in unstated if material in grained or has_grain_by_name(material)}
    held_straight = _settle_parts(lists, assumed, stated)
    if not assumed:
        return list(stock)

    def with_grain(row: Stock) -> Stock:
        # Many suppliers name the short side first, but a whole sheet's grain runs along its long side.
        if row.material in held_straight and row.has_short_side_first:
            row = row.turned()
        return replace(row, has_grain=True) if row.material in assumed else row

    sheet_materials = [material for material in materials if not material.is_bar]
    rows = []
    for row in stock:  # A size that served every material becomes a row for each, as their grain may differ.
        rows += [row] if row.material else [replace(row, material=material) for material in sheet_materials]
    return list(map(with_grain, rows))
