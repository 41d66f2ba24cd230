"""Whole readings: none that is absurd is used or proposed, and a proposed command works."""

import io
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import InputError, Reading
from sawplan import to_length as mm
from sawplan.prepare.outcome import RefusedListError
from sawplan.read.records import Reason
from sawplan.wording import explanation, words_of
from tests.helpers import DATA, outcome_of_reading, read
from tests.read.test_understanding import ASKED, GABLE, LIST, PLAIN, REAR, SHELF, sizes, with_column


def outcome_of(text, **options):
    return outcome_of_reading(io.BytesIO(text.encode()), **options)


def test_a_column_that_repeats_a_side_is_no_quantity():
    job = read("Name,Length,Width,Stop\nA,810,430,430\nB,562,410,410\nC,560,95,95")
    assert job.num_pieces == 3
    assert any("the quantities are the parts' sizes" in note for note in job.notes)


def test_of_the_sides_in_a_list_with_no_header_an_area_is_none():
    rows = "".join(f"{length * width},{length},{width},{count}\n" for length, width, count in (GABLE, SHELF, REAR))
    outcome = outcome_of(rows)
    assert sizes(outcome.job) == [GABLE, SHELF, REAR]
    assert all(each.settings.columns["length"] != "1" for each in outcome.understanding.questions[0].answers)


def test_the_unit_that_makes_furniture_comes_first():
    assert words_of(outcome_of("l,w\n55,2\n40,2\n36,4").best_guess) == ["--units", "in"]
    assert words_of(outcome_of("l,w\n0.72,0.56\n1.2,0.4").best_guess) == ["--list-units", "m"]


def test_there_is_no_best_guess_where_every_reading_is_absurd():
    outcome = outcome_of("98000,71000\n76000,88000\n93000,64000\n")
    assert (outcome.job, outcome.best_guess) == (None, [])
    assert "no answer makes sense" in explanation(RefusedListError(outcome, False), ["sawplan"])


def test_a_command_that_would_fail_is_not_printed():
    outcome = outcome_of("name,length,width\nA,72,56\nB,60,30", kerf="1/8")
    assert words_of(outcome.best_guess) in ([], ["--units", "in"])
    outcome = outcome_of("Name,Länge,Breite\nA,72,56\nB,60,30", kerf="0.3")
    assert outcome.best_guess == []
    assert "--kerf 0.3 is in millimetres" in explanation(RefusedListError(outcome, False), ["sawplan"])


def test_a_part_that_a_larger_usual_sheet_holds_is_not_skipped():
    assert words_of(outcome_of(LIST + "Top,2700,600,1,Maple 18\n").best_guess) == ["--sheet", "2800x2070mm"]


SAMPLES = [*ASKED.values(), *(path.read_text(encoding="utf-8") for path in sorted((DATA / "harder").glob("*.csv")))]


@settings(max_examples=150)
@given(data=st.data())
def test_any_proposed_command_goes_through(data, call, tmp_path):
    text = data.draw(st.sampled_from(SAMPLES))
    for _ in range(data.draw(st.integers(0, 2))):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + data.draw(st.sampled_from([",", "\n", "", "0", "x"]))
            + text[at + data.draw(st.integers(0, 9)) :]
        )
    (tmp_path / "list.txt").write_text(text, encoding="utf-8")
    done = call(
        "read", "list.txt", "--trim", "10", *data.draw(st.sampled_from([[], ["--strict"], ["--sheet", "2440x1220"]]))
    )
    assert done.exit_code in (0, 2)
    if done.exit_code and (last := done.stderr.splitlines()[-1]).startswith("  sawplan read"):
        assert call(*shlex.split(last)[1:]).exit_code in (0, 1)


def test_a_guess_holds_for_its_own_table_and_overrules_no_header():
    text = "Name,Length,Width,Qty,Xyz\nGable,810,430,2,7\n\nName,Length,Width,Xyz\nShelf,655,410,3\nRear,790,680,1"
    assert words_of(outcome_of(text).best_guess) == ["--column", "table2.quantity=4"]
    assert sizes(read(text, reading=Reading({"table2.quantity": "4"}))) == [GABLE, SHELF, REAR]
    assert read(text, reading=Reading({"table2.quantity": "none"})).num_pieces == 4


@pytest.mark.parametrize("rows", ["4,,,,\n5,,,,", ",0,0,0,", ",,,1,Maple 18\n,,,1,Maple 18", ",0.0,0.0,,Maple 18"])
def test_the_spare_rows_of_a_template_are_no_parts(rows):
    outcome = outcome_of(LIST.replace("Rear", f"{rows}\nRear"))
    assert (sizes(outcome.job), outcome.understanding.warnings) == ([GABLE, SHELF, REAR], [])
    assert {record.reason for record in outcome.understanding.records("skipped")} == {Reason.TEMPLATE}


def test_an_assembly_is_no_part():
    job = read(with_column(PLAIN + "Base,900,720,1\n", "Kind", "part", "part", "part", "assembly"))
    assert sizes(job) == [GABLE, SHELF, REAR]


@pytest.mark.parametrize(
    ("header", "cell", "grain"),
    [
        ("Length,Width,Grain (0 = any; 1 = along width; 2 = along length)", "1", "width"),
        ("Width,Height,Grain (1 = along the height / 2 = along the width)", "2", "length"),
        ("Width,Height,Grain", "width", "length"),
        ("Length,Width,Grain", "across the length", "width"),
        ("Длина,Ширина,Текстура", "вдоль ширины", "width"),
        ("Length,Width,Rotate (0 - yes; 1 - no)", "1", "length"),
        ("Length,Width,Main grain runs", "across", "width"),
        ("Length across the grain,Width,Name", "A", "width"),
        ("Length,Width (with grain),Name", "A", "width"),
    ],
)
def test_grain_in_words_and_legends(header, cell, grain):
    job = read(f"{header}\n700,500,{cell}")
    assert (job.parts[0].grain, job.warnings) == (grain, ())


