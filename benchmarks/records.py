"""Public instances with published records, under the rule of each record."""

from __future__ import annotations

from dataclasses import replace
from statistics import mean

from benchmarks.measure import Setup, heading, row, sheets_only, sheets_row, spread, timed
from sawplan import Job, Plan, read_parts

CLASS_RECORDS = {"2": "2E_O", "2+": "2N_O", "3": "3E_O", "3+": "3N_O", "any": None}
SIZE_SETS = {"MB": "Pisinger and Sigurd", "M": "Hopper and Turton", "gcut": "Cintra and others"}


def jobs_of(setup: Setup, name: str) -> list[tuple[Job, dict[str, str]]]:
    found = []
    for about in setup.data.table(name):
        path = setup.data.folder / name / f"{about['instance']}.csv"
        if "sheet_length" in about:
            sheets = {"sheet": (about["sheet_length"], about["sheet_width"])}
        else:
            sheets = {"stock": path.with_suffix(".stock.csv")}
        found.append((read_parts(path, units="mm", kerf=0, no_rotation=True, **sheets), about))
    return found


def classes(setup: Setup) -> None:
    """The 500 class instances, 2 s each and one seed, under five rules."""
    jobs = jobs_of(setup, "class")
    heading("Class instances", ["rule", "lower bound", "sawplan", "proven", "record", "fewer", "more"])
    for stages, column in CLASS_RECORDS.items() if jobs else ():
        rules = {"stages": stages, "first_cut": "rip" if column else "any"}
        plans = [sheets_only(replace(job, **rules), time_limit=2) for job, _ in jobs]
        figures = [sum(getattr(plan, name) for plan in plans) for name in ("lower_bound", "num_sheets", "is_optimal")]
        if column:
            gaps = [plan.num_sheets - int(about[column]) for plan, (_, about) in zip(plans, jobs, strict=True)]
            figures += [figures[1] - sum(gaps), sum(gap < 0 for gap in gaps), sum(gap > 0 for gap in gaps)]
        row(f"`{stages}`", *figures)


def wood(setup: Setup) -> None:
    """43 orders of a wood industry with no limit on stages, 5 s each."""
    jobs = [(replace(job, stages="any"), about["U_O_proved"]) for job, about in jobs_of(setup, "wood")]
    heading("Wood", ["lower bound", "sheets", "known optima", "of those, met"])
    runs = [[sheets_only(job, time_limit=5, seed=seed) for job, _ in jobs] for seed in setup.seeds]
    met = (sum(str(plan.num_sheets) == best for plan, (_, best) in zip(run, jobs, strict=True)) for run in runs)
    sums = (spread(sum(getattr(plan, name) for plan in run) for run in runs) for name in ("lower_bound", "num_sheets"))
    row(*sums, sum(bool(best) for _, best in jobs), spread(met))


def _set_of(job: Job) -> str:
    return next(name for start, name in SIZE_SETS.items() if job.name.startswith(start))


def sizes(setup: Setup) -> None:
    """Several sheet sizes, 3 s each and one seed: beside GDRR in three stages, and beside the records for 3+."""
    jobs = jobs_of(setup, "sizes")
    heading("Several sizes, three stages", ["jobs", "cheaper than GDRR", "equal", "dearer"])
    gaps = [round(timed(job, time_limit=3)[0].cost) - int(about["gdrr_2s"]) for job, about in jobs if about["gdrr_2s"]]
    row(len(gaps), sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps))
    heading("Several sizes, 3+", ["set", "jobs", "mean yield, %", "the records', %"])
    for name in SIZE_SETS.values():
        own = [(replace(job, stages="3+"), about) for job, about in jobs if _set_of(job) == name and about["record_3+"]]
        plans: list[Plan] = [timed(job, time_limit=3)[0] for job, _ in own]
        if plans:
            theirs = mean(int(about["part_area"]) / int(about["record_3+"]) for _, about in own)
            row(name, len(own), f"{100 * mean(plan.utilisation for plan in plans):.2f}", f"{100 * theirs:.2f}")


def deep(setup: Setup) -> None:
    """The five jobs of 750 parts, 30 s each, in three stages and with no limit."""
    jobs = setup.data.single()
    heading("Mixed parts by rule", ["rule", *(job.name for job in jobs), "all"])
    for stages in ("3", "any"):
        own = [replace(job, stages=stages) for job in jobs]
        sheets_row(
            f"`{stages}`", [[timed(job, time_limit=30, seed=seed)[0].num_sheets for job in own] for seed in setup.seeds]
        )
