import sys

import pypdfium2
import pytest
import zxingcpp

from sawplan import InputError, Job, Output, Part, Plan, export
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.write import fonts
from sawplan.write.formats.labels.printer import GRIDS
from tests.helpers import AWKWARD, awkward_plan, sheet_of
from tests.write.paper import letters, small_parts, smallest_text, text_of


def labels(plan, folder, sheet):
    return pypdfium2.PdfDocument(export(plan, folder, Output(("labels",), label_sheet=sheet))[-1].read_bytes())


def test_a_part_of_one_of_several_lists_shows_that_list_and_its_own_id(tmp_path):
    job = Job((Part("a very long list 12", mm(900), mm(600), order="a very long list"),))
    (page,) = labels(Plan(job, (sheet_of([[0]]),)), tmp_path, "a4")
    text = page.get_textpage().get_text_bounded()
    assert ("Order a very long list" in text, "part 12" in text, codes(page)) == (True, True, ["a very long list 12"])


def codes(page):
    found = zxingcpp.read_barcodes(page.render(scale=4).to_pil())
    # Rows lie hundreds of pixels apart and columns thousands in all, so this is reading order despite a pixel's jitter.
    found.sort(key=lambda code: 20 * code.position.bottom_left.y + code.position.bottom_left.x)
    return [code.text for code in found]


@pytest.mark.parametrize(
    ("sheet", "size", "per_page"), [("a4", (595, 842), 21), ("letter", (612, 792), 30), ("roll", (283, 142), 1)]
)
def test_a_label_per_piece_in_cutting_order_with_a_code_that_scans(sheet, size, per_page, kitchen, tmp_path):
    pdf = labels(kitchen, tmp_path, sheet)
    ids = [
        kitchen.job.parts[p.part].id for layout in lay_out(kitchen) for p in layout.cutting_order * layout.num_sheets
    ]
    assert (len(pdf), tuple(map(round, pdf[0].get_size()))) == (-(-64 // per_page), size)
    assert [code for page in pdf for code in codes(page)] == ids


def test_text_stays_text(tmp_path):
    for page, text in zip(labels(awkward_plan(), tmp_path, "roll"), AWKWARD, strict=True):
        line = text.replace("\n", " ")
        said = page.get_textpage().get_text_range()
        assert all(each in said for each in (f"Order {line}", f"L1: {line}", "900 x 600 mm", "Sheet "))
        assert codes(page) == [text]


@pytest.mark.parametrize(
    "name", ["Côté Łóżko", "Πόρτα", "Дверь", "侧板", "とびら", "선반", "דלת", "باب", "ประตู", "पटल"]
)
def test_every_script_has_its_glyphs(name, tmp_path):
    def top_line(text):
        plan = Plan(Job([Part("1", mm(500), mm(400), name=text)]), (sheet_of([[0]]),))
        page = labels(plan, tmp_path, "roll")[0]
        return page.get_textpage().get_text_range(), page.render(scale=2).to_pil().convert("L").crop((0, 0, 560, 60))

    said, picture = top_line(name)
    assert set(name) <= set(said)
    assert picture.getextrema()[0] < 100
    assert "[U+E000]" in top_line("\ue000")[0]


def test_codes_scan_in_every_script(tmp_path):
    ids = [
        "背板",
        "底板",
        "柜门",
        "とびら",
        "선반",
        "Дверь",
        "Côté",
        "Łóżko",
        "דלת",
        "باب",
        "Cửa tủ",
        "Kapı",
        "12",
        "A-1",
    ]
    job = Job([Part(each, mm(500), mm(400)) for each in ids])
    pages = labels(Plan(job, tuple(sheet_of([[at]]) for at in range(len(ids)))), tmp_path, "roll")
    assert [code for page in pages for code in codes(page)] == ids


@pytest.fixture
def no_harfbuzz(monkeypatch):
    monkeypatch.setitem(sys.modules, "uharfbuzz", None)
    monkeypatch.setattr("sawplan.write.shaping.find_spec", lambda name: None)
    fonts._cjk.cache_clear()
    yield
    fonts._cjk.cache_clear()


def test_without_harfbuzz_only_the_scripts_that_need_it_are_refused(no_harfbuzz, tmp_path):
    def plan(name):
        return Plan(Job([Part("1", mm(500), mm(400), name=name)]), (sheet_of([[0]]),))

    page = labels(plan("Дверь 侧板"), tmp_path, "roll")[0]
    assert set("Дверь侧板") <= set(page.get_textpage().get_text_range())
    contours, width = fonts.outlines("口")
    assert len(contours) >= 1 and width == pytest.approx(1000 / 730)
    with pytest.raises(InputError, match=r"'باب' need uharfbuzz"):
        labels(plan("باب"), tmp_path, "roll")


LONG_BANDS = tuple(f"ABS {n} mm Egger H1180 ST37 Natural Halifax Oak 23x{n}" for n in range(1, 5))


@pytest.mark.parametrize("sheet", ["a4", "letter", "roll"])
def test_a_band_or_a_size_is_never_shortened_and_stays_on_its_label(sheet, tmp_path):
    size, finished = (mm("35 27/64in"), mm("23 63/64in")), (mm("35 11/64in"), mm("23 47/64in"))
    words = {"name": "Door " * 40, "note": "Note " * 90, "group": "Hall", "order": "O1"}
    job = Job([Part("1", *size, edges=LONG_BANDS, finished=finished, **words)], unit="in")
    (page,) = labels(Plan(job, (sheet_of([[0]]),)), tmp_path, sheet)
    text, grid = text_of(page), GRIDS[sheet]
    for said in (*LONG_BANDS, "35 27/64 x 23 63/64 in sawn", "35 11/64 x 23 47/64 in finished", "Order O1"):
        assert said in text
    right, depth = ((corner + side) * 72 / 25.4 for corner, side in zip(grid.corner, grid.label, strict=True))
    assert all(box[2] < right and page.get_height() - box[1] < depth for _, _, box in letters(page))
    assert codes(page) == ["1"]


def test_each_band_is_named_with_its_sides_and_its_letter(tmp_path):
    text = " ".join(map(text_of, labels(small_parts(), tmp_path, "letter")))
    assert text.count("L1 L2: ABS 2 mm (A) W1 W2: ABS 0.8 mm (B)") == 2
    assert "..." not in text


def test_a_full_label_on_letter_stock_keeps_6_pt(tmp_path):
    words = {"name": "Left door of the tall pantry cabinet by the window", "order": "Smith", "group": "Kitchen"}
    edges = ("Maple 1 mm", "Maple 2 mm", "White PVC", "Black PVC")
    job = Job([Part("1", mm(910), mm(610), edges=edges, finished=(mm(900), mm(600)), note="Hinges left", **words)])
    (page,) = labels(Plan(job, (sheet_of([[0]]),)), tmp_path, "letter")
    assert smallest_text(page) >= 6
    assert all(said in text_of(page) for said in (*edges, "900 x 600", "Hinges left"))
