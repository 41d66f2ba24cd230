"""The drawing of a pattern: its sheet, parts, offcuts and cuts, with all that can be written on them legibly."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from sawplan.layout.geometry import Layout, Rect
from sawplan.layout.machining import finished_rect, machining_at
from sawplan.layout.matching import placed_sets
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.model.parts import NO_EDGES
from sawplan.write.drawing import marks
from sawplan.write.drawing.callouts import CAD_MARGIN, MARGIN, Callouts, tag, tag_size
from sawplan.write.drawing.flow import Span
from sawplan.write.drawing.lettering import area_of, fit
from sawplan.write.drawing.shapes import Area, Box, Line, Shape, ShapeGroup, Text, stage_style
from sawplan.write.drawing.signs import Signs
from sawplan.write.drawing.space import Space
from sawplan.write.drawing.words import MOST_NAMED, PartWords
from sawplan.write.text import one_line

SLIMMEST = 16  # a bar's length over the width that it is shown with
BAR_WORDS = 44.0  # the height of the words above a bar that is drawn to scale
SET_INSET = 4.5
LEAST_SEEN = 3.5  # a finished outline that lies nearer than this to the cut would be lost in it and its band
LONG_RUN = 8
NO_SIDES = (None, None, None, None)


class Medium(NamedTuple):
    """CAD has every length to scale, and cannot hide a line behind a number. Marks double a drawing's size.

    A screen that lists no cuts needs no numbers for them, and at the saw a band would look like a cut.
    CAD's dimensions have `taken` some room, and lie in `lanes` along the top or the left of a strip.
    """

    is_cad: bool = False
    has_marks: bool = True
    has_numbers: bool = True
    has_bands: bool = True
    taken: Sequence[Area] = ()
    lanes: Sequence[Area] = ()


PAPER = Medium()


@dataclass(frozen=True)
class Drawing:
    """The sheet lies from 0, 0 to `length`, `height`. Numbers may stand out by the `MARGIN`.

    `numbered` are the parts that go by their number somewhere, by their places in the job.
    """

    length: float
    height: float
    groups: list[ShapeGroup]
    numbered: set[int]
    has_all_numbers: bool = True  # of its cuts
    has_all_ids: bool = True  # of its offcuts

    @property
    def notes(self) -> list[Span]:
        return [] if self.has_all_numbers else [Span("Some cuts have no room for their number.", "bold")]


def shown_size(layout: Layout) -> tuple[int, int]:
    """On paper a bar is wider than it is, so that its words fit."""
    length, width = layout.outline.size
    return length, max(width, length // SLIMMEST) if layout.sheet.material.is_bar else width


def _box(style: str, area: Area) -> Box:
    return Box(style, area[0], area[1], area[2] - area[0], area[3] - area[1])


def _joined(one: Area, other: Area) -> Area | None:
    """If they lie side by side, and are alike along that side."""
    whole = min(one[0], other[0]), min(one[1], other[1]), max(one[2], other[2]), max(one[3], other[3])
    for along, across in ((0, 1), (1, 0)):
        own = one[along + 2] - one[along] + other[along + 2] - other[along]
        if one[across::2] == other[across::2] and whole[along + 2] - whole[along] < own + 5:
            return whole
    return None


class Artist:
    """Draws the patterns of one plan."""

    def __init__(self, job: Job, layouts: Sequence[Layout], offcuts: Offcuts | None = None) -> None:
        self.job, self.signs, self.offcuts = job, Signs(job), offcuts or Offcuts(job, layouts)
        has_marks = any(part.finished or job.grain_of(part) != "none" for part in job.parts)
        self.has_plain_parts = not has_marks and not self.signs.bands

    def draw(self, layout: Layout, scale: float, medium: Medium = PAPER) -> Drawing:
        """`scale` is in points per tick. Words that leave a cut no room for its number give way to it."""
        board = _Board(self, layout, scale, medium, ())
        if in_the_way := board.in_the_way():
            board = _Board(self, layout, scale, medium, in_the_way)
        return board.finish()

    def sketch(self, layout: Layout, scale: float) -> Drawing:
        """Parts and cuts alone, for a picture the size of a thumb."""
        plain = _Plain(self.job, layout, scale, PAPER)
        parts = [ShapeGroup("part", at, [_box("part", area)]) for at, area in enumerate(plain.areas)]
        return Drawing(plain.length, plain.height, [plain.sheet(), *parts, *plain.cuts()[::-1]], set())

    def thumbnail(self, layout: Layout, scale: float) -> Drawing:
        """Parts and offcuts alone."""
        plain = _Plain(self.job, layout, scale, PAPER)
        offcuts = [
            ShapeGroup("offcut", at, [_box("offcut", plain.area(rect))]) for at, rect in enumerate(layout.offcuts)
        ]
        parts = [ShapeGroup("part", at, [_box("part", area)]) for at, area in enumerate(plain.areas)]
        return Drawing(plain.length, plain.height, [plain.sheet(), *offcuts, *parts], set())


class _Plain:
    """Where a layout's rectangles and cuts lie on the drawing."""

    def __init__(self, job: Job, layout: Layout, scale: float, medium: Medium) -> None:
        self.job, self.layout, self.scale, self.medium = job, layout, scale, medium
        self._top = layout.outline.y_length
        self._up = scale if medium.is_cad else scale * shown_size(layout)[1] / self._top
        self.length, self.height = layout.outline.x_length * scale, self._top * self._up
        self.areas = [self.area(placement.rect) for placement in layout.placements]
        top, up, lines = self._top, self._up, [cut.line(job.blade) for cut in layout.cuts]
        self.segments = [((x1 * scale, (top - y1) * up), (x2 * scale, (top - y2) * up)) for x1, y1, x2, y2 in lines]

    def area(self, rect: tuple[float, float, float, float]) -> Area:
        (x, y, x_length, y_length), scale, up = rect, self.scale, self._up
        return x * scale, (self._top - y - y_length) * up, (x + x_length) * scale, (self._top - y) * up

    def sheet(self) -> ShapeGroup:
        return ShapeGroup("sheet", 0, [Box("sheet", 0, 0, self.length, self.height)])

    def cuts(self) -> list[ShapeGroup]:
        pairs = enumerate(zip(self.layout.cuts, self.segments, strict=True))
        return [ShapeGroup("cut", at, [Line(stage_style(cut.stage), segment)]) for at, (cut, segment) in pairs]


