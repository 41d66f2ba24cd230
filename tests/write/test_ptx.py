from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sawplan import CheckError, InputError, Job, Material, Output, Part, Plan, check, export, solve
from sawplan import to_length as mm
from sawplan.exchange.ptx import read_ptx
from sawplan.layout.build import lay_out
from sawplan.write.formats import ptx
from sawplan.write.formats.ptx import limits
from sawplan.write.formats.ptx.codes import Codes
from tests.helpers import SHARED, awkward_plan, job_of, jobs, sheet_of, stock_of

PTX = Output(("ptx",), stack_height=2)
SMALL = Plan(job_of((800, 450, 3), (564, 300, 3), kerf=4, trim=10), (sheet_of([[0], [1]]),) * 3)


def written(plan):
    stacked = plan if plan.job.has_books else plan.in_books_of(PTX.stack_height)
    return dict(ptx.files(stacked.job, lay_out(stacked)))


def made_by(file):
    return sum((Counter(each.parts) for pattern in file.patterns for each in pattern.slices), Counter())


def rows(plan, kind):
    (data,) = written(plan).values()
    return [line.split(",")[1:] for line in data.decode().splitlines() if line.startswith(kind)]


@pytest.mark.skipif(not SHARED.is_dir(), reason="the real saw files are not beside the project")
@pytest.mark.parametrize(("name", "num_parts"), [("A", 5), ("B", 12)])
def test_the_reader_rebuilds_real_files(name, num_parts):
    file = read_ptx((SHARED / "ptx" / f"holzma_shop_{name}.ptx").read_text("latin-1"), name)
    assert made_by(file) == dict(enumerate(part.required for part in file.parts))
    assert (made_by(file).total(), file.fault) == (num_parts, "")


def test_the_records_of_a_small_plan():
    (data,) = written(SMALL).values()
    lines = data.decode("ascii").split("\r\n")
    assert lines[:1] + lines[2:] == [
        "HEADER,1.14,job,0,0,1",
        "PARTS_REQ,1,1,P0,1,800.0,450.0,3,0,0,0,3",
        "PARTS_REQ,1,2,P1,1,564.0,300.0,3,0,0,0,3",
        "PARTS_INF,1,1,,1,800.0,450.0",
        "PARTS_INF,1,2,,1,564.0,300.0",
        "BOARDS,1,1,unnamed_2440X1220,1,2440.0,1220.0,99999,3,0.000,0",
        "MATERIALS,1,1,unnamed,unnamed,0.0,2,4.0,4.0,10.0,10.0,10.0,10.0,0.0,0.0,0.0,3,0,1,0",
        "OFFCUTS,1,1,,1,2420.0,746.0,3",
        "OFFCUTS,1,2,,1,1048.0,450.0,3",
        "OFFCUTS,1,3,,1,564.0,146.0,3",
        "PATTERNS,1,1,1,0,3,2,2",
        "CUTS,1,1,1,0,1,450.0,1,0,0",
        "CUTS,1,1,2,0,2,800.0,1,1,3",
        "CUTS,1,1,3,0,2,564.0,1,0,0",
        "CUTS,1,1,4,0,3,300.0,1,2,3",
        "CUTS,1,1,5,0,93,146.0,1,X3",
        "CUTS,1,1,6,0,92,1048.0,1,X2",
        "CUTS,1,1,7,0,91,746.0,1,X1",
        "",
    ]


@given(job=jobs(), unit=st.sampled_from(["mm", "cm", "in"]))
def test_every_file_reads_back_to_the_plans_parts(job, unit, tmp_path, quick):
    files = export(solve(replace(job, unit=unit)), tmp_path, PTX)
    check(tmp_path)
    made = Counter()
    for file in (read_ptx(path.read_text("ascii"), "") for path in files if path.suffix == ".ptx"):
        made.update({file.parts[at].code: count for at, count in made_by(file).items()})
    assert made == {part.id: part.quantity for part in job.parts}


def test_codes_are_short_ascii_and_unique():
    texts = ["x" * 30 + "1", "x" * 30 + "2", "侧板", "测板", "CeBan", "ceban", "a,b", 'a"b', "=1", "\n"]
    maker = Codes()
    codes = list(map(maker.of, texts))
    assert len({code.upper() for code in codes}) == len(texts)
    assert all(code.isascii() and 0 < len(code) <= 25 and not set(code) & set(',"\n=') for code in codes)
    assert codes[2] == maker.of("侧板") == "CeBan"


def test_a_piece_that_is_left_over_at_its_exact_size_gets_no_pass():
    (data,) = written(Plan(job_of((1218, 1220, 2), kerf=4), (sheet_of([[0]], [[0]], first_cut="cross"),))).values()
    cuts = [line.split(b",")[5:8] for line in data.splitlines() if line.startswith(b"CUTS")]
    assert [repeats for stage, _, repeats in cuts if stage == b"1"] == [b"1", b"0"]


