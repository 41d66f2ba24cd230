"""What each label says, and their order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sawplan.layout.geometry import Layout, runs_of
from sawplan.layout.machining import machining_of
from sawplan.layout.sequence import fence_rounds
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.model.machining import Feature
from sawplan.model.parts import Grain
from sawplan.model.plan import Plan
from sawplan.write.drawing.marks import Sides
from sawplan.write.drawing.signs import Signs, sides_by_band
from sawplan.write.print_codes import PrintCodes
from sawplan.write.text import own_id


class Entry(NamedTuple):
    """One that is `is_vital` is never shortened."""

    text: str
    is_vital: bool = False
    is_large: bool = False


class Label(NamedTuple):
    """`sides` are the bands of the picture. `grain` runs along one of its sides."""

    code: str
    entries: list[Entry]
    size: tuple[int, int]
    sides: Sides = (None, None, None, None)
    grain: Grain = "none"
    has_letters: bool = False
    features: Sequence[Feature] = ()


def _sheet_name(job: Job, number: int, layout: Layout, print_code: str) -> str:
    """Name a sheet after its print code, which so is never cut short."""
    name = f"{layout.sheet.material.kind} {number}"
    return f"[{print_code}] " + (f"Batch {layout.sheet.batch}, {name}" if job.has_batches else name.capitalize())


def _of_part(job: Job, signs: Signs, index: int, sheet: str) -> Label:
    part, has_letters = job.parts[index], len(signs.bands) > 1
    finished = part.finished_text(job.unit)
    entries = [
        Entry(f"RECUT {part.name or part.id}" if part.extra == "recut" else part.label, is_large=True),
        Entry(f"{part.size_text(job.unit)} {job.unit}{' sawn' * bool(finished)}", is_vital=True, is_large=True),
        Entry(finished and f"{finished} {job.unit} finished", is_vital=True),
        Entry(part.material.label(job.unit)),
        Entry(", ".join(filter(None, [job.place_in_set(index), part.order and f"Order {part.order}"]))),
        Entry(f"{sheet}, part {own_id(part)}"),
        *(
            Entry(f"{sides}: {band}" + f" ({signs.bands[band].letter})" * has_letters, is_vital=True)
            for band, sides in sides_by_band(part).items()
        ),
        Entry(part.group),
        Entry(part.note),
    ]
    sides = [signs.bands.get(band) for band in part.edges]
    grain = "none" if part.material.is_bar else job.grain_of(part)
    entries = [entry for entry in entries if entry.text]
    return Label(part.id, entries, (part.length, part.width), sides, grain, has_letters, machining_of(part))


def _pieces(plan: Plan, layouts: Sequence[Layout], by_number: dict[int, Layout]) -> Iterator[tuple[int, int]]:
    """Each piece's sheet and part, as they come off the saw."""
    if plan.job.cut_order != "fence":
        for number in sorted(by_number):
            yield from ((number, placement.part) for placement in by_number[number].cutting_order)
        return
    for own in fence_rounds(layouts, plan.cut):
        freed = [(layout, (0,)) for layout in own.layouts if not layout.cuts]  # the sheet is the part
        for layout, places in [*freed, *((each.layout, each.cut.frees) for each in own.passes)]:
            yield from ((n, by_number[n].placements[at].part) for at in places for n in layout.sheet_numbers)


def labels_of(plan: Plan, layouts: Sequence[Layout]) -> Iterator[Label]:
    """A shop that keeps a stock list also gets one for each offcut, after the parts."""
    job, signs, offcuts = plan.job, Signs(plan.job), Offcuts(plan.job, layouts)
    by_number = {number: run for run in runs_of(layouts) for number in run.sheet_numbers}
    codes = PrintCodes(job, offcuts, signs)
    names: dict[int, str] = {}
    for run in runs_of(layouts):
        print_code = codes.of_labels(run)
        names |= {number: _sheet_name(job, number, run, print_code) for number in run.sheet_numbers}
    for number, index in _pieces(plan, layouts, by_number):
        yield _of_part(job, signs, index, names[number])
    for number, layout in sorted(by_number.items()) if job.inventory.is_given else ():
        for rect in layout.offcuts:
            offcut = offcuts.row_of(layout, rect)
            entries = [
                Entry(f"Offcut {offcut.id}", is_vital=True, is_large=True),
                Entry(f"{offcut.size_text(job.unit)} {job.unit}", is_vital=True, is_large=True),
                Entry((offcut.material or layout.sheet.material).label(job.unit)),
                Entry(names[number]),
            ]
            yield Label(offcut.id, entries, rect.size, grain="length" if offcut.has_grain else "none")
