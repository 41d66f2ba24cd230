"""The records of a cut list as parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

from sawplan.model.errors import InputError, counted
from sawplan.model.parts import NO_EDGES, Material, Part
from sawplan.read import vocabulary as words
from sawplan.read.cells import Cells, flag_of
from sawplan.read.columns import HEADING
from sawplan.read.records import Record, Records, brief, some
from sawplan.read.vocabulary import fold

_KINDS = words.PANELS + words.NOT_PANELS


def material_name(record: Record) -> str:
    """A colour, or a kind of board, tells materials apart just as a name does."""
    kind = record("material_type")
    names = (record("material"), "" if fold(kind) in _KINDS else kind, record("colour"))
    return " ".join(" ".join(dict.fromkeys(names)).split())


def keep_panels(file: Records) -> None:
    """Set aside the rows that are switched off or are not cut from sheets."""
    names_panels = any(fold(record("material_type")) in words.PANELS for record in file.records)
    kept = []
    for record in file.records:
        try:
            is_off = flag_of(record, "enabled") is False or flag_of(record, "disabled")
        except InputError as error:
            file.faults.append((record, str(error)))
            continue
        kind = record("material_type")
        is_other = names_panels and record.columns.are_sawn and fold(kind) not in words.PANELS
        if is_off:
            file.skip(record, "disabled")
        elif is_other or fold(kind) in words.NOT_PANELS or fold(kind := record("type")) in words.NOT_PANELS:
            file.skip(record, f"not a panel ({brief(kind) or 'no type'})")
        else:
            kept.append(record)
    file.records = kept


class PartReader:
    def __init__(self, file: Records, cells: Cells, material: str | None, band: int, no_rotation: bool) -> None:
        self.file, self.cells, self.material, self.band, self.no_rotation = file, cells, material, band, no_rotation
        self._materials: dict[tuple[str, int | None], Material] = {}
        self._last_name = ""
        self._remarks: dict[str, list[str]] = {}

    def _remark(self, text: str, record: Record) -> None:
        self._remarks.setdefault(text, []).append(record.place)

    def _material(self, record: Record) -> Material:
        name, thickness = self.material, None
        if name is None:
            by_heading = self.cells.reading.columns.get("material") == HEADING
            name = (record.heading or record.worksheet) if by_heading else material_name(record)
            name = self._last_name = self._last_name if name.casefold() in words.DITTO else name
            thickness = self.cells.thickness(record)
            if not name and "material" in record.columns.at:
                self._remark("No material is named, so these count as one of their own", record)
        key = (normalize("NFKC", name).casefold(), thickness)
        if key not in self._materials:
            self._materials[key] = Material(name, thickness)
        elif self._materials[key].name != name:
            self._remark(f"{brief(name)!r} is taken as {brief(self._materials[key].name)!r}", record)
        return self._materials[key]

    def _part(self, record: Record) -> Part:
        cells = self.cells
        length, width, quantity = cells.length(record, "length"), cells.length(record, "width"), cells.count(record)
        if quantity is None and "quantity" in record.columns.at:
            self._remark("An empty quantity is taken as 1", record)
        grain, edges = cells.grain(record), cells.edges(record)
        if edges is None and self.band:
            raise InputError(
                f"banding {brief(record('banding'))!r} does not say which sides; write L1 W2, 2L-1W or all"
            )
        if edges is None:
            self._remark("The banding does not say which sides, and is left out", record)
        part = Part(
            str(record("id")), length, width, 1 if quantity is None else quantity, str(record("name")),
            self._material(record), str(record("order")), "length" if self.no_rotation and grain != "width" else grain,
            edges or NO_EDGES,
        )  # fmt: skip
        if record("finished_length") and record("finished_width"):
            return replace(
                part, finished=(cells.length(record, "finished_length"), cells.length(record, "finished_width"))
            )
        if self.band and any(part.edges) and not record.columns.are_sawn:
            sawn = (
                length - self.band * sum(map(bool, part.edges[2:])),
                width - self.band * sum(map(bool, part.edges[:2])),
            )
            if min(sawn) <= 0:
                raise InputError("nothing is left of it once the banding is taken off")
            return replace(part, length=sawn[0], width=sawn[1], finished=(length, width))
        return part

    def read(self) -> list[tuple[Record, Part]]:
        """Faults go to the file's list."""
        found = []
        for record in self.file.records:
            try:
                found.append((record, self._part(record)))
            except InputError as error:
                self.file.faults.append((record, str(error)))
        found = self._identify(found)
        self.file.notes += [f"{text}: {some(places)}." for text, places in self._remarks.items()]
        return found

    def _identify(self, found: Sequence[tuple[Record, Part]]) -> list[tuple[Record, Part]]:
        """A part without an id is known by its row."""
        first: dict[str, tuple[Record, Part]] = {}
        for record, part in found:
            earlier, twin = first.setdefault(part.id, (record, part))
            if part.id and (twin.length, twin.width) != (part.length, part.width):
                title = record.columns.title(record.columns.at["id"])
                self.file.faults.append((
                    record,
                    f"{earlier.place} has the same id, {brief(part.id)!r}, and another size; "
                    f"say --column id=none to number parts by row, or give {title!r} its true field with --column",
                ))  # fmt: skip

        def own_id(record: Record) -> str:
            return record.place if record.worksheet or str(record.row.number) in first else str(record.row.number)

        return [(record, part if part.id else replace(part, id=own_id(record))) for record, part in found]


def describe(parts: Sequence[Part]) -> list[str]:
    grains = Counter[bool]()
    for part in parts:
        grains[part.grain in ("length", "width")] += part.quantity
    materials = len({part.material for part in parts})
    notes = [f"Grain: {grains[True]:,} of {counted(grains.total(), 'part')} may not turn."]
    if len(parts) >= 10 and materials >= 0.8 * len(parts):
        notes.append(
            f"Nearly every row has a material of its own ({materials:,} in {len(parts):,} rows), and materials never "
            "share a sheet. If they are really one, say --material NAME."
        )
    return notes
