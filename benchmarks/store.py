"""A shop's file after years of work."""

import io
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measure import Setup, heading, row
from sawplan import Shop
from sawplan.shop import cutting, jobs, plans, sheets
from sawplan.shop.job_store import with_prefix
from sawplan.shop.ledger import Ledger, key_of
from sawplan.shop.reservations import Claims
from sawplan.shop.store import Store

JOBS, MOVEMENTS, OFFCUTS, LEFT, RUNS = 5000, 100_000, 1000, 1000, 7
DELIVERY = "material,thickness,length,width,quantity,cost\nWhite MFC,18,2440,1220,20,{}\n"
KITCHEN = Path(__file__).parent.parent / "samples" / "kitchen.csv"


def _stock(seed: int) -> io.BytesIO:
    draw = random.Random(seed).randint
    rows = ["material,thickness,length,width,quantity,cost,offcut,id"]
    rows += [f"{board},2440,1220,50000,40,no," for board in ("White MFC,18", "Oak veneer,19", "White HDF,6")]
    rows += [f"Decor {draw(1, 60)},18,{draw(300, 2400)},{draw(100, 1200)},1,,yes,R{at}" for at in range(OFFCUTS)]
    return io.BytesIO("\n".join(rows).encode())


def _fill(path: Path, seed: int) -> None:
    """One kitchen, kept again and again by the shop's own code. Jobs are cut until there are enough movements."""
    shop = Shop(path)
    shop.receive(_stock(seed))
    shop.solve(KITCHEN, kerf=3.2, trim=10, seed=seed)
    draft, checked = shop.job(1).state().draft, shop.job(1).todays_plan()
    encoded = plans.EncodedPlan.of(checked.plan)
    with Store(path, lambda db: None).writing() as db:
        ledger = Ledger(db)
        for _ in range(JOBS - 1):
            number = jobs.create(db, draft)
            plans.add(db, number, checked.plan, encoded, draft.inputs, None)
            sheets.set_sheets(ledger, number, with_prefix(checked, number), is_revised=False)
            if db.execute("SELECT max(key) FROM movements").fetchone()[0] < MOVEMENTS:
                job = jobs.find(db, number)
                cutting.mark_cut(ledger, job, cutting.numbers_of(db, None, job))
                for offcut in ledger.select("WHERE made_by = ?", number):  # As many offcuts leave as come.
                    ledger.move(key_of(offcut), -(offcut.quantity or 0), "counted")
        # So little is left that the later jobs must order their sheets.
        for item in ledger.select("WHERE NOT is_offcut"):
            ledger.move(key_of(item), LEFT - (item.quantity or 0), "counted")
            Claims(ledger).follow_ordering(ledger.item(key_of(item)))


def _milliseconds(step: Callable[[], object]) -> float:
    started = time.perf_counter()
    step()
    return 1000 * (time.perf_counter() - started)


def store(setup: Setup) -> None:
    """a shop with 5,000 jobs and 100,000 movements"""
    times: dict[str, list[float]] = {}
    for seed in setup.seeds:
        with tempfile.TemporaryDirectory(dir=setup.out) as folder:
            _fill(path := Path(folder) / "shop.db", seed)
            shop = Shop(path)
            for run in range(RUNS):
                steps = {
                    "opening, which checks the whole file": partial(Shop, path),
                    "listing the jobs": shop.jobs,
                    "showing the stock": shop.inventory.overview,
                    "the purchase list": shop.to_order,
                    "receiving a delivery": partial(shop.receive, io.BytesIO(DELIVERY.format(40 + run).encode())),
                    "undoing a delivery": partial(shop.undo, 2 + run),
                    "counting a size": partial(
                        shop.count, io.BytesIO(DELIVERY.replace("20,{}", f"{LEFT - run - 1},").encode())
                    ),
                    "marking a sheet as cut": partial(shop.mark_cut, JOBS - run, 1),
                    "undoing that": partial(shop.undo_cut, JOBS - run, 1),
                }
                for name, step in steps.items():
                    times.setdefault(name, []).append(_milliseconds(step))
            waiting = sum(job.state == "planned" for job in shop.jobs())
            print(
                f"seed {seed}: {len(shop.jobs()):,} jobs, of which {waiting:,} reserve stock; "
                f"{len(shop.movements()):,} movements; {len(shop.stock()):,} items; {path.stat().st_size >> 20} MB"
            )
    heading("A shop's file", ["step", "median, ms", "slowest, ms"])
    for name, own in times.items():
        row(name, f"{median(own):.0f}", f"{max(own):.0f}")
