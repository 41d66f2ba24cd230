"""The rows of a cut list as parts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

from sawplan.model.errors import InputError, some
from sawplan.model.materials import bar_of, name_key
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.parts import NO_EDGES, Material, Part
from sawplan.read.limits import LONGEST_CELL
from sawplan.read.measures import count_text, find_size, to_length, try_parse
from sawplan.read.tables.json_list import OUTER
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import HEADING, NONE
from sawplan.read.understanding.data import Record, Understanding, brief, column_cells, words_beside
from sawplan.read.understanding.questions import Answer, Doubt
from sawplan.read.understanding.reasons import Reason
from sawplan.read.understanding.values.banding import edges_of
from sawplan.read.understanding.values.bands import Bands
from sawplan.read.understanding.values.cells import CellError, ask_about_number, read_cell
from sawplan.read.understanding.values.materials import bar_name, is_ditto, material_name, thickness_in_name
from sawplan.read.vocabulary import EDGES, PIECES, fold, tokens

_COUNT_IN_NAME = re.compile(
    r"\(\s*[x×]\s?(\d{1,3})\s*\)|\(\s*(\d{1,3})\s?[x×]\s*\)|^(\d{1,3})\s?[x×]\s+\D|\D\s[x×](\d{1,3})$"
)
NAMES_GIVE_THICKNESS = compose(
    "These name a board of their own, and are cut from that thickness (", Flag("columns", "thickness=none"), " if not)"
)
_COUNT_IN_TITLE = re.compile(
    r"[\s(](?<!\d[\s(])(?:[x×]|make)\s?(\d\d?)\)?$|[\s(](\d\d?)\s?(?:[x×]|off)\)?$", re.IGNORECASE
)
_MATERIAL_FIELDS = ("material", "material_type", "colour", "unit")  # beside the thickness
_LABEL_FIELDS = {"room", "cabinet", "note"}
_MAYBE_COUNT = re.compile(r"\(\s*([2-9]|\d\d)\s*([^\W\d_]*)\.?\s*\)$")


def _may_be_several(name: str) -> bool:
    """As in "Shelf (3)" or "Side, left / right"."""
    match, said = _MAYBE_COUNT.search(name), set(tokens(name))
    is_pair = all(any(len(word) > 3 for word in said.intersection(EDGES[side])) for side in ("w1", "w2"))
    return is_pair or bool(match and (not match[2] or fold(match[2]) in PIECES))


def read_parts(understanding: Understanding) -> None:
    """Give each row of parts its part, or its fault."""
    _PartReader(understanding).read()


def forbid_turning(understanding: Understanding) -> None:
    for record in understanding.records() if understanding.settings.no_rotation else ():
        if record.part and record.part.grain != "width":
            record.part = replace(record.part, grain="length")


class _PartReader:
    def __init__(self, understanding: Understanding) -> None:
        self.understanding, self.cells = understanding, understanding.cells
        self.material = understanding.settings.material
        self.needs_edges = bool(Bands.of(understanding))
        self._materials: dict[tuple[str, int | None], Material] = {}
        self._as_spelt: dict[tuple[object, ...], Material] = {}
        self._ids = set(column_cells(records := understanding.records(), "id"))
        self._last_name = ""
        said = any(own.board for own in records) or any(
            any(column_cells(records, name)) for name in ("material", "thickness")
        )
        is_open = not said and self.material is None and not {"material", "thickness"} & understanding.mapping.keys()
        self._are_thicknesses_in_names = is_open
        self._respelt: dict[str, list[str]] = {}
        self._doubts: dict[Text, list[Record]] = {}
        self._sets = sets_by_title(understanding) if understanding.mapping.get("sets") == HEADING else {}

    def _doubt(self, text: Text, record: Record) -> None:
        self._doubts.setdefault(text, []).append(record)

    def _material(self, record: Record) -> Material:
        """Long lists repeat their materials, so most rows are spelt as an earlier one was."""
        cells = [record("thickness"), *map(record, filter(record.columns.at.__contains__, _MATERIAL_FIELDS))]
        if self._are_thicknesses_in_names and (thickness := thickness_in_name(record)):
            self._doubt(NAMES_GIVE_THICKNESS, record)
            return Material("", to_length(thickness))
        spelling = (*cells, type(cells[0]), record.columns, record.board)
        if known := self._as_spelt.get(spelling):
            self._last_name = known.name
            return known
        material = self._read_material(record)
        if material.name == (record.board or material_name(record)):  # no ditto, no other letter case
            self._as_spelt[spelling] = material
        return material

    def _read_material(self, record: Record) -> Material:
        name, thickness = self.material, None
        if name is None:
            read_cell(record, "material", str)
            name = record.board or material_name(record)
            name = self._last_name = self._last_name if is_ditto(name) else name
            thickness = self.cells.thickness(record)
        key = (name_key(name), thickness)
        if key not in self._materials:
            self._materials[key] = Material(name, thickness)
        elif (known := self._materials[key].name) != name:
            self._respelt.setdefault(f"{brief(name)!r} is taken as {brief(known)!r}", []).append(record.place)
        return self._materials[key]

    def _quantity(self, record: Record) -> int:
        quantity = self.cells.count(record)
        if "quantity" not in record.columns.at and self.understanding.mapping.get("quantity") != NONE:
            if match := _COUNT_IN_NAME.search(record("name")):
                quantity = int(next(filter(None, match.groups())))
                flag = self.understanding.column_flag("quantity", NONE)
                self._doubt(compose("The quantity is taken from the name (", flag, " if it is none)"), record)
            elif _may_be_several(record("name")):
                self._doubt("Each row is cut once, though the name may give a quantity", record)
        sets = self.cells.count(record, "sets") if record("sets") else self._sets.get(record, 1)
        return (1 if quantity is None else quantity) * (1 if sets is None else sets)

    def _bar(self, record: Record) -> Part:
        """Its section may be missing, or be no number. Where it is one, the user may yet call the row a sheet's."""
        cells, width, material = self.cells, None, Material(material_name(record))
        try:
            material = self._material(record)
            width = cells.length(record, "width") if fold(record("width")) and not record.is_round else None
        except InputError:
            self._doubt("The section of these bars cannot be read, so they go by their material's name", record)
        if not width:
            material = bar_of(bar_name(record, material), material.thickness, None)
        length, width = cells.length(record, "length"), width or material.bar_width
        return Part(
            length=length, width=width, quantity=self._quantity(record), material=material, **self._texts(record)
        )

    def _texts(self, record: Record) -> dict[str, Any]:
        texts = {"id": str(record("id")) or self._row_as_id(record), "name": str(record("name"))}
        texts["order"] = str(record("order"))
        if not _LABEL_FIELDS.isdisjoint(record.columns.at):
            texts["group"] = ", ".join(filter(None, [record("room"), record("cabinet")]))[:LONGEST_CELL]
            texts["note"] = str(record("note"))[:LONGEST_CELL]
        return texts

    def _part(self, record: Record) -> Part:
        cells = self.cells
        length, width, quantity = cells.length(record, "length"), cells.length(record, "width"), self._quantity(record)
        if "length" not in record.columns.at and record("size"):
            self._check_size(record)
        grain, edges = cells.grain(record), edges_of(record)
        if edges is None and self.needs_edges:
            fault = CellError(
                f"banding {brief(record('banding'))!r} does not say which sides; write L1 W2, 2L-1W or all"
            )
            fault.field = "banding"
            raise fault
        if edges is None:
            self._doubt("The banding does not say which sides, and is left out", record)
        finished = cells.finished(record, "length"), cells.finished(record, "width")
        return Part(
            length=length,
            width=width,
            quantity=quantity,
            material=self._material(record),
            grain=grain,
            edges=edges or NO_EDGES,
            match=str(match) if (match := record("match")) and fold(match) else "",
            finished=(finished[0] or length, finished[1] or width) if any(finished) else None,
            **self._texts(record),
        )

    def _row_as_id(self, record: Record) -> str:
        number = str(record.row.number)
        return record.place if record.worksheet or number in self._ids else number

    def _check_size(self, record: Record) -> None:
        rest = words_beside(record("size")).get("", "")
        if len(find_size(record("size")).sides) > 3 or re.search(r"\d", rest):
            raise InputError(f"size {brief(record('size'))!r} has more numbers than a length, a width and a thickness")
        if rest:
            self._doubt("The words beside these sizes are not read", record)

    def read(self) -> None:
        for record in self.understanding.records():
            try:
                record.part = self._bar(record) if record.is_bar else self._part(record)
            except InputError as error:
                if not ask_about_number(self.understanding, record, error):
                    record.refuse(Reason.BAD_CELL, str(error), getattr(error, "field", ""))
        records = [record for record in self.understanding.records() if record.part]
        self._identify(sorted(records, key=attrgetter("is_bar")))
        self.understanding.notes += [f"{text}: {some(places)}." for text, places in self._respelt.items()]
        for text, own in self._doubts.items():
            self.understanding.warn(text, own)
        self._warn_of_gaps(records)

    def _warn_of_gaps(self, records: Sequence[Record]) -> None:
        """An empty cell among filled ones."""
        texts = {"quantity": "An empty quantity is taken as 1"}
        if self.material is None:
            texts["material"] = "No material is named, so these are cut from sheets of their own"
            texts["thickness"] = "No thickness is given, so these are cut from sheets of their own"
        for name, text in texts.items():
            own = [r for r in records if name in r.columns.at and (name == "quantity" or not r.is_bar)]
            empty = [record for record, cell in zip(own, column_cells(own, name), strict=True) if not cell]
            if len(empty) == len(own):
                continue
            if empty and name != "quantity":  # it matters only beside the same board with the cell filled
                other = "thickness" if name == "material" else "material"
                filled = {record(other) for record in own if record(name)}
                empty = [record for record in empty if record(other) in filled or not record(other)]
            if empty:
                self.understanding.warn(text, empty)

    def _identify(self, records: Sequence[Record]) -> None:
        """Tell apart the parts that have one id. Numbering may start again in each cabinet or table."""
        first: dict[str, Record] = {}
        first_in_group: dict[tuple[object, ...], Record] = {}
        counts = Counter(ids := column_cells(records, "id"))
        sharing = [record for record, own in zip(records, ids, strict=True) if own and counts[own] > 1]
        groups = _groups(self.understanding) if sharing else {}
        for record in sharing:
            assert record.part
            own = record.part.id
            twin = first_in_group.setdefault((own, *groups[record]), record)
            is_called_id = "id" in tokens(record.columns.title(record.columns.at["id"]))
            if _size(twin) != _size(record) and is_called_id and not record.is_bar and not self.understanding.questions:
                both = f"{twin.place} and {record.place}"
                self.understanding.ask(
                    Doubt.SHARED_ID,
                    f"{self.understanding.name}: {both} have the same id, {brief(own)!r}, and different sizes.",
                    Answer("number the parts by their rows", columns={"id": NONE}),
                )
            elif _size(first.setdefault(own, record)) != _size(record):
                record.part = replace(record.part, id=f"{own} {record.place}")
                if _size(twin) != _size(record):
                    self._doubt("These have the id of another size, so their row is added to it", record)


