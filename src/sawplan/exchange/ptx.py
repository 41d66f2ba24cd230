"""Reading PTX: its parts, boards and materials, and each pattern's pieces rebuilt from its cut records."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from sawplan.exchange.contents import (
    MOST_SLICES,
    SLACK,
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
MOST_FIELDS = 20  # that any record is read for

Fields = Sequence[str]
Key = tuple[int, int]  # a job's number, and a record's own

_RECORD = re.compile(r'^[ \t"]*(?:PARTS_REQ|HEADER(?=[ "]*[,;\t][ "]*\d+(?:[.,]\d+)?[ "]*[,;\t]))[ "]*([,;\t])', re.M)


def is_ptx(text: str) -> bool:
    text = text.replace("\r", "\n")
    return bool(_RECORD.search(text)) and bool(re.search(r'^[ \t"]*(JOBS|PARTS_REQ|MATERIALS)\b', text, re.M))


class _Cutter:
    """Follows one pattern's cut records."""

    def __init__(self, pattern: SawPattern) -> None:
        self.pattern, self.recut_trim = pattern, pattern.board.settings.recut_trim or 0
        left, right, bottom, top = pattern.trims
        # What is left of the open piece at each stage, and whether it is still whole
        self.rests = [((left, bottom, pattern.board.length - left - right, pattern.board.width - bottom - top), True)]
        pattern.num_passes = sum(map(bool, pattern.trims))

    def cut(self, stage: int, size: int, has_pass: bool) -> SawRect:
        pattern = self.pattern
        if not 0 < stage <= len(self.rests):
            raise ValueError(f"there is no piece for a cut of stage {stage}")
        rest, is_whole = self.rests[stage - 1]
        axis = int(pattern.starts_with_rip == (stage % 2 == 1))
        low, high = rest[axis], rest[axis] + rest[2 + axis]

        def between(start: int, end: int) -> SawRect:
            return (rest[0], start, rest[2], end - start) if axis else (start, rest[1], end - start, rest[3])

        if stage >= FIRST_RECUT and self.recut_trim and is_whole and abs(high - low - size) > SLACK:
            low += self.recut_trim
            pattern.num_passes += 1
        if low + size > high + SLACK:
            raise ValueError("the cut overruns the piece that it divides")
        if low + size < high - SLACK:
            if not has_pass:
                raise ValueError("there is no pass for a piece that needs one")
            pattern.num_passes += 1
        piece = between(low, low + size)
        self.rests[stage - 1 :] = [(between(low + size + pattern.kerfs[not axis], high), False), (piece, True)]
        return piece


