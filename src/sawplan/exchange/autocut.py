"""Reading an AutoCUT project: its parts, its sheets, and the layouts of the solution that it has selected."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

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
from sawplan.model.lengths import MM
from sawplan.model.parts import Grain, Material
from sawplan.model.rules import FIRST_RECUT, Trims

UNLIMITED = 9999  # sheets in stock
MOST_DEPTH = 60
ROUNDING = MM // 100  # of a position in the file


@dataclass
class Element:
    tag: str
    line: int
    values: dict[str, str]
    children: list[Element] = field(default_factory=list)

    def all(self, *path: str) -> list[Element]:
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def text(self, name: str) -> str:
        return self.values.get(name, "").strip()

    def length(self, name: str) -> int:
        try:
            return length_in(self.text(name), MM, name)
        except ValueError as error:
            raise _LineError(self, str(error)) from error

    def count(self, name: str, default: str = "") -> int:
        try:
            return count_in(self.text(name) or default, name)
        except ValueError as error:
            raise _LineError(self, str(error)) from error

    def is_so(self, name: str) -> bool:
        return self.text(name).lower() in ("true", "1")


class _LineError(Exception):
    def __init__(self, element: Element, fault: str) -> None:
        super().__init__(f"line {element.line}: {fault}")


def is_autocut(text: str) -> bool:
    return text.lstrip("\ufeff \t\r\n").startswith("<") and bool(re.search(r"<AutoCUT[\s>]", text[:2000]))


def elements_of(text: str, name: str) -> Element:
    """The root."""
    parser, opened, count = expat.ParserCreate("utf-8"), [Element("", 0, {})], 0

    def refuse(fault: str) -> None:
        raise InputError(f"{name}, line {parser.CurrentLineNumber}: {fault}")

    def start(tag: str, values: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(opened) > MOST_DEPTH or count > MOST_SLICES:
            refuse(f"it is nested more than {MOST_DEPTH} deep, or has more than {MOST_SLICES:,} elements")
        opened[-1].children.append(element := Element(tag, parser.CurrentLineNumber, values))
        opened.append(element)

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: opened.pop()
    parser.StartDoctypeDeclHandler = lambda *_: refuse("an AutoCUT project has no DOCTYPE")  # and so no entities
    try:
        parser.Parse(text.lstrip("\ufeff \t\r\n").encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{name}, line {error.lineno}: it is not valid XML ({expat.ErrorString(error.code)})"
        ) from error
    return opened[0].children[0]


def _parts(data: Element, material: Material) -> list[SawPart]:
    """The count of a size's first part includes those that name it as their parent."""
    parts: list[SawPart] = []
    for shape in data.all("Objective", "Shape"):
        size, count = (shape.length("X"), shape.length("Y")), shape.count("Count")
        grain: Grain = "none" if shape.is_so("Turn") else "length"
        parts.append(SawPart(shape.line, "", material, *size, count, grain, shape.text("Name")))
        if shape.text("Parent") not in ("", "-1"):
            if (parent := shape.count("Parent")) >= len(parts) - 1 or parts[parent].required < count:
                raise _LineError(shape, "its Parent is no earlier part whose Count includes it")
            parts[parent].required -= count
    return parts


