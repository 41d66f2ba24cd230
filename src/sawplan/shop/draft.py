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
from sawplan.model.options import AFTER_THE_PLAN, Reading, SearchOptions
from sawplan.model.settings import FILES, LENGTH, LENGTH_OR_AUTO, NAMED_LENGTH, READING, SEARCH, SIZE, build
from sawplan.read.job import several
from sawplan.read.tables.source import File
from sawplan.read.understanding.questions import Answer
from sawplan.revise.reading import plain_sizes
from sawplan.settings_file import SETTINGS, job_options, laid_over, table_from, table_of, values_of
from sawplan.write.formats import FORMATS
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table
from sawplan.write.output import Output

WITH_UNITS = (LENGTH, LENGTH_OR_AUTO, NAMED_LENGTH, SIZE)
USUAL_FORMATS = tuple(name for name in FORMATS if name not in ("contest", "autocut"))
TYPED_HEADER = b"Name,Length,Width,Quantity,Material,Thickness,Grain\n"


def is_the_lists(name: str) -> bool:
    """Whether a setting goes with one list, and so is never a default."""
    return SETTINGS[name].group == READING or name == "material"


def changed_table(table: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Keys of sawplan.toml. None takes a setting back to sawplan's own default, and a wrong value raises InputError."""
    given = {name: value for name, value in values.items() if value is not None}
    build(SearchOptions, own := values_of(given, Path()))
    job_options(own)
    if values.get("units", unit := table.get("units")) != unit:  # a blade of 3.2 must not become one of 3.2 inches
        meant = values_of(table, Path())
        table = {name: meant[name] if SETTINGS[name].form in WITH_UNITS else own for name, own in table.items()}
    return {name: value for name, value in {**table, **values}.items() if value is not None}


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

    def with_settings(self, values: Mapping[str, Any]) -> CutList:
        return msgspec.structs.replace(self, settings=changed_table(self.settings, values))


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

    @property
    def search(self) -> SearchOptions:
        return build(SearchOptions, values_of(self.settings, Path()))

    @property
    def output(self) -> Output:
        """The page's, which has more formats than the command line unless they are chosen."""
        return build(Output, {"formats": USUAL_FORMATS, **values_of(self.settings, Path())})

    def has_plan_of(self, other: Draft) -> bool:
        """Whether the other's plan is one for it too, as they differ only in prices, the search and the like."""

        def shaping(draft: Draft) -> str:
            settings = draft.settings.items()
            kept = {
                name: own for name, own in settings if name not in AFTER_THE_PLAN and SETTINGS[name].group != SEARCH
            }
            return Draft(draft.lists, kept).inputs

        return shaping(self) == shaping(other)

    def with_list(self, at: int, cut_list: CutList) -> Draft:
        return Draft((*self.lists[:at], cut_list, *self.lists[at + 1 :]), self.settings)

    def with_settings(self, values: Mapping[str, Any]) -> Draft:
        """For the whole job. A list may have had its own, such as a unit from the command line."""
        lists = tuple(own.with_settings(dict.fromkeys(values)) for own in self.lists)
        return Draft(lists, changed_table(self.settings, values))

    def called(self, name: str) -> Draft:
        """A job is called after its list, so one of several lists keeps its name."""
        if len(self.lists) > 1:
            return self
        file = name.replace("/", "-").replace("\\", "-") + (Path(self.lists[0].name).suffix or ".csv")
        return self.with_list(0, msgspec.structs.replace(self.lists[0], name=file))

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
