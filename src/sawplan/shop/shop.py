"""A shop as a whole. Each method is one transaction, and what concerns one job is in `job.py`."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from sqlite3 import Connection
from typing import Any, cast, get_args

from platformdirs import user_data_path

from sawplan.layout.checked import Checked
from sawplan.lessons import lesson_of
from sawplan.model.arguments import converted, require_instance, require_known
from sawplan.model.errors import ChangedError, InputError, SawplanError, ShortageError, unknown
from sawplan.model.lengths import Unit
from sawplan.model.messages import Flag, Receipt, Text, compose, joined
from sawplan.model.plan import Plan
from sawplan.model.saws import settings_replaced_by
from sawplan.model.settings import (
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
from sawplan.read.job.api import ReadLists, files_of
from sawplan.read.tables.source import File
from sawplan.revise.numbers import Sheets
from sawplan.settings_file import for_storing, from_arguments, to_table
from sawplan.shop import cutting, jobs, layouts, plans, released, stock_changes
from sawplan.shop.draft import TYPED_HEADER, CutList, Draft, changed_settings, draft_of_saved, load_draft
from sawplan.shop.intake import read_intake
from sawplan.shop.job import ShopJob
from sawplan.shop.job_store import ShopJobState, ShopJobStore
from sawplan.shop.jobs import KeptJob
from sawplan.shop.layouts import ListLayout
from sawplan.shop.ledger import Ledger, Movement
from sawplan.shop.plans import EncodedPlan
from sawplan.shop.reservations import Claims
from sawplan.shop.stock_export import Exported, export_stock
from sawplan.shop.stockroom import StockOverview, Stockroom, overview_of, stamp_of
from sawplan.shop.store import Store
from sawplan.shop.understood import ReadList, lists_with_their_units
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
            number = jobs.find(db, job).number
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
        """Put a job on hold. It keeps its plan, but reserves nothing."""
        with self._store.writing() as db:
            jobs.set_held(db, number := jobs.find(db, job).number, True)
            return jobs.find(db, number)

    def resume(self, job: int | str) -> KeptJob:
        """Let a job reserve its sheets again. Raises InputError if they are no longer free."""
        with self._store.writing() as db:
            if (kept := jobs.find(db, job)).is_held:
                try:
                    cutting.require_stock(Ledger(db), kept, has_claim=False)
                except ShortageError as error:
                    raise ShortageError(f"{kept.title} stays on hold; plan it again. This is {error}") from error
                jobs.set_held(db, kept.number, False)
            return jobs.find(db, kept.number)

    def delete(self, job: int | str) -> KeptJob:
        """Delete a job. What it reserved is free again. What was cut stays cut, and in the history."""
        with self._store.writing() as db:
            jobs.delete(db, (kept := jobs.find(db, job)).number)
            return kept

    def undelete(self, number: int) -> Receipt:
        """Bring a deleted job back. It is on hold if others have taken its stock meanwhile."""
        with self._store.writing() as db:
            jobs.undelete(db, number)
            job = jobs.find(db, number)
            try:
                if not job.is_held:
                    cutting.require_stock(Ledger(db), job, has_claim=False)
            except ShortageError as error:
                jobs.set_held(db, number, True)
                return Receipt(warnings=[f"Job {number} ({job.name}) is back, but on hold. This is {error}"])
            return Receipt([f"Job {number} ({job.name}) is back."])

    def begin(self, cut_list: CutList) -> tuple[int, Receipt]:
        """Add a job, with the defaults and with what the shop was taught of such lists."""
        with self._store.writing() as db:
            defaults, receipt = jobs.defaults(db), Receipt()
            if not cut_list.is_blank and (layout := layouts.find(db, cut_list.file)):
                cut_list = layout.over(cut_list, defaults)
                receipt.notes.append(layout.applied_to(cut_list.name))
            return jobs.create(db, Draft((cut_list,), defaults)), receipt

    def copy(self, number: int) -> int:
        """Add a job with the lists and the settings of this one."""
        with self._store.writing() as db:
            return jobs.create(db, load_draft(db, jobs.find(db, number).number))

    def together(self, numbers: Sequence[int]) -> tuple[int, Receipt]:
        """Add a job of all their lists, with the oldest one's settings. They go on hold, and so reserve nothing."""
        if len(set(numbers)) < 2:
            raise InputError("tick at least two jobs to plan together")
        states = [self.job_by_number(number).state() for number in sorted(set(numbers))]
        lists = tuple(cut_list for state in states for cut_list in lists_with_their_units(state.draft))
        settings, receipt = states[0].settings, Receipt()
        with self._store.writing() as db:
            for state in states:
                job = jobs.find(db, state.job.number)
                if job.num_cut:
                    raise InputError(f"{job.title} has cut sheets, so it cannot be planned with others")
                jobs.set_held(db, job.number, True)
                if names := [name for name in FLAGS if getattr(state.settings, name) != getattr(settings, name)]:
                    start = f"Job {job.number} ({job.name}) had its own "
                    end = f". The settings of {states[0].title} hold for all."
                    receipt.warnings.append(compose(start, joined(", ", map(Flag, names)), end))
            number = jobs.create(db, Draft(lists, settings))
        held = " and ".join(str(state.job.number) for state in states)
        receipt.notes.append(f"Job {number} has the lists of jobs {held}, which are now on hold.")
        return number, receipt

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
            if self.job(number).state().is_up_to_date:
                return number
        with self._store.writing() as db:
            number = jobs.create(db, draft_of_saved(plan.job, output), is_held=True)
        self.job(number).commit(Commit(plan, "opened", checked), None)
        return number

    # Layouts

    def layouts(self) -> list[ListLayout]:
        with self._store.reading() as db:
            return layouts.select(db)

    def teach(self, lists: Sequence[ReadList]) -> None:
        """Remember the roles and the answers that these lists are planned with."""
        for cut_list, understanding, _ in lists:
            if cut_list.data != TYPED_HEADER:
                answers = [question.answer(cut_list.answers) for question in understanding.questions]
                if (lesson := lesson_of(understanding, cut_list.settings, answers)).sources:
                    with self._store.writing() as db:
                        layouts.teach(db, cut_list.file, lesson)

    def forget(self, number: int) -> ListLayout:
        with self._store.writing() as db:
            return layouts.forget(db, number)

    # Stock

    @property
    def stockroom(self) -> Stockroom:
        return Stockroom(self._store)

    def stock(self) -> list[tuple[Stock, int]]:
        """Return each item, whose `quantity` is what is on hand, with how many of it are reserved."""
        with self._store.reading() as db:
            reserved = Claims(ledger := Ledger(db)).reserved()
            return [(item, reserved[key]) for key, item in ledger.items.items()]

    def stock_overview(self) -> StockOverview:
        with self._store.reading() as db:
            return overview_of(Ledger(db))

    def movements(self) -> list[Movement]:
        """Return the stock's whole history, oldest first."""
        with self._store.reading() as db:
            return list(Ledger(db).movements())

    def receive(self, source: PathOrFile, *, units: Unit | None = None, reading: Reading | None = None) -> Receipt:
        """Add a stock list's quantities to the stock. `units` is that of its bare sizes."""
        return self._take_in_from_python(source, False, units, reading)

    def count(self, source: PathOrFile, *, units: Unit | None = None, reading: Reading | None = None) -> Receipt:
        """Record a stock-take: the items in this stock list get its quantities, and the others stay as they are."""
        return self._take_in_from_python(source, True, units, reading)

    def _take_in_from_python(
        self, source: PathOrFile, is_count: bool, units: Unit | None, reading: Reading | None
    ) -> Receipt:
        settings, _ = from_arguments("receive", {"reading": reading}, names_in(READING))
        with worded_errors([]):
            receipt = self.take_in(File.of(source), is_count, settings, units)
        return Receipt(list(map(for_terminal, receipt.notes)), list(map(for_terminal, receipt.warnings)))

    def take_in(self, file: File, is_count: bool, settings: Settings, units: str | None) -> Receipt:
        """Book a delivery or a stock-take. Raises UnclearError if the list has a question."""
        if units not in (None, *get_args(Unit)):
            raise InputError(unknown("unit", str(units), get_args(Unit)))
        intake = read_intake(file, merge([self.default_settings().only(["usual_unit"]), settings]), cast(Unit, units))
        with self._store.writing() as db:
            return (stock_changes.count if is_count else stock_changes.receive)(Ledger(db), intake)

    def export_stock(self, file: Path) -> Exported:
        return export_stock(self._store, file)

    def spell(self, text: str, material: str | None) -> None:
        """Say that lists which say `text` mean this material of the shop's, such as "Oak 19 mm". None forgets that."""
        text, material = converted("text", text, str), converted("material", material, str | None)
        with self._store.writing() as db:
            ledger = Ledger(db)
            ledger.materials.spell(text, ledger.materials.named(material, ledger.unit) if material else None)

    # Sharing

    def share_key(self) -> str | None:
        with self._store.reading() as db:
            key: str | None = db.execute("SELECT share_key FROM shop").fetchone()[0]
            return key

    def set_share_key(self, key: str | None) -> None:
        with self._store.writing() as db:
            db.execute("UPDATE shop SET share_key = ?", (key,))