class _Board(_Plain):
    """A drawing under way. The parts in the places `shy` get their number alone."""

    def __init__(self, artist: Artist, layout: Layout, scale: float, medium: Medium, shy: Collection[int]) -> None:
        super().__init__(artist.job, layout, scale, medium)
        self._artist, self._space = artist, Space(medium.taken)
        self._said = PartWords(self.job, artist.signs, layout)
        self._numbered = set(self._said.twins)
        self._tiny: list[tuple[str, Area]] = []  # runs of equal parts, each too small for its number
        self._tags: list[Shape] = []
        self._has_all_ids = True
        has_bands = artist.signs.bands and medium.has_marks and medium.has_bands
        self._sides = [self._sides_at(place) if has_bands else NO_SIDES for place in range(len(self.areas))]
        # A bar that is drawn to scale cannot be written on.
        self._is_thin = medium.is_cad and layout.sheet.material.is_bar
        self._words = [self._words_on(place, place in shy) for place in range(len(self.areas))]
        self._offcuts = [self._offcut(at, rect) for at, rect in enumerate(layout.offcuts)]
        for _, area in self._tiny:
            self._space.take(area)
        margin = CAD_MARGIN if medium.is_cad else MARGIN
        bounds = (-margin, -margin - BAR_WORDS * self._is_thin, self.length + margin, self.height + margin)
        segments = self.segments if medium.has_marks and medium.has_numbers else []
        if self._is_thin:  # the numbers stand below it
            segments = [((x, self.height + 8), (x, self.height + 30)) for (x, _), _ in segments]
        clear = marks.BAND_DEPTH if any(sides is not NO_SIDES for sides in self._sides) else 0.6
        self._callouts = Callouts(self._space, bounds, segments, clear if medium.is_cad and not self._is_thin else 0)
        shortest_first = sorted(range(len(segments)), key=lambda at: layout.cuts[at].length)
        self._rings = {at: self._callouts.on_cut(at) for at in shortest_first}

    def _room(self, area: Area, sides: marks.Sides = NO_SIDES) -> Area:
        if self._is_thin:
            return area[0], -BAR_WORDS, area[2], -2
        if sides is NO_SIDES:
            return self._beside_lanes((area[0] + 1, area[1] + 0.5, area[2] - 1, area[3] - 0.5))
        return self._beside_lanes(marks.inside_bands(area, sides))

    def _beside_lanes(self, area: Area) -> Area:
        left, top, right, bottom = area
        for x1, y1, x2, y2 in self.medium.lanes:
            if x1 < right and left < x2 and y1 < bottom and top < y2:
                is_level = self.layout.sheet.first_cut == "rip"
                return (left, min(y2, bottom), right, bottom) if is_level else (min(x2, right), top, right, bottom)
        return area

    def _sides_at(self, place: int) -> marks.Sides:
        """Return the bands of a place. An edge is marked only where all of the pattern's sheets agree."""
        edges = [marks.edges_as_drawn(self.job, run.placements[place]) for run in self.layout.runs]
        agreed = tuple(side[0] if len(set(side)) == 1 else "" for side in zip(*edges, strict=True))
        return NO_SIDES if agreed == NO_EDGES else [self._artist.signs.bands.get(band) for band in agreed]

    def _written(self, lines: Sequence[str], room: Area, style: str = "plain") -> list[Text]:
        texts = fit(lines, room, style)
        for text in texts:
            self._space.take(area_of(text))
        return texts

    def _words_on(self, place: int, is_shy: bool) -> list[Text]:
        said, room = self._said, self._room(self.areas[place], self._sides[place])
        if not is_shy and (texts := self._written(said.lines(place, with_bands=not self.medium.has_marks), room)):
            if len(self.layout.variants) > MOST_NAMED:  # its words may point to the key
                self._numbered.update(self.layout.parts_in(place))
            return texts
        self._numbered.update(self.layout.parts_in(place))
        number = said.number(place)
        if not is_shy and (texts := self._written([number, said.size(place)], room)):
            return [replace(texts[0], style="bold"), *texts[1:]]
        area = room if self._is_thin else self._beside_lanes(self.areas[place])
        if not self._tag(number, area):
            last = self._tiny[-1] if self._tiny else None
            if last and last[0] == number and (joined := _joined(last[1], area)):
                self._tiny[-1] = (number, joined)
            else:
                self._tiny.append((number, area))
        return []

    def _tag(self, number: str, area: Area) -> bool:
        """In the middle, if it fits."""
        (length, height), (left, top, right, bottom) = tag_size(number), area
        x, y = (left + right) / 2, (top + bottom) / 2
        for is_upright, dx, dy in ((False, length / 2, height / 2), (True, height / 2, length / 2)):
            if 2 * dx <= right - left and 2 * dy <= bottom - top:
                self._space.take((x - dx, y - dy, x + dx, y + dy))
                self._tags += tag(number, x, y, is_upright)
                return True
        return False

    def _offcut(self, at: int, rect: Rect) -> ShapeGroup:
        """The key has each one's size and id."""
        area, size = self.area(rect), self.layout.sheet.material.size_text(*rect.size, self.job.unit)
        name, room = one_line(self._artist.offcuts.id_of(self.layout, rect)), self._room(area)
        if not (texts := self._written(["offcut", size, name], room, "muted")):
            texts, self._has_all_ids = self._written([size], room, "muted"), False
        return ShapeGroup("offcut", at, [_box("offcut", area), *texts])

    def in_the_way(self) -> set[int]:
        """The parts with words that lie along a cut that has no number."""
        found: set[int] = set()
        for at in (at for at, own in self._rings.items() if not own and not self._is_thin):
            (x1, y2), (x2, y1) = self.segments[at]
            reach = self.job.blade * self.scale / 2 + 1
            dx, dy = (-1, reach) if y1 == y2 else (reach, -1)
            found.update(
                place
                for place, (left, top, right, bottom) in enumerate(self.areas)
                if self._words[place] and left < x2 + dx and x1 - dx < right and top < y2 + dy and y1 - dy < bottom
            )
        return found

    def _finished(self, place: int) -> list[Box]:
        area, placements = self.areas[place], self.layout.parts_at(place)
        rects = (finished_rect(self.job.parts[placement.part], placement) for placement in placements)
        boxes = [_box("finished", self.area(rect)) for rect in dict.fromkeys(rects) if rect]
        if self.medium.is_cad:
            return boxes
        return [box for box in boxes if min(box.x - area[0], box.y - area[1]) >= LEAST_SEEN]

    def _part(self, place: int) -> ShapeGroup:
        job, layout, area, sides = self.job, self.layout, self.areas[place], self._sides[place]
        shapes: list[Shape] = [_box("part", area)]
        placement = layout.placements[place]
        # CAD gets the exact features. At the saw, a groove would look like a cut, as a band would.
        if job.parts[placement.part].machining and self.medium.has_bands and not self.medium.is_cad:
            features = machining_at(job.parts[placement.part], placement)
            shapes += marks.machining_shapes(features, (0, self.height), self.scale, self._up)
        if self._artist.has_plain_parts:
            return ShapeGroup("part", place, [*shapes, *self._words[place]])
        parts = [job.parts[at] for at in layout.parts_in(place)]
        if any(part.finished for part in parts):
            shapes += self._finished(place)
        if sides is not NO_SIDES:
            shapes += marks.band_lines(area, sides)
            if len(self._artist.signs.bands) > 1:
                shapes += marks.band_letters(area, sides, self._space, is_on_line=not self.medium.is_cad)
        if self.medium.has_marks and not layout.sheet.material.is_bar and "none" not in map(job.grain_of, parts):
            shapes += marks.grain_arrow(self._room(area, sides), self._space)
        return ShapeGroup("part", place, [*shapes, *self._words[place]])

    def _sets(self) -> Iterator[ShapeGroup]:
        """A thin frame just inside each."""
        for at, block in enumerate(placed_sets(self.job, self.layout) if self.medium.has_marks else ()):
            left, top, right, bottom = self.area(block.rect)
            inset = min(SET_INSET, (right - left) / 6, (bottom - top) / 6)
            yield ShapeGroup("set", at, [_box("set", (left + inset, top + inset, right - inset, bottom - inset))])

    def _number_near(self, at: int) -> list[Shape]:
        """Within a long run of equal cuts there is none, as the lines to them would hide the parts."""
        cuts = self.layout.cuts
        near = [cuts[own] for own in range(max(0, at - LONG_RUN), min(len(cuts), at + LONG_RUN + 1))]
        alike = [(cut.piece_name, cut.fence) == (cuts[at].piece_name, cuts[at].fence) for cut in near]
        middle = min(at, LONG_RUN)
        is_within = 0 < middle < len(near) - 1 and alike[middle - 1] and alike[middle + 1]
        return [] if is_within and sum(alike) > LONG_RUN else self._callouts.near_cut(at)

    def finish(self) -> Drawing:
        for number, area in self._tiny:
            if not self._tag(number, area):
                self._tags += self._callouts.near_part(number, area)
        rings = [ShapeGroup("number", at, own or self._number_near(at)) for at, own in sorted(self._rings.items())]
        parts = [self._part(place) for place in range(len(self.areas))]
        groups = [self.sheet(), *self._offcuts, *parts, *self._sets(), *self.cuts(), ShapeGroup("tags", 0, self._tags)]
        placed = [group for group in rings if group.shapes]
        return Drawing(
            self.length, self.height, [*groups, *placed], self._numbered, len(rings) == len(placed), self._has_all_ids
        )
