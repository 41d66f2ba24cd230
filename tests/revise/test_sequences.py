"""Seeded sequences of edits and replans, on jobs with books, bars, batches, matched sets and every rule."""

import os
from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from sawplan import InputError, Output, Shop, check, export, load_plan, replan, solve
from sawplan.layout.build import lay_out
from sawplan.layout.geometry import runs_of
from sawplan.revise import edits
from sawplan.revise.edits import PieceAt
from tests.helpers import read, rows_of
from tests.revise.helpers import Cad, listed, pieces

SEEDS = range(int(os.environ.get("SAWPLAN_SEQUENCES", "16")))
STOCK = """material,thickness,length,width,quantity,cost,grain,offcut,id,kind
Oak,19,2500,1240,3,118,yes,no,,sheet
Oak,19,2500,1240,,118,yes,no,,sheet
Oak,19,900,620,1,,yes,yes,R1,sheet
MDF,18,2440,1220,60,30,no,no,,sheet
Pine,45,4200,45,40,9,no,no,,bar
"""
HEADER = "name,length,width,quantity,material,thickness,order,match,kind"


def some_row(rng, name):
    material = rng.choice(["Oak,19", "MDF,18", "MDF,18", "Pine,45"])
    width, kind = (45, "bar") if "Pine" in material else (rng.choice([100, 300, 302, 560, 720]), "sheet")
    length = rng.choice([300, 564, 720, 1190, rng.randint(150, 2000)])
    return [name, length, width, rng.choice([1, 1, 2, 4]), material, rng.choice("abcd"), "", kind]


def some_job(rng):
    rows = [some_row(rng, f"P{at}") for at in range(rng.randint(5, 12))]
    if rng.random() < 0.5:
        rows += [
            [f"F{at}", rng.choice([200, 350]), rng.choice([500, 500, 450]), 2, "Oak,19", "a", "f", "sheet"]
            for at in range(3)
        ]
    settings = {
        "kerf": rng.choice([0, 3.2]),
        "trim": rng.choice([0, 10]),
        "stages": rng.choice(["2", "2+", "3", "3", "3+", "4", "any"]),
    }
    more = {"stack_height": 3, "batch_parts": 40, "min_waste": 8, "recut_trim": 6, "cycle_cost": 4, "min_strip": 90}
    return rows, settings | {name: value for name, value in more.items() if rng.random() < 0.3}


def text_of(rows):
    return "\n".join([HEADER, *(",".join(map(str, row)) for row in rows)])


def changed_rows(rng, rows):
    rows, row = [list(own) for own in rows], rng.randrange(len(rows))
    match rng.randrange(4):
        case 0:
            rows.insert(row, some_row(rng, f"N{rng.randrange(10**6)}"))
        case 1 if len(rows) > 2:
            del rows[row]
        case 2 if not rows[row][6]:
            rows[row][3] = rng.randint(1, 4)
        case _:
            rows[row][1] -= 7
    return rows


def some_piece(rng, plan):
    number = rng.choice(list(plan.by_number))
    return PieceAt(number, rng.randrange(len(plan.by_number[number].pieces)))


def edited(rng, plan):
    for _ in range(6):
        piece = some_piece(rng, plan)
        with suppress(InputError):
            if (choice := rng.randrange(3)) == 0:
                plan = edits.turn(plan, piece)
            elif choice == 1:
                plan = edits.swap(plan, piece, some_piece(rng, plan))
            for place in rng.sample(
                places := edits.places_for(plan, piece) if choice == 2 else [], min(1, len(places))
            ):
                plan = edits.move(plan, piece, place)
                assert (plan.job.parts[place.part].id, place.rect[:2]) in [
                    (own[0], own[2][:2]) for own in pieces(plan)[place.sheet]
                ]
        if plan.tray:
            return plan
        check(plan)
    with suppress(InputError):
        plan = edits.take_off(plan, some_piece(rng, plan))
    return plan


def geometry(plan, numbers):
    return {number: [rect for *_, rect in sorted(pieces(plan)[number], key=lambda own: own[2])] for number in numbers}


