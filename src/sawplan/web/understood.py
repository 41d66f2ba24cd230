"""A draft, put through the reader."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.messages import Message, message_of
from sawplan.model.options import JobOptions, Reading, SearchOptions
from sawplan.model.settings import build
from sawplan.read.job.api import Given, Outcome, understand
from sawplan.read.tables.source import File
from sawplan.read.tables.table import Table
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.steps import tables_of
from sawplan.settings_file import job_options, values_of
from sawplan.web.draft import Draft
from sawplan.web.stock import stock_file
from sawplan.write.formats import FORMATS
from sawplan.write.output import Output

STOCK_NAME = "Sheets and offcuts"  # what messages call them
USUAL_SHEETS = {"mm": "2440x1220mm", "in": "96x48in"}  # for materials that the stock does not list
USUAL_FORMATS = tuple(name for name in FORMATS if name != "contest")


@dataclass
class Understood:
    """`job` is None while `error` stands in the way, or there is no part. `tables` are there if `file` is empty."""

    draft: Draft
    file: Understanding
    job: Job | None = None
    error: Message = field(default_factory=Message)
    search: SearchOptions = field(default_factory=SearchOptions)
    output: Output = field(default_factory=lambda: Output(USUAL_FORMATS))
    tables: list[Table] = field(default_factory=list)

    @property
    def usual_sheet(self) -> str:
        return USUAL_SHEETS["in" if self.file.unit == "in" else "mm"]


def _outcome(draft: Draft, source: File, options: JobOptions) -> Outcome:
    name, answers = Path(source.name).stem, draft.cut_list.answers
    if not any(row.get("length") or row.get("width") for row in draft.stock):
        return understand([Given(source, options, answers)], None, name)
    stock = File(STOCK_NAME, stock_file(draft.stock))
    outcome = understand(
        [Given(source, replace(options, sheet=options.sheet or USUAL_SHEETS["mm"]), answers)], stock, name
    )
    if options.sheet or outcome.file.unit != "in":
        return outcome
    return understand([Given(source, replace(options, sheet=USUAL_SHEETS["in"]), answers)], stock, name)


def understood(draft: Draft) -> Understood:
    cut_list = draft.cut_list
    source = File(cut_list.name, cut_list.data, cut_list.edits)
    result, reading = Understood(draft, Understanding(source.name)), Reading()
    try:
        reading = build(Reading, values_of(cut_list.settings, Path()))
        columns = {**draft.settings.get("columns", {}), **cut_list.settings.get("columns", {})}
        values = values_of({**draft.settings, **cut_list.settings, "columns": columns}, Path())
        result.search, result.output = build(SearchOptions, values), build(Output, {"formats": USUAL_FORMATS, **values})
        outcome = _outcome(draft, source, job_options(values))
        result.file, result.job = outcome.file, outcome.job
    except InputError as error:
        result.error = message_of(error)
        with suppress(InputError):  # a fault in the settings or the stock must not hide the list
            options = JobOptions(reading=reading)
            result.file = understand([Given(source, options, cut_list.answers)], None, "", must_fit=False).file
    if not result.file.sections:
        with suppress(InputError):
            result.tables = tables_of(source, Understanding(source.name), reading)
    return result
