"""Bars in a shop's stock."""

import io

from sawplan import Shop
from sawplan import to_length as mm


def listed(text):
    return io.BytesIO(text.encode())


def on_hand(shop):
    return [
        (item.material.label("mm"), item.length / mm(1), item.quantity, reserved) for item, reserved in shop.stock()
    ]


def test_bars_are_reserved_cut_and_their_offcuts_used(tmp_path, quick):
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed("material,length,width,thickness,quantity,kind\nAsh,3000,70,20,3,bar\nMDF,2440,1220,18,1,"))
    rails = "name,qty,length,width,thickness,material\nRail,3,{},70,20,Ash\nSide,1,2440,1220,18,MDF"
    job = shop.solve(listed(rails.format(1200)), kerf=3)  # only the shop knows that ash is a bar
    assert (job.num_sheets, job.num_bars) == (1, 2)
    assert on_hand(shop) == [("Ash 20 x 70 mm", 3000, 3, 2), ("MDF 18 mm", 2440, 1, 1)]
    assert "Sheet 1 and bars 2-3 are cut" in shop.mark_cut(job.number).notes[0]
    assert shop.jobs()[0].state == "cut"
    assert sorted(row[1:3] for row in on_hand(shop) if "Ash" in row[0]) == [(594, 1), (1797, 1), (3000, 1)]

    second = shop.solve(listed("name,qty,length,material\nRail,1,1700,Ash"), kerf=0)
    (bar,) = shop.plan(second.number).sheets
    assert shop.plan(second.number).job.stock[bar.stock].is_offcut
    shop.delete(second.number)
    shop.undo_cut(job.number)
    assert on_hand(shop) == [("Ash 20 x 70 mm", 3000, 3, 2), ("MDF 18 mm", 2440, 1, 1)]


def test_bars_that_are_bought_for_a_job_are_taken_from_their_delivery(tmp_path, quick):
    shop = Shop(tmp_path / "shop.db")
    job = shop.solve(listed("name,qty,length,material\nLeg,4,2900,Tube 40x80x2"), bar=6000, kerf=0)
    shop.receive(listed("material,length,quantity\ntube 40 x 80 x 2,6000,3"))
    assert "2 taken from the stock" in shop.mark_cut(job.number).notes[0]


def test_the_exported_stock_counts_as_it_is(tmp_path, call):
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed("material,length,width,quantity\nAlu,3000,,2\nAlu,2000,,1\nPine 45x45,2400,45,5"))
    before = shop.stock()
    assert call("stock", "--shop", "shop.db", "--export", "stock.csv").exit_code == 0
    assert "changed 0 quantities" in shop.count(tmp_path / "stock.csv").notes[-1]
    assert shop.stock() == before
    assert all(item.is_bar for item, _ in before)
