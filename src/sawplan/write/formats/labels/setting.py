"""A label's words, as large as they fit. A band or a size wraps or shrinks, but is never cut short."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sawplan.write.drawing.flow import Span, WidthOf, wrap
from sawplan.write.drawing.shapes import Text
from sawplan.write.formats.labels.contents import Entry
from sawplan.write.shaping import needs_shaping
from sawplan.write.text import one_line

LARGE, PITCH = 1.3, 1.17  # as shares of the usual size
USUAL_LINES = 6.6  # fewer lines get no larger letters
ROOMY, SMALL = 7.0, 6.0  # points. Rather than go below the first, lines are joined; below the second, names cut short
LEAST_SHRUNK = 0.78  # of its size, before a line wraps instead
STEP = 0.96
JOINT = " · "

LabelLines = list[tuple[str, str, float]]  # each with its style and size


class _Try(NamedTuple):
    size: float
    is_packed: bool = False
    may_shorten: bool = False


def _tries(height: float) -> Iterator[_Try]:
    largest = height / PITCH / USUAL_LINES
    for first, least in ((_Try(largest), ROOMY), (_Try(largest, True), SMALL), (_Try(largest, True, True), 0)):
        size = first.size
        while size >= least:
            yield first._replace(size=size)
            size *= STEP


def _shortened(text: str, room: float, style: str, measure: WidthOf) -> str:
    while (width := measure(text, style)) > room and len(text) > 4:
        text = one_line(text, max(4, min(len(text) - 1, int(len(text) * room / width))))
    return text


def _lines(entry: Entry, way: _Try, width: float, measure: WidthOf) -> LabelLines:
    text, style = one_line(entry.text), "bold" if entry.is_large else "plain"
    size = way.size * (LARGE if entry.is_large and not way.may_shorten else 1)
    fitting = width / (measure(text, style) or 1)
    if fitting >= max(LEAST_SHRUNK * size, min(size, SMALL)):
        return [(text, style, min(size, fitting))]
    if way.may_shorten and not entry.is_vital:
        return [(_shortened(text, width / size, style, measure), style, size)]
    return [(line[0][1].text, style, size) for line in wrap([Span(text, style)], width, size, measure)]


def _packed(lines: LabelLines, width: float, measure: WidthOf) -> LabelLines:
    """Short lines share one. Words that are written from the right would turn their neighbours round."""
    packed = lines[:1]
    for text, style, size in lines[1:]:
        both = f"{packed[-1][0]}{JOINT}{text}"
        if (
            packed[-1][1:] == (style, size)
            and style == "plain"
            and not needs_shaping(both)
            and size * measure(both, style) <= width
        ):
            packed[-1] = (both, style, size)
        else:
            packed.append((text, style, size))
    return packed


def set_entries(entries: Sequence[Entry], width: float, height: float, measure: WidthOf) -> list[Text]:
    lines: LabelLines = []
    for way in _tries(height):
        lines = [line for entry in entries for line in _lines(entry, way, width, measure)]
        lines = _packed(lines, width, measure) if way.is_packed else lines
        if PITCH * sum(size for _, _, size in lines) <= height:
            break
    texts, y = [], 0.0
    for text, style, size in lines:
        texts.append(Text(style, text, 0, y + PITCH * size / 2, size, is_centred=False))
        y += PITCH * size
    return texts
