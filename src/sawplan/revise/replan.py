"""The steps from a plan and a request to a checked plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError, counted
from sawplan.model.job import Job
from sawplan.model.messages import Flag, Message
from sawplan.model.options import SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress, ignore
from sawplan.revise.batches import in_batches
from sawplan.revise.bounds import with_bounds
from sawplan.revise.new_list import NewList, with_new_list
from sawplan.revise.numbers import Sheets, following, sheets_among, tray_of, with_sheets
from sawplan.revise.pairing import line_of
from sawplan.revise.placing import Placer
from sawplan.revise.recuts import Again, spoiled, with_recuts
from sawplan.revise.reprint import Reprint
from sawplan.revise.search import Searcher
from sawplan.revise.stock import with_cut, with_offcuts_named
from sawplan.write.api import layouts_of, load_saved
from sawplan.write.output import Output
from sawplan.write.text import sheet_list, sheets_and_bars


@dataclass(frozen=True)
class Request:
    """As the flags of `sawplan replan`. `read` reads the changed list for a job; `drawings` has the plan's folder."""

    keep: Sheets | None = None
    cut: Sheets | None = None
    again: Again = ()
    read: Callable[[Job], NewList] | None = None
    drawings: tuple[Path, Output] | None = None
    search: SearchOptions = field(default_factory=SearchOptions)


@dataclass(frozen=True)
class Revision:
    earlier: Plan
    plan: Plan
    layouts: Sequence[Layout]
    reprint: Reprint


def sheets_in(plan: Plan, sheets: Sheets | None) -> set[int]:
    owner = f"the plan has {sheets_and_bars(plan.num_sheets, plan.num_bars)}"
    return (
        set() if sheets is None else sheets_among(sheets, plan.by_number, owner, "number" if plan.num_bars else "sheet")
    )


def drawings_of(plan: Plan, path: Path) -> tuple[Path, Output]:
    """Drawings mean something only beside the plan that they were made from."""
    saved, output = load_saved(path)
    if (saved.by_number, saved.job.parts, saved.pattern_numbers) != (
        plan.by_number,
        plan.job.parts,
        plan.pattern_numbers,
    ):
        raise InputError(f"the drawings in {path} are of another plan")
    return path if path.is_dir() else path.parent, output


def _layouts_with_tray(plan: Plan) -> list[Layout]:
    """To the check, what is in the tray is uncut."""
    return layouts_of(replace(plan, uncut=(*plan.uncut, *plan.tray), tray=()))


def _recuts_said(plan: Plan, first: int) -> Iterator[str]:
    job, found = plan.job, dict[tuple[int, int], int]()
    for number, sheet in plan.by_number.items():
        for piece in (piece for piece in sheet.pieces if piece.part >= first):
            found[piece.part, number] = found.get((piece.part, number), 0) + 1

    def where(number: int) -> str:
        sheet = plan.by_number[number]
        stock, name = job.stock[sheet.stock], f"{sheet.material.kind} {number}"
        if any(piece.part < first for piece in sheet.pieces):
            return f"in the room left on {name}"
        return (
            f"from {' '.join(filter(None, ['offcut', stock.id]))}, as {name}" if stock.is_offcut else f"on a new {name}"
        )

    parts = job.parts
    yield from line_of(
        "Made again", [f"{n} of {parts[at].name or parts[at].id} {where(on)}" for (at, on), n in sorted(found.items())]
    )


def _comparison(earlier: Plan, plan: Plan) -> str:
    def figures(own: Plan) -> str:
        found = [sheets_and_bars(own.num_sheets, own.num_bars)]
        if offcuts := sum(own.job.stock[sheet.stock].is_offcut for sheet in own.sheets):
            found[0] += f" ({counted(offcuts, 'offcut')} among them)"
        found += [counted(own.num_cycles, "cycle")] * own.job.has_books
        return ", ".join(found + ([] if own.cost is None else [f"cost {own.cost:,.2f}"]))

    was, now = figures(earlier), figures(plan)
    return f"As before: {now}." if was == now else f"Before: {was}. Now: {now}."


