"""What a user has entered for a job: its lists, and its own copy of the settings."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from hashlib import sha256
from pathlib import Path
from sqlite3 import Connection
from typing import Any

import msgspec
from msgspec.structs import replace

from sawplan.model.job import Job
from sawplan.model.lengths import Unit
from sawplan.model.parts import titles_of_fields
from sawplan.model.settings import (
    AFTER_THE_PLAN,
    FILES,
    NO_SETTINGS,
    OF_ONE_LIST,
    OF_THE_PARTS,
    SEARCH,
    SETTINGS,
    Layer,
    Settings,
    merge,
    names_in,
)
from sawplan.prepare import several
from sawplan.prepare.lists import ReadLists
from sawplan.read.cad.drawings import Drawings, DrawnPart, file_name_in
from sawplan.read.doubts import Answer
from sawplan.read.grid.file import File
from sawplan.read.headers import recognise
from sawplan.read.mapping import CARRIED, NONE, UNUSED
from sawplan.settings_file import for_storing, from_stored_table, require_usable, settings_of_job
from sawplan.write.formats import FORMATS
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table
from sawplan.write.output import Output

# The page has more formats than the command line, unless the user has chosen some.
PAGE_FORMATS = Settings.of(
    Layer.SHOP, {"formats": [name for name in FORMATS if name not in ("contest", "autocut", "cam")]}
)
TYPED_HEADER = b"Name,Length,Width,Quantity,Material,Thickness,Grain\n"
CHANGE_NO_SHEET = (*AFTER_THE_PLAN, *names_in(SEARCH, FILES))

CellEdits = dict[str, dict[int, dict[int, str]]]  # By worksheet, row number and column.


def changed_settings(settings: Settings, changes: Settings, unset: Collection[str] = ()) -> Settings:
    """Replace some stored settings, and take others back to their defaults. Raises InputError for a wrong value."""
    changed = merge([settings.without([*unset, *changes.sources]), changes]).as_layer(Layer.JOB)
    require_usable(changed)  # Two that are each sound may not go together.
    return changed


class CutList(msgspec.Struct, frozen=True):
    """A file as it came, and all that was said about it since. The file itself never changes."""

    name: str = "job"
    data: bytes = TYPED_HEADER
    edits: CellEdits = {}
    settings: Settings = NO_SETTINGS  # These hold for this list alone.
    drawings: dict[str, DrawnPart] | None = {}  # A list from before drawings were read has None, and needs none.

    @staticmethod
    def of(file: File, settings: Settings = NO_SETTINGS) -> CutList:
        """Keep a file, with the drawings that were read for it."""
        name = "stdin" if file.is_stream else file.name
        return CutList(name, file.data, settings=settings, drawings=dict(file.drawings.known))

    @property
    def is_blank(self) -> bool:
        return self.data == TYPED_HEADER and not self.edits

    @property
    def file(self) -> File:
        drawings = Drawings(self.drawings, are_ignored=self.drawings is None)
        return File(self.name, self.data, self.edits, drawings=drawings)

    def with_settings(self, changes: Settings, unset: Collection[str] = ()) -> CutList:
        return replace(self, settings=changed_settings(self.settings, changes, unset))

    def with_drawings(self, drawings: Mapping[str, DrawnPart]) -> CutList:
        """Add drawings. Each takes the place of those that have its file name."""
        names = set(map(file_name_in, drawings))
        kept = {key: drawn for key, drawn in (self.drawings or {}).items() if file_name_in(key) not in names}
        return replace(self, drawings={**kept, **drawings})

    def answered(self, answer: Answer) -> CutList:
        """Add an answer to the list's own settings. Its entries join those that a table has already."""
        return self.with_settings(merge([self.settings, answer.settings]))


class Draft(msgspec.Struct, frozen=True):
    lists: tuple[CutList, ...] = (CutList(),)
    settings: Settings = NO_SETTINGS
    title: str = ""  # The name that the user gave a job of several lists.

    @property
    def name(self) -> str:
        return self.title or several.job_name([cut_list.name for cut_list in self.lists])

    @property
    def is_blank(self) -> bool:
        return all(cut_list.is_blank for cut_list in self.lists)

    @property
    def inputs(self) -> str:
        """Return a digest of all that a plan's sheets depend on. Names, prices and the search are not in it."""
        lists = [
            (sha256(cut_list.data).hexdigest(), cut_list.edits, cut_list.settings.values()) for cut_list in self.lists
        ]
        settings = self.settings.without(CHANGE_NO_SHEET).values()
        drawings = [
            {
                name: [drawn.unit, *(reading.digest for reading in drawn.readings)]
                for name, drawn in cut_list.drawings.items()
            }
            for cut_list in self.lists
            if cut_list.drawings
        ]
        return sha256(json.dumps([lists, settings, *drawings], sort_keys=True).encode()).hexdigest()

    @property
    def page_output(self) -> Output:
        usual = PAGE_FORMATS
        if any(cut_list.drawings for cut_list in self.lists):
            usual = usual.changed(Layer.SHOP, formats=(*usual.formats, "cam"))
        return Output.of(merge([usual, self.settings]))

    def with_list(self, place: int, cut_list: CutList) -> Draft:
        return replace(self, lists=(*self.lists[:place], cut_list, *self.lists[place + 1 :]))

    def with_settings(self, changes: Settings, unset: Collection[str] = ()) -> Draft:
        """Change settings of the whole job. A list may have had its own, such as a unit from the command line."""
        names = {*unset, *changes.sources}
        if "usual_unit" in names:
            names.add("units")
        lists = tuple(replace(cut_list, settings=cut_list.settings.without(names)) for cut_list in self.lists)
        return replace(self, lists=lists, settings=changed_settings(self.settings, changes, unset))

    def called(self, name: str) -> Draft:
        """Rename the job. A job of one list is called after that, but several lists keep their names as orders."""
        if len(self.lists) > 1:
            return replace(self, title=name)
        file = name.replace("/", "-").replace("\\", "-") + (Path(self.lists[0].name).suffix or ".csv")
        return self.with_list(0, replace(self.lists[0], name=file))

    def settings_for(self, cut_list: CutList) -> Settings:
        return merge([self.settings, cut_list.settings])


