from dataclasses import replace
from itertools import groupby

import pytest

from sawplan import Job, Output, Part, Plan, export, read_parts, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.model.job import ReadingReport
from sawplan.model.prices import Prices
from sawplan.write.drawing.shapes import BAND_DASHES
from tests.helpers import AWKWARD, SAMPLES, awkward_plan, job_of, read, sheet_of
from tests.write.paper import CASES, letters, pages_of, small_parts, smallest_text, text_of


def assert_legible(pages):
    for page in pages:
        width, height = page.get_size()
        assert smallest_text(page) >= 7
        assert all(
            box[0] > 18 and box[1] > 18 and box[2] < width - 18 and box[3] < height - 18 for *_, box in letters(page)
        )


@pytest.mark.parametrize(("options", "size"), [({}, (842, 595)), ({"paper": "letter"}, (792, 612))])
def test_what_to_buy_then_a_pattern_a_page(options, size, kitchen, tmp_path):
    pages = pages_of(kitchen, tmp_path, **options)
    assert {tuple(map(round, page.get_size())) for page in pages} == {size}
    assert len(pages) == 1 + kitchen.num_patterns
    assert "What to buy 5 sheets of White MFC 18 mm" in text_of(pages[0])
    for layout, page in zip(lay_out(kitchen), list(pages)[1:], strict=True):
        text = text_of(page)
        assert f"Pattern {layout.number}:" in text and f"sheet {layout.sheet_numbers[0]}" in text
        assert all(kitchen.job.parts[at].name in text for at, _, _ in layout.placements)
        assert {f"{cut.fence / mm(1):g}" for cut in layout.cuts} <= set(text.replace(",", "").split())
        widest = max(own.get_bounds()[2] - own.get_bounds()[0] for own in page.get_objects())
        assert widest > 0.85 * size[0]
    assert_legible(pages)


def test_small_parts_have_a_key_and_each_band_is_named(tmp_path):
    pages = pages_of(small_parts(), tmp_path)
    text = text_of(pages[1])
    for said in ("#7 6 × Block 90 x 60", "A ABS 2 mm", "B ABS 0.8 mm", "L1 L2: A", "W1 W2: B"):
        assert said in text
    assert "no price" in text_of(pages[0])
    assert_legible(pages)


def test_lists_that_leave_the_drawing_no_room_follow_it(tmp_path):
    job = job_of(*((100 + n, 60) for n in range(130)))
    plan = Plan(job, (sheet_of(*([[n] for n in range(start, start + 10)] for start in range(0, 130, 10))),))
    pages = pages_of(plan, tmp_path)
    assert "The lists go on overleaf" in text_of(pages[1])
    later = " ".join(map(text_of, list(pages)[1:]))
    assert all(f"part P{n} {100 + n} x 60" in later for n in range(130))
    assert_legible(pages)


def test_long_texts_and_long_tables_stay_on_their_pages(tmp_path):
    long = "word " * 190
    parts = [
        Part(str(n), mm(200), mm(100), 1, long, order=f"{n} {long}", edges=(f"{n}{'x' * 300}", "", "", ""))
        for n in range(9)
    ]
    job = Job(
        parts,
        name=long,
        report=ReadingReport(warnings=(long,) * 12),
        prices=Prices(pass_price=1),
        cut_order="fence",
        batch_parts=100,
    )
    pages = pages_of(Plan(job, (sheet_of([[n] for n in range(9)]),)), tmp_path)
    assert "Total" in " ".join(map(text_of, pages))
    assert_legible(pages)


def test_a_box_to_tick_for_each_book_and_those_that_are_cut(tmp_path):
    plan = Plan(job_of((2000, 1000, 9), stack_height=4), (sheet_of([[0]]),) * 9)
    assert "9 sheets, in 2 books of 4 and 1 of 1" in (text := text_of(pages_of(plan, tmp_path)[1]))
    assert "sheets 1-4 sheets 5-8 sheet 9" in text
    first, second = map(text_of, pages_of(replace(plan, cut=(1, 2)), tmp_path))
    assert "sheets 1-2 cut already sheets 3-6 sheets 7-9" in second
    assert "7 sheets of" in first


