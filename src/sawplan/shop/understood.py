"""A draft, put through the reader with the shop's stock. Whatever is wrong, there is something to show."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.materials import spelt_as
from sawplan.model.messages import Text, message_of
from sawplan.model.parts import Material
from sawplan.model.settings import READING, Layer, Settings, names_in
from sawplan.model.supply import Rack
from sawplan.prepare.lists import understand
from sawplan.read.grid.table import Table
from sawplan.read.guess.header_rows import HeaderFinder
from sawplan.read.guess.tables import grid_of_file
from sawplan.read.records import Understanding
from sawplan.shop.draft import CutList, Draft


class ReadList(NamedTuple):
    """One list of a draft. `tables` are there if `understanding` is empty."""

    cut_list: CutList
    understanding: Understanding
    tables: Sequence[Table]


@dataclass(eq=False)
class Understood:
    """`understanding` has the rows of all lists. `job` is None while `error` stands in the way, or there is no part."""

    draft: Draft
    rack: Rack | None
    understanding: Understanding
    lists: list[ReadList] = field(default_factory=list)
    job: Job | None = None
    error: Text = ""

    @property
    def without_sheets(self) -> dict[Material, bool]:
        """The job's materials that the shop knows from offcuts alone, and whether they have grain.

        A row that cannot be used has no material, so with one of those it is all such materials.
        """
        rack = self.rack
        if not rack or self.draft.settings.sheet:
            return {}
        materials = {
            spelt_as(material, rack.grains, rack.spellings)
            for material in {part.material for part in self.understanding.parts}
        }
        wanted = rack.grains.keys() if self.understanding.records("bad") else materials
        rows = [*rack.rows, *(self.job.stock if self.job else ())]
        sheets = {row.material for row in rows if row.is_enabled and not row.is_offcut}
        return {
            material: has_grain
            for material, has_grain in rack.grains.items()
            if material in wanted and material not in sheets and not material.is_bar
        }


def _reading(cut_list: CutList) -> Settings:
    """Return only what says how a list's file is read."""
    return cut_list.settings.only(names_in(READING)).changed(Layer.JOB, usual_unit="mm")


def understood(draft: Draft, rack: Rack | None) -> Understood:
    """Read a draft's lists. Without a rack, no part is too large for its sheet."""
    result = Understood(draft, rack, Understanding(draft.name))
    lists: Sequence[Understanding] = [Understanding(cut_list.name) for cut_list in draft.lists]
    files = []
    try:
        files = [cut_list.file for cut_list in draft.lists]
        outcome = understand(files, list(map(draft.settings_for, draft.lists)), rack, draft.name, rack is not None)
        result.understanding, result.job, lists = outcome.understanding, outcome.job, outcome.lists
    except InputError as error:
        result.error = message_of(error)
        with suppress(InputError):  # A fault in the settings or the stock must not hide the list.
            if files:
                outcome = understand(files, list(map(_reading, draft.lists)), None, "", must_fit=False)
                result.understanding, lists = outcome.understanding, outcome.lists
    for cut_list, understanding in zip(draft.lists, lists, strict=True):
        tables = []
        with suppress(InputError):
            if not understanding.sections:
                tables = grid_of_file(cut_list.file, cut_list.settings.encoding, HeaderFinder())
        result.lists.append(ReadList(cut_list, understanding, tables))
    return result
