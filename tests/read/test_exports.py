"""Lists from known exporters, and the ways in which a list was wrong without a word. The answers are model-labelled."""

import io
import json
import shlex
from copy import deepcopy

import pytest

from sawplan import InputError, Reading, read_parts
from sawplan import to_length as mm
from sawplan.model.settings import NO_SETTINGS
from sawplan.read.apply.applying import apply_mapping
from sawplan.read.grid.file import File
from sawplan.read.guess.guesser import guess_mapping
from sawplan.read.profiles import profiles
from sawplan.wording import words_of
from tests.helpers import DATA, outcome_of_reading, read
from tests.read.test_hard import cases_in
from tests.read.test_understanding import GABLE, LIST, PLAIN, REAR, SHELF, sizes, with_column

EXPORTS = DATA / "exports"


def best_guess(text, **options):
    return words_of(outcome_of_reading(io.BytesIO(text.encode()), **options).best_guess)


@cases_in(EXPORTS)
def test_an_export_is_read_rightly_unaided_or_by_the_best_guess(case, call, monkeypatch):
    monkeypatch.chdir(EXPORTS)
    done = call("read", case["file"], "--json")
    if done.exit_code:
        assert case["may"] == "ask", done.stderr
        done = call(*shlex.split(done.stderr.splitlines()[-1])[1:])
    found = json.loads(done.stdout)
    assert (done.exit_code, found["parts"], found["materials"]) == (0, int(case["pieces"]), int(case["materials"]))
    assert found["part_area_m2"] == pytest.approx(float(case["area_m2"]), abs=1e-4)
    if case["banding_m"]:
        assert found["banding_m"] == pytest.approx(float(case["banding_m"]), abs=0.01)


@pytest.mark.parametrize("name", profiles())
def test_each_profile_reads_its_sample_and_is_named(name):
    path, profile = DATA / "exporters" / f"{name}.csv", profiles()[name]
    if profile.shapes:
        assert best_guess(path.read_text(encoding="utf-8")) == ["--exporter", name]
    job = read_parts(path, reading=Reading(exporter=name if profile.shapes else None))
    (part,) = job.parts
    assert (sizes(job), job.warnings) == ([(720, 560, 2)], ())
    assert f"in the layout of {profile.name}:" in job.notes[0]
    assert [side for side, *_ in part.banding] == ([] if name in ("opcut", "packingsolver") else ["L1"])
    assert part.grain == (None if name in ("opencutlist", "pro100") else "length")


@pytest.mark.parametrize("header", ["Length,Width,Enabled", "Width,Height,Can rotate", "Length,Width,EB1"])
def test_a_few_common_titles_are_no_evidence_of_an_exporter(header):
    assert "layout of" not in read(f"{header}\n720,560,1").notes[0]


def test_a_profile_can_be_refused_and_an_unknown_one_is_an_error():
    job = read_parts(EXPORTS / "eb1-to-eb4.csv", reading=Reading(exporter="none"))
    assert "layout of" not in job.notes[0]
    with pytest.raises(InputError, match="did you mean 'polyboard'"):
        read(LIST, reading=Reading(exporter="polybord"))


@pytest.mark.parametrize("path", sorted((DATA / "harder").glob("*.csv")), ids=lambda path: path.name)
def test_applying_a_mapping_changes_nothing_and_gives_the_same_again(path):
    grid, mapping, _ = guess_mapping(File.of(path), NO_SETTINGS)
    if not mapping.tables:
        grid, mapping, _ = guess_mapping(File("list", LIST.encode()), NO_SETTINGS)
    before = deepcopy((grid, [vars(table.columns) for table in mapping.tables]))
    first, second = (apply_mapping(grid, mapping, "list") for _ in range(2))
    assert (grid, [vars(table.columns) for table in mapping.tables]) == before
    assert (first.parts, first.warnings) == (second.parts, second.warnings)


@pytest.mark.parametrize("name", ["header-ends-1-2-3-4.csv", "order-form-with-board-catalogue.xlsx"])
def test_edges_that_are_only_numbered_are_warned_of_until_they_are_named(name):
    assert "the first two along the length" in read_parts(EXPORTS / name).warnings[0]
    named = Reading({"edge_w1": "9", "edge_w2": "10", "edge_l1": "11", "edge_l2": "12"})
    job = read_parts(EXPORTS / name, reading=named)
    assert (job.parts[0].edges, job.warnings) == (("", "", "", "310"), ())


