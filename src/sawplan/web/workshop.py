"""What all tabs share: the shop, the jobs that are open, and a stock list on its way in."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from secrets import token_hex
from threading import Lock

from sawplan.model.settings import Settings, merge
from sawplan.read.doubts import Answer, Question
from sawplan.read.grid.file import File
from sawplan.read.mapping import FOR_STOCK, NONE
from sawplan.shop.shop import Shop
from sawplan.web.open_job import OpenJob
from sawplan.web.search import Search


@dataclass(frozen=True)
class Upload:
    """A stock list that waits for an answer, or for the word to book it."""

    file: File
    is_count: bool
    settings: Settings = field(default_factory=Settings)
    question: Question | None = None

    def with_answer(self, answer: Answer) -> Upload:
        return replace(self, settings=merge([self.settings, answer.settings]), question=None)

    def with_column(self, name: str, column: str) -> Upload:
        """Say which column holds a field. It holds no other from then on."""
        columns = {other: title for other, title in self.settings.columns.items() if title != column or title == NONE}
        return replace(self, settings=self.settings.changed(columns=columns | {FOR_STOCK + name: column}))


MOST_LOADED = 6  # jobs whose lists and plans stay in memory


class Workshop:
    def __init__(self, shop: Shop, share_address: str | None = None) -> None:
        self.shop, self.share_address = shop, share_address
        self.notices = shop.news
        self.uploads: dict[str, Upload] = {}
        self._jobs: dict[int, OpenJob] = {}  # the one that was last asked for is last
        self._lock = Lock()
        self._tell()

    def _tell(self) -> None:
        self._news = token_hex(4)

    def pulse(self) -> str:
        """Return a text that changes whenever a screen may have to."""
        return f"{self._news}.{self.shop.changes()}"

    def job(self, number: int) -> OpenJob:
        with self._lock:
            self._jobs[number] = job = self._jobs.pop(number, None) or OpenJob(
                self.shop.job_by_number(number), self._tell
            )
            for older in list(self._jobs.values())[-MOST_LOADED - 1 : -MOST_LOADED]:
                older.forget()
            return job

    @property
    def searches(self) -> dict[int, Search]:
        """Return the searches that are running, by their jobs' numbers."""
        with self._lock:
            return {number: search for number, job in self._jobs.items() if (search := job.running)}
