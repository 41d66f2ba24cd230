"""The result, as a table or as JSON."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from sawplan.cli.terminal import print_table, print_warnings, printable, say
from sawplan.layout.checked import Checked
from sawplan.layout.costs import KINDS, CostLine, Costs, OrderShare, Sum, costs_of, has_work_prices
from sawplan.layout.geometry import Layout
from sawplan.layout.sequence import count_settings
from sawplan.layout.stock_after import count_offcuts_to_keep
from sawplan.layout.totals import Totals, by_batch, by_material, together
from sawplan.model.errors import CheckError, counted, listing, some
from sawplan.model.job import Job
from sawplan.model.lengths import SQUARE_METRE, TICKS, decimal, readable_run
from sawplan.model.parts import tally
from sawplan.model.plan import Bound, Plan, least_cycles
from sawplan.model.stock import has_prices
from sawplan.wording import command_line, for_terminal
from sawplan.workflow.state import Saved
from sawplan.write.batch_folders import stale_batches_of
from sawplan.write.drawing.signs import Signs
from sawplan.write.folder import Folder
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.print_codes import PrintCodes
from sawplan.write.report.bill import cost_tables
from sawplan.write.report.data import CODES_TITLE
from sawplan.write.saving import respelt_layers
from sawplan.write.text import (
    beside_original,
    cost_doubts,
    cycles_verdict,
    deeper_original,
    factory_edges,
    on_sheets,
    one_line,
    order_line,
    saw_line,
)

MOST_CODES = 20


def _amount(cents: int | None) -> float | None:
    return None if cents is None else cents / 100


def _sums(lines: Sequence[CostLine | OrderShare]) -> dict[str, Any]:
    sums = {kind or "total": Sum.of(lines, kind) for kind in (*KINDS, None)}
    missing = [kind for kind in KINDS if not sums[kind].is_whole]
    return {name: _amount(total.cents) for name, total in sums.items()} | {"missing": missing}


def _costs_as_json(job: Job, costs: Costs) -> dict[str, Any]:
    def as_record(line: CostLine) -> dict[str, Any]:
        price = None if line.price is None else float(line.price)
        what = {"kind": line.kind, "item": line.item, "quantity": float(line.quantity), "per": line.per}
        return what | {"price": price, "amount": _amount(line.cents)}

    materials = [
        {"material": material.label(job.unit), **_sums(lines), "lines": list(map(as_record, lines))}
        for material, lines in costs.by_material.items()
    ]
    orders = [{"order": order, **_sums(shares)} for order, shares in costs.by_order.items()]
    return _sums(costs.lines) | {"by_material": materials, "by_order": orders}


def as_json(checked: Checked, out: Path, seconds: float, number: int | None) -> dict[str, Any]:
    plan, layouts = checked.plan, checked.layouts
    job, materials = plan.job, by_material(plan, layouts)
    whole = together(totals for _, totals in materials)
    return {
        "sheets": plan.num_sheets,
        "lower_bound": plan.lower_bound,
        "optimal": plan.is_optimal,
        "utilisation": whole.utilisation,
        "parts": job.num_pieces,
        "part_area_m2": tally(job.parts).area / SQUARE_METRE,
        "materials": len(job.materials),
        "patterns": whole.num_patterns,
        "seconds": round(seconds, 3),
        "cost": None if plan.cost is None else round(plan.cost, 6),
        "batches": len(by_batch(layouts)),
        "passes": whole.num_passes,
        "cut_length_m": whole.cut_length / TICKS["m"],
        "banding_m": whole.banding.total() / TICKS["m"],
        "offcuts": count_offcuts_to_keep(job, layouts),
        "uncut": [
            {"part_id": job.parts[place].id, "name": job.parts[place].name, "quantity": n} for place, n in plan.uncut
        ],
        "unit": job.unit,
        "out": str(out),
        "by_material": [
            {
                "material": bound.material.label(job.unit),
                "sheets": totals.num_sheets,
                "lower_bound": 0 if bound.material.is_bar else bound.sheets,
                "optimal": bound.is_met,
                "utilisation": totals.utilisation,
                "cycles": totals.num_cycles,
                "cycles_lower_bound": least_cycles(job, bound),
                "book_height": job.book_heights[bound.material],
                "kind": bound.material.kind,
                "bars": totals.num_bars,
                "bars_lower_bound": bound.sheets if bound.material.is_bar else 0,
            }
            for bound, totals in materials
        ],
        "turns": whole.num_turns,
        "stages": job.stages,
        "warnings": list(map(for_terminal, job.report.warnings)),
        "left_out": list(map(for_terminal, job.report.left_out)),
        "job": number,
        "cycles": whole.num_cycles,
        "cycles_lower_bound": plan.least_cycles,
        "original": job.report.original
        and {name: getattr(job.report.original, name) for name in ("sheets", "cycles", "passes")},
        "bars": plan.num_bars,
        "bars_lower_bound": plan.least_bars,
        "bars_left_out": list(job.report.bars_left_out),
        "fence_settings": count_settings(plan, layouts),
        "costs": _costs_as_json(job, costs_of(job, layouts)),
        "kerf": float(decimal(job.blade, job.unit)),
        "owed": plan.owed.total,
    }


def _sizes(job: Job, totals: Totals) -> str:
    sheets = [(job.stock[place], count) for place, count in totals.sheets.items()]
    owned = sum(count for stock, count in sheets if stock.is_offcut)
    sizes: Counter[str] = Counter()  # A size that is partly on hand and partly to order is two rows.
    for stock, count in sheets:
        sizes[stock.size_text(job.unit)] += 0 if stock.is_offcut else count
    bought = list((+sizes).items())
    if len(bought) == 1 and not owned:
        ((size, _),) = bought
        return size
    lines = [f"{count} of {size}" for size, count in bought]
    return "\n".join([*lines, counted(owned, "offcut")] if owned else lines)


def _print_materials(job: Job, materials: Sequence[tuple[Bound, Totals]]) -> None:
    """Print a table of materials, which are all sheets or all bars."""
    bounds = [bound for bound, _ in materials]
    kind, with_books = bounds[0].material.kind.capitalize(), job.has_books and not bounds[0].material.is_bar

    def row(name: str, sizes: str, totals: Totals, own: Sequence[Bound]) -> list[str]:
        sheets, cycles = sum(bound.sheets for bound in own), sum(least_cycles(job, bound) for bound in own)
        return [
            one_line(name),
            sizes,
            str(totals.sheets.total()),
            str(sheets or ""),
            *([str(totals.num_cycles), str(cycles or "")] if with_books else []),
            f"{totals.utilisation:.1%}",
            "optimal" if all(bound.is_met for bound in own) else "",
        ]

    cells = [row(bound.material.label(job.unit), _sizes(job, totals), totals, [bound]) for bound, totals in materials]
    if len(materials) > 1:
        cells.append(row("All", "", together(totals for _, totals in materials), bounds))
    figures = [f"{kind}s", "Lower bound", *(["Cycles", "At least"] if with_books else []), "Utilisation"]
    print_table(["Material", f"{kind} ({job.unit})", *figures, ""], cells, right=figures)


def print_summary(checked: Checked) -> None:
    plan, layouts = checked.plan, checked.layouts
    job, materials = plan.job, by_material(plan, layouts)
    whole = together(totals for _, totals in materials)
    for _, of_one_kind in groupby(materials, key=lambda pair: pair[0].material.is_bar):
        _print_materials(job, list(of_one_kind))
    facts = [
        counted(whole.num_patterns, "pattern"),
        f"{counted(whole.num_passes, 'pass', 'passes')} ({readable_run(whole.cut_length, job.unit)})",
        counted(count_settings(plan, layouts), "fence setting"),
    ]
    if job.has_sheets:
        facts.append(counted(whole.num_turns, "turn"))
    if job.has_batches:
        facts.append(counted(len(by_batch(layouts)), "batch", "batches"))
    if whole.banding:
        facts.append(f"{readable_run(whole.banding.total(), job.unit)} of banding")
    if num_offcuts := count_offcuts_to_keep(job, layouts):
        facts.append(f"{counted(num_offcuts, 'offcut')} to keep")
    if plan.cost is not None and not charges_more_than_sheets(job):
        facts.append(f"cost {plan.cost:,.2f}" + (f" ({doubts})" if (doubts := cost_doubts(plan)) else ""))
    if job.has_cycle_cost and not charges_more_than_sheets(job):
        facts.append(f"{plan.outlay:,.2f}{'' if has_prices(job.stock) else ' sheets'} with the cycles")
    print(f"\n{', '.join(facts)}.")
    proven = [totals.sheets.total() > bound.sheets for bound, totals in materials if bound.is_met]
    if proven and job.has_cycle_cost:
        print("Optimal means that no plan costs less, sheets and cycles together.")
    elif any(proven):
        kinds = " and ".join(dict.fromkeys(f"{material.kind}s" for material in job.materials))
        print(
            f"Optimal means that no plan costs less; the {kinds} could be fewer, but dearer. Offcuts count as {kinds}."
        )
    elif proven and job.has_books:
        print("Optimal means that no plan takes fewer sheets.")
    if job.has_books and not plan.uncut:
        print(cycles_verdict(whole.num_cycles, plan.least_cycles))
    if job.has_batches:
        print("The lower bound is that of the job without batches.")
    print(f"{saw_line(job)} Bounds and optimal are for these rules.")
    if order := order_line(plan, layouts):
        print(order)
    if untrimmed := sum(layout.num_sheets for layout in layouts if factory_edges(job, layout)):
        print(f"Factory edges stay on {counted(untrimmed, 'sheet')}; the report marks which.")
    if beside := beside_original(plan, whole.num_passes):
        titles, *rows = beside
        print_table(titles, rows, right=titles[1:])
        print(f"\n{deeper} --stages any allows as many.\n" if (deeper := deeper_original(job)) else "")
    print_costs(plan, layouts)


def charges_more_than_sheets(job: Job) -> bool:
    return has_work_prices(job) or (job.prices.charge == "area" and has_prices(job.stock))


def print_costs(plan: Plan, layouts: Sequence[Layout]) -> None:
    """Unless the stock's cost says it all."""
    job = plan.job
    has_shares = has_prices(job.stock) and (job.has_cycle_cost or len({part.order for part in job.parts}) > 1)
    for table in cost_tables(job, costs_of(job, layouts)) if has_shares or charges_more_than_sheets(job) else ():
        indent = "  " if any(row.kind == "heading" for row in table.rows) else ""
        rows = [[indent * (row.kind != "heading") + one_line(row.cells[0]), *row.cells[1:]] for row in table.rows]
        print_table([table.title, *table.header[1:]], rows, right=table.header[1:])
        print(f"\n{table.note}\n" if table.note else "")


