"""The report's summary: the figures, what to buy and what it costs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from sawplan.layout.costs import Costs, Sum, costs_of, has_work_prices
from sawplan.layout.geometry import Layout
from sawplan.layout.sequence import count_settings
from sawplan.layout.totals import Totals, add_up, by_batch
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.lengths import TICKS, readable, readable_area, readable_run, run_unit
from sawplan.model.parts import Material
from sawplan.model.plan import Plan, Sheet
from sawplan.model.stock import Stock, has_prices
from sawplan.write import text
from sawplan.write.drawing.flow import Span
from sawplan.write.report.bill import cost_tables, money
from sawplan.write.report.data import Alert, Figure, ReportTable, Requisite, Summary, TableRow

TO_BUY, MISSING, IN_STOCK = "What to buy", "Missing from your stock", "From your stock"


def _alerts(plan: Plan) -> list[Alert]:
    job = plan.job
    parts = [(job.parts[index], count) for index, count in plan.uncut]
    uncut = [f"{n} × {p.label}, {p.size_text(job.unit)}, {p.material.label(job.unit)}" for p, n in parts]
    alerts = [
        Alert("Check this before you cut", job.report.warnings, is_warning=True),
        Alert("Not cut: bad rows of the list", job.report.left_out),
        Alert("Not planned: bars with no stock length", job.report.bars_left_out, is_warning=True),
        Alert("Not cut: the stock is short", uncut),
    ]
    return [alert for alert in alerts if alert.lines]


def _intro(job: Job, whole: Totals) -> list[Span]:
    amounts = [readable_area(whole.part_area, job.unit) + " from sheets" * job.has_bars] * job.has_sheets
    amounts += [f"{readable_run(whole.part_run, job.unit)} from bars"] * job.has_bars
    return [
        Span(f"{counted(whole.num_pieces, 'part')}, {' and '.join(amounts)}.", "muted"),
        *[Span("No kerf is allowed for.", "bold")] * (not job.blade),
        Span(f"{text.saw_line(job)} Sizes in {'inches' if job.unit == 'in' else job.unit}.", "muted"),
    ]


def _figure(count: int, noun: str, rest: str = "", plural: str = "") -> Figure:
    return Figure(f"{count:,}", (noun if count == 1 else plural or f"{noun}s") + rest)


def _figures(plan: Plan, layouts: Sequence[Layout], whole: Totals, costs: Costs | None) -> Iterator[Figure]:
    job, patterns = plan.job, Counter(layout.sheet.material.kind for layout in layouts)
    for kind, count in [("sheet", plan.num_sheets)] * job.has_sheets + [("bar", plan.num_bars)] * job.has_bars:
        yield _figure(count, kind, f", in {counted(patterns[kind], 'pattern')}")
    if job.has_books:
        yield _figure(whole.num_cycles, "cycle", " of the saw")
    if costs and (total := Sum.of(costs.lines)).cents is not None:
        lacking = dict.fromkeys(line.kind for line in costs.lines if line.price is None)
        gaps = [f"some {kind}" if Sum.of(costs.lines, kind).cents else kind for kind in lacking]
        yield Figure(money(total.cents), "cost" + f", without {' and '.join(gaps)}" * bool(gaps))
    yield Figure(f"{whole.utilisation:.1%}", "utilisation" + " of sheets" * (job.has_sheets and job.has_bars))
    yield _figure(whole.num_passes, "pass", f", {readable_run(whole.cut_length, job.unit)}", "passes")
    yield _figure(count_settings(plan, layouts), "fence setting")
    if job.has_sheets:
        yield _figure(whole.num_turns, "turn", " of a piece")


def _stock_need(job: Job, material: Material, stock: Stock, count: int) -> Requisite:
    size = f"{stock.size_text(job.unit)}{f' {job.unit} long' if material.is_bar else ''}"
    spans = [
        Span(counted(count, "offcut" if stock.is_offcut else material.kind), "bold"),
        Span(f"of {material.label(job.unit)},"),
        Span(size),
    ]
    if stock.is_offcut and stock.id:
        spans.append(Span(f"({stock.id})"))
    if stock.cost is None and not stock.is_offcut and (estimate := job.price_of(stock)):
        spans.append(Span(f"no price, so estimated at {count * estimate:,.2f}", "muted"))
    return Requisite(spans, material)


def _headings(plan: Plan, cut: Collection[int]) -> Iterator[tuple[str, Sheet]]:
    """Yield each uncut sheet with where it comes from. A shop says that as of today, and otherwise the stock's row."""
    to_buy, missing = map(set, plan.shortfall or ((), ()))
    history = set(cut)
    for number, sheet in plan.by_number.items():
        stock = plan.job.stock[sheet.stock]
        is_owned = stock.is_offcut or (stock.quantity is not None and stock.listed_at is not None)
        if number in history:
            continue
        if number in to_buy or not (plan.shortfall or is_owned):
            yield TO_BUY, sheet
        else:
            yield MISSING if number in missing else IN_STOCK, sheet


