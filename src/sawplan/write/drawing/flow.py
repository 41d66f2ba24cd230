"""Running text as shapes: spans of words and small signs, wrapped to a width."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from msgspec.structs import replace

from sawplan.write.drawing.callouts import RADIUS, ring
from sawplan.write.drawing.lettering import text_width
from sawplan.write.drawing.shapes import Box, Light, Line, Shape, Text, arrow
from sawplan.write.text import one_line

WidthOf = Callable[[str, str], float]  # a text's width in a style, at a size of 1

TO_TICK, TICKED = "to tick", "ticked"
SAMPLE, TICK_BOX = 22.0, 9.0  # the lengths of a sample of a line, and of a box
SPACE = 0.42  # between spans, as a share of the size


class Span(Light, frozen=True):
    """Words that stay together if they can. Before them may stand a `sign`: a box to tick, or a sample of a style."""

    text: str
    style: str = "plain"
    sign: str = ""


Placed = list[tuple[float, Span]]  # one line's spans, each with where it starts


def sign_width(sign: str) -> float:
    return TICK_BOX if sign in (TO_TICK, TICKED) else 2 * RADIUS if sign == "ring" else SAMPLE if sign else 0.0


def sign_shapes(sign: str, x: float, y: float) -> list[Shape]:
    """From `x`, with its middle at `y`."""
    if sign in (TO_TICK, TICKED):
        box = Box("tick", x, y - TICK_BOX / 2, TICK_BOX, TICK_BOX)
        return [box, Line("tick", ((x + 1.5, y), (x + 3.7, y + 2.8), (x + 7.7, y - 3)))] if sign == TICKED else [box]
    if sign == "ring":
        return ring("1", x + RADIUS, y)
    if sign == "grain":
        return [arrow(x + SAMPLE / 2, y, SAMPLE - 6)]
    return [Line(sign, ((x, y), (x + SAMPLE, y)))]


def _indent(span: Span) -> float:
    return sign_width(span.sign) + 3 if span.sign else 0.0


def _broken(text: str, room: float, first_room: float, measure: WidthOf, style: str) -> Iterator[str]:
    """Into lines: at spaces, and within a word only if that is longer than a line."""
    line, left = "", first_room
    for word in re.findall(r" *[^ ]+", text):
        for piece in [word] if measure(word.lstrip(), style) <= room else word:
            if measure(line + piece, style) > left and (line or left < room):
                yield line
                line, piece, left = "", piece.lstrip(), room
            line += piece
    yield line


def estimate(text: str, style: str) -> float:
    """The measure where the font is not known."""
    return text_width(text)


def wrap(spans: Iterable[Span], width: float, size: float, measure: WidthOf) -> list[Placed]:
    """Nothing is left out."""
    lines: list[Placed] = [[]]
    x = 0.0
    for given in spans:
        span = given if given.text.isprintable() else replace(given, text=one_line(given.text))
        length = _indent(span) + size * measure(span.text, span.style)
        if x and x + length > width and (length <= width or span.sign):
            lines.append([])
            x = 0.0
        if x + length <= width:
            lines[-1].append((x, span))
        else:
            first, *others = _broken(span.text, width / size, (width - x - _indent(span)) / size, measure, span.style)
            lines[-1].append((x, replace(span, text=first)))
            lines += [[(0.0, Span(text, span.style))] for text in others]
            x, length = (0.0, size * measure(others[-1], span.style)) if others else (x, length)
        x += length + SPACE * size * (3 if span.sign else 1)
    return lines


def set_lines(lines: Sequence[Placed], x: float, top: float, size: float, pitch: float) -> list[Shape]:
    shapes: list[Shape] = []
    for at, line in enumerate(lines):
        y = top + (at + 0.5) * pitch
        for start, span in line:
            if span.sign:
                shapes += sign_shapes(span.sign, x + start, y)
            if span.text:
                shapes.append(Text(span.style, span.text, x + start + _indent(span), y, size, False, False))
    return shapes
