from collections import Counter
from decimal import Decimal
from itertools import groupby

import pytest
from hypothesis import given

from sawplan import CheckError, Output, check, export, read_parts, solve
from sawplan.layout.build import lay_out
from sawplan.model.lengths import MM
from tests.helpers import AWKWARD, SAMPLES, awkward_plan, job_of, jobs, read, rows_of

TABLES = Output(("cuts", "offcuts", "contest"))


def follow(rows, job):
    """Cut a blank sheet as an operator would, by the fence alone. Returns the parts that the list names."""
    kerf, trim = (Decimal(length) / MM for length in (job.kerf, job.trim))
    table = {"sheet": [Decimal(job.stock[0].length) / MM, Decimal(job.stock[0].width) / MM]}
    taken, freed = Counter(), []
    for row in rows:
        name = row["piece"]
        if name not in table:  # the last of its kind is what is left of the piece before
            parent = "sheet" if name.startswith("strip") else "strip " + name.split()[1].split(".")[0]
            table[name] = list(table.get(parent) or table["sheet"])
        piece = table[name]
        assert piece == [Decimal(row["piece_length"]), Decimal(row["piece_width"])]
        if row["stage"] == "none":
            return [(row["part_id"], *sorted(piece))]
        axis, fence = int(row["direction"] == "rip"), Decimal(row["fence"])
        assert Decimal(row["cut_length"]) == piece[1 - axis]
        near = [fence if side == axis else piece[side] for side in (0, 1)]
        if row["stage"] == "trim":
            piece[axis] -= trim
            sides = [piece]
        else:
            piece[axis] -= fence + kerf
            taken[name] += 1
            table[f"strip {taken[name]}" if name == "sheet" else f"{name.replace('strip', 'stack')}.{taken[name]}"] = (
                near
            )
            sides = [near, piece]
        named = [part for part in (row["part_id"], row["second_part_id"]) if part]
        sizes = {p.id: sorted(Decimal(side) / MM for side in (p.length, p.width)) for p in job.parts}
        for part in named:
            sides.remove(next(side for side in sides if sorted(side) == sizes[part]))
            freed.append((part, *sizes[part]))
    return freed


@given(job=jobs())
def test_following_the_cut_list_gives_exactly_the_ordered_parts(job, tmp_path, quick):
    export(solve(job), tmp_path, TABLES)
    made = Counter()
    for _, rows in groupby(rows_of(tmp_path / "cuts.csv"), key=lambda row: row["pattern"]):
        rows = list(rows)
        for part, *_ in follow(rows, job):
            made[part] += int(rows[0]["sheets"])
    assert made == {part.id: part.quantity for part in job.parts}


def test_equal_settings_follow_each_other(kitchen):
    for layout in lay_out(kitchen):
        for _, cuts in groupby((cut for cut in layout.cuts if cut.stage), key=lambda cut: cut.piece_name):
            fences = [cut.fence for cut in cuts]
            assert fences == sorted(fences, reverse=True)


def test_placements_and_the_contest_file(tmp_path):
    export(solve(job_of((1220, 2440, 2))), tmp_path, TABLES)
    assert (tmp_path / "placements.csv").read_text(encoding="ascii").splitlines() == [
        "sheet,batch,material,part_id,name,x,y,x_length,y_length,rotated",
        "1,1,unnamed,P0,,0,0,2440,1220,1",
        "2,1,unnamed,P0,,0,0,2440,1220,1",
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
    plan = solve(read("length,width,material,thickness\n2400,700,=Ply,19.05", stock=stock, sheet="2440x1220"))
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