def files_line(out: Path, files: Sequence[Path], start: str = "Files in") -> str:
    names = dict.fromkeys(file.name if file.parent == out else f"{file.relative_to(out).parts[0]}/" for file in files)
    overviews = [name for name in names if name.startswith("overview-")]
    shown = list(names)
    if len(overviews) > 1:
        shown = [name for name in names if name not in overviews]
        shown.append(counted(len(overviews), "more overview"))
    return printable(f"{start} {out}: {', '.join(shown)}")


def left_out_list(job: Job) -> str:
    return printable(listing(f"Not cut: {counted(len(job.left_out), 'bad row')} of the list.", job.report.left_out))


def bars_list(lines: Sequence[str]) -> str:
    advice = "Give one in the stock or with --bar. replan takes --bar for a shop's job, or together with --parts."
    return printable(listing(f"Not planned: bars with no stock length. {advice}", lines))


def uncut_list(plan: Plan) -> str:
    job = plan.job
    parts = [(job.parts[place], count) for place, count in plan.uncut]
    lines = [
        one_line(f"{count} of {p.label}, {p.size_text(job.unit)}, {p.material.label(job.unit)}") for p, count in parts
    ]
    heading = f"The stock is short: {counted(sum(count for _, count in parts), 'part')} left uncut."
    return printable(listing(heading, lines))


