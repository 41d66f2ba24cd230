"""A shop as a whole. Each method is one transaction, and what concerns one job is in `job.py`."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from platformdirs import user_data_path

from sawplan.layout.checked import Checked
from sawplan.model.arguments import converted, require_instance, require_known
from sawplan.model.errors import ChangedError, InputError, SawplanError, ShortageError
from sawplan.model.messages import Receipt, Text
from sawplan.model.plan import Plan
from sawplan.model.saws import settings_replaced_by
from sawplan.model.settings import (
    AUTO,
    FILE,
    FLAGS,
    OF_ONE_LIST,
    READING,
    SETTINGS,
    Layer,
    PathOrFile,
    PathsOrFiles,
    Reading,
    Settings,
    merge,
    names_in,
)
from sawplan.model.stock import Stock
from sawplan.pipeline.solve import solve_job
from sawplan.prepare.lists import ReadLists, files_of
from sawplan.read.grid.file import File
from sawplan.read.remembered import Remembered
from sawplan.revise.numbers import Sheets
from sawplan.settings_file import for_storing, from_arguments, to_table
from sawplan.shop import jobs, joint, mappings, plans, released
from sawplan.shop.draft import TYPED_HEADER, CutList, Draft, changed_settings, draft_of_saved, load_draft
from sawplan.shop.inventory import R, ShopInventory, stamp_of
from sawplan.shop.job import ShopJob
from sawplan.shop.job_store import ShopJobState, ShopJobStore
from sawplan.shop.jobs import KeptJob
from sawplan.shop.ledger import Ledger, Movement, key_of
from sawplan.shop.mappings import KeptMapping
from sawplan.shop.plans import EncodedPlan
from sawplan.shop.receiving import Booked
from sawplan.shop.reservations import Purchase
from sawplan.shop.stock_export import Exported, export_stock
from sawplan.shop.store import Store
from sawplan.shop.understood import ReadList
from sawplan.wording import for_terminal, worded_errors
from sawplan.workflow.state import Commit
from sawplan.write.folder import Folder
from sawplan.write.old_trims import OLD_TRIMS
from sawplan.write.output import Output
from sawplan.write.saving import load_saved

LAST_WITH_OLD_TRIMS = 4  # Release 0.1.0 had this format version.
LAST_WITHOUT_LINKS = 5


def default_path() -> Path:
    return Path(os.environ.get("SAWPLAN_DATA") or user_data_path("sawplan", appauthor=False)) / "shop.db"


def _in_words(receipt: R) -> R:
    return replace(
        receipt, notes=list(map(for_terminal, receipt.notes)), warnings=list(map(for_terminal, receipt.warnings))
    )


class Shop:
    """A shop's defaults, materials, stock and jobs, in the file at `path`, which is made if need be.

    Without a path it is the shop that the command line and the page use. Any number of threads and processes may
    use it at once, and there is nothing to close. A job is given by its number, or by its name if that is unique.
    `notices` say what opening did: making the file, or bringing it up to date.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        require_instance("the shop's path", path, str | os.PathLike | None, "a path")
        self.path = default_path() if path is None else Path(path)
        self.news: list[Text] = []  # The notices, without the one that the shop is new.
        self._last_job: ShopJob | None = None
        self._store = store = Store(self.path, self._fill)
        if store.copy:
            self.news.append(f"Brought {self.path} up to date. As it was before, it is kept in {store.copy}.")
        if 0 < store.earlier_version <= LAST_WITH_OLD_TRIMS and any(job.num_cut < job.num_all for job in self.jobs()):
            self.news.append(f"{OLD_TRIMS} Print the pages again for each job that is still to be cut.")
        if 0 < store.earlier_version <= LAST_WITHOUT_LINKS:
            self._link_folders()
        self.notices = list(map(for_terminal, self.news))
        if store.is_new:
            self.notices.insert(0, f"Started a new shop in {self.path}.")

    def _fill(self, db: Connection) -> None:
        if self.path.resolve() == default_path().resolve():
            self.news += released.take_over(db, default_path().with_name(released.FILE_NAME))

    def _link_folders(self) -> None:
        """Tell the folders that an earlier release wrote which jobs they are from, unless they have changed alone."""
        with self._store.reading() as db:
            rows = db.execute("SELECT number FROM jobs WHERE folder NOTNULL AND deleted IS NULL").fetchall()
        for (number,) in rows:
            with suppress(SawplanError):
                store = ShopJobStore(self._store, number)
                path = store.state().folder
                if path and store.link and not Folder(path).links() and store.had_plan(load_saved(path)[0]):
                    Folder(path).link_to(store.link)

    @property
    def has_saved(self) -> bool:
        """Tell whether a change has been saved since this object opened the shop."""
        return self._store.has_saved

    def changes(self) -> int:
        """Count the transactions, so that the page can tell when to look again."""
        with self._store.reading() as db:
            return jobs.changes(db)

    # Defaults

    def default_settings(self) -> Settings:
        with self._store.reading() as db:
            return jobs.defaults(db)

    def defaults(self) -> dict[str, Any]:
        """Return the settings that a new job starts from, as keys of sawplan.toml."""
        return to_table(self.default_settings())

    def set_defaults(self, **settings: Any) -> None:
        """Set keys of sawplan.toml, of which None removes one. Jobs that are there already keep their own."""
        known = [name for name in FLAGS if SETTINGS[name].form != FILE and name not in OF_ONE_LIST]
        require_known("set_defaults", settings, known)
        values = {"usual_unit" if name == "units" else name: value for name, value in settings.items()}
        given = Settings.of(Layer.USER, values)
        with self._store.writing() as db:
            earlier = jobs.defaults(db)
            unit = given.usual_unit if "usual_unit" in values else earlier.usual_unit
            unset = [*values, *(settings_replaced_by(given.saw) if given.saw else ())]
            jobs.set_defaults(db, changed_settings(earlier, for_storing(given, unit or "mm"), unset))

    def change_defaults(self, changes: Settings, unset: Collection[str] = (), stamp: str | None = None) -> Settings:
        """Change the defaults and return them. `stamp` is that of the defaults as the user saw them."""
        with self._store.writing() as db:
            earlier = jobs.defaults(db)
            if stamp not in (None, stamp_of(to_table(earlier))):
                raise ChangedError(
                    "the defaults were changed elsewhere, so your change was not saved. Look, and try again"
                )
            jobs.set_defaults(db, changed_settings(earlier, changes, unset))
            return jobs.defaults(db)

    def take_first_defaults(self, state: ShopJobState) -> bool:
        """Make the settings of the first job that a shop plans its defaults. Return whether this was that job."""
        with self._store.writing() as db:
            is_first = bool(state.settings.sources) and not state.job.is_held and not jobs.defaults(db).sources
            if is_first:
                jobs.set_defaults(db, state.settings)
            return is_first

    # Jobs

    def jobs(self) -> list[KeptJob]:
        """Return all jobs, oldest first."""
        with self._store.reading() as db:
            return jobs.select(db)

    def job(self, job: int | str) -> ShopJob:
        """Return a job to work on. The last one is kept, with its checked plan."""
        with self._store.reading() as db:
            number = jobs.number_of(db, job)
        if not (last := self._last_job) or last.store.number != number:
            self._last_job = last = self.job_by_number(number)
        return last

    def job_by_number(self, number: int | None, opened_from: Path | None = None) -> ShopJob:
        """Return a job to work on, without looking whether it is there. Without a number it is a new job."""
        return ShopJob(ShopJobStore(self._store, number, opened_from))

    def last_saved(self) -> int | None:
        with self._store.reading() as db:
            return jobs.last_saved(db)

    def solve(self, source: PathsOrFiles, **settings: Any) -> KeptJob:
        """Plan a cut list, or several, on the stock that is free, and keep that as a new job.

        The arguments are those of `read_parts` and `solve`, and the fields of `Output`. They overrule the defaults.
        """
        given, controls = from_arguments("solve", settings, [name for name in FLAGS if SETTINGS[name].form != FILE])
        in_force, files, job = merge([self.default_settings(), given]), files_of(source), self.job_by_number(None)

        def solve(lists: ReadLists) -> tuple[Plan, None]:
            return solve_job(lists.outcome.accepted(), in_force, controls), None

        with worded_errors(["solve", *(file.name for file in files), "--shop", str(self.path)]):
            job.plan(files, in_force, solve)
        self._last_job = job
        return job.state().job

    def plan(self, job: int | str) -> Plan:
        """Return a job's current plan, with the sheets that are cut by now, for `export`."""
        work = self.job(job)
        return work.todays_plan().plan.taken_from(work.store.link)

    def mark_cut(self, job: int | str, sheets: Sheets | None = None) -> Receipt:
        """Take these sheets ("1,3-5" or numbers; by default all) out of the stock, and book their offcuts in.

        Those that are cut already are left alone. Raises InputError, and books nothing, if one is missing.
        """
        return self.job(job).mark_cut(sheets)

    def undo_cut(self, job: int | str, sheets: Sheets | None = None) -> Receipt:
        """Mark sheets as not cut. Raises InputError, and undoes nothing, if a later job has cut an offcut of them."""
        return self.job(job).undo_cut(sheets)

    def hold(self, job: int | str) -> KeptJob:
        """Put a job on hold. It keeps its plan and its prices, but reserves nothing."""
        with self._store.writing() as db:
            jobs.hold(db, number := jobs.number_of(db, job))
            return jobs.find(db, number)

    def resume(self, job: int | str) -> KeptJob:
        """Let a job reserve its sheets again. Raises InputError if some are neither free nor can be ordered."""
        with self._store.writing() as db:
            (kept := jobs.find(db, job)).require_on_its_own()
            try:
                if kept.is_held:
                    jobs.resume(db, kept.number)
            except ShortageError as error:
                raise ShortageError(f"{kept.title} stays on hold; plan it again. This is {error}") from error
            return jobs.find(db, kept.number)

    def cost_today(self, job: int | str) -> float | None:
        """Return what the stock of a job's plan costs at today's prices. Its `cost` is that of when it was planned."""
        return self.job(job).cost_today()

    def delete(self, job: int | str) -> KeptJob:
        """Delete a job. What it reserved is free again. What was cut stays cut, and in the history."""
        with self._store.writing() as db:
            kept = jobs.find(db, job)
            joint.before_deleting(db, kept)
            jobs.delete(db, kept.number)
            return kept

    def after_deleting(self, job: KeptJob) -> Receipt:
        """Say what has become of the jobs that a deleted one was planned with."""
        with self._store.reading() as db:
            return joint.after_deleting(db, job)

    def undelete(self, number: int) -> Receipt:
        """Bring a deleted job back. It is on hold if others have taken its stock meanwhile."""
        with self._store.writing() as db:
            query = "SELECT is_held FROM jobs WHERE number = ? AND deleted NOTNULL"
            if not (row := db.execute(query, (number,)).fetchone()):
                return Receipt([f"Job {number} ({jobs.find(db, number).name}) is back."])
            (was_held,) = row
            joint.hold_sources_again(db, number)
            jobs.hold(db, number)
            jobs.undelete(db, number)
            back = f"Job {number} ({jobs.find(db, number).name}) is back"
            try:
                if not was_held:
                    jobs.resume(db, number)
            except ShortageError as error:
                return Receipt(warnings=[f"{back}, but on hold. This is {error}"])
            return Receipt([f"{back}."])

    def begin(self, cut_list: CutList) -> tuple[int, Receipt]:
        """Add a job, with the defaults and with what the shop was taught of such lists."""
        defaults = self.default_settings()
        cut_list, receipt = self.as_taught(cut_list, defaults)
        with self._store.writing() as db:
            return jobs.create(db, Draft((cut_list,), jobs.defaults(db))), receipt

    def as_taught(self, cut_list: CutList, settings: Settings) -> tuple[CutList, Receipt]:
        """Give a list its own copy of the mapping for its layout, for a job with these settings."""
        with self._store.reading() as db:
            kept, note = Remembered() if cut_list.is_blank else mappings.remembered(db, cut_list.file, self.path)
        taught = kept if settings.band_thickness == AUTO else kept.without(["band"])
        return cut_list.with_settings(taught), Receipt([note] if note else [])

    def copy(self, number: int) -> int:
        """Add a job with the lists and the settings of this one."""
        with self._store.writing() as db:
            return jobs.create(db, load_draft(db, jobs.number_of(db, number)))

    def together(self, numbers: Sequence[int]) -> tuple[int, Receipt]:
        """Add a job of all their lists, which holds those jobs from now on. It has the oldest one's saw."""
        if len(set(numbers)) < 2:
            raise InputError("tick at least two jobs to plan together")
        stores = [self.job_by_number(number).store for number in sorted(set(numbers))]
        seen = [store.state() for store in stores]
        draft = joint.draft_for(seen)  # This reads the lists, so it comes before the transaction.
        with self._store.writing() as db:
            states = [store.state_in(db) for store in stores]
            if [state.revision for state in states] != [state.revision for state in seen]:
                raise ChangedError("one of those jobs was changed elsewhere meanwhile. Look, and try again")
            return joint.create(db, states, draft)

    def open_plan(self, plan: Plan, output: Output) -> int:
        """Return the job that this is the plan of, or add one. That is on hold, as it may have been cut long ago."""
        if output.stack_height > 1 and not plan.job.has_books:
            plan = plan.in_books_of(output.stack_height)
        checked = Checked.of(plan)
        with self._store.reading() as db:
            numbers = plans.jobs_with(db, EncodedPlan.of(plan).digest)
        if named := plans.job_with_prefix(plan.job.inventory.offcut_prefix):
            with suppress(InputError):
                current = self.plan(named)
                if current.job.parts == plan.job.parts and current.digest() == plan.digest():
                    numbers.append(named)
        for number in numbers:
            if self.job(number).state().can_be_revised:
                return number
        with self._store.writing() as db:
            number = jobs.create(db, draft_of_saved(plan.job, output), is_held=True)
        self.job(number).commit(Commit(plan, "opened", checked), None)
        return number

    # Layouts

    def layouts(self) -> list[KeptMapping]:
        with self._store.reading() as db:
            return mappings.select(db)

    def teach(self, lists: Sequence[ReadList]) -> None:
        """Remember what the user has said of these lists. A guess that nobody confirmed is not among that."""
        for cut_list, understanding, _ in lists:
            if cut_list.data != TYPED_HEADER and cut_list.settings.sources and understanding.sections:
                with self._store.writing() as db:
                    mappings.teach(db, understanding, cut_list.settings)

    def forget(self, number: int) -> KeptMapping:
        with self._store.writing() as db:
            return mappings.forget(db, number)

    # Stock

    @property
    def inventory(self) -> ShopInventory:
        return ShopInventory(self._store)

    def stock(self) -> list[tuple[Stock, int]]:
        """Return each item, whose `quantity` is what is on hand, with how many of it are reserved."""
        return sorted(
            ((row.item, row.reserved) for row in self.inventory.overview().rows), key=lambda pair: key_of(pair[0])
        )

    def to_order(self) -> list[Purchase]:
        """Return the purchase list: the `quantity` of each `item` that the open `jobs` need and is not on hand."""
        return self.inventory.purchases()

    def movements(self) -> list[Movement]:
        """Return the stock's whole history, oldest first."""
        with self._store.reading() as db:
            return list(Ledger(db).movements().values())

    def receive(
        self, source: PathOrFile, *, units: str | None = None, reading: Reading | None = None, again: bool = False
    ) -> Booked:
        """Add a stock list's quantities to the stock. `units` is that of its bare sizes.

        A file that was received before is refused, unless it has come `again`.
        """
        settings, _ = from_arguments("receive", {"reading": reading}, names_in(READING))
        with worded_errors([]):
            return _in_words(self.inventory.receive_list(File.of(source), settings, units, again))

    def count(self, source: PathOrFile, *, units: str | None = None, reading: Reading | None = None) -> Receipt:
        """Record a stock-take: the items in this stock list get its quantities, and the others stay as they are."""
        settings, _ = from_arguments("count", {"reading": reading}, names_in(READING))
        with worded_errors([]):
            return _in_words(self.inventory.count_list(File.of(source), settings, units))

    def undo(self, number: int) -> Receipt:
        """Undo a delivery or a join of two materials, by the `number` of its receipt."""
        return self.inventory.undo(converted("number", number, int))

    def export_stock(self, file: Path) -> Exported:
        return export_stock(self._store, file)

    def spell(self, text: str, material: str | None) -> Booked:
        """Say that lists which say `text` mean this material of the shop's, such as "Oak 19 mm". None forgets that.

        Stock that was booked as `text` joins that material, which the receipt's `number` can undo.
        """
        text, material = converted("text", text, str), converted("material", material, str | None)
        return self.inventory.spell(text, material or None, may_join=True)

    def rename_material(self, material: str, name: str) -> Booked:
        """Give a material another name. Raises InputError if another material of its thickness has that."""
        return self.inventory.rename(converted("material", material, str), converted("name", name, str), may_join=False)

    # Sharing

    def share_key(self) -> str | None:
        with self._store.reading() as db:
            key: str | None = db.execute("SELECT share_key FROM shop").fetchone()[0]
            return key

    def set_share_key(self, key: str | None) -> None:
        with self._store.writing() as db:
            db.execute("UPDATE shop SET share_key = ?", (key,))
