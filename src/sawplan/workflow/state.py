"""A kept job at one moment, a change that is to be committed to it, and the interface of the stores that keep it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, Protocol

import msgspec
from msgspec import Struct

from sawplan.layout.checked import Checked
from sawplan.model.messages import Text
from sawplan.model.plan import Plan
from sawplan.model.search import Progress, ProgressCallback, ignore
from sawplan.model.settings import Settings
from sawplan.model.supply import Rack
from sawplan.prepare.lists import ReadLists
from sawplan.prepare.prices import prices_in
from sawplan.read.grid.file import File
from sawplan.read.remembered import Remembered
from sawplan.revise.account import Reprint
from sawplan.revise.stock import with_only_these_cut
from sawplan.revise.today import ShopStock
from sawplan.write.folder import Folder, JobLink
from sawplan.write.output import Output

# Why a job gets a commit. Shops store the three in the middle, so those never change.
Cause = Literal["new", "opened", "edits", "replan", "recut", "taken back", "stacked", "settings"]
Tree = tuple[Literal["rip", "cross"], list[Any]]  # A sheet's first cut and its strips, as an edit stores them.


@dataclass(frozen=True)
class Marks:
    """What people have marked on a job's sheets, by their numbers.

    `made` has the passes that are made on the sheets that are begun and not yet cut.
    """

    cut: frozenset[int] = frozenset()
    locked: frozenset[int] = frozenset()
    made: Mapping[int, frozenset[int]] = field(default_factory=dict)

    @property
    def sawn(self) -> frozenset[int]:
        """Return the sheets that the saw has been at, in whole or in part."""
        return self.cut.union(self.made)

    @property
    def fixed(self) -> frozenset[int]:
        """Return the sheets that no search may change."""
        return self.sawn | self.locked

    def word_for(self, number: int) -> str:
        """Say why a sheet is fixed. The word is empty for one that may change."""
        for word, numbers in (("cut", self.cut), ("begun", self.made), ("locked", self.locked)):
            if number in numbers:
                return word
        return ""


class Edit(Struct, frozen=True):
    """What one edit by hand has left, and not how, so that it means the same to any release."""

    sheet: int  # The edit is about this sheet.
    sentence: str = msgspec.field(name="said")  # Shops store it under that key.
    sheets: dict[int, Tree | None] = {}  # An emptied sheet is None.
    tray: dict[int, int] = {}  # The change of the tray, by the part's place in the job.
    is_locked: bool | None = None


class Change(NamedTuple):
    """How a plan was made from the one before. `earlier` is the key of that, unless it was of another list."""

    earlier: int | None
    cause: Cause
    sentences: Sequence[Text]


@dataclass(frozen=True, kw_only=True)
class JobState:
    """A job at one moment, without its plan, which is slow to load.

    `plan_key` changes whenever the plan's parts or sheets do, and `inputs` whenever the lists or the saw's settings
    do. `edits` wait beside the plan until they are saved.
    """

    title: str
    name: str
    settings: Settings
    marks: Marks
    plan_key: int = 0
    inputs: str = ""
    edits: Mapping[int, Edit] = field(default_factory=dict)


class KeptPlan(NamedTuple):
    """A job with its plan. The plan has today's name and prices, but only `state` has all of today's cuts."""

    state: JobState
    checked: Checked
    shop_stock: ShopStock | None = None

    def with_todays_cuts(self) -> Checked:
        return with_only_these_cut(self.checked, self.state.marks.cut)


@dataclass(frozen=True)
class Commit:
    """A plan that is to become a job's, with all that changes together with it.

    `known` is a checked plan that this one is or was made from, so that only what has changed is checked.
    `settings` are those that the user gave with the change. `touched` are the sheets that the plan changes.
    With a `folder`, the plan's files are written too.
    """

    plan: Plan
    cause: Cause
    known: Checked | None = None
    settings: Settings = field(default_factory=Settings)
    touched: frozenset[int] = frozenset()
    lists: ReadLists | None = None
    change: Change | None = None
    reprint: Reprint | None = None
    recuts: Mapping[int, int] = field(default_factory=dict)
    waiting_edits: Sequence[Edit] = ()
    locked: frozenset[int] = frozenset()
    inputs: str = ""  # Those that a new plan was made from, if the job may have changed since it was read.
    replaces_interim: bool = False  # The job's plan was saved on the way by the same search, and need not be kept.
    folder: Folder | None = None
    output: Output | None = None  # The folder gets exactly these files, whichever it had before.
    adds_formats: bool = False
    progress: ProgressCallback = ignore

    @property
    def changes(self) -> Sequence[Text]:
        return self.change.sentences if self.change else ()

    @cached_property
    def checked(self) -> Checked:
        if not self.known:
            self.progress(Progress("checking", 0.0))
        return Checked.of(self.plan, self.known)


@dataclass(frozen=True)
class Saved:
    """What a commit has left. `notes` tell what else it did."""

    state: JobState
    checked: Checked
    files: Sequence[Path] = ()
    notes: Sequence[Text] = ()


CommitGuard = Callable[[JobState], None]


class JobStore(Protocol):
    """Where one job is kept."""

    @property
    def home(self) -> Path | None:
        """Return the folder that has the job's files, if one has."""

    @property
    def link(self) -> JobLink | None:
        """Return what other folders with the job's files record of it."""

    def load(self) -> KeptPlan:
        """Return the job with its plan. Raises InputError unless it has one that is up to date."""

    def remembered_mappings(self, files: Sequence[File]) -> Sequence[Remembered]:
        """Return what the store remembers of each list's layout."""

    def free_stock(self) -> Rack | None:
        """Return the stock that a new plan may use, if the store has any."""

    def output_for(self, settings: Settings) -> Output:
        """Return the files that the job gets if the user gives these settings."""

    def commit(self, commit: Commit, guard: CommitGuard | None) -> Saved:
        """Save all of a commit or nothing. `guard` sees the job while nobody else can change it, and may raise."""


def with_prices_and_name(checked: Checked, settings: Settings, name: str) -> Checked:
    """Give a plan its job's name, and the settings that change no sheet. Those that are unset get their defaults."""
    job = checked.plan.job
    prices = prices_in(settings, job.unit)
    if (name, prices, settings.cut_order) == (job.name, job.prices, job.cut_order):
        return checked
    job = job.with_records(name=name, prices=prices)
    if settings.cut_order != job.cut_order:
        job = replace(job, cut_order=settings.cut_order)
    return Checked.of(replace(checked.plan, job=job), checked)