def test_a_part_that_fills_its_strip_has_a_row_of_the_second_stage():
    plan = Plan(job_of((2740, 800), sheet=(2750, 1830), trim=5), (sheet_of([[0]]),))
    assert [row[4:] for row in rows(plan, "CUTS")][:2] == [
        ["1", "800.0", "1", "0", "0"],
        ["2", "2740.0", "1", "1", "1"],
    ]


def test_the_recut_trim_is_written_and_moves_the_parts_of_the_third_stage(tmp_path):
    job = job_of((500, 604), (700, 300, 2), sheet=(1204, 624), kerf=4, grain="length", first_cut="rip")
    plan = solve(replace(job, recut_trim=mm(20)))
    assert rows(plan, "MATERIALS")[0][13] == "20.0"
    path = export(plan, tmp_path, PTX)[-1]
    check(tmp_path)
    path.write_bytes(path.read_bytes().replace(b",20.0,", b",0.0,"))
    with pytest.raises(CheckError, match="its trims are not"):
        check(tmp_path)


def test_the_other_parts_of_a_book_follow_on_rows_without_a_size():
    job = job_of((800, 450, 3), (800, 450, 1), stack_height=4)
    plan = Plan(job, (*[sheet_of([[0]])] * 3, sheet_of([[1]])))
    assert rows(plan, "PATTERNS") == [["1", "1", "1", "0", "4", "1", "4"]]
    assert [row[4:] for row in rows(plan, "CUTS")][1:3] == [["2", "800.0", "1", "1", "3"], ["2", "0.0", "0", "2", "1"]]


def test_an_inch_file_prices_by_the_square_foot():
    job = job_of((500, 400), stock=[stock_of("96in", "48in", cost=64.0)], unit="in")
    (data,) = written(Plan(job, (sheet_of([[0]]),))).values()
    assert b",1,2.000,0" in data


def test_names_that_a_saw_would_merge_stay_apart_and_long_ones_keep_their_thickness():
    names = ["MDF 18", "MDF_18", "Melamine faced chipboard, Egger H1180 Halifax oak ST37, 18 mm"]
    parts = [Part("1", mm(500), mm(400), material=Material(name)) for name in names]
    files = written(Plan(Job(parts), tuple(sheet_of([[at]], material=p.material) for at, p in enumerate(parts))))
    rows = [line.split(",") for data in files.values() for line in data.decode().splitlines() if line[:4] == "MATE"]
    assert len({row[3].upper().replace(" ", "_") for row in rows}) == 3
    assert rows[2][4].endswith("18 mm")
    assert max(len(path) for path in files) <= len("ptx/") + limits.FILE_NAME


def test_too_many_cuts_in_a_pattern_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CUTS", 6)
    with pytest.raises(InputError, match="pattern 1 has 7 cuts"):
        written(SMALL)


def test_text_cannot_add_a_field_or_a_record():
    for data in written(awkward_plan()).values():
        assert [len(line.split(b",")) for line in data.splitlines()] == [6, 8, 12, 9, 11, 20, 8, 8, 8, 10, 10, 9, 9]


def test_too_many_patterns_go_on_in_another_file_and_too_long_a_sheet_is_refused(kitchen, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PATTERNS", 3)
    assert len(written(kitchen)) == len(kitchen.job.materials) + 1
    with pytest.raises(InputError, match=r"9999\.9 mm"):
        written(Plan(job_of((500, 100), sheet=(12_000, 100)), (sheet_of([[0]]),)))


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (b"3,300.0", b"3,301.0", "line 16: it cuts part P1 at a wrong size"),
        (b"CUTS,1,1,4,0,3,300.0,1,2,3", b"", "pattern 1: part P1 is missing"),
        (b"PATTERNS,1,1,1,0,3", b"PATTERNS,1,1,1,0,2", "cut 2 times, not 3"),
        (b"PATTERNS,1,1,1,0,3,2", b"PATTERNS,1,1,1,0,3,3", "its books are not the plan's"),
        (b"4.0,4.0", b"4.0,3.0", "kerf"),
        (b"450.0,3,0,0", b"450.0,4,0,0", "orders 4 of part P0"),
        (b"1,450.0,1,0,0", b"1,1450.0,1,0,0", "overruns"),
    ],
)
def test_an_edited_file_is_found(old, new, fault, tmp_path):
    path = export(SMALL, tmp_path, PTX)[-1]
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(CheckError, match=fault):
        check(tmp_path)


def test_repeats_and_waste_rows_of_other_producers_are_read():
    (data,) = written(SMALL).values()
    data += b"CUTS,1,1,5,0,1,100.0,1\r\nCUTS, 1, 1, 6, 0, 2, 564, 2, 0\r\nCUTS,1,1,7,0,92,900,1,X1"
    assert read_ptx(data.decode(), "").patterns[0].slices[-1].box.x == mm(10 + 568)
