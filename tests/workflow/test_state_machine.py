"""Random work on a folder and on a shop's job, held against a model that is a few counters.

Set SAWPLAN_HISTORIES for a longer run.
"""

import json
import os
import re
import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test
from typer.testing import CliRunner

from sawplan import InputError, Output, Shop, check, export, load_plan, replan
from sawplan.command import app
from sawplan.revise import edits
from sawplan.revise.edits import PieceAt
from sawplan.workflow.editor import Editor
from tests.revise.helpers import listed, pieces
from tests.shop.helpers import searched
from tests.workflow.helpers import killed_at, once, recuts_in, sheets_in_saw_files

SIZES = {"Top": "2000,900", "Side": "1500,580", "Door": "715,450", "Rail": "900,100"}
ON_HAND, FIRST_PRICE = 2, 30

stores = st.sampled_from(["folder", "shop"])
names = st.sampled_from(list(SIZES))
lists = st.fixed_dictionaries(dict.fromkeys(SIZES, st.integers(1, 4)))
choices = st.integers(0, 99)  # Each picks one of whatever there is, such as the uncut sheets.
kills = st.none() | st.integers(0, 20)


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def succeed(*words):
    done = run(*words)
    assert done.exit_code == 0, done.output
    return done


def text_of(quantities):
    return "name,length,width,quantity\n" + "".join(f"{name},{SIZES[name]},{n}\n" for name, n in quantities.items())


def sheets_text(quantity, price=""):
    return f"length,width,quantity,cost\n2440,1220,{quantity},{price}\n"


def for_the_saw(plan):
    return pieces(plan), plan.cut, plan.job.prices


def one_of(options, choice):
    return sorted(options)[choice % len(options)]


@dataclass
class Model:
    """What the user has asked for so far. `cut` has the pieces of each sheet as they lay when it was cut."""

    wanted: dict
    recuts: Counter = field(default_factory=Counter)
    cut: dict = field(default_factory=dict)
    pass_price: float | None = None
    has_report: bool = False


@dataclass
class Rack:
    """The shop's one size. `taken` are the job's cut sheets that came out of it, and were not bought for the job."""

    on_hand: int = ON_HAND
    prices: list = field(default_factory=lambda: [FIRST_PRICE])
    taken: set = field(default_factory=set)
    deliveries: list = field(default_factory=list)  # The number and quantity of each since the last count.


class FolderJob:
    def __init__(self, home):
        self.home, self.out, self.list = home, home / "out", home / "list.csv"
        self.target, self.flags = [self.out], []
        home.mkdir()

    def solve(self, quantities):
        self.list.write_text(text_of(quantities), encoding="ascii")
        succeed("solve", self.list, "--kerf", 3, "--workers", 1, "--formats", "ptx", "--out", self.out, *self.flags)
        self.model = Model(quantities)

    def plan(self):
        return load_plan(self.out)

    def uncut(self):
        return self.plan().by_number.keys() - self.model.cut.keys()

    def replan(self, *flags):
        return succeed("replan", *self.target, "--workers", 1, *flags)

    def mark_cut(self, sheet):
        return run("replan", self.out, "--cut", sheet, "--keep", ",".join(map(str, self.plan().by_number)))

    def recut_in_python(self, name, progress):
        export(replan(self.out, again=name, workers=1, progress=progress), self.out, Output(self.formats()))

    def formats(self):
        return ("ptx", "report") if self.model.has_report else ("ptx",)

    def take_off_and_plan_again(self, piece):
        edited = edits.take_off(self.plan(), piece)
        export(replan(edited, workers=1), self.out, Output(self.formats()))

    def run_through_a_kill(self, step, flags, has_worked):
        """The folder has the whole change or none of it, so the user looks, and repeats the command if need be."""
        with killed_at(step, self.home):
            self.replan(*flags)
        check(self.out)
        if not has_worked(self.plan()):
            self.replan(*flags)


