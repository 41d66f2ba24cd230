"""An outcome is what came of reading a job's lists."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.messages import Flag, Text
from sawplan.model.settings import Settings
from sawplan.read.records import Understanding


@dataclass
class Outcome:
    """A list as it is understood, with the best guess at each open question. `job` is None if no part is left."""

    understanding: Understanding
    settings: Settings
    job: Job | None
    lists: Sequence[Understanding] = ()  # Each list by itself, where `understanding` has the rows of all.
    best_guess: list[Flag] = field(default_factory=list)  # With these settings, a refused list does go through.
    obstacle: Text = ""  # This says why there is no best guess.
    has_kerf: bool = False  # It may come from the settings or from a saw file.

    @property
    def stops_at_bad_rows(self) -> bool:
        return bool(self.understanding.records("bad")) and not (self.settings.skip_bad_rows and self.job)

    @property
    def stops_at_warnings(self) -> bool:
        return self.settings.strict and bool(self.understanding.warnings)

    @property
    def is_refused(self) -> bool:
        return bool(self.understanding.questions or self.stops_at_bad_rows or self.stops_at_warnings or not self.job)

    def accepted(self, needs_kerf: bool = False) -> Job:
        """Return the job, or raise RefusedListError if anything stands in the way. Only planning needs a kerf."""
        lacks_kerf = needs_kerf and not self.has_kerf
        if self.is_refused or lacks_kerf or not self.job:
            raise RefusedListError(self, lacks_kerf)
        return self.job


class RefusedListError(InputError):
    """A list with open questions, bad rows or no kerf. Each front end says in its own way how to get past them."""

    def __init__(self, outcome: Outcome, lacks_kerf: bool) -> None:
        super().__init__(f"{outcome.understanding.name} cannot be planned as it is")
        self.outcome = outcome
        self.lacks_kerf = lacks_kerf