def test_fittings_of_no_type_are_named_and_can_be_taken_back():
    path = EXPORTS / "opencutlist-undefined-with-fittings.csv"
    job = read_parts(path)
    assert [material.name for material in job.materials] == ["Grey"]
    assert "row 4 (Hob)" in job.warnings[1]
    assert read_parts(path, reading=Reading(keep_rows="4")).parts[0].material.name == "Black glass"


@pytest.mark.parametrize(
    ("line", "part"),
    [
        ("Side 4x 720x560", (720, 560, 4)),
        ("Side 720 x 560 x4", (720, 560, 4)),
        ("Side 18x720x560", (560, 720, 1)),
        ("Side 720 x 560 x 18", (720, 560, 1)),
    ],
)
def test_a_count_beside_a_size_is_known_by_its_spacing(line, part):
    assert sizes(read(line)) == [part]


def test_a_small_first_number_that_may_be_a_count_or_a_thickness_is_a_question():
    assert "quantity=2" in best_guess("Side 4 x 720 x 560\nShelf 6 x 564 x 500")


@pytest.mark.parametrize("titles", ["Sz.,Hossz,Szélesség,Db", "L,Hossz,Szélesség,Db", "T,Length,Width,Qty"])
def test_a_short_title_over_a_running_number_is_no_side(titles):
    job = read(f"{titles}\n1,810,430,2\n2,655,410,3\n3,790,680,1")
    assert (sizes(job), len(job.materials)) == ([GABLE, SHELF, REAR], 1)


def test_the_best_guess_skips_no_part_that_a_usual_sheet_holds():
    text = (EXPORTS / "long-parts-and-zero-rows.csv").read_text(encoding="utf-8")
    assert best_guess(text) == ["--sheet", "2800x2070mm", "--skip-bad-rows"]
    assert best_guess(text, sheet="2440x1220") == []
    with pytest.raises(InputError, match=r"A sheet of a usual size would hold row 3 \(Side\)"):
        read(text, stock="length,width\n2440,1220")
    assert best_guess(LIST + "Beam,9000,600,1,Maple 18\n") == ["--skip-bad-rows"]


def test_a_total_says_which_column_is_the_quantity():
    path = EXPORTS / "taught-first.csv"
    assert best_guess(path.read_text(encoding="utf-8")) == ["--column", "quantity=5"]
    assert "a total of 15 in row 8, but 9 parts" in read_parts(path, reading=Reading({"quantity": "2"})).warnings[-1]


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        (("7", "2", "5"), "Column 5 (7, 2, 5) is not used, but could be the quantity"),
        (("yes", "no", "yes"), "could say which parts may turn"),
        (("=", "-", "="), "could be banding"),
    ],
)
def test_an_unused_column_that_may_matter_is_named_after_the_best_guess(cells, warning):
    text = with_column(PLAIN.partition("\n")[2], *cells)
    roles = {"name": "1", "length": "2", "width": "3", "quantity": "4"}
    assert warning in read(text, reading=Reading(roles)).warnings[0]
    assert read(text, reading=Reading(roles | {"unused": "5"})).warnings == ()


def test_a_second_pair_of_sizes_is_warned_of():
    assert "the length to saw" in read(with_column(PLAIN, "Length2", "808", "655", "790")).warnings[0]


def test_left_and_right_lie_along_a_height():
    assert read("Height,Width,Left,Right,Top,Bottom\n720,560,1,,,").parts[0].banding == [("L1", "band", mm(720))]


def test_a_lone_f_is_no_false_and_a_code_of_no_thickness_is_no_band():
    assert "which sides" in read("Length,Width,Banding\n700,500,F").warnings[0]
    assert read("Length,Width,L1,L2,W1,W2\n700,500,ABS_08,ABS_00,,").parts[0].edges == ("ABS_08", "", "", "")


def test_a_table_for_several_cabinets_after_the_table_for_one_is_a_question():
    text = PLAIN + "\nPart,Length,Width,Pieces\nGable,810,430,6\nShelf,655,410,9\nRear,790,680,3\n"
    assert best_guess(text) == ["--skip-rows", "2-4"]


@pytest.mark.parametrize(
    ("num_keys", "num_parts", "message"),
    [(20_000, 20_000, "1,000 columns"), (900, 20_000, "3,000,000 cells"), (0, 260_000, "250,000 objects")],
)
def test_json_that_would_fill_the_memory_is_refused(num_keys, num_parts, message):
    outer = {f"key {number}": number for number in range(num_keys)}
    with pytest.raises(InputError, match=message):
        read(json.dumps(outer | {"parts": [{"length": 700, "width": 400}] * num_parts}))


