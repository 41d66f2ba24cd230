from itertools import groupby

import pytest

from sawplan import CheckError, Output, check, export, read_parts, solve
from sawplan.layout.build import lay_out
from sawplan.model.lengths import MM
from tests.helpers import AWKWARD, SAMPLES, awkward_plan, job_of, read, rows_of

TABLES = Output(("cuts", "offcuts", "contest"))


def test_equal_settings_follow_each_other(kitchen):
    for layout in lay_out(kitchen):
        for _, cuts in groupby((cut for cut in layout.cuts if cut.stage), key=lambda cut: cut.piece_name):
            fences = [cut.fence for cut in cuts]
            assert fences == sorted(fences, reverse=True)


def test_placements_and_the_contest_file(tmp_path):
    export(solve(job_of((1220, 2440, 2))), tmp_path, TABLES)
    assert (tmp_path / "placements.csv").read_text(encoding="ascii").splitlines() == [
        "sheet,batch,material,part_id,name,x,y,x_length,y_length,rotated,order",
        "1,1,unnamed,P0,,0,0,2440,1220,1,",
        "2,1,unnamed,P0,,0,0,2440,1220,1,",
    ]
    assert rows_of(tmp_path / "contest.csv")[1] == {
        "原片材质": "unnamed", "原片序号": "2", "产品id": "P0", "产品x坐标": "0", "产品y坐标": "0",
        "产品x方向长度": "2440", "产品y方向长度": "1220",
    }  # fmt: skip
    export(solve(job_of((500, 500), (500, 400), batch_parts=1)), tmp_path, TABLES)
    assert [next(iter(row.items())) for row in rows_of(tmp_path / "contest.csv")] == [
        ("批次序号", "1"),
        ("批次序号", "2"),
    ]


def test_inch_jobs_have_decimals_for_machines_and_fractions_for_people(tmp_path):
    export(solve(read_parts(SAMPLES / "bookcase-inches.csv", kerf="1/8")), tmp_path, TABLES)
    assert {"72", "30.5", "30.375"} <= {row["x_length"] for row in rows_of(tmp_path / "placements.csv")}
    assert ("11.25", '11 1/4"') in {(row["fence"], row["fence_tape"]) for row in rows_of(tmp_path / "cuts.csv")}


def test_offcuts_feed_the_next_job_also_in_another_unit(tmp_path):
    first = read('length,width,material,thickness\n96",20",=Ply,3/4"', kerf="1/8")
    export(solve(first), tmp_path, TABLES)
    stock = (tmp_path / "offcuts.csv").read_text(encoding="utf-8")
    plan = solve(read("length,width,material,thickness\n2400,700,=Ply,19.05", stock=stock, sheet="2440x1220", kerf=0))
    offcut = plan.job.stock[plan.sheets[0].stock]
    assert (offcut.is_offcut, offcut.quantity, offcut.width / MM) == (True, 1, 708.025)


def test_an_edited_fence_is_found(tmp_path):
    export(solve(job_of((2440, 1000))), tmp_path, TABLES)
    path = tmp_path / "cuts.csv"
    path.write_bytes(path.read_bytes().replace(b",1000,", b",1100,"))
    with pytest.raises(CheckError, match=r"cuts\.csv, row 2"):
        check(tmp_path)


def test_text_stays_text(tmp_path):
    export(awkward_plan(), tmp_path, TABLES)
    names = [row["name"] for row in rows_of(tmp_path / "placements.csv")]
    assert names == [f"'{text}" if text[0] in "=@" else text for text in AWKWARD]
    for name in ("placements", "cuts", "offcuts", "contest"):
        assert not [
            cell for row in rows_of(tmp_path / f"{name}.csv") for cell in row.values() if cell[:1] in ("=", "@")
        ]
