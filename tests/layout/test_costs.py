import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sawplan import InputError, Job, Material, Part, Plan, Shop, Stock, load_plan, replan, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.layout.costs import KINDS, Sum, costs_of
from sawplan.model.prices import Prices
from tests.helpers import job_of, read, rows_of, sheet_of, stock_of
from tests.shop.helpers import listed
from tests.write.paper import CASES

DOORS = [
    Part("1", mm(1000), mm(500), order="A", edges=("Oak", "Oak", "", "")),
    Part("2", mm(500), mm(500), order="B", edges=("Oak", "", "Ash", "")),
]


def doors(**options):
    """Three passes of 3 m in all, which leave 2000 x 500 and 500 x 500."""
    prices = {name: options.pop(name) for name in list(options) if name in vars(Prices())}
    prices["band_price"] = tuple(prices.get("band_price", {}).items())
    job = Job(DOORS, **{"stock": [stock_of(2000, 1000, cost=80.0)], **options}, prices=Prices(**prices))
    return costs_of(job, lay_out(Plan(job, (sheet_of([[0], [1]]),))))


def cents(lines):
    return [Sum.of(lines, kind).cents for kind in (*KINDS, None)]


def test_each_line_and_each_orders_share():
    prices = {"pass_price": 0.5, "metre_price": 0.25, "cycle_cost": 3, "band_price": {"oak": 1.2, "Ash": 2}}
    costs = doors(band_extra=mm(50), **prices)
    assert [(line.item, float(line.quantity), line.cents) for line in costs.lines] == [
        ("sheet 2000 x 1000", 1, 8000),
        ("Oak", 2.65, 318),
        ("Ash", 0.55, 110),
        ("passes", 3, 150),
        ("cut length", 3, 75),
        ("cycles", 1, 300),
    ]
    assert {order: cents(shares) for order, shares in costs.by_order.items()} == {
        "A": [5333, 252, 350, 5935],
        "B": [2667, 176, 175, 3018],
    }


def test_by_area_an_offcut_that_is_kept_is_not_charged():
    assert cents(doors(charge="area").lines)[0] == 3000
    assert cents(doors(charge="area", min_offcut=(mm(600), mm(100))).lines)[0] == 4000


def test_a_missing_price_is_no_zero_and_zero_is_no_missing_price():
    costs = doors(band_price={"Oak": 1})
    assert [line.cents for line in costs.lines] == [8000, 250, None, None]
    assert [Sum.of(costs.lines, kind) for kind in KINDS] == [(8000, True), (250, False), (None, False)]
    assert [Sum.of(costs.by_order[order], "banding").is_whole for order in "AB"] == [True, False]
    assert Sum.of(doors(pass_price=0).lines, "sawing") == (0, True)
    unpriced = doors(stock=[stock_of(2000, 1000), stock_of(3000, 2000, cost=10.0)])
    assert cents(unpriced.lines) == [None] * 4
    assert cents(doors(stock=[stock_of(2000, 1000)], cycle_cost=0.2).lines) == [None] * 4  # that is in sheets


def test_half_a_cent_is_rounded_up_as_on_paper():
    assert cents(doors(stock=[stock_of(2000, 1000, cost=1.005)]).lines)[0] == 101


def test_an_offcut_of_the_job_is_charged_when_a_recut_takes_it(quick):
    plan = solve(job_of((1000, 1000), stock=[stock_of(2500, 1000, cost=100.0)], prices=Prices(charge="area")))
    again = replan(plan, cut=[1], again="P0")
    assert [cents(costs_of(own.job, lay_out(own)).lines)[0] for own in (plan, again)] == [4000, 8000]
    assert cents(costs_of(replace(again.job, prices=Prices()), lay_out(again)).lines)[0] == 10000


PRICES = st.none() | st.integers(0, 99_999).map(lambda number: number / 1000)


@given(
    st.lists(st.tuples(st.integers(50, 999), st.sampled_from("ABC "), st.sampled_from("MN")), min_size=1, max_size=7),
    st.data(),
)
def test_lines_materials_and_orders_add_up_to_the_cent(rows, data):
    parts = [
        Part(
            str(at),
            mm(size),
            mm(333),
            1,
            material=Material(name),
            order=order.strip(),
            edges=(order.strip(), "Oak", "", ""),
        )
        for at, (size, order, name) in enumerate(rows)
    ]
    prices = {name: data.draw(PRICES) for name in ("pass_price", "metre_price")}
    bands = {band: price for band in ("Oak", "A", "B") if (price := data.draw(PRICES)) is not None}
    stock = [Stock(mm(2440), mm(1220), Material(name), cost=data.draw(PRICES)) for name in "MN"]
    charge = data.draw(st.sampled_from(["sheets", "area"]))
    job = Job(parts, stock, prices=Prices(band_price=tuple(bands.items()), charge=charge, **prices))
    costs = costs_of(
        job, lay_out(Plan(job, tuple(sheet_of([[at]], material=p.material) for at, p in enumerate(parts))))
    )
    for kind in (*KINDS, None):
        whole = Sum.of(costs.lines, kind)
        for groups in (costs.by_material, costs.by_order):
            sums = [Sum.of(own, kind) for own in groups.values()]
            assert (sum(own.cents or 0 for own in sums), all(own.is_whole for own in sums)) == (
                whole.cents or 0,
                whole.is_whole,
            )


SMALL_PARTS = (
    "solve",
    CASES / "small-parts.csv",
    "--stock",
    CASES / "small-parts.stock.csv",
    "--kerf",
    3,
    "--out",
    "out",
)


