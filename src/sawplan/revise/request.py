"""What a replan is asked for, and what it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sawplan.layout.checked import Checked
from sawplan.model.errors import InputError, some
from sawplan.model.job import Job
from sawplan.model.messages import Advice, Flag, Remedy, Text, compose
from sawplan.model.plan import Plan
from sawplan.model.search import NO_CONTROLS, Controls
from sawplan.model.settings import OF_THE_PARTS, READING, Layer, Settings, merge, names_in
from sawplan.prepare.lists import ReadLists
from sawplan.read.grid.file import File
from sawplan.read.mapping import UNUSED, is_number
from sawplan.read.remembered import Remembered, layout_of_file, remembered_for
from sawplan.revise.account import Reprint
from sawplan.revise.numbers import Sheets, sheets_among
from sawplan.revise.recuts import Again
from sawplan.revise.stock import rack_of
from sawplan.revise.today import ShopStock
from sawplan.settings_file import settings_of_job
from sawplan.write.folder import Folder
from sawplan.write.output import Output
from sawplan.write.saving import load_saved
from sawplan.write.text import sheets_and_bars

# These say how a changed list is read. The saw's settings stay as the plan has them.
LIST_SETTINGS = (*names_in(READING), *OF_THE_PARTS)


@dataclass(frozen=True)
class Request:
    """What is to change. The first fields are the flags of `sawplan replan`, and the others are for its callers.

    `spoiled` counts pieces by their parts' places in the job, where `again` names them.
    `lists` is the whole cut list as it is now, and `drawings_in` the folder with drawings that were edited in CAD.
    """

    keep: Sheets | None = None
    cut: Sheets | None = None
    again: Again = ()
    spoiled: Mapping[int, int] = field(default_factory=dict)
    lists: Sequence[File] = ()
    drawings_in: Path | None = None
    settings: Settings = field(default_factory=Settings)
    controls: Controls = NO_CONTROLS
    remembered: Sequence[Remembered] = ()
    shop_stock: ShopStock | None = None
    edited: Plan | None = None  # The plan as it was edited by hand.
    is_paper_old: bool = False  # The plan's folder has pages that release 0.1.0 wrote.

    def __post_init__(self) -> None:
        given = self.settings.from_layer(Layer.USER)
        names = [name for name, value in given.only(LIST_SETTINGS).values().items() if value]
        if given.no_rotation is False:
            names.append("rotation")
        if names and not self.lists:
            fault = " says how a list is read, so give the list too, with "
            raise InputError(compose(Flag(names[0]), fault, Flag("parts")))


@dataclass(frozen=True)
class Revision:
    checked: Checked
    changes: Sequence[Text]
    reprint: Reprint
    recuts: Mapping[int, int]  # The pieces that it makes again, by their parts' places in the job.
    lists: ReadLists | None


def sheets_in(plan: Plan, sheets: Sheets | None) -> set[int]:
    if sheets is None:
        return set()
    owner = f"the plan has {sheets_and_bars(plan.num_sheets, plan.num_bars)}"
    return sheets_among(sheets, plan.by_number, owner, "number" if plan.num_bars else "sheet")


def read_changed_list(job: Job, request: Request) -> ReadLists:
    """Read the request's lists as the job's own were read, but for what the user says now."""
    settings, kept = request.settings, job.report.settings
    if len(request.lists) == 1:
        if job.report.layout and job.report.layout != layout_of_file(request.lists[0])[0]:
            by_title = {role: title for role, title in kept.columns.items() if not is_number(title) and role != UNUSED}
            kept = kept.changed(Layer.JOB, columns=by_title, exporter=None)
        kept = remembered_for(request.lists[0], kept)
    layers = [
        settings.from_layer(Layer.SETTINGS_FILE).only(LIST_SETTINGS),
        settings.from_layer(Layer.JOB),
        kept,
        settings_of_job(job),
        settings.from_layer(Layer.USER),
    ]
    rack = request.shop_stock.rack if request.shop_stock else rack_of(job)
    return ReadLists.of(request.lists, merge(layers), rack, request.remembered)


def output_of_drawings(plan: Plan, folder: Path) -> Output:
    """Return the options that the folder's drawings were made with. They mean something only beside their own plan."""
    saved, output = load_saved(folder)
    if saved.digest() != plan.digest() or saved.pattern_numbers != plan.pattern_numbers:
        raise InputError(f"the drawings in {folder} are of another plan")
    return output


def require_no_moved_parts(folder: Folder) -> None:
    """Raise InputError if new drawings would replace some in which the user has moved parts."""
    if changed := folder.changed(".dxf"):
        from sawplan.revise.drawn import edited_among  # ezdxf is slow to import.

        plan, output = load_saved(folder.path)
        if edited := edited_among(plan, Checked.of(plan).layouts, folder.path, output, changed):
            advice = Advice(Remedy.TAKE_DRAWINGS, (str(folder.path),))
            raise InputError(compose(f"parts were moved in {some(edited)}. ", advice))
