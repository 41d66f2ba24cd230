"""A stock list on its way into the shop, which may first have a question."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from sawplan.model.messages import Receipt
from sawplan.model.settings import Settings
from sawplan.read.job.answers import answered
from sawplan.read.tables.source import File
from sawplan.read.understanding.questions import Answer, Question, UnclearError
from sawplan.shop.shop import Shop


@dataclass(frozen=True)
class Upload:
    file: File
    is_count: bool
    settings: Settings = field(default_factory=Settings)
    question: Question | None = None

    def with_answer(self, answer: Answer) -> Upload:
        return replace(self, settings=answered(self.settings, answer), question=None)

    def book(self, shop: Shop) -> Receipt | Upload:
        try:
            return shop.take_in(self.file, self.is_count, self.settings, self.settings.units)
        except UnclearError as error:
            return replace(self, question=error.question)