def test_prices_from_flags_the_settings_and_the_stock_list(call, tmp_path, quick):
    (tmp_path / "sawplan.toml").write_text('[band_price]\n"abs 2 mm" = 9\n"ABS 0.8 mm" = 0.5', encoding="utf-8")
    done = call(*SMALL_PARTS, "--band-price", "ABS 2 mm=1,20", "--band-extra", 40, "--json")
    found = json.loads(done.stdout)
    costs = found["costs"]
    assert (found["cost"], found["banding_m"]) == (370, pytest.approx(15.788))
    assert (costs["stock"], costs["banding"], costs["missing"]) == (370, 10.58 + 3.49, ["sawing"])
    assert [own["lines"][-1]["price"] for own in costs["by_material"]] == [0.8, 0.5, None]
    assert costs["total"] == pytest.approx(costs["stock"] + costs["banding"] + costs["sawing"])
    assert [row["pass price"] for row in rows_of(tmp_path / "out" / "stock-after.csv")][:3] == ["0.80", "0.50", ""]

    before = load_plan("out")
    done = call("export", "out", "--pass-price", 2, "--charge", "area", "--formats", "report-pdf")
    after = load_plan("out")
    assert [own.pass_price for own in after.job.saw_prices.values()] == [0.8, 0.5, 2]
    assert (after.sheets, after.job.prices.band_price, after.job.prices.charge) == (
        before.sheets,
        before.job.prices.band_price,
        "area",
    )
    assert "Total" in done.stdout and "no price" not in done.stdout
    assert call("check", "out").exit_code == 0 and (tmp_path / "out" / "report.html").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pass_price": -1}, "--pass-price must be from 0"),
        ({"metre_price": float("nan")}, "--metre-price must be from 0"),
        ({"band_price": {"Oak": "cheap"}}, "--band-price.*a price is a number"),
        ({"band_price": {"Oak": -2}}, "--band-price Oak must be from 0"),
        ({"charge": "weight"}, "--charge"),
        ({"band_extra": 40, "units": "in"}, "write 40mm or 40in"),
    ],
)
def test_a_bad_price_gets_a_message(options, message):
    with pytest.raises(InputError, match=message):
        read("length,width\n30,20", **options)


def test_a_mistyped_band_and_a_price_that_is_no_number_are_told():
    stock = "length,width,cut price\n2440,1220,on request"
    job = read("length,width,edge L1\n300,200,Oak 1 mm", stock=stock, band_price={"Oak 1mm": 1, "Steel": 2})
    assert job.inventory.rows[0].remarks == (("pass price", "on request"),)
    assert [text.split(",")[0] for text in job.warnings] == [
        "The price of a pass is no number",
        "The band 'Oak 1 mm' has no price",
    ]


def test_only_a_cycles_price_steers_the_search(quick):
    def sheets(cycle_cost="", **prices):
        stock = f"length,width,cost,cycle cost\n1000,1000,10,{cycle_cost}\n2000,1000,25,"
        return solve(read("length,width,quantity\n1000,1000,2", stock=stock, kerf=0, **prices)).sheets

    assert sheets() == sheets(pass_price=99, metre_price=99, charge="area", cut_order="fence")
    assert (len(sheets()), len(sheets(cycle_cost=6))) == (2, 1)


def test_a_shop_keeps_a_materials_prices_and_the_bands(tmp_path, quick):
    shop = Shop(tmp_path / "shop.db")
    header = "material,length,width,quantity,cost,pass price,metre price\n"
    shop.receive(listed(header + "Oak,2500,1240,4,118,0.5,\nOak,2000,1000,4,90,,\nHDF,2440,1220,4,14,,"))
    shop.set_defaults(pass_price=0.1, band_price={"Oak": 2})
    receipt = shop.count(listed(header + "Oak,2500,1240,4,118,0.5,\nOak,2000,1000,4,90,0.75,1.5"))
    assert "Sawing Oak now costs 0.75 a pass and 1.50 a metre of cut." in receipt.notes
    parts = "material,length,width,edge L1\nOak,1000,500,Oak\nHDF,1000,500,"
    job = shop.plan(shop.solve(listed(parts), band_price={"Ash": 3}, kerf=0).number).job
    assert list(job.saw_prices.values()) == [(0.75, 1.5, None), (0.1, None, None)]
    assert dict(job.prices.band_price) == {"Oak": 2, "Ash": 3}


def test_a_price_that_does_not_hold_is_told(call, tmp_path, quick):
    stock = "length,width,pass price\n2440,1220,0.5\n2800,2070,0.7"
    job = read("length,width\n300,200", stock=stock, pass_price=9)
    assert job.warnings == ("The stock has several prices of a pass for 'unnamed'. The first holds, 0.5.",)
    assert "holds instead of --pass-price for unnamed" in job.notes[-1]

    call(*SMALL_PARTS, "--metre-price", 5)
    (tmp_path / "sawplan.toml").write_text("metre_price = 7", encoding="utf-8")
    assert "keeps its own prices" in call("export", "out").stderr
    assert load_plan("out").job.prices.metre_price == 5
    done = call("export", "out", "--config", "sawplan.toml", "--band-price", "ABS 2 m=1", "--pass-price", 9)
    assert load_plan("out").job.prices.metre_price == 7
    assert all(said in done.output for said in ("did you mean 'ABS 2 mm'", "instead of --pass-price for White 18"))
