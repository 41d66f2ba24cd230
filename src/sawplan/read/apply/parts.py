"""The rows of a cut list become parts. A row whose cells cannot be read becomes a bad one."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from sawplan.model.errors import InputError, some
from sawplan.model.materials import bar_of, name_key
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.parts import NO_EDGES, Edges, Grain, Material, Part
from sawplan.model.prices import SawPrices
from sawplan.read import evidence
from sawplan.read.apply.banding import edges_of
from sawplan.read.apply.cells import read_cell, refuse_or_ask
from sawplan.read.apply.materials import bar_name, is_ditto, material_name, thickness_in_name
from sawplan.read.doubts import Doubt, answer
from sawplan.read.grid.json_list import OUTER
from sawplan.read.grid.table import brief
from sawplan.read.limits import LONGEST_CELL, LONGEST_TITLE, MOST_CARRIED_TEXT
from sawplan.read.mapping import BANDING, CARRIED, GRAIN_FIELDS, HEADING, NONE, TRIM_FIELDS, Columns
from sawplan.read.measures import find_size, to_length
from sawplan.read.records import Reason, Record, Understanding, words_beside
from sawplan.read.vocabulary import EDGES, PIECES, fold, tokens

_COUNT_IN_NAME = re.compile(
    r"\(\s*[x×]\s?(\d{1,3})\s*\)|\(\s*(\d{1,3})\s?[x×]\s*\)|^(\d{1,3})\s?[x×]\s+\D|\D\s[x×](\d{1,3})$"
)
_COUNT_IN_TITLE = re.compile(
    r"[\s(](?<!\d[\s(])(?:[x×]|make)\s?(\d\d?)\)?$|[\s(](\d\d?)\s?(?:[x×]|off)\)?$", re.IGNORECASE
)
_MAYBE_COUNT = re.compile(r"\(\s*([2-9]|\d\d)\s*([^\W\d_]*)\.?\s*\)$")
NAMES_GIVE_THICKNESS = compose(
    "These name a board of their own, and are cut from that thickness (", Flag("columns", "thickness=none"), " if not)"
)
# The cells of these roles shape no part, so they are carried like those of no role.
_FOR_FIELDS = {"", *CARRIED, "type", "cost", "offcut", "can_order", "trim", *TRIM_FIELDS, *SawPrices._fields}


def _may_be_several(name: str) -> bool:
    """Tell whether a name is like "Shelf (3)" or "Side, left / right"."""
    match, named = _MAYBE_COUNT.search(name), set(tokens(name))
    is_pair = all(any(len(word) > 3 for word in named.intersection(EDGES[side])) for side in ("w1", "w2"))
    return is_pair or bool(match and (not match[2] or fold(match[2]) in PIECES))


def _field_titles(columns: Columns, records: Sequence[Record]) -> dict[int, str]:
    """Return the columns that go with the parts as fields, each under a title of its own. Empty ones are left out."""
    titles: dict[int, str] = {}
    for column in range(max(len(record.row.cells) for record in records)):
        is_carried = columns.role(column) in _FOR_FIELDS and column != columns.times_sign
        if is_carried and any(record.row.cell(column) for record in records):
            title = columns.title(column).removeprefix(OUTER)[:LONGEST_TITLE]
            titles[column] = f"{title} (column {column + 1})" if title in titles.values() else title
    return titles


class PartReader:
    """Gives each row of parts its part, or its fault."""

    def __init__(self, understanding: Understanding) -> None:
        self.understanding, self.cells, self.mapping = understanding, understanding.cells, understanding.mapping
        self._records = records = understanding.records()
        self._ids = Counter(record("id") for record in records)
        self._titles = {columns: _field_titles(columns, rows) for columns, rows in understanding.by_columns().items()}
        self._sets = sets_by_title(understanding) if self.mapping.given_roles.get("sets") == HEADING else {}
        has_materials = any(record.board or record("material") or record("thickness") for record in records)
        says_material = self.mapping.material is not None or {"material", "thickness"} & self.mapping.given_roles.keys()
        self._are_thicknesses_in_names = not (has_materials or says_material)
        self._materials: dict[tuple[str, int | None], Material] = {}
        self._as_spelt: dict[tuple[object, ...], Material] = {}
        self._last_name = ""
        self._respelt: dict[str, list[str]] = defaultdict(list)
        self._doubts: dict[Text, list[Record]] = defaultdict(list)
        self._field = cache(lambda title, cell: (title, str(cell[:LONGEST_CELL])))  # Parts share their equal fields.
        # Long lists repeat their grain and their banding.
        self._marks: dict[tuple[object, ...], tuple[Grain | None, Edges | None]] = {}

    def read(self) -> None:
        understanding = self.understanding
        self._require_short_fields()
        for record in self._records:
            try:
                record.part = self._bar(record) if record.is_bar else self._part(record)
            except InputError as error:
                refuse_or_ask(understanding, record, error)
        records = [record for record in self._records if record.part]
        self._tell_ids_apart(records)
        understanding.notes += [f"{text}: {some(places)}." for text, places in self._respelt.items()]
        for text, doubted in self._doubts.items():
            understanding.warn_of(doubted, text)
        self._warn_of_gaps(records)

    def _require_short_fields(self) -> None:
        total, cut_short = 0, []
        for record in self._records:
            for column, title in self._titles[record.columns].items():
                total += len(title) + min(length := len(record.row.cell(column)), LONGEST_CELL)
                if length > LONGEST_CELL:
                    cut_short.append(record)
            if total > MOST_CARRIED_TEXT:
                limit = f"more than the limit of {MOST_CARRIED_TEXT:,} characters"
                raise InputError(f"{self.understanding.name} has {limit} in columns without a role; delete some")
        self.understanding.warn_of(cut_short, f"Only the first {LONGEST_CELL:,} characters of a field are kept")

    def _material(self, record: Record) -> Material:
        if self._are_thicknesses_in_names and (thickness := thickness_in_name(record)):
            self._doubts[NAMES_GIVE_THICKNESS].append(record)
            return Material("", to_length(thickness))
        cells = tuple(map(record.cells.get, ("thickness", "material", "material_type", "colour", "unit")))
        spelling = (cells, type(cells[0]), record.columns, record.board)
        if not (material := self._as_spelt.get(spelling)):  # Most rows of a long list are spelt as an earlier one was.
            material = self._read_material(record)
            written = record.board or material_name(record)
            if material.name == written:  # It is no ditto, and has the same letter case.
                self._as_spelt[spelling] = material
        self._last_name = material.name
        return material

    def _read_material(self, record: Record) -> Material:
        if self.mapping.material is not None:
            return Material(self.mapping.material)
        read_cell(record, "material", str)
        name = record.board or material_name(record)
        name, thickness = self._last_name if is_ditto(name) else name, self.cells.thickness(record)
        material = self._materials.setdefault((name_key(name), thickness), Material(name, thickness))
        if material.name != name:
            self._respelt[f"{brief(name)!r} is taken as {brief(material.name)!r}"].append(record.place)
        return material

    def _quantity(self, record: Record) -> int:
        quantity = self.cells.count(record)
        if "quantity" not in record.columns.places and self.mapping.given_roles.get("quantity") != NONE:
            if match := _COUNT_IN_NAME.search(record("name")):
                quantity, flag = int(next(filter(None, match.groups()))), Flag("columns", "quantity=none")
                self._doubts[compose("The quantity is taken from the name (", flag, " if it is none)")].append(record)
            elif _may_be_several(record("name")):
                self._doubts["Each row is cut once, though the name may give a quantity"].append(record)
        sets = self.cells.count(record, "sets") if record("sets") else self._sets.get(record, 1)
        return (1 if quantity is None else quantity) * (1 if sets is None else sets)

    def _texts(self, record: Record) -> dict[str, Any]:
        number, titles = str(record.row.number), self._titles[record.columns].items()
        return {
            "id": str(record("id")) or (record.place if record.worksheet or number in self._ids else number),
            "name": str(record("name")),
            "order": str(record("order")),
            "group": ", ".join(filter(None, [record("room"), record("cabinet")]))[:LONGEST_CELL],
            "note": str(record("note"))[:LONGEST_CELL],
            "fields": tuple([self._field(title, record.row.cell(column)) for column, title in titles]),
        }

    def _bar(self, record: Record) -> Part:
        """Read a bar's part. If its section is a number, the user may yet call the row a sheet's."""
        cells, width, material = self.cells, None, Material(material_name(record))
        try:
            material = self._material(record)
            width = cells.length(record, "width") if fold(record("width")) and not record.is_round else None
        except InputError:
            self._doubts["The section of these bars cannot be read, so they go by their material's name"].append(record)
        if not width:
            material = bar_of(bar_name(record, material), material.thickness, None)
        length, width, quantity = cells.length(record, "length"), width or material.bar_width, self._quantity(record)
        return Part(length=length, width=width, quantity=quantity, material=material, **self._texts(record))

    def _part(self, record: Record) -> Part:
        cells = self.cells
        length, width, quantity = cells.length(record, "length"), cells.length(record, "width"), self._quantity(record)
        if size := record("size"):
            rest = words_beside(size).get("", "")
            if len(find_size(size).sides) > 3 or re.search(r"\d", rest):
                raise InputError(f"size {brief(size)!r} has more numbers than a length, a width and a thickness")
            if rest:
                self._doubts["The words beside these sizes are not read"].append(record)
        marks = (record.columns, *map(record.cells.get, GRAIN_FIELDS), *map(record.cells.get, BANDING))
        if marks not in self._marks:
            self._marks[marks] = cells.grain(record), edges_of(record)
        grain, edges = self._marks[marks]
        record.has_unclear_banding = edges is None
        finished = cells.finished(record, "length"), cells.finished(record, "width")
        return Part(
            length=length,
            width=width,
            quantity=quantity,
            material=self._material(record),
            grain=grain,
            edges=edges or NO_EDGES,
            match=str(record("match")) if fold(record("match")) else "",
            finished=(finished[0] or length, finished[1] or width) if any(finished) else None,
            **self._texts(record),
        )

    def _warn_of_gaps(self, records: Sequence[Record]) -> None:
        """Warn of an empty cell among filled ones. A material's counts only beside the same board with it filled."""
        gaps = [("quantity", "", "An empty quantity is taken as 1")]
        if self.mapping.material is None:
            gaps.append(("material", "thickness", "No material is named, so these are cut from sheets of their own"))
            gaps.append(("thickness", "material", "No thickness is given, so these are cut from sheets of their own"))
        for role, other, text in gaps:
            rows = [record for record in records if role in record.columns.places and not (other and record.is_bar)]
            empty = [record for record in rows if not record(role)]
            if 0 < len(empty) < len(rows):
                filled = {"", *(record(other) for record in rows if record(role))}
                self.understanding.warn_of([row for row in empty if not other or row(other) in filled], text)

    def _tell_ids_apart(self, records: Sequence[Record]) -> None:
        """Add its row to an id that another size has too. Numbering may start again in each cabinet or table."""
        sharing = [record for record in records if record("id") and self._ids[record("id")] > 1]
        groups = _groups(self.understanding) if sharing else {}
        first: dict[str, Record] = {}
        first_in_group: dict[tuple[object, ...], Record] = {}
        sizes = {record: (record.part.length, record.part.width) for record in sharing if record.part}
        for record in sorted(sharing, key=lambda record: record.is_bar):
            shared = str(record("id"))
            twin = first_in_group.setdefault((shared, *groups[record]), record)
            is_called_id = "id" in tokens(record.columns.title(record.columns.places["id"]))
            if sizes[twin] != sizes[record] and is_called_id and not record.is_bar and not self.understanding.questions:
                both = f"{twin.place} and {record.place}"
                self.understanding.ask(
                    Doubt.SHARED_ID,
                    f"{self.understanding.name}: {both} have the same id, {brief(shared)!r}, and different sizes.",
                    answer("number the parts by their rows", columns={"id": NONE}),
                )
            elif record.part and sizes[first.setdefault(shared, record)] != sizes[record]:
                record.part = replace(record.part, id=f"{shared} {record.place}")
                if sizes[twin] != sizes[record]:
                    self._doubts["These have the id of another size, so their row is added to it"].append(record)


