"""Reading PTX: its parts, boards and materials, and each pattern's pieces rebuilt from its cut records."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, repeat
from typing import NamedTuple, TypeVar

from sawplan.exchange.contents import (
    MOST_SLICES,
    SLACK,
    Kerfs,
    SawBoard,
    SawFile,
    SawPart,
    SawPattern,
    SawRect,
    SawSettings,
    SawSlice,
    count_in,
    is_size_of,
    length_in,
)
from sawplan.model.errors import InputError
from sawplan.model.lengths import INCH, MM, SQUARE_METRE, TICKS
from sawplan.model.parts import Grain, Material
from sawplan.model.rules import FIRST_RECUT, Trims

WASTE = 90  # functions from here on are waste or offcuts
UNLIMITED = 99_999  # boards in stock
GRAINS: tuple[Grain, ...] = ("none", "length", "width")
TURNED, TEMPLATE = 1, 5  # types of pattern. Between them are head cuts; templates are an optimiser's input
MOST_FIELDS = 20  # that are kept of a line
# The fields of each record, as far as they are read. Trailing empty ones may be dropped.
FIELDS = {
    "HEADER": "version title units",
    "MATERIALS": "job number code description thickness book_height rip_kerf cross_kerf"
    " rip_trim far_rip_trim cross_trim far_cross_trim head_trim recut_trim",
    "PARTS_REQ": "job number code material length width required over under grain",
    "PARTS_INF": "job number description labels length width order edge_1 edge_2 edge_3 edge_4",
    "BOARDS": "job number code material length width in_stock used cost stock_flag _ _ _ is_offcut",
    "PATTERNS": "job number board type run cycles",
    "CUTS": "job number cut sequence function dimension repeats part made",
}

T = TypeVar("T")
Fields = Mapping[str, str]
Key = tuple[int, int]  # a job's number, and a record's own

_RECORD = re.compile(r'^[ \t"]*(?:PARTS_REQ|HEADER(?=[ "]*[,;\t][ "]*\d+(?:[.,]\d+)?[ "]*[,;\t]))[ "]*([,;\t])', re.M)


def is_ptx(text: str) -> bool:
    text = text.replace("\r", "\n")
    return bool(_RECORD.search(text)) and bool(re.search(r'^[ \t"]*(JOBS|PARTS_REQ|MATERIALS)\b', text, re.M))


class _Rest(NamedTuple):
    """What is left of a piece that is being cut."""

    box: SawRect
    is_whole: bool


class _Sawn(NamedTuple):
    """How a material is sawn, if its board is not turned."""

    material: Material
    settings: SawSettings
    kerfs: Kerfs


class _Cutter:
    """Follows one pattern's cut records."""

    def __init__(self, pattern: SawPattern) -> None:
        self.pattern, self.recut_trim = pattern, pattern.board.settings.recut_trim or 0
        left, right, bottom, top = pattern.trims
        trimmed = SawRect(left, bottom, pattern.board.length - left - right, pattern.board.width - bottom - top)
        self.rests = [_Rest(trimmed, True)]  # of the open piece at each stage
        pattern.num_passes = sum(map(bool, pattern.trims))

    def cut(self, stage: int, size: int, has_pass: bool) -> SawRect:
        pattern = self.pattern
        if not 0 < stage <= len(self.rests):
            raise ValueError(f"there is no piece for a cut of stage {stage}")
        (rest, is_whole), is_rip = self.rests[stage - 1], pattern.is_rip(stage)
        low, high = rest.span(is_rip)
        if stage >= FIRST_RECUT and self.recut_trim and is_whole and abs(high - low - size) > SLACK:
            low += self.recut_trim
            pattern.num_passes += 1
        if low + size > high + SLACK:
            raise ValueError("the cut overruns the piece that it divides")
        if low + size < high - SLACK:
            if not has_pass:
                raise ValueError("there is no pass for a piece that needs one")
            pattern.num_passes += 1
        piece = rest.with_span(is_rip, low, low + size)
        beyond = rest.with_span(is_rip, low + size + pattern.kerf(stage), high)
        self.rests[stage - 1 :] = [_Rest(beyond, False), _Rest(piece, True)]
        return piece