def require_all_planned(plan: Plan) -> None:
    """Raise CheckError, naming the parts, if the stock was short or some bars have no length."""
    lists = []
    if plan.uncut:
        lists.append(uncut_list(plan))
    if plan.job.report.bars_left_out:
        lists.append(bars_list(plan.job.report.bars_left_out))
    if lists:
        raise CheckError("\n".join(lists))


def set_aside_lines(folder: Folder) -> list[str]:
    """Say what of the user's work the new files have replaced, and where it is now."""
    if not folder.set_aside:
        return []
    earlier, changed, unknown, lost = folder.set_aside
    lines = []
    if changed:
        lines.append(
            f"Changed since sawplan wrote {'them' if changed[1:] else 'it'}, so moved to {earlier}: {some(changed)}."
        )
    if unknown:
        reason = f"sawplan has no record of whether you changed {'them' if unknown[1:] else 'it'}"
        lines.append(f"Moved to {earlier}, as {reason}: {some(unknown)}.")
    if any(lost):
        what = f"{on_sheets(lost.cut_sheets)} marked as cut" if lost.cut_sheets else counted(lost.num_recuts, "recut")
        forgotten = "those cuts" if lost.cut_sheets else "that"
        lines.append(
            f"The plan that was in {folder.path} has {what}, so it has moved to {earlier / PLAN_FILE}. "
            f"The new plan forgets {forgotten}. To go on with a job that is begun, use sawplan replan."
        )
    return list(map(printable, lines))


