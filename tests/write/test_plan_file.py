import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import CheckError, InputError, Output, check, export, load_plan, solve
from sawplan import to_length as mm
from sawplan.write import plan_file
from tests.helpers import DATA, awkward_plan, jobs

SAVED = DATA / "plan-v1.json"


@given(job=jobs(with_stock=True))
def test_a_plan_reads_back_whole(job, quick):
    plan, output = solve(job, method="two-stage"), Output(("ptx",), "R12", {"PARTS": "P"}, label_sheet="roll")
    assert plan_file.decode(plan_file.encode(plan, output), "") == (plan, output)


def test_awkward_text_reads_back(tmp_path):
    export(awkward_plan(), tmp_path, Output(()))
    assert load_plan(tmp_path / "plan.json") == awkward_plan()


def values_in(node):
    """Yield every value of a JSON document, with the key that it stands under."""
    for key, value in node.items():
        for entry in value if isinstance(value, list) and value and isinstance(value[0], dict) else [value]:
            if isinstance(entry, dict):
                yield from values_in(entry)
            else:
                yield key, entry


@pytest.mark.parametrize("path", [*sorted(DATA.glob("plan-v*.json")), *sorted(DATA.glob("released/**/plan.json"))])
def test_no_value_of_a_saved_plan_is_lost_when_it_is_saved_again(path):
    plan, output = plan_file.load(path)
    data = plan_file.encode(plan, output)
    assert plan_file.decode(data, "") == (plan, output)
    assert plan_file.decode(data, "")[0].job.report == plan.job.report

    saved, again = json.loads(path.read_bytes()), json.loads(data)
    assert [again[key] for key in ("sheets", "bounds", "uncut")] == [
        saved[key] for key in ("sheets", "bounds", "uncut")
    ]
    kept = list(values_in(again))
    renamed = {"stock_aside": "other_rows", "has_stock_list": "is_given"}
    of_another_form = {"format_version", "read_with", "notes", "warnings", "left_out"}
    lost = [pair for pair in values_in(saved) if (renamed.get(pair[0], pair[0]), pair[1]) not in kept]
    defaults = [("stack_height", 1), ("cycle_cost", 0), ("label_sheet", None)]  # These are left out now.
    assert [pair for pair in lost if pair[0] not in of_another_form and pair not in defaults] == []
    for key in ("notes", "warnings", "left_out"):
        assert list(getattr(plan.job, key)) == saved["job"].get(key, list(getattr(plan.job, key)))


def test_format_version_1_opens_whole():
    plan, output = plan_file.load(SAVED)
    check(plan)
    door = plan.job.parts[11]
    assert (door.name, door.length, door.finished, door.grain) == ("Base door", mm(714), (mm(716), mm(596)), "length")
    assert (plan.job.kerf, plan.job.batch_parts, plan.job.num_pieces, output.stack_height) == (mm(3.2), 40, 64, 2)


def test_format_version_2_opens_whole():
    plan, _ = plan_file.load(DATA / "plan-v2.json")
    check(plan)
    job = plan.job
    assert (job.stages, job.trim_left, job.max_strip, len(job.sets), len(job.inventory.rows)) == (
        "any",
        mm(5),
        mm(1300),
        1,
        3,
    )


def test_format_version_3_opens_whole():
    plan, _ = plan_file.load(DATA / "plan-v3.json")
    check(plan)
    job = plan.job
    assert ([row.is_enabled for row in job.inventory.rows], job.inventory.offcut_prefix) == ([True, False], "J7")
    assert dict(job.inventory.other_rows[0])["material"] == "Oak batten"


def test_format_version_3_keeps_books_allowances_and_sizes():
    plan, _ = plan_file.load(DATA / "plan-v3-books.json")
    check(plan)
    job = plan.job
    assert (job.min_waste, job.recut_trim, job.cut_height, job.cycle_cost) == (mm(5), mm(20), mm(80), 2.5)
    assert (job.report.original, plan.num_cycles, plan.bounds[0].cycles) == ((3, 1, 36, 3), 2, 1)
    assert all(strip.size for sheet in plan.sheets for strip in sheet.strips)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 99, "anything": 1}', "from a newer sawplan"),
        ('{"format_version": 1}', "is missing"),
        (SAVED.read_text(encoding="utf-8")[:500], "damaged"),
        ("[" * 100_000, "damaged"),
        ('{"x":' + "[" * 100_000, "damaged"),
        ("", "damaged"),
    ],
    ids=range(6),
)
def test_what_cannot_be_loaded(text, message, tmp_path):
    (tmp_path / "plan.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"plan.json .*{message}"):
        load_plan(tmp_path)


@settings(max_examples=200)
@given(st.data())
def test_any_one_value_changed_is_refused_or_still_a_sound_plan(data):
    root = node = json.loads(SAVED.read_bytes())
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or not node[key]:
            break
        node = node[key]
    node[key] = data.draw(st.sampled_from([0, 1, -1, 7, 10**9, 1e300, 0.001, "", None, [], True]))
    try:
        plan, _ = plan_file.decode(json.dumps(root).encode(), "plan.json")
        check(plan)
    except (InputError, CheckError) as error:
        assert str(error).startswith(("plan.json", "the plan fails"))
    else:
        assert sum(len(sheet.pieces) for sheet in plan.sheets) == plan.job.num_pieces


def test_format_version_3_keeps_bars_and_the_texts_of_labels():
    plan, _ = plan_file.load(DATA / "plan-v3-bars.json")
    check(plan)
    rail = plan.job.parts[0]
    assert (rail.material.is_bar, rail.material.width, rail.group, rail.note) == (True, mm(70), "Hall", "Mitred")
    assert (plan.num_sheets, plan.num_bars, len(plan.job.report.bars_left_out)) == (1, 2, 1)


def test_the_saved_sample_of_a_changed_plan():
    plan, _ = plan_file.load(DATA / "plan-v3-changed.json")
    check(plan)
    assert (list(plan.by_number), plan.cut) == ([2, 3], (2,))
    assert [part.extra for part in plan.job.parts] == ["", "spare", "recut"]
    assert plan.job.is_own_offcut(plan.job.stock[plan.by_number[3].stock])


def test_format_version_3_keeps_prices_and_the_cut_order():
    plan, output = plan_file.load(DATA / "plan-v3-costs.json")
    check(plan)
    job = plan.job
    assert (job.prices.band_extra, job.prices.band_price, job.prices.charge, job.cut_order) == (
        mm(40),
        (("Oak", 1.2),),
        "area",
        "fence",
    )
    assert (list(job.saw_prices.values()), output.paper) == ([(0.5, 0.25, 2)], "letter")


def test_format_version_4_opens_whole():
    plan, output = plan_file.load(saved := DATA / "plan-v4.json")
    check(plan)
    job = plan.job
    assert (job.prices.band_extra, job.prices.band_price, len(job.inventory.rows)) == (mm(40), (("Oak", 1.2),), 3)
    assert (job.report.settings.oversize, len(job.left_out), plan.cut, job.parts[-1].extra) == (
        2,
        1,
        (1,),
        "recut",
    )
    assert json.loads(plan_file.encode(plan, output)) == json.loads(saved.read_bytes())