def test_an_inch_job_has_feet_and_letter_paper_and_its_bars_share_a_page(tmp_path):
    text = "name,length,width,quantity,material,edge L1\nTop,48,24,3,Plywood,Oak\nLeg,34,3.5,8,2x4,\nRail,69,3.5,4,2x4,"
    plan = solve(read(text, units="in", bar=96, kerf="1/8"))
    pages = pages_of(plan, tmp_path)
    first = text_of(pages[0])
    assert "24.00 sq ft from sheets and 45.7 ft from bars" in first and "12.0 ft of edge banding" in first
    assert "m²" not in first
    assert pages[0].get_size() == pytest.approx((792, 612), abs=0.1)
    assert text_of(pages[len(pages) - 1]).count("Pattern") == plan.num_patterns - 1 > 1


def test_text_stays_text_in_every_script(tmp_path):
    pages = list(pages_of(awkward_plan(), tmp_path))
    for page, text in zip(pages[1:], AWKWARD, strict=True):
        assert text_of(page).count(text.replace("\n", " ")) >= 3
    names = ["{nb}", "Côté Łóżko", "Πόρτα", "とびら", "선반", "דלת", "باب", "ประตู", "पटल"]
    job = Job([Part(str(at), mm(250), mm(1200), name=name) for at, name in enumerate(names)])
    pages = pages_of(Plan(job, (sheet_of([[at] for at in range(len(names))]),)), tmp_path)
    assert set("".join(names)) <= set(said := text_of(pages[1]))
    assert "{nb}" in said and "[U+" not in said


def test_both_sizes_are_on_the_page(tmp_path):
    plan = solve(read_parts(CASES / "rough-and-finished.csv", kerf=0))
    text = " ".join(map(text_of, pages_of(plan, tmp_path)))
    assert "Door 1010 x 610 finished 1000 x 600" in text and "finished 800" not in text


def test_pdf_still_gives_the_labels(tmp_path, call):
    assert {path.name for path in export(small_parts(), tmp_path / "one", Output("pdf"))} >= {
        "report.pdf",
        "labels.pdf",
    }
    call(
        "solve",
        SAMPLES / "bookcase-inches.csv",
        "--formats",
        "report-pdf",
        "--paper",
        "A4",
        "--out",
        "two",
        "--kerf",
        0,
    )
    assert [path.name for path in (tmp_path / "two").glob("*.pdf")] == ["report.pdf"]
    assert b"841.89 595.28" in (tmp_path / "two" / "report.pdf").read_bytes()


def test_each_bands_dashes_are_seen_as_drawn(tmp_path):
    parts = [Part(str(n), mm(2440), mm(190), edges=(f"band {n}", "", "", "")) for n in range(len(BAND_DASHES))]
    plan = Plan(Job(parts), (sheet_of(*([[n]] for n in range(len(parts)))),))
    page = pages_of(plan, tmp_path)[1]
    picture, inked = page.render(scale=4).to_pil().convert("RGB"), []
    for row in range(0, picture.height):
        line = [picture.getpixel((x, row)) == (0x3D, 0x2C, 0x12) for x in range(400, 1400)]
        inked.append(sum(line) / len(line))
    seen = [max(run) for is_band, run in groupby(inked[: int(0.8 * len(inked))], lambda share: share > 0.1) if is_band]
    wanted = [dashes[0] / sum(dashes) if dashes else 1 for dashes in BAND_DASHES]
    assert seen[::-1] == pytest.approx(wanted, abs=0.15)


def test_band_to_buy_is_rounded_up(tmp_path):
    plan = Plan(Job([Part("1", mm(1040), mm(500), edges=("Oak", "", "", ""))]), (sheet_of([[0]]),))
    assert "1.1 m of edge banding" in text_of(pages_of(plan, tmp_path)[0])