def stale_batches(plan: Plan, out: Path) -> list[str]:
    """Return warnings about the folders of single batches that this plan has left behind."""
    stale = stale_batches_of(out, plan)
    warnings = [
        f"{batch.folder.name}, beside {out}, is stale: it is from an earlier plan, and not to be cut. "
        "It has cuts or changes of its own, so look at it before you write that batch anew."
        for batch in stale
        if batch.has_own_work
    ]
    if untouched := [batch for batch in stale if not batch.has_own_work]:
        names, are_several = ", ".join(batch.folder.name for batch in untouched), len(untouched) > 1
        again = command_line(["sawplan", "export", str(out), "--batch", str(untouched[0].batch)])
        warnings.append(
            f"{names}, beside {out}, {'are' if are_several else 'is'} stale: from an earlier plan, and not to be cut. "
            f"Delete {'them' if are_several else 'it'}, or write a batch anew, as with: {again}"
        )
    return warnings


def codes_line(checked: Checked) -> str:
    """Give the codes by which old paper is told from new."""
    job = checked.plan.job
    codes = PrintCodes(job, checked.offcuts, Signs(job))
    listed = [f"{layout.number}: {codes.text(layout)}" for layout in checked.layouts[:MOST_CODES]]
    more = ["the report has the others"] if checked.layouts[MOST_CODES:] else []
    return f"{CODES_TITLE}: {'; '.join([*listed, *more])}." if listed else ""


def conclude(saved: Saved, folder: Folder, kept: Sequence[str], tell: Callable[[str], None]) -> None:
    """Say where the files are, what was kept, and what is left to look into."""
    plan, out = saved.checked.plan, folder.path
    report = plan.job.report
    if not plan.job.blade:
        tell("The plan has a kerf of 0, so it leaves no room for a blade.")
    tell(files_line(out, saved.files))
    for line in (*set_aside_lines(folder), *kept, *saved.notes):
        tell(printable(line))
    sys.stdout.flush()
    if plan.uncut:
        say(uncut_list(plan))
    if report.left_out:
        tell(left_out_list(plan.job))
    if report.bars_left_out:
        tell(bars_list(report.bars_left_out))
    print_warnings([*report.warnings, *respelt_layers(plan.job, out), *stale_batches(plan, out)], tell)