class _Layouts:
    """Those of one material."""

    def __init__(self, file: SawFile, first_part: int) -> None:
        self.file, self.first_part = file, first_part

    def _parts_of(self, leaf: Element, pattern: SawPattern, box: SawRect) -> dict[int, int]:
        found: dict[int, int] = {}
        for entry in filter(None, leaf.text("UIDS").split(",")) if leaf.text("UIDS") else [""]:
            uid, _, count = entry.partition("*") if entry else (leaf.text("UID"), "", str(pattern.num_sheets))
            own = Element("", leaf.line, {"UID": uid, "count": count})
            place = self.first_part + own.count("UID")
            if place >= len(self.file.parts) or not is_size_of(self.file.parts[place], box):
                raise _LineError(leaf, f"it is not the size of part {uid}, or lies against its grain")
            found[place] = found.get(place, 0) + own.count("count", "1")
        return found

    def _slices(self, outer: Element, around: SawRect, stage: int, pattern: SawPattern) -> Iterator[SawSlice]:
        is_rip = pattern.is_rip(stage)
        (low, high), (_, right, _, top) = around.span(is_rip), pattern.trims
        low += outer.length("Side")
        far_trim = 0 if stage >= FIRST_RECUT else top if is_rip else right
        pattern.num_passes += stage >= FIRST_RECUT and bool(outer.length("Side"))
        for part in outer.all("Part"):
            box = SawRect(part.length("Px"), part.length("Py"), part.length("X"), part.length("Y"))
            if part.is_so("Spare"):
                continue
            start, end = box.span(is_rip)
            is_across = all(
                abs(a - b) <= ROUNDING for a, b in zip(box, around.with_span(is_rip, start, end), strict=True)
            )
            if not is_across or abs(start - low) > ROUNDING or low + end - start > high + ROUNDING:
                raise _LineError(part, "it does not lie where a cut from edge to edge would make it")
            pattern.num_passes += low + end - start < high - far_trim - SLACK
            low = end + pattern.kerf(stage)
            if part.all("Part"):
                yield SawSlice(stage, box, {})
                yield from self._slices(part, box, stage + 1, pattern)
            else:
                yield SawSlice(stage, box, self._parts_of(part, pattern, box))

    def add(self, layout: Element, board: SawBoard) -> None:
        kerf, trims = board.settings.kerf or 0, board.settings.trims or Trims()
        pattern = SawPattern(board, layout.count("Count", "1"), not layout.is_so("Cut"), Kerfs(kerf, kerf), trims)
        pattern.num_passes = sum(map(bool, trims))
        self.file.patterns.append(pattern)
        try:
            pattern.slices += self._slices(layout, SawRect(0, 0, layout.length("X"), layout.length("Y")), 1, pattern)
        except _LineError as error:
            self.file.fault = self.file.fault or str(error)


def _selected(data: Element) -> Element | None:
    for solutions in data.all("Solutions"):
        if found := solutions.all("Solution"):
            at = solutions.text("Selected")
            return found[int(at) if re.fullmatch(r"[0-9]{1,6}", at) and int(at) < len(found) else 0]
    return None


def _recut_trim(layouts: list[Element]) -> int | None:
    """That of the first piece that has one."""
    pieces = [stack for layout in layouts for stack in layout.all("Part", "Part")]
    while pieces and not any(piece.length("Side") for piece in pieces):
        pieces = [inner for piece in pieces for inner in piece.all("Part")]
    return max((piece.length("Side") for piece in pieces), default=None)


def _take(file: SawFile, data: Element) -> None:
    thickness = data.length("Ply")
    material, first_part = Material(data.text("Type"), thickness if thickness >= MM // 10 else None), len(file.parts)
    file.parts += _parts(data, material)
    solution = _selected(data)
    layouts = solution.all("Layouts", "Layout") if solution else []
    kerf = solution.length("SolveGap") if solution and solution.text("SolveGap") else None
    settings = file.settings[material] = SawSettings(kerf, None, _recut_trim(layouts))
    boards = []
    for shape in data.all("Condition", "Shape"):
        ends, sides, count = shape.length("Sx"), shape.length("Sy"), shape.count("Count", "0")
        own = settings._replace(trims=Trims(ends, ends, sides, sides))
        boards.append(SawBoard(material, shape.length("X"), shape.length("Y"), own, has_grain=data.is_so("Grain")))
        boards[-1].quantity = count if 0 < count < UNLIMITED else None
    file.boards += boards
    for layout in layouts:
        if (at := layout.count("SheetID", "0")) >= len(boards):
            raise _LineError(layout, f"there is no sheet {at}")
        _Layouts(file, first_part).add(layout, boards[at])


def read_autocut(text: str, name: str) -> SawFile:
    """Raises InputError unless its job can be read."""
    file, root = SawFile("an AutoCUT project"), elements_of(text, name)
    try:
        for data in root.all("Project", "Data"):
            _take(file, data)
    except _LineError as error:
        raise InputError(f"{name}, {error}") from error
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    file.fault = file.fault and f"{name}, {file.fault}"
    return file
