"""A plan's files, one format at a time or all in a zip."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence
from dataclasses import replace

from sawplan.layout.checked import Checked
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.web.wording import for_the_page
from sawplan.write.formats import ALWAYS, FORMATS
from sawplan.write.formats.format import PLAN_FILE, Files, Format, Source, whole
from sawplan.write.output import Output
from sawplan.write.saving import files_of_plan, require_formats
from sawplan.write.text import one_line

EVERYTHING = "all"
FIRST = {"report-pdf": "Report (PDF)", "labels": "Labels (PDF)", EVERYTHING: "Everything (zip)"}


def _formats(job: Job) -> dict[str, Format]:
    every = FORMATS | {file_format.file: file_format for file_format in ALWAYS}
    return {name: file_format for name, file_format in every.items() if file_format.applies(job)}


def single_files(job: Job) -> dict[str, str]:
    """Return the titles of the single files, by the names that `file_of` takes."""
    titles = {name: file_format.title for name, file_format in _formats(job).items() if name not in FIRST}
    return titles | {PLAN_FILE: PLAN_FILE}


def _zipped(files: Files) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files:
            archive.writestr(name, whole(content))
    return buffer.getvalue()


def _refusals(job: Job, output: Output) -> dict[str, InputError]:
    refusals = {}
    for name in output.formats:
        try:
            require_formats(job, replace(output, formats=(name,)))
        except InputError as error:
            refusals[name] = error
    return refusals


def file_of(
    checked: Checked, output: Output, name: str, warnings: Sequence[str]
) -> tuple[str, bytes, list[InputError]]:
    """Return a download's name and bytes, and why the zip lacks a format if it does."""
    plan, job = checked.plan, checked.plan.job
    report = replace(job.report, warnings=(*warnings, *job.report.warnings))  # Paper outlives a message on the screen.
    if name != PLAN_FILE:  # That keeps its messages typed, for whichever front end opens it.
        report = replace(
            report,
            notes=tuple(map(for_the_page, report.notes)),
            warnings=tuple(map(for_the_page, report.warnings)),
            left_out=tuple(map(for_the_page, report.left_out)),
        )
    plan = replace(plan, job=job.with_records(report=report))
    stem, refused = one_line(job.name, 100) or "plan", _refusals(job, output) if name == EVERYTHING else {}
    kept = tuple(wanted for wanted in output.formats if wanted not in refused)
    source = Source(plan, checked.layouts, replace(output, formats=kept))
    if name == EVERYTHING:
        return f"{stem}.zip", _zipped(files_of_plan(source)), list(refused.values())
    if name == PLAN_FILE:
        return f"{stem}-{name}", whole(next(files_of_plan(source))[1]), []
    if not (file_format := _formats(job).get(name)):
        raise InputError(f"the plan has no file {name!r}")
    if file_format.require:
        file_format.require(job)
    if "*" in file_format.file:
        return f"{stem}-{name}.zip", _zipped(file_format.write(source)), []
    return f"{stem}-{file_format.file}", whole(next(iter(file_format.write(source)))[1]), []