def some_request(rng, plan, rows):
    """With the rows that the list has after it."""
    request = {"keep": rng.sample(list(plan.by_number), min(len(plan.by_number), rng.randrange(2)))}
    if (choice := rng.randrange(4)) == 0:
        request["again"] = rng.choice(rows)[0]
    elif choice == 1:
        request["parts"] = listed(text_of(rows := changed_rows(rng, rows)))
    return request, rows


def require_sound(earlier, plan, request, rows):
    check(plan)
    fixed = {*request["keep"], *plan.cut}
    assert geometry(plan, fixed) == geometry(earlier, fixed)
    wanted = Counter((part.name, part.length // 40000, part.quantity) for part in plan.job.parts if not part.extra)
    assert (wanted, plan.uncut) == (Counter((row[0], row[1], row[3]) for row in rows), ())
    if not request.keys() & {"again", "parts"} and not earlier.tray:
        assert plan.score <= earlier.score


def balance(plan, start):
    """What is left by size, worked out from the sheets alone."""
    left = Counter(start)
    for run in runs_of(lay_out(plan)):
        stock = plan.job.stock[run.sheet.stock]
        left[stock.length, stock.width] -= run.num_sheets * (stock.quantity is not None)
        left.update(
            {rect[2:]: run.num_sheets * [own[2:] for own in run.offcuts].count(rect[2:]) for rect in run.offcuts}
        )
    assert min(left.values()) >= 0
    return +left


def by_size(rows):
    found = Counter()
    for row in rows:
        found[row.length, row.width] += row.quantity or 0
    return +found


@pytest.mark.parametrize("seed", SEEDS)
def test_a_folder(seed, tmp_path, quick):
    rng = Random(seed)
    rows, settings = some_job(rng)
    plan = solve(read(text_of(rows), stock=STOCK, **settings), workers=1)
    start = by_size(plan.job.inventory.rows)
    for _ in range(5):
        earlier = edited(rng, plan) if rng.random() < 0.5 else plan
        if not earlier.sheets:
            continue
        request, rows = some_request(rng, earlier, rows)
        request["cut"] = rng.sample(list(earlier.by_number), rng.randrange(2))
        plan = replan(earlier, workers=1, **request)
        require_sound(earlier, plan, request, rows)
    export(plan, tmp_path, Output("dxf,ptx,autocut,cuts,offcuts,report"))
    check(tmp_path)
    assert load_plan(tmp_path) == plan
    after = Counter()
    for row in rows_of(tmp_path / "stock-after.csv"):
        after[round(float(row["length"]) * 40000), round(float(row["width"]) * 40000)] += int(row["quantity"] or 0)
    assert +after == balance(plan, start)

    for layout in lay_out(plan):
        if layout.without(plan.cut):
            with Cad(next(tmp_path.glob(f"dxf/*{layout.number:03d}-*.dxf"))) as cad:
                for outline in cad.outlines:
                    outline.translate(rng.uniform(-4, 4), rng.uniform(-4, 4), 0)
    drawn = replan(tmp_path, from_dxf=True)
    assert geometry(drawn, plan.cut) == geometry(plan, plan.cut)
    assert drawn.by_number.keys() == plan.by_number.keys()


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_a_shop(seed, tmp_path, quick):
    rng, shop = Random(f"shop {seed}"), Shop(tmp_path / "shop.db")
    shop.receive(listed(STOCK))
    start = by_size(item for item, _ in shop.stock())
    rows, settings = some_job(rng)
    job = shop.solve(listed(text_of(rows)), workers=1, **settings).number
    for _ in range(5):
        earlier = shop.plan(job)
        for number in rng.sample(list(earlier.by_number), rng.randrange(2)):
            shop.mark_cut(job, number)
        request, rows = some_request(rng, earlier, rows)
        plan = replan(job, shop=shop, **request)
        require_sound(earlier, plan, request, rows)
        assert shop.plan(job) == plan
        assert all(reserved <= (item.quantity or 0) for item, reserved in shop.stock())
    export(plan, tmp_path / "out", Output("none"))
    shop.mark_cut(job)
    assert shop.jobs()[0].state == "cut"
    assert by_size(item for item, _ in shop.stock()) == balance(plan, start)
    on_paper = sum(int(row["quantity"] or 0) for row in rows_of(tmp_path / "out" / "stock-after.csv"))
    assert on_paper == balance(plan, start).total()
