"""The costs as tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sawplan.layout.costs import KINDS, CostLine, Costs, Sum
from sawplan.model.job import Job
from sawplan.model.lengths import TICKS, readable_run
from sawplan.write.report.data import ReportTable, TableRow
from sawplan.write.text import price_text

WHOLE_JOB = "The whole job"
MISSING = "no price"
PART_OF_IT = "* Leaves out what has no price."
AREA = "Sheets are charged without the offcuts that are kept."


def money(cents: int | None) -> str:
    return MISSING if cents is None else f"{cents // 100:,}.{cents % 100:02d}"


def sum_text(total: Sum) -> str:
    return money(total.cents) + "*" * (total.cents is not None and not total.is_whole)


def _quantity(job: Job, line: CostLine) -> str:
    """Exact enough to work the amount out again."""
    number = f"{float(line.quantity):,.{3 if line.per == 'metre' else 5}f}".rstrip("0").rstrip(".")
    if line.per != "metre":
        return number
    feet = readable_run(round(line.quantity * TICKS["m"]), job.unit)
    return f"{feet} ({number} m)" if job.unit == "in" else f"{number} m"


def _row(job: Job, line: CostLine) -> TableRow:
    item = f"band {line.item}" if line.kind == "banding" and line.item != "band" else line.item
    price = "" if line.price is None else price_text(float(line.price)) + " /m" * (line.per == "metre")
    quantity = "" if line.kind == "sawing" and line.price is None else _quantity(job, line)
    return TableRow([item, quantity, price, money(line.cents)])


def _lines(job: Job, costs: Costs) -> Iterator[TableRow]:
    for material, lines in costs.by_material.items():
        yield TableRow([label := material.label(job.unit)], "heading")
        yield from (_row(job, line) for line in lines)
        if len(costs.by_material) > 1:
            yield TableRow([f"All of {label}", "", "", sum_text(Sum.of(lines))], "sum")
    every = costs.lines
    yield TableRow([WHOLE_JOB], "heading")
    for kind in (kind for kind in KINDS if any(line.kind == kind for line in every)):
        yield TableRow([kind, "", "", sum_text(Sum.of(every, kind))])
    yield TableRow(["Total", "", "", sum_text(Sum.of(every))], "sum")


def _note(rows: Sequence[TableRow], *more: str) -> str:
    has_gaps = any(cell.endswith("*") for row in rows for cell in row.cells[1:])
    return " ".join([*more, *[PART_OF_IT] * has_gaps])


def split_bill(table: ReportTable) -> tuple[ReportTable, ReportTable]:
    """The sums of the whole job, and the lines of its materials."""
    at = max(at for at, row in enumerate(table.rows) if row == TableRow([WHOLE_JOB], "heading"))
    sums = [row._replace(cells=[row.cells[0], row.cells[-1]]) for row in table.rows[at + 1 :]]
    return ReportTable(table.title, ["For", "Amount"], sums, (1,), table.note), table._replace(
        rows=table.rows[:at], note=""
    )


def cost_tables(job: Job, costs: Costs) -> list[ReportTable]:
    """Each line; and the orders' shares, if there are several."""
    rows = list(_lines(job, costs))
    note = _note(rows, *[AREA] * (job.prices.charge == "area"))
    tables = [ReportTable("Costs", ["Item", "Quantity", "Price", "Amount"], rows, (1, 2, 3), note)]
    if len(costs.by_order) > 1:
        rows = [
            TableRow([order or "no order", *(sum_text(Sum.of(shares, kind)) for kind in (*KINDS, None))])
            for order, shares in costs.by_order.items()
        ]
        rows.append(TableRow(["Total", *(sum_text(Sum.of(costs.lines, kind)) for kind in (*KINDS, None))], "sum"))
        note = _note(rows, "Stock and sawing are shared by the parts' area, and bands by their length.")
        tables.append(
            ReportTable("Costs by order", ["Order", *map(str.capitalize, KINDS), "Total"], rows, (1, 2, 3, 4), note)
        )
    return tables