class _Reader:
    def __init__(self, name: str, has_decimal_commas: bool) -> None:
        self.name, self.has_decimal_commas = name, has_decimal_commas
        self.file, self.scale, self.line = SawFile("PTX"), MM, 0
        self.records: dict[str, list[tuple[int, list[str]]]] = {}  # by their kind, each with its line
        self.materials: dict[Key, _Sawn] = {}
        self.parts: dict[Key, int] = {}
        self.boards: dict[Key, tuple[SawBoard, _Sawn]] = {}
        self.cutters: dict[Key, _Cutter] = {}
        self.num_slices = 0

    def length(self, text: str, what: str) -> int:
        return length_in(text.replace(",", ".") if self.has_decimal_commas else text, self.scale, what)

    def header(self, fields: Fields) -> None:
        if (units := fields["units"]) not in ("", "0", "1"):
            raise ValueError(f"its units are {units[:40]!r}, where 0 is millimetres and 1 inches")
        self.scale, self.file.unit = (INCH, "in") if units == "1" else (MM, "mm")

    def material(self, fields: Fields) -> None:
        thickness = self.length(fields["thickness"], "thickness") or None
        rip_kerf, cross_kerf = fields["rip_kerf"], fields["cross_kerf"] or fields["rip_kerf"]
        kerfs = Kerfs(self.length(rip_kerf, "rip kerf"), self.length(cross_kerf, "crosscut kerf"))
        trims = [fields[name] for name in ("cross_trim", "far_cross_trim", "rip_trim", "far_rip_trim")]
        settings = SawSettings(
            max(kerfs) if cross_kerf else None,
            Trims(*(self.length(text, "trim") for text in trims)) if any(trims) else None,
            self.length(fields["recut_trim"], "recut trim") if fields["recut_trim"] else None,
            count_in(fields["book_height"] or "0", "book height") or None,
        )
        name = fields["description"] or fields["code"]
        if thickness and fields["description"]:  # which may repeat the thickness, as sawplan's do
            name = re.sub(r"(^| )[\d./ ]{1,12} (mm|cm|in)$", "", name)
        self.materials[_key(fields)] = _Sawn(Material(name, thickness), settings, kerfs)

    def _sawn(self, fields: Fields) -> _Sawn:
        """A bare list of parts has no MATERIALS, and may name a material where its number belongs."""
        number = fields["material"]
        if not self.materials:
            return _Sawn(Material(f"material {number}" if number.isdigit() else number), SawSettings(), Kerfs())
        return _found(self.materials, "MATERIALS", count_in(fields["job"], "job"), count_in(number, "material"))

    def _size(self, fields: Fields, kind: str = "") -> tuple[int, int]:
        return self.length(fields["length"], f"{kind}length"), self.length(fields["width"], f"{kind}width")

    def part(self, fields: Fields) -> None:
        (material, settings, _), size = self._sawn(fields), self._size(fields)
        if (grain := count_in(fields["grain"] or "0", "grain")) >= len(GRAINS):
            raise ValueError(f"its grain is {grain}, where 0 may turn, 1 lies along the board and 2 across")
        job, number = _key(fields)
        if (job, number) in self.parts:
            raise ValueError(f"an earlier PARTS_REQ record has the number {number}")
        self.parts[job, number] = len(self.file.parts)
        required = count_in(fields["required"], "quantity")
        stated_grain = GRAINS[grain] if fields["grain"] else None
        self.file.parts.append(SawPart(self.line, fields["code"], material, *size, required, stated_grain))
        self.file.settings.setdefault(material, settings)

    def about_part(self, fields: Fields) -> None:
        part = self.file.parts[_found(self.parts, "PARTS_REQ", *_key(fields))]
        part.name, part.order = fields["description"], fields["order"]
        part.edges = (fields["edge_1"], fields["edge_2"], fields["edge_3"], fields["edge_4"])
        finished = self._size(fields, "finished ")
        part.finished = finished if all(finished) and finished != (part.length, part.width) else None

    def board(self, fields: Fields) -> None:
        sawn = self._sawn(fields)
        board = SawBoard(sawn.material, *self._size(fields), sawn.settings, is_offcut=fields["is_offcut"] == "1")
        # Programs that know no stock leave it empty, or write 0.
        if 0 < (in_stock := count_in(fields["in_stock"] or "0", "quantity")) < UNLIMITED:
            board.quantity = max(in_stock, count_in(fields["used"] or "0", "quantity"))
        is_priced = re.fullmatch(r"\d{1,9}([.,]\d{0,20})?", fields["cost"], re.ASCII)
        if is_priced and (rate := float(fields["cost"].replace(",", "."))):
            priced_area = TICKS["ft"] ** 2 if self.scale == INCH else SQUARE_METRE
            board.cost = round(rate * board.length * board.width / priced_area, 2)
        self.boards[_key(fields)] = board, sawn
        self.file.boards.append(board)

    def pattern(self, fields: Fields) -> None:
        job, number = _key(fields)
        board, (_, settings, kerfs) = _found(self.boards, "BOARDS", job, count_in(fields["board"], "board"))
        kind, trims = count_in(fields["type"] or "0", "type"), settings.trims or Trims()
        if kind >= TEMPLATE:
            return
        if kind == TURNED:  # the trims and kerfs belong to the operation, so they turn with the board
            left, right, bottom, top = trims
            trims, kerfs = Trims(bottom, top, left, right), Kerfs(kerfs.cross, kerfs.rip)
        cycles = count_in(fields["cycles"], "cycles") if fields["cycles"] else None
        pattern = SawPattern(board, count_in(fields["run"], "run"), kind != TURNED, kerfs, trims, cycles)
        if settings.trims:
            board.settings = settings._replace(trims=trims)
        self.file.patterns.append(pattern)
        self.cutters[job, number] = _Cutter(pattern)
        if kind > TURNED and not self.file.has_head_cuts:
            self.file.has_head_cuts = True
            self.file.fault = f"{self.name}, line {self.line}: the pattern starts with a head cut"

    def cut(self, fields: Fields) -> None:
        job, pattern = _key(fields)
        if not (cutter := self.cutters.get((job, pattern))):
            raise ValueError("it does not follow its pattern")
        if not 0 < (stage := count_in(fields["function"], "function")) < WASTE:
            return
        size, repeats = self.length(fields["dimension"], "dimension"), count_in(fields["repeats"] or "1", "repeats")
        number = 0 if fields["part"].upper().startswith("X") else count_in(fields["part"] or "0", "part")
        place, slices = _found(self.parts, "PARTS_REQ", job, number) if number else None, cutter.pattern.slices
        made = count_in(fields["made"], "parts made") if fields["made"] else cutter.pattern.num_sheets * (repeats or 1)
        self.num_slices += repeats or 1
        if self.num_slices > MOST_SLICES:
            raise ValueError(f"there are more than the limit of {MOST_SLICES:,} cuts")
        if size:
            slices += [SawSlice(stage, cutter.cut(stage, size, bool(repeats)), {}) for _ in range(repeats or 1)]
        elif repeats or place is None or not slices or not slices[-1].parts:
            raise ValueError("its dimension is 0")
        if place is not None:  # with no dimension, it is one more part that the cut before makes on other sheets
            if not is_size_of(self.file.parts[place], slices[-1].box):
                raise ValueError(f"it cuts part {self.file.parts[place].code} at a wrong size or grain")
            for each in slices[-(repeats or 1) :]:
                each.parts[place] = each.parts.get(place, 0) + made // (repeats or 1)

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, csv.Error) as error:
            raise InputError(f"{self.name}, line {self.line}: {error}") from error

    def take(self, kind: str, each: Callable[[Fields], None]) -> None:
        names, records = FIELDS[kind].split(), self.records.get(kind, ())
        with self.explained():
            for self.line, cells in records:
                each(dict(zip(names, chain(cells, repeat("")), strict=False)))