def test_a_total_with_no_label_is_no_part():
    assert sizes(read(PLAIN + ",2255,1520,6\n", sheet="2800x2070")) == [GABLE, SHELF, REAR]


def test_a_title_that_states_the_unit_is_no_part_of_the_header():
    assert read("Sizes in mm\nPart,Length,Width\nSide,720,560").parts[0].name == "Side"


def test_words_for_a_bare_edge_are_no_bands():
    assert read("Length,Width,EB1,EB2,EB3,EB4\n760,540,G1,-,raw,no edge").parts[0].edges == ("G1", "", "", "")


@pytest.mark.parametrize(
    ("cells", "warning"), [(("E1", "x", "", "x"), "be banding"), (("Fibre", "L", "W", "L"), "which parts may turn")]
)
def test_an_unknown_column_of_ticks_or_directions_is_named(cells, warning):
    assert warning in read(with_column(PLAIN, *cells)).warnings[0]


def test_small_numbers_with_gaps_under_no_may_be_counts():
    assert best_guess("No,Length,Width\n2,810,430\n4,655,410\n6,790,680") == ["--column", "quantity=1"]


@pytest.mark.parametrize("line", ["Side 720 x 560 2 off", "Top 2 off 720 x 560"])
def test_a_count_in_words_beside_a_size(line):
    assert sizes(read(line)) == [(720, 560, 2)]


def test_an_exporter_that_does_not_fit_is_an_error():
    with pytest.raises(InputError, match="not in a layout of Polyboard"):
        read(LIST, reading=Reading(exporter="polyboard"))


def test_each_title_states_the_unit_of_the_rows_below_it():
    assert sizes(read("Sizes in cm\nLength,Width\n72,56\nSizes in mm\n600,300")) == [(720, 560, 1), (600, 300, 1)]


def test_small_bare_sizes_beside_millimetres_are_warned_of():
    assert "far smaller" in read("Length,Width\n72,56\n800 mm,560 mm").warnings[0]


@pytest.mark.parametrize(("titles", "cells"), [("Banding", "left"), ("Edge left,Edge top", "1,")])
def test_a_left_edge_lies_along_a_height_in_every_form(titles, cells):
    assert read(f"Height,Width,{titles}\n700,400,{cells}").parts[0].edges == ("band", "", "", "")


def test_a_lone_side_and_a_request_in_words_are_warned_of():
    assert "could be banding" in read(with_column(PLAIN, "Left", "ABS", "", "ABS")).warnings[0]
    assert "may ask for parts" in read(PLAIN + "\nplease also 2 of 500 x 300").warnings[0]


def test_a_changed_list_of_another_shape_is_not_read_by_the_old_numbers(call, tmp_path, quick):
    lists = {"a": "Side;720;560;2\nTop;600;560;1\n", "b": "Side;720;560;3\nTop;600;560;1\n", "c": "Side;720;560;18;2\n"}
    for name, text in lists.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    roles = [word for role in ("name=1", "length=2", "width=3", "quantity=4") for word in ("--column", role)]
    assert call("solve", "a", *roles, "--kerf", 3, "--out", "out", "--formats", "none").exit_code == 0
    assert call("replan", "out", "--parts", "b").exit_code == 0
    assert "are these the columns?" in call("replan", "out", "--parts", "c").stderr


def test_a_few_sizes_in_inches_do_not_make_inches_of_large_bare_ones():
    assert sizes(read("Length,Width\n720,560\n800,560\n30 in,10 in")) == [(720, 560, 1), (800, 560, 1), (762, 254, 1)]


def test_a_guess_at_banding_takes_no_column_that_is_a_side():
    assert sizes(read("Width,Edge size,Edge metres\n560,720,1", reading=Reading({"length": "2"}))) == [(720, 560, 1)]


@pytest.mark.parametrize("zero", ["0", "0.0"])
def test_a_code_means_the_same_when_it_is_saved_with_a_decimal_point(zero):
    text = f"716;596;1;Ash 18;{zero};1;1;1;1;Base;1\n700;580;1;Ash 18;{zero};0;0;0;0;Base;2\n"
    job = read(text, reading=Reading(exporter="polyboard"))
    assert not any(part.grain == "none" for part in job.parts)
    assert job.parts == read(text.replace("0.0", "0"), reading=Reading(exporter="polyboard")).parts
