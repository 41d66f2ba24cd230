"""What a replan is asked for, and what it gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError, some
from sawplan.model.job import Job
from sawplan.model.options import GivenSize, Length, SearchOptions
from sawplan.model.plan import Plan
from sawplan.pipeline.so_far import Onlooker
from sawplan.read.job.outcome import command_line
from sawplan.revise.numbers import Sheets, sheets_among
from sawplan.revise.reading import NewList
from sawplan.revise.recuts import Again
from sawplan.revise.reprint import Reprint
from sawplan.write.api import folder_of, layouts_of, load_saved
from sawplan.write.output import Output
from sawplan.write.text import sheets_and_bars


@dataclass(frozen=True)
class Request:
    """As the flags of `sawplan replan`. `read` reads the changed list for a job; `drawings` has the plan's folder.

    A shop gives `on_todays_stock`, which also says which sheets are cut. The page gives the plan as it was
    `edited` by hand, the `spoiled` pieces by their parts' places, and an `onlooker` for a search that goes on.
    It wants no advice that names flags, and what is said of spoiled pieces has no prices, as the saw sees it.
    """

    keep: Sheets | None = None
    cut: Sheets | None = None
    again: Again = ()
    read: Callable[[Job], NewList] | None = None
    drawings: tuple[Path, Output] | None = None
    search: SearchOptions = field(default_factory=SearchOptions)
    sheet: GivenSize | None = None
    bar: Length | None = None
    on_todays_stock: Callable[[Plan], Plan] | None = None
    edited: Plan | None = None
    spoiled: Mapping[int, int] = field(default_factory=dict)
    onlooker: Onlooker[Revision] | None = None
    wants_advice: bool = True
    is_paper_old: bool = False  # The plan's folder has pages that release 0.1.0 wrote.


@dataclass(frozen=True)
class Revision:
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
    return folder_of(path), output


def require_no_edits(folder: Path) -> None:
    """New drawings would replace those in which the user has moved parts."""
    from sawplan.write.folder import Folder

    if changed := Folder(folder).changed(".dxf"):
        from sawplan.revise.drawn import edited_among

        plan, output = load_saved(folder)
        if edited := edited_among(plan, layouts_of(plan), folder, output, changed):
            undo = command_line(["sawplan", "export", str(folder)])
            raise InputError(f"parts were moved in {some(edited)}. Take that with --from-dxf, or drop it with: {undo}")