def _size(record: Record) -> tuple[int, int] | None:
    return (record.part.length, record.part.width) if record.part else None


def _groups(understanding: Understanding) -> dict[Record, tuple[object, ...]]:
    """What sets a row apart from one with the same id: its table, the title above it, its order or its cabinet."""
    groups: dict[Record, tuple[object, ...]] = {}
    for section in understanding.sections:
        columns, title = section.columns, None
        named = [
            at for at in columns.unused if columns.headers[at].field == "group" or columns.titles[at].startswith(OUTER)
        ]
        named += [columns.at[name] for name in ("room", "cabinet", "section") if name in columns.at]
        for record in section.records:
            title = record if record.verdict == "skipped" else title
            groups[record] = (section, title, record("order"), record("material"), *map(record.row.cell, named))
    return groups


@lru_cache(maxsize=2**8)
def _count_in_title(heading: str) -> int:
    """From "Base unit (x3)" or "Base unit - 3 off". Beside a material, a count is one of sheets."""
    match = _COUNT_IN_TITLE.search(heading.strip(" :*_")[-80:])
    is_of_furniture = len(heading) < 80 and evidence.like_furniture(heading) and not evidence.like_material(heading)
    return int(next(filter(None, match.groups()))) if match and is_of_furniture else 1


def sets_by_title(understanding: Understanding) -> dict[Record, int]:
    """For each part under a cabinet's title, the quantity in that title."""
    sets = {}
    for section in understanding.sections:
        count = 1
        for record in section.records:
            if record.reason in (Reason.CABINET_TITLE, Reason.OUTER_SIZE, Reason.ASSEMBLY):
                measure = try_parse(count_text(record("quantity")))
                count = max(1, int(measure.rough)) if measure else 1
            elif record.verdict == "part" and (own := max(count, _count_in_title(record.heading))) > 1:
                sets[record] = own
    return sets


def ask_about_titles(understanding: Understanding) -> None:
    """Under "Base unit, 2", the quantities may be per cabinet."""
    if "sets" in understanding.mapping or not (sets := sets_by_title(understanding)):
        return
    first = next(iter(sets))
    if all((record.number("quantity") or 1) % count == 0 for record, count in sets.items()):
        doubt = f"The title above {first.place} has a quantity of {sets[first]}. The parts below are taken as counted"
        understanding.warn(
            compose(f"{doubt} already; say ", understanding.column_flag("sets", HEADING), " to multiply them.")
        )
    else:
        understanding.ask(
            Doubt.SETS_IN_TITLES,
            f"{understanding.name}: the title above {first.place} has a quantity of {sets[first]}. "
            "Does it multiply its parts?",
            Answer("yes: the quantities are per cabinet", columns={"sets": HEADING}),
            Answer("no: they are totals", columns={"sets": NONE}),
        )
