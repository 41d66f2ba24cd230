"""A label's words, as large as they fit. A band or a size wraps or shrinks, but is never cut short."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sawplan.write.drawing.flow import Measure, Span, wrap
from sawplan.write.drawing.shapes import Text
from sawplan.write.formats.labels.contents import Entry
from sawplan.write.text import one_line

LARGE, PITCH = 1.3, 1.2  # as shares of the usual size
USUAL_LINES = 6.6  # fewer lines get no larger letters
SMALL = 6.0  # points; rather than go below that, a name or a note is cut short
LEAST_SHRUNK = 0.78  # of its size, before a line wraps instead
STEP = 0.94

Lines = list[tuple[str, str, float]]  # each with its style and size


def _shortened(text: str, room: float, style: str, measure: Measure) -> str:
    while (width := measure(text, style)) > room and len(text) > 4:
        text = one_line(text, max(4, min(len(text) - 1, int(len(text) * room / width))))
    return text


def _lines(entry: Entry, usual: float, width: float, measure: Measure, may_shorten: bool) -> Lines:
    text, style, size = (
        one_line(entry.text),
        "bold" if entry.is_large else "plain",
        usual * (LARGE if entry.is_large else 1),
    )
    fitting = width / (measure(text, style) or 1)
    if fitting >= max(LEAST_SHRUNK * size, min(size, SMALL)):
        return [(text, style, min(size, fitting))]
    if may_shorten and not entry.is_vital:
        return [(_shortened(text, width / usual, style, measure), style, usual)]
    return [(line[0][1].text, style, size) for line in wrap([Span(text, style)], width, size, measure)]


def _tries(height: float) -> Iterator[tuple[float, bool]]:
    """Sizes, each with whether names and notes may be cut short."""
    largest = size = height / PITCH / USUAL_LINES
    while size >= SMALL:
        yield size, False
        size *= STEP
    size = largest
    while True:
        yield size, True
        size *= STEP


def set_entries(entries: Sequence[Entry], width: float, height: float, measure: Measure) -> list[Text]:
    lines: Lines = []
    for size, may_shorten in _tries(height):
        lines = [line for entry in entries for line in _lines(entry, size, width, measure, may_shorten)]
        if PITCH * sum(own for _, _, own in lines) <= height:
            break
    texts, y = [], 0.0
    for text, style, size in lines:
        texts.append(Text(style, text, 0, y + PITCH * size / 2, size, is_centred=False))
        y += PITCH * size
    return texts