def revise(earlier: Plan, request: Request, on_todays_stock: Callable[[Plan], Plan] | None = None) -> Revision:
    """A shop gives `on_todays_stock`, which also says which sheets are cut."""
    was, said = _layouts_with_tray(earlier), list[str]()
    kept, cut = sheets_in(earlier, request.keep), sheets_in(earlier, request.cut)
    plan = named = with_offcuts_named(earlier, was)
    plan = on_todays_stock(plan) if on_todays_stock else with_cut(plan, was, cut) if cut else plan
    if gone := earlier.by_number.keys() - plan.by_number.keys():
        if gone & kept:
            raise InputError(
                f"the stock no longer has what sheet {sheet_list(gone & kept)} was planned on, so it cannot be kept"
            )
        said.append(
            f"The stock no longer has what these were planned on, so they are planned again: {sheet_list(gone)}."
        )
    fixed, touched, delicate = kept | set(plan.cut), set[int](), set[int]()

    if request.drawings:
        from sawplan.revise.drawn import as_drawn  # ezdxf is slow to load

        plan, edited = as_drawn(plan, was, *request.drawings, fixed)
        fixed |= edited
        if edited or len(plan.sheets) + len(gone) < len(earlier.sheets):
            said += [f"Taken from the drawings: {sheet_list(edited)}."] * bool(edited)
        else:
            said.append("No outline has moved. Save the drawings under their own names, in the plan's folder.")
    if not request.drawings:
        plan = replace(with_sheets(plan, plan.by_number, tray_of(plan) + Counter(dict(plan.uncut))), uncut=())
    if request.read:
        plan, touched, lines = with_new_list(plan, request.read(plan.job), fixed)
        said += lines
    first_recut = len(plan.job.parts)
    if counts := spoiled(plan.job, request.again):
        for at in counts:
            holders = {n for n, sheet in plan.by_number.items() if any(piece.part == at for piece in sheet.pieces)}
            delicate |= holders if holders.isdisjoint(plan.cut) else set()
        plan, lines = with_recuts(plan, counts)
        said += lines

    if spares := {at for at, part in enumerate(plan.job.parts) if part.extra == "spare"}:  # none is planned anew
        fixed |= {n for n, sheet in plan.by_number.items() if any(piece.part in spares for piece in sheet.pieces)}
    plan, batches = in_batches(plan, fixed)
    searcher = Searcher(request.search, fixed, batches)
    placer, savings = Placer(plan, searcher, touched & plan.by_number.keys(), delicate), list[str]()
    if request.read:
        plan, savings = placer.for_new_list(earlier)
    elif counts:
        plan = placer.for_recuts()
    else:
        plan = placer.simply()
        plan = plan if request.drawings else searcher.searched_on(plan)

    (request.search.progress or ignore)(Progress("checking", 0.0))
    uncut = tuple(sorted((tray_of(plan) + Counter(dict(plan.uncut))).items()))
    plan = with_bounds(named, following(earlier, replace(plan, uncut=uncut, tray=())), searcher.proofs)
    plan = replace(plan, job=replace(plan.job, original=None)) if plan.cut else plan
    layouts = layouts_of(plan)
    reprint = Reprint.of(earlier, was, plan, layouts)
    said += _recuts_said(plan, first_recut)
    if delicate:
        how = "sawplan done" if on_todays_stock else Flag("cut")
        said.append(
            Message(
                "No sheet with the spoiled part is marked as cut. Say which are cut, with ",
                how,
                ", and their offcuts can be used.",
            )
        )
    said += [*savings, _comparison(earlier, plan), *reprint.lines(plan)]
    return Revision(earlier, replace(plan, changes=tuple(map(str, said))), layouts, reprint)
