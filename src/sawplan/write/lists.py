"""Parts and stock as tables that the reader takes again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sawplan.model.job import Job
from sawplan.model.lengths import Unit, decimal
from sawplan.model.stock import Stock
from sawplan.write.text import inert

STOCK_HEADER = "material,length,width,quantity,cost,thickness,grain,offcut,unit,id,trim"
SIDE_TRIMS = ("trim_left", "trim_right", "trim_bottom", "trim_top")


def _length(length: int | None, unit: Unit) -> str:
    return "" if length is None else decimal(length, unit)


def _yes(is_so: bool) -> str:
    return "yes" if is_so else "no"


def stock_table(rows: Sequence[Stock], unit: Unit) -> Iterator[list[str]]:
    """With the trims per side, and the list's own other columns, where any row has them."""
    has_sides = any(trim is not None for stock in rows for trim in stock.side_trims)
    others = list(dict.fromkeys(title for stock in rows for title, _ in stock.remarks))
    yield [*STOCK_HEADER.split(","), *(SIDE_TRIMS if has_sides else ()), *map(inert, others)]
    for stock in rows:
        name, thickness = (stock.material.name, stock.material.thickness) if stock.material else ("", None)
        # An offcut with an empty quantity would be read as one.
        quantity = ("unlimited" if stock.is_offcut else "") if stock.quantity is None else str(stock.quantity)
        yield [
            inert(name),
            _length(stock.length, unit),
            _length(stock.width, unit),
            quantity,
            "" if stock.cost is None else _price(stock.cost),
            _length(thickness, unit),
            _yes(stock.has_grain),
            _yes(stock.is_offcut),
            unit,
            inert(stock.id),
            *(_length(trim, unit) for trim in (stock.trim, *(stock.side_trims if has_sides else ()))),
            *(inert(dict(stock.remarks).get(title, "")) for title in others),
        ]


def _price(cost: float) -> str:
    """Never with three decimals, which could be read as thousands."""
    return f"{cost:.2f}" if round(cost, 2) == cost else f"{cost:.6f}"


def parts_table(job: Job) -> list[list[str]]:
    """Without the columns that would be empty."""
    unit = job.unit
    sides = ["Length", "Width"]
    has_finished = any(part.finished for part in job.parts)
    header = ["ID", "Name", *(f"{'Cut ' if has_finished else ''}{side} ({unit})" for side in sides), "Quantity"]
    header += ["Material", f"Thickness ({unit})", "Grain", "Edge L1", "Edge L2", "Edge W1", "Edge W2", "Order", "Match"]
    header += [f"Finished {side} ({unit})" for side in sides]
    rows = [
        [
            part.id,
            part.name,
            *(_length(side, unit) for side in (part.length, part.width)),
            str(part.quantity),
            part.material.name,
            _length(part.material.thickness, unit),
            part.grain or "",
            *part.edges,
            part.order,
            part.match,
            *(_length(side, unit) for side in part.finished or (None, None)),
        ]
        for part in job.parts
    ]
    used = [at for at in range(len(header)) if any(row[at] for row in rows)]
    return [[row[at] for at in used] for row in (header, *rows)]
