"""Random days in a shop, against a ledger that is one Counter."""

import random
from collections import Counter
from dataclasses import dataclass, field

import pytest

from sawplan import InputError, Material, Shop
from sawplan.layout.stock_after import Offcuts
from tests.helpers import layouts_of, mm
from tests.shop.helpers import HEADER, PARTS, listed, solve

SIZES = [("Oak", 19, 2500, 1240), ("Oak", 6, 2500, 1240), ("Ash", 19, 2000, 1000)]


def cannot_be_ordered(needs):
    """Offcuts have ids, and the shop has stopped ordering ash."""
    return Counter({kind: count for kind, count in needs.items() if kind[-1] or kind[0].name == "Ash"})


def kind(stock):
    return stock.material, stock.length, stock.width, stock.id


@dataclass
class Kept:
    takes: dict  # by the sheet's number
    leaves: dict
    cut: set = field(default_factory=set)
    bought: set = field(default_factory=set)
    is_held: bool = False

    def needs(self, sheets=None):
        return Counter(self.takes[at] for at in (self.takes if sheets is None else sheets) if at not in self.cut)

    def change(self, sheets):
        found = Counter(offcut for at in sheets for offcut in self.leaves[at])
        found.subtract(self.takes[at] for at in sheets if at not in self.bought)
        return found


class Day:
    def __init__(self, shop, seed):
        self.shop, self.random = shop, random.Random(seed)
        self.have, self.jobs, self.refused = Counter(), {}, Counter()

    def needed(self):
        return sum((job.needs() for job in self.jobs.values() if not job.is_held), Counter())

    def attempt(self, step, is_possible, *arguments):
        if is_possible:
            step(*arguments)
            return True
        with pytest.raises(InputError):
            step(*arguments)
        self.refused[step.__name__] += 1
        return False

    def deliver(self, size=None):
        name, thickness, length, width = size or self.random.choice(SIZES)
        quantity = self.random.randint(1, 4)
        self.shop.receive(listed(HEADER + f"{name},{thickness},{length},{width},{quantity},,yes,,\n"))
        self.have[Material(name, mm(thickness)), mm(length), mm(width), ""] += quantity

    def lose(self):
        name, thickness, length, width = self.random.choice(SIZES)
        sheet = Material(name, mm(thickness)), mm(length), mm(width), ""
        self.have[sheet] //= 2
        self.shop.count(listed(HEADER + f"{name},{thickness},{length},{width},{self.have[sheet]},,,no,\n"))

    def plan(self):
        draw = self.random.randint
        rows = [
            f"p,{draw(200, 1500)},{draw(150, 900)},{draw(1, 3)},{n},{t}\n" for n, t, *_ in self.random.sample(SIZES, 2)
        ]
        plan = self.shop.plan(number := solve(self.shop, PARTS + "".join(rows), kerf=4))
        layouts = layouts_of(plan)
        offcuts, sheets = Offcuts(plan.job, layouts), {at: own for own in layouts for at in own.sheet_numbers}
        job = Kept(
            {at: kind(plan.job.stock[own.sheet.stock]) for at, own in sheets.items()},
            {at: [kind(offcuts.row_of(own, rect)) for rect in own.offcuts] for at, own in sheets.items()},
        )
        assert cannot_be_ordered(job.needs()) <= self.have - self.needed()
        self.jobs[number] = job

    def some_sheets(self):
        number, job = self.random.choice(list(self.jobs.items()))
        return number, job, {at for at in job.takes if self.random.random() < 0.7}

    def cut(self):
        number, job, sheets = self.some_sheets()
        if not (sheets := sheets - job.cut):
            return
        shortfall, first = self.shop.plan(number).shortfall, len(self.shop.movements())
        free = self.have - self.needed() if job.is_held else +self.have
        try:
            self.shop.mark_cut(number, sheets)
        except InputError:
            assert shortfall.missing
            self.refused["mark_cut"] += 1
            return
        taken = {movement.sheet for movement in self.shop.movements()[first:] if movement.cause == "cut"}
        assert job.needs(taken) <= free and not cannot_be_ordered(job.needs(sheets - taken))
        # Only what the plan said to buy, and no sheet that has gone missing, is bought for the job.
        assert job.needs(sheets - taken) <= job.needs(set(shortfall.to_buy) - set(shortfall.missing))
        job.bought = (job.bought - sheets) | (sheets - taken)
        self.have.update(job.change(sheets))
        job.cut |= sheets

    def undo(self):
        number, job, sheets = self.some_sheets()
        change = job.change(sheets & job.cut)
        if sheets and self.attempt(self.shop.undo_cut, +change <= +self.have, number, sheets):
            self.have.subtract(change)
            job.cut -= sheets

    def hold_or_resume(self):
        number, job, _ = self.some_sheets()
        if not job.is_held:
            job.is_held = self.attempt(self.shop.hold, True, number)
        elif self.attempt(self.shop.resume, cannot_be_ordered(job.needs()) <= self.have - self.needed(), number):
            job.is_held = False

    def delete(self):
        if len(self.jobs) > 1:
            self.shop.delete(number := self.some_sheets()[0])
            del self.jobs[number]

    def compare(self):
        stock, history = self.shop.stock(), Counter()
        for movement in self.shop.movements():
            history[kind(movement.stock)] += movement.change
        assert Counter({kind(item): item.quantity for item, _ in stock}) == history == self.have
        needed, reserved = self.needed(), Counter({kind(item): count for item, count in stock})
        assert needed & self.have <= reserved <= needed and cannot_be_ordered(reserved) == cannot_be_ordered(needed)
        lacking = needed - self.have
        to_order = Counter({kind(line.item): line.quantity for line in self.shop.to_order()})
        open_jobs = {number: job for number, job in self.jobs.items() if not job.is_held}
        to_buy = (job.needs(self.shop.job(number).state().shortfall.to_buy) for number, job in open_jobs.items())
        assert to_order == lacking - cannot_be_ordered(lacking) == sum(to_buy, Counter())
        assert sum(job.num_missing for job in self.shop.jobs()) == (reserved - self.have).total()
        assert {job.number: job.num_cut for job in self.shop.jobs()} == {n: len(j.cut) for n, j in self.jobs.items()}


def test_the_shop_agrees_with_a_simple_ledger(tmp_path, quick):
    refused = Counter()
    for seed in range(6):
        day = Day(Shop(tmp_path / f"{seed}.db"), seed)
        for size in SIZES:
            day.deliver(size)
        day.shop.count(listed("material,length,width,can order\nAsh,2000,1000,no\n"))
        day.plan()
        steps = {
            day.deliver: 2,
            day.lose: 2,
            day.plan: 3,
            day.cut: 7,
            day.undo: 4,
            day.hold_or_resume: 2,
            day.delete: 1,
        }
        for step in day.random.choices(list(steps), list(steps.values()), k=80):
            step()
            day.compare()
        refused += day.refused
    assert set(refused) == {"mark_cut", "undo_cut", "resume"}