def _key(fields: Fields) -> Key:
    return count_in(fields["job"], "job"), count_in(fields["number"], "number")


def _found(records: Mapping[Key, T], kind: str, job: int, number: int) -> T:
    if (job, number) not in records:
        raise ValueError(f"there is no {kind} record {number}")
    return records[job, number]


def read_ptx(text: str, name: str) -> SawFile:
    """Raises InputError unless its job can be read."""
    found = _RECORD.search(text.replace("\r", "\n"))
    separator = found[1] if found else ","
    reader = _Reader(name, separator != ",")
    with reader.explained():
        # Line by line, so that a stray quotation mark cannot swallow the records after it.
        for reader.line, line in enumerate(io.StringIO(text, newline=None), 1):
            if row := next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), []):
                kind, *cells = (cell.strip() for cell in row[:MOST_FIELDS])
                reader.records.setdefault(kind.upper(), []).append((reader.line, cells))
    reader.take("HEADER", reader.header)
    reader.take("MATERIALS", reader.material)
    reader.take("PARTS_REQ", reader.part)
    reader.take("PARTS_INF", reader.about_part)
    reader.take("BOARDS", reader.board)
    reader.take("PATTERNS", reader.pattern)
    try:
        if reader.file.patterns and not reader.file.fault:
            reader.take("CUTS", reader.cut)
    except InputError as error:
        reader.file.fault = str(error)
    return reader.file