def draft_of(lists: ReadLists, unit: Unit) -> Draft:
    """Return a draft that reads as these lists were read, into a job in this unit."""
    settings = for_storing(lists.settings, unit)
    of_the_job = settings.without([*OF_ONE_LIST, "units"])
    if settings.units:
        of_the_job = of_the_job.changed(usual_unit=unit)
    per_list = several.settings_for_each([file.name for file in lists.files], settings, lists.remembered)
    cut_lists = []
    for file, of_the_list in zip(lists.files, per_list, strict=True):
        differing = [name for name in OF_THE_PARTS if getattr(of_the_list, name) != getattr(settings, name)]
        names = [*OF_ONE_LIST, "units", *differing]
        cut_lists.append(CutList.of(file, of_the_list.only(names).as_layer(Layer.JOB)))
    return Draft(tuple(cut_lists), of_the_job.as_layer(Layer.JOB))


def _drawings_of(job: Job) -> tuple[dict[str, DrawnPart], list[str]]:
    """Return the parts' machining as drawings by their names, and each part's name for its drawing or "".

    A drawing keeps the name of its file if no other has that, so that a changed file can take its place.
    """
    drawings: dict[str, DrawnPart] = {}
    names = []
    for part in job.parts:
        name = ""
        if part.machining:
            drawn = DrawnPart((part.machining,), "in" if job.unit == "in" else "mm")
            name = next((file_name_in(cell) for title, cell in part.fields if recognise(title).field == "drawing"), "")
            if not name.endswith(".dxf") or drawings.get(name, drawn) != drawn:
                name = f"drawing-{part.machining.digest}.dxf"
            drawings[name] = drawn
        names.append(name)
    return drawings, names


def draft_of_saved(job: Job, output: Output) -> Draft:
    """Return the parts and the settings of a saved plan as a draft."""
    table, titles = parts_table(job), titles_of_fields(job.parts)
    numbers = range(len(table[0]) - len(titles) + 1, len(table[0]) + 1)
    unused = ",".join(
        str(number) for number, title in zip(numbers, titles, strict=True) if recognise(title).field not in CARRIED
    )
    columns = {UNUSED: unused} if unused else {}
    drawings, names = _drawings_of(job)
    if drawings:
        table = [[*row, name] for row, name in zip(table, ["Drawing file", *names], strict=True)]
        columns["drawing"] = str(len(table[0]))
    elif any(recognise(title).field == "drawing" for title in titles):
        columns["drawing"] = NONE
    reading = Settings.of(Layer.JOB, {"columns": columns})
    cut_list = CutList(f"{job.name.replace('/', ' ')}.csv", encode(table), settings=reading, drawings=drawings)
    files = output.as_settings(Layer.JOB).without(["formats"]).values().items()
    chosen = {name: value for name, value in files if value != SETTINGS[name].default}
    return Draft((cut_list,), settings_of_job(job).changed(Layer.JOB, **chosen))


def settings_of_list(table: dict[str, Any], layer: Layer = Layer.JOB) -> Settings:
    """Read a list's stored settings. There, `units` overrules what the file states, as the flag does."""
    forced = Settings.of(layer, {"units": table.get("units")})
    return merge([from_stored_table({**table, "units": None}, layer), forced])


def load_draft(db: Connection, number: int) -> Draft:
    def table(text: str) -> dict[str, Any]:
        return msgspec.json.decode(text, type=dict[str, Any])

    job_name, settings = db.execute("SELECT name, settings FROM jobs WHERE number = ?", (number,)).fetchone()
    query = "SELECT name, data, edits, settings, drawings FROM lists WHERE job = ? ORDER BY place"
    lists = [
        CutList(
            name,
            data,
            msgspec.json.decode(edits, type=CellEdits),
            settings_of_list(table(of_the_list)),
            msgspec.json.decode(drawings, type=dict[str, DrawnPart] | None),
        )
        for name, data, edits, of_the_list, drawings in db.execute(query, (number,))
    ]
    draft = Draft(tuple(lists), from_stored_table(table(settings), Layer.JOB))
    return draft if len(lists) == 1 or draft.name == job_name else draft.called(job_name)
