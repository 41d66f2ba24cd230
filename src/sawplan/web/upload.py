"""A stock list on its way into the shop, which may first have a question."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

from sawplan.model.lengths import Unit
from sawplan.model.options import JobOptions
from sawplan.read.job.answers import answered
from sawplan.read.tables.source import File
from sawplan.read.understanding.questions import Answer, Question
from sawplan.shop.intake import UnclearError
from sawplan.shop.office import Office
from sawplan.shop.receipt import Receipt


@dataclass(frozen=True)
class Upload:
    file: File
    is_count: bool
    options: JobOptions
    question: Question | None = None

    def with_answer(self, answer: Answer) -> Upload:
        return replace(self, options=answered(self.options, answer), question=None)

    def book(self, shop: Office) -> Receipt | Upload:
        try:
            return shop.take_in(self.file, self.is_count, cast(Unit | None, self.options.units), self.options.reading)
        except UnclearError as error:
            return replace(self, question=error.question)
