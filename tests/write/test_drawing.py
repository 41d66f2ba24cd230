from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import structs

from sawplan import Job, Part, Piece, Plan, Sheet, Stack, Strip
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.write.drawing.flow import Span, estimate, wrap
from sawplan.write.drawing.lettering import area_of, fit
from sawplan.write.drawing.pattern import Artist, Medium
from sawplan.write.drawing.shapes import Line, Text
from sawplan.write.drawing.signs import Signs
from sawplan.write.report.patterns import pattern_page
from tests.helpers import sheet_of
from tests.write.paper import small_parts


def drawn(plan, medium=Medium()):  # noqa: B008
    layouts = lay_out(plan)
    artist = Artist(plan.job, layouts)
    return layouts[0], artist, artist.draw(layouts[0], 740 / layouts[0].outline.x_length, medium)


def texts_of(drawing, style=None):
    shapes = (shape for group in drawing.groups for shape in group.shapes)
    return [shape for shape in shapes if isinstance(shape, Text) and style in (None, shape.style)]


def overlap(one, other):
    """Of the capitals, which are three quarters of a line."""
    boxes = [area_of(structs.replace(text, size=0.74 * text.size)) for text in (one, other)]
    return all(boxes[0][at] < boxes[1][at + 2] and boxes[1][at] < boxes[0][at + 2] for at in (0, 1))


@st.composite
def plans(draw):
    """Strips of parts from crumbs to doors, with any names, bands and grain."""
    parts, strips, kerf, width_left = [], [], draw(st.sampled_from([0, 4])), 1200
    for width in draw(st.lists(st.sampled_from([8, 20, 30, 60, 110, 300, 560]), min_size=1, max_size=6)):
        stacks, length_left, width_left = [], 2420, width_left - width - kerf
        for _ in range(draw(st.integers(1, 3)) if width_left > 0 else 0):
            length, wanted = draw(st.sampled_from([10, 25, 45, 90, 200, 700])), draw(st.sampled_from([1, 2, 7]))
            count = min(wanted, length_left // (length + kerf))
            name = draw(st.sampled_from(["", "Rail", "Wardrobe side, left", "衣柜侧板", "W" * 70]))
            edges = tuple(draw(st.sampled_from(["", "", "Oak", "Ash"])) for _ in range(4))
            grain = draw(st.sampled_from([None, "length"]))
            stacks += [Stack((Piece(len(parts)),))] * count
            parts += (
                [Part(str(len(parts)), mm(length), mm(width), count, name, edges=edges, grain=grain)] if count else []
            )
            length_left -= count * (length + kerf)
        strips += [Strip(tuple(stacks))] * bool(stacks)
    job = Job(parts, kerf=mm(kerf), trim=mm(10))
    return Plan(job, (Sheet(0, job.materials[0], "rip", tuple(strips)),))


@settings(max_examples=120)
@given(plans(), st.booleans())
def test_no_text_is_small_or_lies_on_another_and_each_number_is_in_the_key(plan, is_cad):
    layout, artist, drawing = drawn(plan, Medium(is_cad))
    texts = texts_of(drawing)
    assert min(text.size for text in texts) >= 7
    assert not [pair for pair in combinations(texts, 2) if overlap(*pair)]
    numbers = [int(text.text) for text in texts_of(drawing, "number")]
    assert numbers == sorted(set(numbers))
    assert (len(numbers) == len(layout.cuts)) == (not drawing.notes)
    key = {row.lead.text for row in pattern_page(artist, layout, (), print_code="").parts.rows}
    assert {text.text for text in texts_of(drawing, "bold")} <= key


@pytest.mark.parametrize("is_cad", [False, True])
def test_small_parts_get_numbers_and_every_cut_has_its_own(is_cad):
    layout, _, drawing = drawn(small_parts(), Medium(is_cad))
    assert [text.text for text in texts_of(drawing, "number")] == [str(n + 1) for n in range(len(layout.cuts))]
    assert Counter(text.text for text in texts_of(drawing, "bold"))["#7"] == 6
    assert {"Wardrobe side", "2100 x 580"} <= {text.text for text in texts_of(drawing)}


@pytest.mark.parametrize(("is_rotated", "sides"), [(False, ("bottom", "left")), (True, ("right", "bottom"))])
def test_each_band_has_its_own_mark_on_its_own_side(is_rotated, sides):
    job = Job([Part("1", mm(900), mm(600), edges=("Oak", "", "Ash", ""))])
    _, artist, drawing = drawn(
        Plan(job, (Sheet(0, job.materials[0], "rip", (Strip((Stack((Piece(0, is_rotated),)),)),)),))
    )
    box, *shapes = next(group for group in drawing.groups if group.kind == "part").shapes

    def side(x, y):
        far = {"left": x - box.x, "right": box.x + box.length - x, "top": y - box.y, "bottom": box.y + box.height - y}
        return min(far, key=far.get)

    lines = {
        s.style: side(*(sum(own) / 2 for own in zip(*s.points, strict=True))) for s in shapes if isinstance(s, Line)
    }
    letters = {text.text: side(text.x, text.y) for text in texts_of(drawing, "letter")}
    marks = [artist.signs.bands[band] for band in ("Oak", "Ash")]
    assert tuple(lines[mark.style] for mark in marks) == tuple(letters[mark.letter] for mark in marks) == sides


def test_many_bands_never_share_a_letter():
    parts = [Part(str(n), mm(100), mm(100), edges=(f"band {n}", "", "", "")) for n in range(60)]
    assert len({mark.letter for mark in Signs(Job(parts)).bands.values()}) == 60


def test_parts_with_the_same_words_get_their_numbers_too():
    door = Part("a long id", mm(900), mm(600), name="Door", order="A")
    _, _, drawing = drawn(Plan(Job([door, replace(door, id="another", order="B")]), (sheet_of([[0], [1]]),)))
    assert {"#1 Door", "#2 Door"} <= {text.text for text in texts_of(drawing)}


@pytest.mark.parametrize("is_upright", [False, True])
def test_words_lie_along_a_narrow_strip_or_are_not_written(is_upright):
    texts = fit(["Filler", "716 x 38"], (0, 0, 11, 200) if is_upright else (0, 0, 200, 11))
    assert [(text.text, text.is_upright) for text in texts] == [("Filler", is_upright), ("716 x 38", is_upright)]
    assert fit(["Filler", "716 x 20"], (0, 0, 200, 6)) == []


@given(st.lists(st.text("ab W侧", max_size=60), max_size=5), st.integers(30, 200))
def test_wrapping_loses_nothing_and_keeps_to_its_width(texts, width):
    lines = wrap(map(Span, texts), width, 8, estimate)
    assert "".join(span.text for line in lines for _, span in line).replace(" ", "") == "".join(texts).replace(" ", "")
    assert all(x + 8 * estimate(s.text, "") <= width + 1e-6 for line in lines for x, s in line if s.text.strip())
