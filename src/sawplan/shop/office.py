"""The shop with the steps that the command line and the page need, and that are no part of the public API."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sawplan.lessons import lesson_of
from sawplan.model.errors import InputError, SawplanError
from sawplan.model.job import Job
from sawplan.model.lengths import Unit
from sawplan.model.options import JobOptions, Reading
from sawplan.model.plan import Plan
from sawplan.read.job.outcome import Outcome
from sawplan.read.job.rack import Rack
from sawplan.read.tables.source import File
from sawplan.shop import cutting, filing, jobs, layouts, planning, plans, stock_changes
from sawplan.shop.api import Shop
from sawplan.shop.draft import TYPED_HEADER, CutList, Draft, changed_table, draft_of_saved
from sawplan.shop.jobs import KeptJob
from sawplan.shop.layouts import ListLayout
from sawplan.shop.ledger import Ledger
from sawplan.shop.planning import Afresh, Planner
from sawplan.shop.plans import Checked, Version
from sawplan.shop.receipt import Receipt
from sawplan.shop.replanning import Replanning
from sawplan.shop.reservations import Claims, ShortageError
from sawplan.shop.reworking import Reworking
from sawplan.shop.sawing import Sawing
from sawplan.shop.standing import Seen, Standing
from sawplan.shop.stock_export import Exported, export_stock
from sawplan.shop.stockroom import Inventory, Stockroom, inventory_of, stamp_of
from sawplan.shop.understood import ReadList
from sawplan.write.output import Output


@dataclass(frozen=True)
class Desk:
    """One job and the stock, at one moment. `rack` is what that job may be planned on."""

    standing: Standing
    rack: Rack
    missing: str  # for its uncut sheets


class Office(Shop):
    _last_standing: tuple[tuple[int, int], Standing] | None = None

    @property
    def is_new(self) -> bool:
        return self._store.is_new

    @property
    def has_saved(self) -> bool:
        """Tell whether a change has been saved since this object opened the shop."""
        return self._store.has_saved

    def over_defaults(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return planning.over_defaults(self._store, values)

    def read(self, files: Sequence[File], options: JobOptions) -> Outcome:
        return planning.read_in_shop(self._store, files, options)[0]

    def plan_new(
        self, files: Sequence[File], values: Mapping[str, Any], said: Mapping[str, Any], plan: Planner
    ) -> tuple[KeptJob, Checked, list[ListLayout]]:
        return planning.plan_new(self._store, files, values, said, plan)

    def set_folder(self, number: int, path: Path) -> None:
        """So that a replan replaces those files. Without it, a replan only needs to be told."""
        with suppress(SawplanError), self._store.writing() as db:
            jobs.set_folder(db, number, path)

    def replanning(self, job: int | str) -> Replanning:
        return Replanning(self._store, job)

    def reworking(self, number: int, seen: Seen) -> Reworking:
        return Reworking(self._store, number, seen)

    def sawing(self, number: int, seen: Seen) -> Sawing:
        return Sawing(self._store, number, seen)

    def afresh(self, number: int, draft: Draft, job: Job) -> Afresh:
        return Afresh(self._store, number, draft, job)

    @property
    def stockroom(self) -> Stockroom:
        return Stockroom(self._store)

    def layouts(self) -> list[ListLayout]:
        with self._store.reading() as db:
            return layouts.select(db)

    def teach(self, lists: Sequence[ReadList]) -> list[ListLayout]:
        """By the roles and answers that these lists are planned with. Returns the layouts that have changed."""
        found = []
        for cut_list, understanding, _ in lists:
            answers = [question.answer(cut_list.answers) for question in understanding.questions]
            if cut_list.data != TYPED_HEADER and (lesson := lesson_of(understanding, cut_list.settings, answers)):
                with self._store.writing() as db:
                    found.append(layouts.teach(db, cut_list.file, lesson))
        return list(filter(None, found))

    def forget(self, number: int) -> ListLayout:
        with self._store.writing() as db:
            return layouts.forget(db, number)

    def take_in(self, file: File, is_count: bool, units: Unit | None = None, reading: Reading | None = None) -> Receipt:
        return self._take_in(stock_changes.count if is_count else stock_changes.receive, file, units, reading)

    def changes(self) -> int:
        with self._store.reading() as db:
            return jobs.changes(db)

    def last_saved(self) -> int | None:
        with self._store.reading() as db:
            return jobs.last_saved(db)

    def inventory(self) -> Inventory:
        with self._store.reading() as db:
            return inventory_of(Ledger(db))

    def export_stock(self, file: Path) -> Exported:
        return export_stock(self._store, file)

    def standing(self, number: int) -> Standing:
        """The last one is kept until the shop changes, as a drag asks for it again and again."""
        with self._store.reading() as db:
            key, last = (number, jobs.changes(db)), self._last_standing
            if not last or last[0] != key:
                self._last_standing = last = key, Standing.of(db, number)
            return last[1]

    def saved_plan(self, job: KeptJob, version: Version) -> tuple[Version, Plan]:
        """That one, or the job's latest if a search has dropped it since."""
        with self._store.reading() as db:
            if not plans.is_kept(db, version.key):
                version = plans.current(db, job.number) or version
            return version, plans.load(db, job, version.key)

    def desk(self, number: int) -> Desk:
        with self._store.reading() as db:
            ledger, standing, missing = Ledger(db), Standing.of(db, number), ""
            try:
                cutting.require_stock(ledger, standing.job, has_claim=not standing.job.is_held)
            except ShortageError as error:
                missing = str(error)
            return Desk(standing, Claims(ledger, number).rack(), missing)

    def begin(self, cut_list: CutList) -> tuple[int, Receipt]:
        """A new job, from the defaults and from what the shop was taught of such lists."""
        with self._store.writing() as db:
            defaults, receipt = jobs.defaults(db), Receipt()
            if not cut_list.is_blank and (layout := layouts.find(db, cut_list.file)):
                cut_list = layout.over(cut_list, defaults)
                receipt.notes.append(layout.applied_to(cut_list.name))
            return jobs.create(db, Draft((cut_list,), defaults)), receipt

    def copy(self, number: int) -> int:
        """Its lists and settings."""
        with self._store.writing() as db:
            return jobs.create(db, jobs.load(db, jobs.find(db, number).number))

    def together(self, numbers: Sequence[int]) -> tuple[int, Receipt]:
        with self._store.writing() as db:
            return filing.together(db, numbers)

    def undelete(self, number: int) -> Receipt:
        with self._store.writing() as db:
            return filing.undelete(db, number)

    def save(self, number: int, draft: Draft, read_at: int) -> int:
        """Returns its new revision."""
        with self._store.writing() as db:
            filing.save(db, number, draft, read_at)
            return jobs.revision(db, number)

    def open_plan(self, plan: Plan, output: Output) -> int:
        """The job that this is the plan of, or a new one. That is on hold, as the plan may have been cut long ago."""
        checked, draft = Checked.of(plan), draft_of_saved(plan.job, output)
        with self._store.writing() as db:
            for number in plans.jobs_with(db, plan):
                if Standing.of(db, number).is_up_to_date:
                    return number
            number, ledger = jobs.create(db, draft, is_held=True), Ledger(db)
            plans.keep(ledger, number, checked, draft.inputs, plans.by_description(Claims(ledger)))
            return number

    def change_defaults(self, values: Mapping[str, Any], stamp: str | None = None) -> dict[str, Any]:
        """Keys of sawplan.toml, of which None removes one. `stamp` is that of the defaults as they were seen."""
        with self._store.writing() as db:
            if stamp not in (None, stamp_of(earlier := jobs.defaults(db))):
                raise InputError(
                    "the defaults were changed elsewhere, so your change was not saved. Look, and try again"
                )
            jobs.set_defaults(db, changed_table(earlier, values))
            return jobs.defaults(db)

    def first_defaults(self, standing: Standing) -> bool:
        """A shop that has none takes the settings of the first job that it plans. Returns whether it did."""
        with self._store.writing() as db:
            is_first = bool(standing.draft.settings) and not standing.job.is_held and not jobs.defaults(db)
            if is_first:
                jobs.set_defaults(db, standing.draft.settings)
            return is_first

    def share_key(self) -> str | None:
        with self._store.reading() as db:
            key: str | None = db.execute("SELECT share_key FROM shop").fetchone()[0]
            return key

    def set_share_key(self, key: str | None) -> None:
        with self._store.writing() as db:
            db.execute("UPDATE shop SET share_key = ?", (key,))
