"""The shop with the steps that the command line and the page need, and that are no part of the public API."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from sawplan.lessons import lesson_of
from sawplan.model.errors import SawplanError
from sawplan.model.lengths import Unit
from sawplan.model.options import JobOptions, Reading
from sawplan.model.parts import Material
from sawplan.model.plan import Plan
from sawplan.model.stock import Stock
from sawplan.read.job.outcome import Outcome
from sawplan.read.job.rack import Rack
from sawplan.read.tables.source import File
from sawplan.settings_file import job_options, values_of
from sawplan.shop import cutting, jobs, layouts, planning, plans, stock_changes
from sawplan.shop.api import Shop
from sawplan.shop.draft import TYPED_HEADER, CutList, Draft, draft_of_saved
from sawplan.shop.intake import Line
from sawplan.shop.jobs import KeptJob
from sawplan.shop.layouts import Layout
from sawplan.shop.ledger import Ledger, key_of
from sawplan.shop.planning import Planner
from sawplan.shop.plans import Checked, Version
from sawplan.shop.receipt import Receipt
from sawplan.shop.replanning import Replanning
from sawplan.shop.reservations import Claims, ShortageError
from sawplan.shop.understood import ReadList
from sawplan.write.formats.table import encode
from sawplan.write.lists import stock_table
from sawplan.write.output import Output


class StockRow(NamedTuple):
    item: Stock
    unit: Unit  # in which it was given
    reserved: int


@dataclass(frozen=True)
class Inventory:
    """By material, each one's sheets and then its offcuts from the largest. `unit` suits most of it."""

    rows: Sequence[StockRow]
    unit: Unit
    spellings: Sequence[tuple[str, Material]]

    def as_csv(self) -> bytes:
        return encode(stock_table([row.item for row in self.rows], self.unit))


@dataclass(frozen=True)
class Desk:
    """One job and the stock, at one moment. `rack` is what that job may be planned on."""

    changes: int
    defaults: dict[str, Any]
    inventory: Inventory
    rack: Rack
    job: KeptJob | None = None
    revision: int = 0
    draft: Draft = field(default_factory=Draft)
    plan: Version | None = None
    cut: frozenset[int] = frozenset()
    missing: str = ""  # for its uncut sheets
    layouts: Sequence[Layout] = ()


def _inventory(ledger: Ledger) -> Inventory:
    reserved = Claims(ledger).reserved()
    ranks = {material: at for at, material in enumerate(dict.fromkeys(item.material for item in ledger.items.values()))}
    rows = [StockRow(item, ledger.unit_of(item), reserved[key]) for key, item in ledger.items.items()]
    rows.sort(key=lambda row: (ranks[row.item.material], -row.item.area if row.item.is_offcut else -inf))
    return Inventory(rows, ledger.unit, ledger.materials.spellings)


class Office(Shop):
    @property
    def is_new(self) -> bool:
        return self._store.is_new

    def over_defaults(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return planning.over_defaults(self._store, values)

    def read(self, files: Sequence[File], options: JobOptions) -> Outcome:
        return planning.read_in_shop(self._store, files, options)[0]

    def plan_new(
        self, files: Sequence[File], values: Mapping[str, Any], said: Mapping[str, Any], plan: Planner
    ) -> tuple[KeptJob, Checked, list[Layout]]:
        return planning.plan_new(self._store, files, values, said, plan)

    def set_folder(self, number: int, path: Path) -> None:
        """So that a replan replaces those files. Without it, a replan only needs to be told."""
        with suppress(SawplanError), self._store.writing() as db:
            jobs.set_folder(db, number, path)

    def replanning(self, job: int | str) -> Replanning:
        return Replanning(self._store, job)

    def layouts(self) -> list[Layout]:
        with self._store.reading() as db:
            return layouts.select(db)

    def layout_of(self, cut_list: CutList) -> Layout | None:
        with self._store.reading() as db:
            return None if cut_list.is_blank else layouts.find(db, cut_list.file)

    def teach(self, lists: Sequence[ReadList]) -> list[Layout]:
        """By the roles and answers that these lists are planned with. Returns the layouts that have changed."""
        found = []
        for cut_list, file, *_ in lists:
            answers = [question.answer(cut_list.answers) for question in file.questions]
            if cut_list.data != TYPED_HEADER and (lesson := lesson_of(file, cut_list.settings, answers)):
                with self._store.writing() as db:
                    found.append(layouts.teach(db, cut_list.file, lesson))
        return list(filter(None, found))

    def forget(self, number: int) -> Layout:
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
            return _inventory(Ledger(db))

    def desk(self, number: int | None = None) -> Desk:
        """With no job, if there is none of that number any more."""
        with self._store.reading() as db:
            ledger, found = Ledger(db), jobs.select(db, "AND number = ?", number)
            desk = Desk(jobs.changes(db), jobs.defaults(db), _inventory(ledger), Claims(ledger, number).rack())
            desk = replace(desk, layouts=layouts.select(db))
            if not found:
                return replace(desk, draft=Draft(settings=desk.defaults))
            job, missing = found[0], ""
            try:
                cutting.require_stock(ledger, job, has_claim=not job.is_held)
            except ShortageError as error:
                missing = str(error)
            return replace(
                desk,
                job=job,
                revision=jobs.revision(db, job.number),
                draft=jobs.load(db, job.number),
                plan=plans.current(db, job.number),
                cut=frozenset(sheet.number for sheet in plans.sheets_of(db, job.number) if sheet.is_cut),
                missing=missing,
            )

    def create(self, draft: Draft) -> int:
        with self._store.writing() as db:
            return jobs.create(db, draft)

    def save(self, number: int, draft: Draft, read_at: int) -> None:
        with self._store.writing() as db:
            jobs.save(db, jobs.find(db, number), draft, read_at)

    def keep(self, number: int, draft: Draft, checked: Checked) -> tuple[Version, Checked]:
        with self._store.writing() as db:
            return planning.keep(db, number, draft, checked)

    def open_plan(self, plan: Plan, output: Output) -> int:
        """The job that this is the plan of, or a new one. That is on hold, as the plan may have been cut long ago."""
        checked, draft = Checked.of(plan), draft_of_saved(plan.job, output)
        with self._store.writing() as db:
            for number in plans.jobs_with(db, plan):
                if plans.is_up_to_date(db, number):
                    return number
            number, ledger = jobs.create(db, draft, is_held=True), Ledger(db)
            plans.keep(ledger, number, checked, draft.inputs, plans.by_description(Claims(ledger)))
            return number

    def replace_defaults(self, table: dict[str, Any]) -> None:
        job_options(values_of(table, Path()))
        with self._store.writing() as db:
            jobs.set_defaults(db, table)

    def change_item(self, before: Stock | None, line: Line | None) -> tuple[Stock | None, list[str]]:
        """Returns the item as it is now, and any warnings."""
        with self._store.writing() as db:
            item = stock_changes.change_item(ledger := Ledger(db), before, line)
            return item, Claims(ledger).shortages([key_of(before)] if before else [])
