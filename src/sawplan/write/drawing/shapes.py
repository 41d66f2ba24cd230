"""What a drawing consists of. Lengths are printer's points, from the upper left corner, with y running down."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from msgspec import Struct

Point = tuple[float, float]
Area = tuple[float, float, float, float]  # left, top, right and bottom


class Light(Struct, frozen=True, gc=False):
    """For what a week's plan has a million of: a NamedTuple takes five times as long to make."""


class Box(Light, frozen=True):
    style: str
    x: float
    y: float
    length: float
    height: float


class Line(Light, frozen=True):
    style: str
    points: tuple[Point, ...]


class Ring(Light, frozen=True):
    """An ellipse, by its centre and its radii."""

    style: str
    x: float
    y: float
    across: float
    up: float


class Text(Light, frozen=True):
    """One line. `y` is the middle of its capitals, and `x` its middle or its start. Upright text reads upwards."""

    style: str
    text: str
    x: float
    y: float
    size: float
    is_upright: bool = False
    is_centred: bool = True


Shape = Box | Line | Ring | Text


class ShapeGroup(Light, frozen=True):
    """The shapes of one thing. `place` is a part's among the layout's placements, or a cut's among its cuts."""

    kind: str
    place: int
    shapes: list[Shape]


class Style(NamedTuple):
    """Each differs from the others by more than its colour, so that a drawing reads in black and white."""

    stroke: str = ""
    width: float = 0.0
    dashes: tuple[float, ...] = ()  # a dash and a gap
    fill: str = ""
    is_bold: bool = False
    is_hatched: bool = False


BLACK, WHITE, BROWN = "#000000", "#ffffff", "#3d2c12"
BAND_WIDTH = 2.0
BAND_DASHES = ((), (7, 3), (2, 2), (20, 4), (4, 5), (12, 7))
DEEPEST_STYLE = 4  # later stages look like this one
HATCH_PITCH = 9.0

STYLES = {
    "sheet": Style("#333333", 0.8, fill="#d8d6d1"),
    "part": Style("#8b8069", 0.2, fill=WHITE),
    "piece": Style(BLACK, 0.5),  # a part by itself
    "offcut": Style("#333333", 0.3, fill="#f3faf3", is_hatched=True),
    "hatch": Style("#9cc79f", 0.4),
    "finished": Style("#555555", 0.4, (1, 1.5)),
    "machining": Style("#00454b", 0.4),
    "set": Style("#c2188b", 0.9, (12, 3)),
    "grain": Style("#333333", 0.7),
    "stage0": Style("#7a4fa3", 0.6),
    "stage1": Style("#b81f16", 1.3),
    "stage2": Style("#14549f", 0.8, (5, 1.5)),
    "stage3": Style("#0a6b42", 0.8, (1.5, 1.5)),
    "stage4": Style("#9c4e00", 0.8, (10, 3)),
    **{f"band{at}": Style(BROWN, BAND_WIDTH, dashes) for at, dashes in enumerate(BAND_DASHES)},
    "ring": Style(BLACK, 0.5, fill=WHITE),
    "leader": Style(BLACK, 0.3),
    "backing": Style(fill=WHITE),
    "ink": Style(fill=BLACK),
    "tick": Style(BLACK, 0.9),
    "alert": Style("#b81f16", 3),
    "rule": Style("#aaaaaa", 0.4),
    # Of text
    "plain": Style(fill=BLACK),
    "bold": Style(fill=BLACK, is_bold=True),
    "muted": Style(fill="#4d4a45"),
    "number": Style(fill=BLACK),  # a cut's
    "letter": Style(fill=BROWN, is_bold=True),  # a band's
}


@cache
def stage_style(stage: int) -> str:
    return f"stage{min(stage, DEEPEST_STYLE)}"


def arrow(x: float, y: float, length: float, is_upright: bool = False) -> Line:
    """Double, for the grain. It has its middle at x, y."""
    end, tip = length / 2, min(3.0, length / 3)
    wing = tip / 1.6
    left = ((tip - end, wing), (-end, 0), (tip - end, -wing), (-end, 0))
    right = ((end, 0), (end - tip, wing), (end, 0), (end - tip, -wing))
    return Line("grain", tuple([(x + b, y + a) if is_upright else (x + a, y + b) for a, b in (*left, *right)]))
