from dataclasses import replace

import pytest

from sawplan import CheckError, Output, Piece, Plan, Sheet, Stack, Strip, check, export, read_parts, solve
from sawplan.exchange.autocut import elements_of, read_autocut
from tests.helpers import SHARED, awkward_plan, job_of, sheet_of

AUTOCUT = Output(("autocut",))
SMALL = Plan(job_of((800, 450, 3), (564, 300, 3), kerf=4, trim=10), (sheet_of([[0], [1]]),) * 3)
REAL = SHARED / "autocut" / "loxton.CUT"


def plan_in(file, job):
    """Each place takes its parts in turn, sheet by sheet."""
    sheets = []
    for pattern in file.patterns:
        for number in range(pattern.num_sheets):
            waiting = list(pattern.slices)

            def nodes(stage, waiting=waiting, number=number, is_rip=pattern.starts_with_rip):
                found = []
                while waiting and waiting[0].stage == stage:
                    _, box, parts = waiting.pop(0)
                    if parts:
                        piece = Piece([part for part, count in parts.items() for _ in range(count)][number])
                        found.append(piece if stage % 2 else Stack((piece,)))
                    else:
                        found.append((Strip if stage % 2 else Stack)(nodes(stage + 1), box[2 + (is_rip == stage % 2)]))
                return tuple(found)

            sheets.append(Sheet(0, job.materials[0], "rip" if pattern.starts_with_rip else "cross", nodes(1)))
    return Plan(job, tuple(sheets))


def tree(element):
    return element.tag, element.values, list(map(tree, element.children))


def rows(path):
    return [line.split(",") for line in path.read_text(encoding="utf-8").splitlines() if line[0] != "#"]


@pytest.mark.skipif(not REAL.is_file(), reason="the real saw files are not beside the project")
def test_the_real_jobs_plan_is_written_as_its_vendor_wrote_it(tmp_path):
    text = REAL.read_text(encoding="utf-16")
    plan = plan_in(read_autocut(text, ""), read_parts(REAL, stages="any", stack_height=4))
    assert (plan.num_sheets, plan.num_patterns, plan.num_cycles) == (21, 4, 8)
    project, *tables = export(plan, tmp_path, AUTOCUT)[2:]
    check(tmp_path)

    (theirs,), (ours,) = (elements_of(own, "").all("Project", "Data") for own in (text, project.read_text("utf-16")))
    for path in (
        ["Objective"],
        ["Condition"],
        ["Solutions", "Solution", "Layouts"],
        ["Solutions", "Solution", "Spares"],
    ):
        assert list(map(tree, ours.all(*path))) == list(map(tree, theirs.all(*path)))
    for own, other in ((ours, theirs), (ours.all("Solutions", "Solution")[0], theirs.all("Solutions", "Solution")[0])):
        assert {name: other.values[name] for name in own.values.keys() - {"SolverName"}}.items() <= own.values.items()

    assert len(tables) == 4
    for table, other in zip(tables, sorted(REAL.parent.glob("*.CSV")), strict=True):
        # A label's later fields are ours to fill, and which sheet gets which of two equal parts is ours to choose.
        mine, vendors = ([row[:11] if len(row) > 14 else row for row in rows(path)] for path in (table, other))
        assert [row[:1] + row[2:] if "_" in row[0] else row for row in mine] == [
            row[:1] + row[2:] if "_" in row[0] else row for row in vendors
        ]
        assert sorted(mine) == sorted(vendors)


def test_the_project_is_utf_16_and_has_the_tree(tmp_path):
    project, table = export(SMALL, tmp_path, AUTOCUT)[2:]
    assert (project.name, table.name) == ("01-unnamed.CUT", "01-unnamed-001.CSV")
    assert project.read_bytes().startswith("\ufeff<?xml".encode("utf-16-le"))
    lines = [line.strip() for line in project.read_bytes().decode("utf-16").split("\r\n") if "Part" in line]
    assert lines == [
        '<Part X="2440" Y="450" Py="10" Side="10">',
        '<Part X="800" Y="450" Px="10" Py="10" UID="0"/>',
        '<Part X="564" Y="450" Px="814" Py="10" Side="0">',
        '<Part X="564" Y="300" Px="814" Py="10" UID="1"/>',
        '<Part X="564" Y="146" Px="814" Py="314" UID="0" Spare="true"/>',
        "</Part>",
        '<Part X="1058" Y="450" Px="1382" Py="10" UID="1" Spare="true"/>',
        "</Part>",
        '<Part X="2440" Y="756" Py="464" UID="2" Spare="true"/>',
    ]


def test_an_inch_job_is_written_in_millimetres(kitchen, tmp_path):
    project = export(replace(kitchen, job=replace(kitchen.job, unit="in")), tmp_path, AUTOCUT)[2]
    check(tmp_path)
    assert 'SolveGap="3.2"' in project.read_text("utf-16")


def test_text_cannot_add_a_field_or_an_element(tmp_path):
    for path in export(awkward_plan(), tmp_path, AUTOCUT)[2:]:
        if path.suffix == ".CSV":
            assert (len(rows(path)[0]), len(rows(path)[-1])) == (13, 26)
            assert not any(cell.startswith(("=", "@")) for row in rows(path) for cell in row)
    check(tmp_path)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "fault"),
    [
        (".CUT", 'Y="300" Px="814"', 'Y="301" Px="814"', "line .*not the size of part 1"),
        (".CUT", 'X="564" Y="450" Px="814"', 'X="564" Y="450" Px="815"', "does not lie where a cut"),
        (".CUT", 'SheetID="0" Count="3"', 'SheetID="0" Count="2"', "cut 2 times, not 3"),
        (".CUT", "</AutoCUT>", "", "not valid XML"),
        (".CSV", ",0,800,1", ",0,801,1", "line .*no cutting line makes this panel"),
        (".CSV", ",P1,unnamed", ",P0,unnamed", "sheet 1 is missing, moved or has another's label"),
        (".CSV", "2,1,2\n", "", "a row is missing|no whole number"),
    ],
)
def test_an_edited_file_is_found(suffix, old, new, fault, tmp_path):
    (path,) = (path for path in export(SMALL, tmp_path, AUTOCUT) if path.suffix == suffix)
    encoding = "utf-16" if suffix == ".CUT" else "utf-8"
    text = path.read_bytes().decode(encoding)
    assert old in text
    path.write_bytes(text.replace(old, new).encode(encoding))
    with pytest.raises(CheckError, match=fault):
        check(tmp_path)


def test_a_later_plan_takes_the_files_away(tmp_path):
    export(SMALL, tmp_path, AUTOCUT)
    export(solve(job_of((500, 400))), tmp_path)
    assert not (tmp_path / "autocut").exists()
