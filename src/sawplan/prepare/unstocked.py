"""Bars that no length was given for stay out of the plan, and are listed."""

from __future__ import annotations

from collections.abc import Sequence

from sawplan.model.errors import counted, some
from sawplan.model.lengths import TICKS, Unit, readable_run
from sawplan.model.parts import Material, Part, tally_by_material
from sawplan.read.doubts import Doubt, answer
from sawplan.read.records import Reason, Understanding

USUAL_BARS = {"mm": (6000, 3000, 12000), "in": (96, 120, 144, 192, 240, 288)}


def leave_out(understanding: Understanding, materials: Sequence[Material], plans_any: bool) -> None:
    """Leave out the bars of these materials. If no bar is planned at all, a fault in a bar's row stops nothing."""
    for record in understanding.records() if materials else ():
        if record.part and record.part.material in materials:
            understanding.bars.append(record.part)
            record.skip(Reason.BAR)
    for record in understanding.records("bad") if understanding.records() and not plans_any else ():
        if record.is_bar:
            record.skip(Reason.BAR)


def left_out_lines(parts: Sequence[Part], unit: Unit) -> list[str]:
    lines = []
    for material, amounts in tally_by_material(parts).items():
        run = readable_run(amounts.run, unit) + (f" ({readable_run(amounts.run, 'mm')})" if unit == "in" else "")
        lines.append(f"{material.label(unit)}: {counted(amounts.pieces, 'part')}, {run}")
    return lines


def ask_for_length(lists: Sequence[Understanding], trim: int) -> None:
    """Ask for the length to cut from, in a job of nothing but bars."""
    understanding, parts = lists[0], [part for understanding in lists for part in understanding.bars]
    unit = "in" if understanding.unit == "in" else "mm"
    needed = max(part.length for part in parts) + 2 * trim
    lengths = [f"{length}{unit}" for length in USUAL_BARS[unit] if length * TICKS[unit] >= needed][:3]
    lines = "; ".join(left_out_lines(parts, understanding.unit))
    text = (
        f"{some([listed.name for listed in lists])} has only bars ({lines}). How long are those that they are cut from?"
    )
    understanding.ask(Doubt.BAR_LENGTH, text, *(answer(length, bar=length) for length in lengths or ["25m"]))
