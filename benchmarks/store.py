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
from sawplan.shop import cutting, jobs, plans
from sawplan.shop.job_store import with_prefix
from sawplan.shop.ledger import Ledger
from sawplan.shop.store import Store

JOBS, MOVEMENTS, OFFCUTS, RUNS = 5000, 100_000, 1000, 7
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
            plans.set_sheets(ledger, number, with_prefix(checked, number), is_revised=False)
            if ledger.last_movement() < MOVEMENTS:
                job, earlier = jobs.find(db, number), set(ledger.items)
                cutting.mark_cut(ledger, job, cutting.numbers_of(db, None, job))
                for key in ledger.items.keys() - earlier:  # as many offcuts leave as come
                    ledger.move(key, -(ledger.items[key].quantity or 0), "counted")
                    del ledger.items[key]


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
