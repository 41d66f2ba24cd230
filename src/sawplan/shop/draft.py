"""What a user has entered for a job: its lists, and its own copy of the settings."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import msgspec

from sawplan.model.job import Job
from sawplan.model.options import Reading
from sawplan.model.settings import FILES, READING
from sawplan.read.job import several
from sawplan.read.tables.source import File
from sawplan.read.understanding.questions import Answer
from sawplan.revise.reading import plain_sizes
from sawplan.settings_file import SETTINGS, job_options, laid_over, table_from, table_of, values_of
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table
from sawplan.write.output import Output

TYPED_HEADER = b"Name,Length,Width,Quantity,Material,Thickness,Grain\n"


def is_the_lists(name: str) -> bool:
    """Whether a setting goes with one list, and so is never a default."""
    return SETTINGS[name].group == READING or name == "material"


class CutList(msgspec.Struct, frozen=True):
    """A file as it came, and all that was said about it since. The file itself never changes."""

    name: str = "job"
    data: bytes = TYPED_HEADER
    edits: dict[str, dict[int, dict[int, str]]] = {}  # by worksheet, row number and column
    settings: dict[str, Any] = {}  # for this list alone. Its `units` overrule the file's, as the flag does
    answers: dict[str, str] = {}  # by the question's code

    @property
    def is_blank(self) -> bool:
        return self.data == TYPED_HEADER and not self.edits

    @property
    def file(self) -> File:
        return File(self.name, self.data, self.edits)


class Draft(msgspec.Struct, frozen=True):
    lists: tuple[CutList, ...] = (CutList(),)
    settings: dict[str, Any] = {}  # as in sawplan.toml

    @property
    def name(self) -> str:
        return several.job_name([each.name for each in self.lists])

    @property
    def is_blank(self) -> bool:
        return all(each.is_blank for each in self.lists)

    @property
    def inputs(self) -> str:
        """A digest of all in it that a plan depends on."""
        settings = {name: value for name, value in self.settings.items() if SETTINGS[name].group != FILES}
        lists = [(sha256(own.data).hexdigest(), own.edits, own.settings, own.answers) for own in self.lists]
        return sha256(json.dumps([lists, settings], sort_keys=True).encode()).hexdigest()

    def values_for(self, cut_list: CutList) -> dict[str, Any]:
        own = dict(cut_list.settings)
        forced = {"units": own.pop("units")} if "units" in own else {}
        return values_of(laid_over(self.settings, own), Path()) | forced


def draft_of(files: Sequence[File], values: Mapping[str, Any], job: Job, taught: Sequence[Answer] = ()) -> Draft:
    """That reads as `job` again, which these files were read into with these flags, over what the shop was taught."""
    table = table_from(values, job.unit)
    shared = {name: value for name, value in table.items() if is_the_lists(name)}
    if values.get("units"):
        shared["units"], table["units"] = values["units"], job.unit
    lists = []
    for file, options in zip(
        files, several.options_for_each([f.name for f in files], job_options(values), taught), strict=True
    ):
        reading = options.reading or Reading()
        own = table_from({name: value for name, value in vars(reading).items() if value and name in SETTINGS}, job.unit)
        own |= table_from({"band": options.band}, job.unit) if options.band != values.get("band", {}) else {}
        rows = {name: str(getattr(reading, name)) for name in ("skip_rows", "keep_rows") if name in shared}
        lists.append(CutList("stdin" if file.is_stream else file.name, file.data, settings=shared | own | rows))
    return Draft(tuple(lists), {name: value for name, value in table.items() if not is_the_lists(name)})


def draft_of_saved(job: Job, output: Output) -> Draft:
    """The parts and settings of a saved plan. A sheet or bar from no stock list is one too, if it had one size."""
    cut_list = CutList(f"{job.name.replace('/', ' ')}.csv", encode(parts_table(job)))
    return Draft((cut_list,), table_of(job, replace(output, formats=Output().formats)) | plain_sizes(job))