class _Reader:
    def __init__(self, name: str, has_decimal_commas: bool) -> None:
        self.name, self.has_decimal_commas = name, has_decimal_commas
        self.file, self.scale, self.line = SawFile("PTX"), MM, 0
        self.materials: dict[Key, tuple[Material, SawSettings, tuple[int, int]]] = {}  # with its two kerfs
        self.parts: dict[Key, int] = {}
        self.boards: dict[Key, tuple[SawBoard, SawSettings, tuple[int, int]]] = {}  # as they are if it is not turned
        self.cutters: dict[Key, _Cutter] = {}
        self.num_slices = 0

    def length(self, text: str, what: str) -> int:
        return length_in(text.replace(",", ".") if self.has_decimal_commas else text, self.scale, what)

    def header(self, fields: Fields) -> None:
        if fields[2] not in ("", "0", "1"):
            raise ValueError(f"its units are {fields[2][:40]!r}, where 0 is millimetres and 1 inches")
        self.scale, self.file.unit = (INCH, "in") if fields[2] == "1" else (MM, "mm")

    def material(self, fields: Fields) -> None:
        thickness = self.length(fields[4], "thickness") or None
        kerfs = (self.length(fields[6], "rip kerf"), self.length(fields[7] or fields[6], "crosscut kerf"))
        bottom, top, left, right = (self.length(text, "trim") for text in fields[8:12])
        settings = SawSettings(
            max(kerfs) if any(fields[6:8]) else None,
            Trims(left, right, bottom, top) if any(fields[8:12]) else None,
            self.length(fields[13], "recut trim") if fields[13] else None,
            count_in(fields[5] or "0", "book height") or None,
        )
        # A description may repeat the thickness, as sawplan's do.
        name = fields[3] or fields[2]
        name = re.sub(r"(^| )[\d./ ]{1,12} (mm|cm|in)$", "", name) if thickness and fields[3] else name
        self.materials[_key(fields)] = Material(name, thickness), settings, kerfs

    def _material_of(self, job: str, number: str) -> tuple[Material, SawSettings, tuple[int, int]]:
        """A bare list of parts has no MATERIALS, and may name a material where its number belongs."""
        if not self.materials:
            name = f"material {number}" if number.isdigit() else number
            return Material(name), SawSettings(), (0, 0)
        if (key := (count_in(job, "job"), count_in(number, "material"))) not in self.materials:
            raise ValueError(f"there is no MATERIALS record {key[1]}")
        return self.materials[key]

    def part(self, fields: Fields) -> None:
        material, settings, _ = self._material_of(fields[0], fields[3])
        size = (self.length(fields[4], "length"), self.length(fields[5], "width"))
        if (grain := count_in(fields[9] or "0", "grain")) >= len(GRAINS):
            raise ValueError(f"its grain is {grain}, where 0 may turn, 1 lies along the board and 2 across")
        if (key := _key(fields)) in self.parts:
            raise ValueError(f"an earlier PARTS_REQ record has the number {key[1]}")
        self.parts[key] = len(self.file.parts)
        self.file.parts.append(
            SawPart(self.line, fields[2], material, *size, count_in(fields[6], "quantity"), GRAINS[grain])
        )
        self.file.settings.setdefault(material, settings)

    def _part_at(self, key: Key) -> int:
        if key not in self.parts:
            raise ValueError(f"there is no PARTS_REQ record {key[1]}")
        return self.parts[key]

    def about_part(self, fields: Fields) -> None:
        part = self.file.parts[self._part_at(_key(fields))]
        part.name, part.order, part.edges = fields[2], fields[6], (fields[7], fields[8], fields[9], fields[10])
        finished = (self.length(fields[4], "finished length"), self.length(fields[5], "finished width"))
        part.finished = finished if all(finished) and finished != (part.length, part.width) else None

    def board(self, fields: Fields) -> None:
        material, settings, kerfs = self._material_of(fields[0], fields[3])
        board = SawBoard(material, self.length(fields[4], "length"), self.length(fields[5], "width"), settings)
        # Programs that know no stock leave it empty, or write 0.
        in_stock = count_in(fields[6] or "0", "quantity")
        board.quantity = max(in_stock, count_in(fields[7] or "0", "quantity")) if 0 < in_stock < UNLIMITED else None
        if re.fullmatch(r"\d{1,9}([.,]\d{0,20})?", fields[8], re.ASCII) and (
            rate := float(fields[8].replace(",", "."))
        ):
            priced_area = TICKS["ft"] ** 2 if self.scale == INCH else SQUARE_METRE
            board.cost = round(rate * board.length * board.width / priced_area, 2)
        board.is_offcut = fields[13] == "1"
        self.boards[_key(fields)] = board, settings, kerfs
        self.file.boards.append(board)

    def pattern(self, fields: Fields) -> None:
        if (key := (_key(fields)[0], count_in(fields[2], "board"))) not in self.boards:
            raise ValueError(f"there is no BOARDS record {key[1]}")
        board, settings, kerfs = self.boards[key]
        kind, trims = count_in(fields[3] or "0", "type"), settings.trims or Trims()
        if kind > 4:  # a template for matched grain, which is an optimiser's input
            return
        if kind == 1:  # the trims and kerfs belong to the operation, so they turn with the board
            trims, kerfs = Trims(*trims[2:], *trims[:2]), kerfs[::-1]
        cycles = count_in(fields[5], "cycles") if fields[5] else None
        pattern = SawPattern(board, count_in(fields[4], "run"), kind != 1, kerfs, trims, cycles)
        if settings.trims:
            board.settings = settings._replace(trims=trims)
        self.file.patterns.append(pattern)
        self.cutters[_key(fields)] = _Cutter(pattern)
        if kind > 1:
            self.file.fault = self.file.fault or f"{self.name}, line {self.line}: the pattern starts with a head cut"

    def cut(self, fields: Fields) -> None:
        if not (cutter := self.cutters.get(key := _key(fields))):
            raise ValueError("it does not follow its pattern")
        if not 0 < (stage := count_in(fields[4], "function")) < WASTE:
            return
        size, repeats, slices = (
            self.length(fields[5], "dimension"),
            count_in(fields[6] or "1", "repeats"),
            cutter.pattern.slices,
        )
        number = 0 if fields[7].upper().startswith("X") else count_in(fields[7] or "0", "part")
        place = self._part_at((key[0], number)) if number else None
        made = count_in(fields[8], "parts made") if fields[8] else cutter.pattern.num_sheets * (repeats or 1)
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

    def take(self, records: Sequence[tuple[int, Fields]], each: Callable[[Fields], None]) -> None:
        with self.explained():
            for self.line, fields in records:
                each([*fields, *[""] * MOST_FIELDS])  # trailing empty fields may be dropped


def _key(fields: Fields) -> Key:
    return count_in(fields[0], "job"), count_in(fields[1], "number")


def read_ptx(text: str, name: str) -> SawFile:
    """Raises InputError unless its job can be read."""
    found = _RECORD.search(text.replace("\r", "\n"))
    separator = found[1] if found else ","
    reader, records = _Reader(name, separator != ","), dict[str, list[tuple[int, Fields]]]()
    with reader.explained():
        # Line by line, so that a stray quotation mark cannot swallow the records after it.
        for reader.line, line in enumerate(io.StringIO(text, newline=None), 1):
            row = next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), [])
            if fields := [cell.strip() for cell in row[:MOST_FIELDS]]:
                records.setdefault(fields[0].upper(), []).append((reader.line, fields[1:]))
    steps = {
        "HEADER": reader.header,
        "MATERIALS": reader.material,
        "PARTS_REQ": reader.part,
        "PARTS_INF": reader.about_part,
        "BOARDS": reader.board,
        "PATTERNS": reader.pattern,
    }
    for kind, step in steps.items():
        reader.take(records.get(kind, []), step)
    try:
        reader.take(records.get("CUTS", []) if reader.file.patterns and not reader.file.fault else [], reader.cut)
    except InputError as error:
        reader.file.fault = str(error)
    return reader.file