class ShopJob(FolderJob):
    def __init__(self, home):
        super().__init__(home)
        self.flags, self.number = ["--shop", home / "shop.db"], 0
        self.shop.receive(listed(sheets_text(ON_HAND, FIRST_PRICE)))
        self.rack = Rack()

    @property
    def shop(self):
        return Shop(self.home / "shop.db")

    def solve(self, quantities):
        if self.number:
            self.shop.delete(self.number)
        super().solve(quantities)
        self.number += 1
        self.target = [self.number, *self.flags]
        self.rack.taken.clear()

    def whole_sheets_to_cut(self):
        plan = self.plan()
        return {number for number in self.uncut() if not plan.job.stock[plan.by_number[number].stock].is_offcut}

    def stock(self, *flags, text=None):
        if text:
            (self.home / "stock.csv").write_text(text, encoding="ascii")
        return run("stock", *flags, *([self.home / "stock.csv"] if text else []), *self.flags)

    def plan(self):
        return self.shop.plan(self.number)

    def mark_cut(self, sheet):
        return run("done", *self.target, "--sheets", sheet)

    def recut_in_python(self, name, progress):
        replan(self.number, shop=self.shop, again=name, workers=1, progress=progress)

    def take_off_and_plan_again(self, piece):
        job = self.shop.job(self.number)
        state = job.state()
        job.add_edit(Editor(state, self.plan()).take_off(piece), state.version)
        search = job.search_on(job.state().version)
        search.save(searched(search))

    def run_through_a_kill(self, step, flags, has_worked):
        """The user repeats the command without looking."""
        with killed_at(step, self.home) as begun:
            self.replan(*flags)
        if len(begun) > step:
            self.replan(*flags)