def needs_of(plan: Plan, cut: Collection[int], whole: Totals) -> dict[str, list[Requisite]]:
    """List what the uncut sheets take, by heading. Bands are for all parts, as those are banded later."""
    job, needs = plan.job, {title: list[Requisite]() for title in (TO_BUY, MISSING, IN_STOCK)}
    # A size that is partly on hand has two rows in the job's stock, and is one line here.
    places: dict[object, int] = {}
    kinds_of_stock = ((row.material, row.length, row.width, row.is_offcut and row.id) for row in job.stock)
    first_alike = [places.setdefault(kind, index) for index, kind in enumerate(kinds_of_stock)]
    first_alike = [alike if job.stock[index].can_order else index for index, alike in enumerate(first_alike)]
    taken = Counter((title, sheet.material, first_alike[sheet.stock]) for title, sheet in _headings(plan, cut))
    ranks = {material: rank for rank, material in enumerate(job.materials)}
    for (title, material, index), count in sorted(taken.items(), key=lambda pair: ranks[pair[0][1]]):
        needs[title].append(_stock_need(job, material, job.stock[index], count))
    if plan.owed.total:
        owed = [
            Span("More stock,", "bold"),
            Span(f"for {counted(plan.owed.total, 'part')}"),
            Span("that this plan lacks"),
        ]
        needs[TO_BUY].append(Requisite(owed))
    if not needs[TO_BUY]:
        kinds = " or ".join(dict.fromkeys(f"{material.kind}s" for material in job.materials))
        why = ": your stock is enough" if needs[IN_STOCK] and not needs[MISSING] else ""
        needs[TO_BUY].append(Requisite([Span(f"No {kinds}{why}")]))
    tenth = TICKS[run_unit(job.unit)] // 10  # what is bought is rounded up
    extra = f"with {readable(job.prices.band_extra, job.unit)} {job.unit} extra an edge"
    for band, length in whole.banding.items():
        spans = [
            Span(readable_run(-(-length // tenth) * tenth, job.unit), "bold"),
            Span("of edge banding" + "," * (band != "band")),
        ]
        spans += [Span(band)] * (band != "band") + [Span(extra, "muted")] * bool(job.prices.band_extra)
        needs[TO_BUY].append(Requisite(spans))
    return {title: own for title, own in needs.items() if own}


def _remarks(plan: Plan, layouts: Sequence[Layout]) -> list[str]:
    cut = text.numbered({number: plan.by_number[number].material.is_bar for number in plan.cut})
    remarks = [
        text.verdicts(plan) if plan.bounds and not plan.uncut else "",
        text.order_line(plan, layouts),
        cut and f"Cut already: {cut}. The figures and costs are of the whole job.",
    ]
    return list(filter(None, remarks))


def _comparison(plan: Plan, whole: Totals) -> ReportTable | None:
    if not (rows := text.beside_original(plan, whole.num_passes)):
        return None
    return ReportTable("", rows[0], [TableRow(row) for row in rows[1:]], (1, 2, 3), text.deeper_original(plan.job))


def _batches(job: Job, layouts: Sequence[Layout]) -> ReportTable:
    rows = []
    for batch, own in by_batch(layouts).items():
        totals = add_up(job, own)
        figures = (str(totals.num_pieces), readable_area(totals.part_area, job.unit), str(totals.num_sheets))
        rows.append(TableRow([str(batch), *figures, ", ".join(sorted(filter(None, totals.orders)))]))
    header = ["Batch", "Parts", "Area", "Sheets", "Orders"]
    return ReportTable(counted(len(rows), "batch", "batches"), header, rows, (1, 2, 3))


def summary_of(plan: Plan, layouts: Sequence[Layout], whole: Totals) -> Summary:
    job = plan.job
    costs = costs_of(job, layouts) if has_prices(job.stock) or has_work_prices(job) else None
    return Summary(
        title=f"Cutting plan: {job.name}",
        alerts=_alerts(plan),
        intro=_intro(job, whole),
        figures=list(_figures(plan, layouts, whole, costs)),
        remarks=_remarks(plan, layouts),
        comparison=_comparison(plan, whole),
        needs=needs_of(plan, plan.cut, whole),
        costs=cost_tables(job, costs) if costs else [],
        batches=_batches(job, layouts) if job.has_batches else None,
        notes=job.notes,
    )
