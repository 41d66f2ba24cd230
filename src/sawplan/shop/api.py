"""The public `Shop`. Each method is one transaction."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from sqlite3 import Connection
from typing import Any, get_args

from platformdirs import user_data_path

from sawplan.model.arguments import require_known, require_type
from sawplan.model.errors import InputError, unknown
from sawplan.model.lengths import Unit
from sawplan.model.options import PathOrFile, PathsOrFiles, Reading, SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.saws import settings_replaced_by
from sawplan.model.settings import FILE, build
from sawplan.model.stock import Stock
from sawplan.pipeline.solve import solve_job
from sawplan.read.job.api import files_of
from sawplan.read.job.outcome import Outcome
from sawplan.read.tables.source import File
from sawplan.revise.numbers import Sheets
from sawplan.settings_file import SETTINGS, table_from, values_of
from sawplan.shop import cutting, jobs, planning, plans, released, stock_changes
from sawplan.shop.draft import changed_table, is_the_lists
from sawplan.shop.intake import Intake, read_intake
from sawplan.shop.jobs import KeptJob
from sawplan.shop.ledger import Ledger, Movement
from sawplan.shop.plans import Checked
from sawplan.shop.receipt import Receipt
from sawplan.shop.reservations import Claims, ShortageError
from sawplan.shop.store import Store
from sawplan.write.old_trims import OLD_TRIMS

OF_ONE_RUN = ("executor", "progress", "stop")
LAST_WITH_OLD_TRIMS = 4  # the format version of release 0.1.0


def default_path() -> Path:
    return Path(os.environ.get("SAWPLAN_DATA") or user_data_path("sawplan", appauthor=False)) / "shop.db"


class Shop:
    """A shop's defaults, materials, stock and jobs, in the file at `path`, which is made if need be.

    Without a path it is the shop that the command line and the page use. Any number of threads and processes may
    use it at once, and there is nothing to close. A job is given by its number, or by its name if that is unique.
    `notices` say what opening did: making the file, or bringing it up to date.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        require_type("the shop's path", path, str | os.PathLike | None)
        self.path = default_path() if path is None else Path(path)
        self.notices: list[str] = []
        self._store = store = Store(self.path, self._fill)
        if store.is_new:
            self.notices.insert(0, f"Started a new shop in {self.path}.")
        if store.copy:
            self.notices.append(f"Brought {self.path} up to date. As it was before, it is kept in {store.copy}.")
        if 0 < store.earlier_version <= LAST_WITH_OLD_TRIMS and any(job.num_cut < job.num_all for job in self.jobs()):
            self.notices.append(f"{OLD_TRIMS} Print the pages again for each job that is still to be cut.")

    def _fill(self, db: Connection) -> None:
        if self.path.resolve() == default_path().resolve():
            self.notices += released.take_over(db, default_path().with_name(released.FILE_NAME))

    def defaults(self) -> dict[str, Any]:
        """The settings that a new job starts from, as keys of sawplan.toml."""
        with self._store.reading() as db:
            return jobs.defaults(db)

    def set_defaults(self, **settings: Any) -> None:
        """Keys of sawplan.toml, of which None removes one. Jobs that are there already keep their own."""
        known = [name for name, setting in SETTINGS.items() if setting.form != FILE and not is_the_lists(name)]
        require_known("set_defaults", settings, known)
        with self._store.writing() as db:
            earlier = jobs.defaults(db)
            given = table_from(settings, settings.get("units", earlier.get("units")) or "mm")
            units = {"units": settings["units"]} if "units" in settings else {}
            replaced = settings_replaced_by(settings["saw"]) if settings.get("saw") else []
            table = changed_table(earlier, dict.fromkeys([*settings, *replaced]) | given | units)
            values_of(table, Path())  # two that are each sound may not go together
            jobs.set_defaults(db, table)

    def solve(self, source: PathsOrFiles, **settings: Any) -> KeptJob:
        """Plan a cut list, or several, on the stock that is free, and keep that as a new job.

        The arguments are those of `read_parts` and `solve`, and the fields of `Output`. They overrule the defaults.
        """
        known = [name for name, setting in SETTINGS.items() if setting.form != FILE]
        require_known("solve", settings, [*known, "reading", *OF_ONE_RUN])
        require_type("reading", reading := settings.pop("reading", None), Reading | None)
        given = {f.name: value for f in fields(Reading) if reading and (value := getattr(reading, f.name))} | settings
        files, values = files_of(source), planning.over_defaults(self._store, given)
        search = build(SearchOptions, values)
        command = ["sawplan", "solve", *(file.name for file in files), "--shop", str(self.path)]

        def plan(outcome: Outcome) -> Checked:
            return Checked.of(solve_job(outcome.accepted(command), search))

        return planning.plan_new(self._store, files, values, given, plan)[0]

    def jobs(self) -> list[KeptJob]:
        """Oldest first."""
        with self._store.reading() as db:
            return jobs.select(db)

    def plan(self, job: int | str) -> Plan:
        """Its current plan, for `export`."""
        with self._store.reading() as db:
            return plans.load(db, jobs.find(db, job))

    def hold(self, job: int | str) -> KeptJob:
        """It keeps its plan, but reserves nothing."""
        with self._store.writing() as db:
            jobs.set_held(db, number := jobs.find(db, job).number, True)
            return jobs.find(db, number)

    def resume(self, job: int | str) -> KeptJob:
        """It reserves its sheets again. Raises InputError if they are no longer free."""
        with self._store.writing() as db:
            if (kept := jobs.find(db, job)).is_held:
                try:
                    cutting.require_stock(Ledger(db), kept, has_claim=False)
                except ShortageError as error:
                    raise ShortageError(f"{kept.title} stays on hold; plan it again. This is {error}") from error
                jobs.set_held(db, kept.number, False)
            return jobs.find(db, kept.number)

    def delete(self, job: int | str) -> KeptJob:
        """What it reserved is free again. What was cut stays cut, and in the history."""
        with self._store.writing() as db:
            jobs.delete(db, (kept := jobs.find(db, job)).number)
            return kept

    def mark_cut(self, job: int | str, sheets: Sheets | None = None) -> Receipt:
        """Take these sheets ("1,3-5" or numbers; by default all) out of the stock, and book their offcuts in.

        Those that are cut already are left alone. Raises InputError, and books nothing, if one is missing.
        """
        with self._store.writing() as db:
            kept = jobs.find(db, job)
            return cutting.mark_cut(Ledger(db), kept, cutting.numbers_of(db, sheets, kept))

    def undo_cut(self, job: int | str, sheets: Sheets | None = None) -> Receipt:
        """Raises InputError, and undoes nothing, if a later job has cut one of their offcuts."""
        with self._store.writing() as db:
            kept = jobs.find(db, job)
            return cutting.undo_cut(Ledger(db), kept, cutting.numbers_of(db, sheets, kept))

    def stock(self) -> list[tuple[Stock, int]]:
        """Each item, whose `quantity` is what is on hand, with how many of it are reserved."""
        with self._store.reading() as db:
            reserved = Claims(ledger := Ledger(db)).reserved()
            return [(item, reserved[key]) for key, item in ledger.items.items()]

    def movements(self) -> list[Movement]:
        """The stock's whole history, oldest first."""
        with self._store.reading() as db:
            return list(Ledger(db).movements())

    def receive(self, source: PathOrFile, *, units: Unit | None = None, reading: Reading | None = None) -> Receipt:
        """Add a stock list's quantities to the stock. `units` is that of its bare sizes."""
        return self._take_in(stock_changes.receive, File.of(source), units, reading)

    def count(self, source: PathOrFile, *, units: Unit | None = None, reading: Reading | None = None) -> Receipt:
        """A stock-take: the items in this stock list get its quantities, and the others stay as they are."""
        return self._take_in(stock_changes.count, File.of(source), units, reading)

    def _take_in(
        self, book: Callable[[Ledger, Intake], Receipt], file: File, units: Unit | None, reading: Reading | None
    ) -> Receipt:
        require_type("reading", reading, Reading | None)
        if units not in (None, *get_args(Unit)):
            raise InputError(unknown("unit", str(units), get_args(Unit)))
        reading = reading or Reading()
        intake = read_intake(
            file, replace(reading, usual_unit=reading.usual_unit or self.defaults().get("units")), units
        )
        with self._store.writing() as db:
            return book(Ledger(db), intake)

    def spell(self, text: str, material: str | None) -> None:
        """Lists that say `text` mean this material of the shop's, such as "Oak 19 mm". None forgets that."""
        require_type("text", text, str)
        require_type("material", material, str | None)
        with self._store.writing() as db:
            ledger = Ledger(db)
            ledger.materials.spell(text, ledger.materials.named(material, ledger.unit) if material else None)