def _groups(understanding: Understanding) -> dict[Record, tuple[object, ...]]:
    """Return what sets each row apart from one with the same id, such as its table, its order or its cabinet."""
    groups: dict[Record, tuple[object, ...]] = {}
    for section in understanding.sections:
        columns, title = section.columns, None
        outer = [column for column in columns.unused if columns.titles[column].startswith(OUTER)]
        outer += [column for column in columns.unused if columns.headers[column].field == "group"]
        for record in section.records:
            title = record if record.verdict == "skipped" else title
            cells = map(record, ("order", "material", "room", "cabinet", "section"))
            groups[record] = (section, title, *cells, *map(record.row.cell, outer))
    return groups


@lru_cache(maxsize=2**8)
def _count_in_title(heading: str) -> int:
    """Read the count in "Base unit (x3)" or "Base unit - 3 off". Beside a material, a count is one of sheets."""
    match = _COUNT_IN_TITLE.search(heading.strip(" :*_")[-80:])
    is_of_furniture = len(heading) < 80 and evidence.like_furniture(heading) and not evidence.like_material(heading)
    return int(next(filter(None, match.groups()))) if match and is_of_furniture else 1


def sets_by_title(understanding: Understanding) -> dict[Record, int]:
    """Return the quantity in its cabinet's title for each part that stands under one."""
    sets = {}
    for section in understanding.sections:
        of_cabinet = 1
        for record in section.records:
            if record.verdict == "part" and (count := max(of_cabinet, _count_in_title(record.heading))) > 1:
                sets[record] = count
            elif record.reason and record.reason in (Reason.CABINET_TITLE, Reason.OUTER_SIZE, Reason.ASSEMBLY):
                of_cabinet = int(record.number("quantity"))
    return sets


def ask_about_titles(understanding: Understanding) -> None:
    """Ask whether the quantities under a title such as "Base unit, 2" are per cabinet."""
    if "sets" in understanding.mapping.given_roles or not (sets := sets_by_title(understanding)):
        return
    first = next(iter(sets))
    doubt = f"title above {first.place} has a quantity of {sets[first]}."
    if all((record.number("quantity") or 1) % count == 0 for record, count in sets.items()):
        advice = compose("say ", Flag("columns", f"sets={HEADING}"), " to multiply them.")
        understanding.warn(compose(f"The {doubt} The parts below are taken as counted already; ", advice))
    else:
        understanding.ask(
            Doubt.SETS_IN_TITLES,
            f"{understanding.name}: the {doubt} Does it multiply its parts?",
            answer("yes: the quantities are per cabinet", columns={"sets": HEADING}),
            answer("no: they are totals", columns={"sets": NONE}),
        )
