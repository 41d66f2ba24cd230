"""What a user does to a plan by hand: edit it, save that, plan the rest, make a part again, and take any of it back."""

from __future__ import annotations

from dataclasses import replace

from sawplan.model.errors import InputError, counted
from sawplan.model.options import SearchOptions
from sawplan.model.settings import build
from sawplan.pipeline.so_far import Onlooker, through
from sawplan.revise.request import Request, Revision
from sawplan.shop import versions
from sawplan.shop.plans import Checked, Version
from sawplan.shop.replanning import Replanning
from sawplan.shop.reservations import ShortageError
from sawplan.shop.standing import ChangedError, Seen, Standing
from sawplan.shop.store import Store
from sawplan.shop.versions import Edit, Origin

MOST_TRIES = 5  # for a recut, while others tick sheets or take the stock


def _checked(revision: Revision) -> Checked:
    return Checked(revision.plan, revision.layouts)


class Onward:
    """A search on from a plan as it is edited. It places the tray, and plans again the sheets that may change."""

    def __init__(self, job: Replanning) -> None:
        self._job, self.keep = job, job.keep

    def search(self, options: SearchOptions, onlooker: Onlooker[Checked]) -> Checked:
        request = Request(search=options, onlooker=through(onlooker, _checked), wants_advice=False)
        return _checked(self._job.revise(request))


class Reworking:
    """Of one job, as it was `seen`. Each step raises InputError if it has changed since."""

    def __init__(self, store: Store, number: int, seen: Seen) -> None:
        self._store, self._number, self._seen = store, number, seen

    def add(self, edit: Edit) -> None:
        with self._store.writing() as db:
            Standing.of(db, self._number).require_edits(self._seen)
            versions.add_edits(db, self._seen.plan, [edit])

    def drop(self, every: bool) -> list[Edit]:
        """The last edit that waits, or every one. Returns those."""
        with self._store.writing() as db:
            (standing := Standing.of(db, self._number)).require_edits(self._seen)
            versions.drop_edits(db, self._seen.plan, first := 0 if every else self._seen.edit)
            return [edit for key, edit in standing.edits.items() if key >= first]

    def _at_once(self, job: Replanning, request: Request, cause: Origin) -> tuple[Version, Checked]:
        search = replace(build(SearchOptions, job.values), time_limit=None)
        return job.keep(_checked(job.revise(replace(request, search=search, wants_advice=False))), cause)

    def save(self) -> tuple[Version, Checked]:
        """The edited plan is checked, and becomes the job's."""
        job = Replanning(self._store, self._number)
        edited = job.take_edits(self._seen)
        if waiting := sum(count for _, count in edited.tray):
            raise InputError(f"the tray has {counted(waiting, 'piece')}. Place what is there, or plan the rest")
        return self._at_once(job, Request(keep=list(edited.by_number)), "edits")

    def recut(self, sheet: int, part: int, count: int) -> tuple[Version, Checked]:
        """Of a part that was spoiled on this sheet, which therefore stays as it is."""
        for _ in range(MOST_TRIES):
            job = Replanning(self._store, self._number, self._seen)
            own = job.plan.by_number.get(sheet)
            if not own or all(piece.part != part for piece in own.pieces):
                raise InputError(f"sheet {sheet} has no such part")
            spoiled = job.plan.job.parts[part]
            if not 0 < count <= spoiled.quantity:
                raise InputError(f"the count must be from 1 to {spoiled.quantity}, as many as there are of that part")
            try:
                return self._at_once(job, Request(keep=sheet, spoiled={part: count}), "recut")
            except (ChangedError, ShortageError):
                continue
        raise ChangedError("the recut is not planned, as the job or the stock kept changing. Try again")

    def take_back(self) -> tuple[Version, Checked]:
        return Replanning(self._store, self._number, self._seen).take_back()

    def onward(self) -> Onward:
        job = Replanning(self._store, self._number)
        job.take_edits(self._seen)
        return Onward(job)