class Work(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.jobs = {"folder": FolderJob(self.home / "alone"), "shop": ShopJob(self.home / "in-shop")}

    def teardown(self):
        shutil.rmtree(self.home)

    @initialize(quantities=lists)
    def plan_both(self, quantities):
        for job in self.jobs.values():
            job.solve(quantities)

    @rule(store=stores, quantities=lists)
    def plan_anew(self, store, quantities):
        self.jobs[store].solve(quantities)

    @rule(store=stores, seed=choices)
    def search_on(self, store, seed):
        self.jobs[store].replan("--seed", seed)

    @rule(store=stores, sheets=st.lists(choices, min_size=1, max_size=2))
    def cut(self, store, sheets):
        job = self.jobs[store]
        for choice in sheets:
            if uncut := job.uncut():
                sheet, before = one_of(uncut, choice), pieces(job.plan())
                whole = job.whole_sheets_to_cut() if store == "shop" else set()
                missing = job.shop.job(job.number).state().job.num_missing if whole else 0
                done = job.mark_cut(sheet)
                if sheet in whole:  # With the rack empty, it is bought for the job unless the job has counted on it.
                    assert bool(done.exit_code) == (not job.rack.on_hand and missing >= len(whole)), done.output
                elif done.exit_code:  # Its offcut comes from a sheet whose cut was undone.
                    assert store == "shop"
                if not done.exit_code:
                    job.model.cut[sheet] = before[sheet]
                    if sheet in whole and job.rack.on_hand:
                        job.rack.on_hand -= 1
                        job.rack.taken.add(sheet)

    @rule(more=st.integers(0, 2), price=st.integers(31, 40))
    def receive_the_order_at_another_price(self, more, price):
        job = self.jobs["shop"]
        if quantity := more + sum(line["quantity"] for line in json.loads(job.stock("--to-order", "--json").stdout)):
            done = job.stock("--again", "--add", text=sheets_text(quantity, price))
            job.rack.deliveries.append((re.search(r"--undo (\d+)", done.stdout)[1], quantity))
            job.rack.on_hand += quantity
            job.rack.prices.append(price)

    @rule()
    def undo_the_last_delivery(self):
        job = self.jobs["shop"]
        if job.rack.deliveries:
            number, quantity = job.rack.deliveries[-1]
            assert bool(job.stock("--undo", number).exit_code) == (quantity > job.rack.on_hand)
            if quantity <= job.rack.on_hand:
                job.rack.on_hand -= job.rack.deliveries.pop()[1]
                job.rack.prices.pop()

    @rule(found=st.integers(0, 4))
    def count(self, found):
        job = self.jobs["shop"]
        lost = min(job.rack.on_hand, len(job.whole_sheets_to_cut())) - found
        done = job.stock("--count", text=sheets_text(found))
        assert lost <= 0 or f"short for job {job.number}" in done.stdout
        assert job.shop.job(job.number).state().job.num_missing >= lost
        if found != job.rack.on_hand:
            job.rack.deliveries.clear()
        job.rack.on_hand = found

    @rule(choice=choices)
    def undo_a_cut(self, choice):
        job = self.jobs["shop"]
        if job.model.cut:
            sheet = one_of(job.model.cut, choice)
            done = run("done", *job.target, "--sheets", sheet, "--undo")
            if done.exit_code:
                assert "cut by its own sheet" in done.stderr
            else:
                del job.model.cut[sheet]
                job.rack.on_hand += sheet in job.rack.taken
                job.rack.taken.discard(sheet)

    @rule(store=stores, name=names, kill=kills)
    def recut(self, store, name, kill):
        job = self.jobs[store]
        job.model.recuts[name] += 1
        if kill is None:
            job.replan("--again", name)
        else:
            job.run_through_a_kill(kill, ["--again", name], lambda plan: recuts_in(plan) == job.model.recuts)

    @rule(name=names)
    def recut_and_take_it_back(self, name):
        job = self.jobs["shop"]
        before = pieces(job.plan())
        job.replan("--again", name)
        work = job.shop.job(job.number)
        work.take_back(work.state().version)
        assert pieces(job.plan()) == before

    @rule(store=stores, quantities=lists, kill=kills)
    def change_the_list(self, store, quantities, kill):
        job = self.jobs[store]
        job.list.write_text(text_of(quantities), encoding="ascii")
        job.model.wanted = quantities
        if kill is None:
            job.replan("--parts", job.list)
        else:
            job.run_through_a_kill(kill, ["--parts", job.list], lambda plan: False)

    @rule(store=stores, choice=choices)
    def edit(self, store, choice):
        job = self.jobs[store]
        if uncut := job.uncut():
            job.take_off_and_plan_again(PieceAt(one_of(uncut, choice), 0))

    @rule(store=stores, price=st.none() | st.integers(1, 3), adds_report=st.booleans(), kill=kills)
    def export(self, store, price, adds_report, kill):
        job = self.jobs[store]
        words = ["export", job.out, *(["--pass-price", price] if price else [])]
        words += ["--formats", "report"] if adds_report else []
        if kill is not None:
            with killed_at(kill, job.home):
                succeed(*words)
        succeed(*words)
        job.model.pass_price = price or job.model.pass_price
        job.model.has_report |= adds_report
        assert load_plan(job.out) == job.plan()

    @rule(store=stores, name=names, other=names | st.integers(1, 3))
    def recut_while_another_user_works(self, store, name, other):
        """The other makes a recut too, which must not be lost, or sets a price, which must void nothing."""
        job, is_recut = self.jobs[store], other in SIZES

        def meanwhile():
            if is_recut:
                job.replan("--again", other)
                job.model.recuts[other] += 1
            else:
                succeed("export", job.out, "--pass-price", other)
                job.model.pass_price = other

        try:
            job.recut_in_python(name, once(meanwhile))
            job.model.recuts[name] += 1
        except InputError as error:
            assert is_recut and "changed elsewhere" in str(error)

    @invariant()
    def each_plan_is_what_was_asked_for(self):
        for job in self.jobs.values():
            plan, model = job.plan(), job.model
            check(plan)
            parts = [plan.job.parts[piece.part] for sheet in plan.sheets for piece in sheet.pieces]
            assert Counter(part.name for part in parts if not part.extra) == model.wanted
            assert (recuts_in(plan), plan.job.prices.pass_price) == (model.recuts, model.pass_price)
            assert {sheet: pieces(plan)[sheet] for sheet in plan.cut} == model.cut

    @invariant()
    def a_folder_that_passes_without_a_word_has_the_sheets_that_are_left(self):
        for store, job in self.jobs.items():
            done, plan = run("check", job.out), job.plan()
            warnings = [line for line in done.stdout.splitlines() if "Warning" in line]
            is_trusted = done.exit_code == 0 and all("Missing from the stock" in line for line in warnings)
            assert is_trusted == (for_the_saw(load_plan(job.out)) == for_the_saw(plan)), done.output
            assert is_trusted or (store == "shop" and "sawplan export" in done.output)
            assert (job.out / "report.html").exists() == job.model.has_report
            if is_trusted:
                assert sheets_in_saw_files(job.out) == plan.num_sheets - len(job.model.cut)

    @invariant()
    def the_shop_has_booked_the_cut_sheets_and_orders_what_the_others_lack(self):
        job = self.jobs["shop"]
        rack, needed, plan = job.rack, len(job.whole_sheets_to_cut()), job.plan()
        ((item, reserved),) = [(item, reserved) for item, reserved in job.shop.stock() if not item.is_offcut]
        assert (item.quantity, item.cost) == (rack.on_hand, rack.prices[-1])
        assert min(needed, rack.on_hand) <= reserved <= needed
        lacking = max(0, needed - rack.on_hand)
        assert (sum(line.quantity for line in job.shop.to_order()), len(plan.shortfall.to_buy)) == (lacking, lacking)
        assert plan.account(plan.cut).required == sum(job.model.wanted.values()) + job.model.recuts.total()
        assert (job.shop.job(job.number).state().job.state == "cut") == (not job.uncut())


def test_a_folder_and_a_shop_agree_with_a_simple_model(quick):
    histories = int(os.environ.get("SAWPLAN_HISTORIES", "12"))
    # A failing history is short enough to read, and shrinking one would take many minutes.
    run_state_machine_as_test(
        Work, settings=settings(max_examples=histories, stateful_step_count=20, phases=[Phase.generate])
    )
