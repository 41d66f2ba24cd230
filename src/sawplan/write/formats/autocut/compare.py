"""Following a pattern's CSV file line by line, as a saw would, and comparing what comes off with the plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sawplan.exchange.contents import MOST_SLICES, count_in, length_in
from sawplan.layout.geometry import Layout, Rect
from sawplan.model.job import Job
from sawplan.model.lengths import MM
from sawplan.write.formats.autocut.panels import plain


class _Rows:
    def __init__(self, text: str) -> None:
        self._rows = ((at, row) for at, row in enumerate(text.split("\n"), 1) if row.strip() and row[0] != "#")
        self.line = 0

    def next(self, num_fields: int) -> list[str]:
        self.line, row = next(self._rows, (self.line, ""))
        if len(fields := row.rstrip("\r").split(",")) < num_fields:
            raise ValueError("a row is missing or too short")
        return fields

    @property
    def is_at_end(self) -> bool:
        return next(self._rows, None) is None


class _Pattern(NamedTuple):
    sheet: Rect
    kerf: int
    parts: dict[str, Rect]  # by code
    layers: list[dict[str, str]]  # each sheet's names, by code


def _lengths(*texts: str) -> list[int]:
    return [length_in(text, MM, "length") for text in texts]


def _pieces(rows: _Rows, panel: Rect, num_lines: int, kerf: int) -> set[Rect]:
    """What a panel's cutting lines make of it."""
    pieces, used = set[Rect](), 0
    for _ in range(num_lines):
        _, kind, distance, repeats, *_ = rows.next(4)
        is_rip, (size,) = kind in ("1", "3"), _lengths(distance)
        low, high = panel.across(is_rip)
        for _ in range(min(count_in(repeats, "repeats"), MOST_SLICES)):
            if not size or low + used + size > high:
                raise ValueError("the cut overruns the piece that it divides")
            if kind in ("0", "1"):
                pieces.add(panel.between(is_rip, low + used, low + used + size))
                used += kerf
            used += size
    return pieces


def _read(rows: _Rows) -> _Pattern:
    _, run, _, length, width, blade, _, num_panels, _, num_layers, *_ = rows.next(10)
    pattern = _Pattern(Rect(0, 0, *_lengths(length, width)), _lengths(blade)[0], {}, [])
    made = {"-1": {pattern.sheet}}
    for _ in range(count_in(num_panels, "number of panels")):
        number, _, _, length, _, num_lines, _, outer, x, y, width, _, _, code, *_ = rows.next(14)
        panel = Rect(*_lengths(x, y, length, width))
        if not code.startswith("$") and panel not in made.get(outer, ()):
            raise ValueError("no cutting line makes this panel")
        made[number] = _pieces(rows, panel, count_in(num_lines, "number of lines"), pattern.kerf)
        if code != "NONE" and not code.startswith("$"):
            pattern.parts[code] = panel
    if run != num_layers:
        raise ValueError("it has not one layer for each sheet")
    for _ in range(count_in(num_layers, "number of layers")):
        labels = (rows.next(2) for _ in range(count_in(rows.next(3)[2], "number of labels")))
        pattern.layers.append({code: name for code, name, *_ in labels})
    if not rows.is_at_end:
        raise ValueError("there are more rows after it")
    return pattern


def table_faults(job: Job, layout: Layout, text: str, path: str) -> Iterator[str]:
    rows = _Rows(text)
    try:
        pattern = _read(rows)
    except ValueError as error:
        yield f"{path}, line {rows.line}: {error}"
        return
    runs = {number: run for run in layout.runs for number in run.sheet_numbers}
    if (pattern.sheet, pattern.kerf, len(pattern.layers)) != (layout.outline, job.blade, layout.num_sheets):
        yield f"{path}: its sheet, its kerf or its number of sheets is not the plan's"
        return
    for names, number in zip(pattern.layers, layout.sheet_numbers, strict=True):
        found = {rect: names.get(code) for code, rect in pattern.parts.items()}
        if found != {rect: plain(job.parts[index].label) for index, _, rect in runs[number].placements}:
            yield f"{path}: a part of sheet {number} is missing, moved or has another's label"
            return