@pytest.mark.parametrize("column", ["Orientation\nvertical", "Grain code\n3", "Ignore grain\n+"])
def test_a_column_that_may_hold_grain_is_warned_of(column):
    title, cell = column.split("\n")
    job = read(f"Length,Width,{title}\n700,500,{cell}")
    assert job.parts[0].grain is None
    assert "which parts may turn" in job.warnings[0]


@pytest.mark.parametrize(
    ("title", "cell", "edges"),
    [
        ("Banding", "2 long 1 short", "L1 L2 W1"),
        ("Banding", "long edges", "L1 L2"),
        ("Banding", "front edge only", "L1"),
        ("Banding", "no banding", ""),
        ("Banding", "all; drilled", "L1 L2 W1 W2"),
        ("Cantos", "1 largo y 2 cortos", "L1 W1 W2"),
        ("Banding (0 = none; 1 = front; 2 = all)", "2", "L1 L2 W1 W2"),
        ("封边", "前边 1mm；上端 1mm；下端 0.4mm", "L1 W1 W2"),
        ("Banding", "1x front long (700)", "L1"),
        ("Banding", "1 long; 1 end · Iron-on veneer", "L1 W1"),
        ("Banding", "2x1", "L1 L2 W1"),
        ("Banding", "(L1 W2)", "L1 W2"),
        ("Banding", "both ends and front", "L1 W1 W2"),
        ("Edging along the width", "2", "W1 W2"),
    ],
)
def test_banding_in_words_and_legends(title, cell, edges):
    job = read(f"Length,Width,{title}\n700,500,{cell}")
    assert (" ".join(side for side, *_ in job.parts[0].banding), job.warnings) == (edges, ())


@pytest.mark.parametrize("cell", ["2 sides", "front; bottom", "all except the back", "Oak", "F; L1", "top; 2 sides"])
def test_banding_that_does_not_say_which_sides_is_warned_of(cell):
    assert "which sides" in read(f"Length,Width,Banding\n700,500,{cell}").warnings[0]


@pytest.mark.parametrize("cell", ["428 (430 finished)", "430 (cut 428)"])
def test_a_second_size_in_brackets(cell):
    part = read(f"Length,Width\n810,{cell}").parts[0]
    assert (part.width, part.finished) == (mm(428), (mm(810), mm(430)))
    with pytest.raises(InputError, match="two numbers"):
        read("Length,Width\n810,428 (430)")


def test_a_line_of_text_that_may_be_a_part_is_read_on_request():
    text = LIST + "\n4x Rest 90 x 45\n2x Sheet 2440 x 1220\n"
    assert "row 6" in read(text).warnings[0]
    assert sizes(read(text, reading=Reading(keep_rows="6")))[3:] == [(90, 45, 4)]


def test_room_cabinet_and_note_are_kept_for_the_label():
    part = read("Cabinet,Room,Length,Width,Notes\nSink base,Kitchen,700,500,Drill first").parts[0]
    assert (part.group, part.note) == ("Kitchen, Sink base", "Drill first")


@pytest.mark.parametrize("title", ["Base unit (x3)", "Wall cabinet - 3 off", "Drawer (make 3)"])
def test_a_count_in_a_title_may_multiply_the_parts_below(title):
    assert words_of(outcome_of(f"{title}\n{PLAIN}").best_guess) == ["--column", "sets=heading"]
    assert read(f"{title}\n{PLAIN}", reading=Reading({"sets": "heading"})).num_pieces == 18
    assert read(f"Base unit 600 x 72\n{PLAIN}").num_pieces == 6


def test_of_three_sides_the_thin_one_is_the_thickness_whatever_the_assemblies():
    text = "Name,X,Y,Z\nUnit,600,560,720\nSide,18,560,720\nBottom,564,560,18\nDrawer,500,450,120\nRear,564,6,700"
    assert sizes(outcome_of(text).job) == [(560, 720, 1), (564, 560, 1), (564, 700, 1)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (with_column(PLAIN, "Notes", "grain vertical", "", ""), "their notes speak of grain"),
        (PLAIN.replace("Shelf", "Steel tube"), "may mean timber or tube"),
        (LIST.replace("Hardboard 3", "PLA"), "not sawn at all"),
        (with_column(PLAIN, "Edge band spec", "see drawing", "as agreed", "ask"), "could be banding"),
        (LIST + "\nName,Length,Material\nRail,900,2x4\nStrip,900,2x4\nTop,2440,MDF 25", "but have no width"),
    ],
    ids=range(5),
)
def test_words_that_say_other_than_how_a_row_is_cut_are_warned_of(text, warning):
    assert any(warning in each for each in read(text).warnings)


def test_lines_of_a_length_and_a_count_are_no_slivers():
    job = read("Square tube\n660 x 8\n315 x 4\n", bar=6000)
    assert [(part.length, part.quantity, part.material.name) for part in job.parts] == [
        (mm(660), 8, "Square tube"),
        (mm(315), 4, "Square tube"),
    ]


def test_a_total_length_is_no_total_quantity():
    assert read("Name,Length,Qty,Total (mm)\nRail,540,12,6480\nPost,204,4,816", bar=6000).num_pieces == 16


def test_a_freehand_line_with_one_length_is_not_dropped_silently():
    assert "row 3" in read("Top: 82 x 14 cm\nSide: 58 x 16 cm\nBatten: 66 cm").warnings[0]
