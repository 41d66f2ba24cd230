"""The list that a sawyer follows in the fence order: each setting, and what is cut at it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

from sawplan.layout.geometry import TRIM, Cut, Layout, PlainRect
from sawplan.layout.sequence import Pass, Round
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write.report.data import ReportTable, TableRow
from sawplan.write.report.patterns import cut_range, way_of
from sawplan.write.text import shave_text, sheet_list

STAGES = ("Trims", "Stage 1: sheets into strips", "Stage 2: strips into stacks and parts", "Stage 3: stacks into parts")
NOTE = (
    "On each piece that is cut further, write its sheet's number and its name. "
    "The cuts are numbered as on the pattern's page."
)


def _pieces(layout: Layout) -> dict[PlainRect, str]:
    """The names of those that go back on the saw, by what they are when they are cut off."""
    first = {cut.piece_name: cut.piece for cut in reversed(layout.cuts)}
    return {rect: name for name, rect in first.items()}


def _gives(job: Job, passes: Sequence[Pass], pieces: dict[PlainRect, str]) -> Iterator[str]:
    layout, parts = passes[0].layout, list[str]()
    for cut in (each.cut for each in passes):
        yield from (pieces[side] for side in cut.piece.parted(cut.is_rip, cut.at, job.blade) if side in pieces)
        for place in cut.frees:
            parts.append(" or ".join(dict.fromkeys(job.parts[at].label for at in layout.parts_in(place))))
    for name in dict.fromkeys(parts):
        yield f"{parts.count(name)} × {name}"


def _edge(cut: Cut) -> str:
    """As drawn."""
    is_far = 2 * cut.at > sum(cut.piece.across(cut.is_rip))
    return ("bottom edge", "top edge")[is_far] if cut.is_rip else ("left end", "right end")[is_far]


def _with_shave(job: Job, what: str, cut: Cut) -> str:
    return f"{what}: {shave_text(cut, job.unit)}" if cut.shave else what


def _trims(job: Job, passes: Sequence[Pass]) -> Iterator[list[str]]:
    """Sheets that get the same trim share a row."""
    alike: dict[tuple[str, int], list[Layout]] = defaultdict(list)
    for each in passes:
        alike[_with_shave(job, f"trim {_edge(each.cut)}", each.cut), each.number].append(each.layout)
    for (what, number), layouts in alike.items():
        sheets = sheet_list(sheet for layout in layouts for sheet in layout.sheet_numbers)
        yield [sheets, sheet_list(layout.number for layout in layouts), what, str(number), ""]


def _cuts(job: Job, passes: Sequence[Pass], pieces: Mapping[int, dict[PlainRect, str]]) -> Iterator[list[str]]:
    for (pattern, piece, _), run in groupby(passes, key=attrgetter("layout.number", "cut.piece_name", "cut.shave")):
        own = list(run)
        first = own[0]
        what = _with_shave(job, f"{'trim' if first.cut.stage == TRIM else way_of(first.cut)} {piece}", first.cut)
        numbers, gives = cut_range(first.number, own[-1].number), ", ".join(_gives(job, own, pieces[pattern]))
        yield [sheet_list(first.layout.sheet_numbers), str(pattern), what, numbers, gives]


def _rows(job: Job, own: Round) -> Iterator[TableRow]:
    pieces, is_bar = {layout.number: _pieces(layout) for layout in own.layouts}, own.layouts[0].sheet.material.is_bar
    for stage, settings in groupby(own.settings, key=lambda setting: setting.stage):
        title = "To length" if is_bar and stage else STAGES[stage] if stage < len(STAGES) else f"Stage {stage}"
        yield TableRow([title], "heading")
        for setting in settings:
            gives_parts = any(each.cut.frees for each in setting.passes)
            rows = _cuts(job, setting.passes, pieces) if stage or gives_parts else _trims(job, setting.passes)
            first, *others = rows
            yield TableRow([readable(setting.fence, job.unit) if setting.fence else "shave", *first], "step")
            yield from (TableRow(["", *cells]) for cells in others)


def settings_table(job: Job, title: str, own: Round) -> ReportTable | None:
    if not own.settings:
        return None
    is_bar = own.layouts[0].sheet.material.is_bar
    header = [
        f"{'Stop' if is_bar else 'Fence'} ({job.unit})",
        "Bar" if is_bar else "Sheet",
        "Pattern",
        "Piece",
        "Cuts",
        "Each gives",
    ]
    count = sum(1 for _ in groupby(setting.fence for setting in own.settings))
    return ReportTable(
        f"{title}: {counted(count, 'setting')}", header, list(_rows(job, own)), note="" if is_bar else NOTE
    )
