"""Parts and stock as tables that the reader takes again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from sawplan.model.job import Job
from sawplan.model.lengths import Unit, decimal
from sawplan.model.parts import Part, titles_of_fields
from sawplan.model.prices import PRICE_TITLES
from sawplan.model.stock import STOCK_COLUMNS, Stock, TitledCells
from sawplan.write.text import inert

STOCK_HEADER = (*STOCK_COLUMNS, "id", "trim")
CAN_ORDER = "can order"  # A shop's whole sheet always says that, so that its export fills another shop alike.
SIDE_TRIMS = ("trim_left", "trim_right", "trim_bottom", "trim_top")


def _length(length: int | None, unit: Unit) -> str:
    return "" if length is None else decimal(length, unit)


def _yes(is_so: bool) -> str:
    return "yes" if is_so else "no"


def _grain(stock: Stock) -> str:
    """Leave the cell empty for a sheet of any material, where a no would let the parts of a later veneer turn."""
    serves_any = not stock.is_offcut and not (stock.material and stock.material.name)
    return "" if serves_any and not stock.has_grain else _yes(stock.has_grain)


def stock_cells(stock: Stock, unit: Unit) -> dict[str, str]:
    """By their columns' titles. Those beyond the usual columns are there only if they say something."""
    name, thickness = (stock.material.name, stock.material.thickness) if stock.material else ("", None)
    # An offcut with an empty quantity would be read as one.
    quantity = ("unlimited" if stock.is_offcut else "") if stock.quantity is None else str(stock.quantity)
    prices = zip(PRICE_TITLES.values(), stock.saw_prices, strict=True)
    sides = zip(SIDE_TRIMS, stock.side_trims, strict=True)
    return {
        **dict(stock.remarks),
        "material": name,
        "length": _length(stock.length, unit),
        "width": _length(stock.material.width if stock.material and stock.is_bar else stock.width, unit),
        "quantity": quantity,
        "cost": "" if stock.cost is None else _price(stock.cost),
        "thickness": _length(thickness, unit),
        "grain": _grain(stock),
        "offcut": _yes(stock.is_offcut),
        "unit": unit,
        "id": stock.id,
        "trim": _length(stock.trim, unit),
        **{title: _length(trim, unit) for title, trim in sides if trim is not None},
        **{title: _price(price) for title, price in prices if price is not None},
        **({"kind": "bar"} if stock.is_bar else {}),
        **({CAN_ORDER: _yes(stock.can_order)} if stock.can_order or (stock.key and not stock.is_offcut) else {}),
        **({} if stock.is_enabled else {"enabled": "no"}),
    }


def cells_table(rows: Sequence[Mapping[str, str]]) -> Iterator[list[str]]:
    """With the trims per side, the list's own other columns and "enabled", where any row has them."""
    used = dict.fromkeys(title for row in rows for title in row if title not in STOCK_HEADER)
    sides = SIDE_TRIMS if used.keys() & SIDE_TRIMS else ()
    others = sorted((title for title in used if title not in sides), key=lambda title: title == "enabled")
    titles = [*STOCK_HEADER, *sides, *others]
    yield list(map(inert, titles))
    for row in rows:
        yield [inert(row.get(title, "yes" if title == "enabled" else "")) for title in titles]


def stock_table(rows: Sequence[Stock], unit: Unit, aside: Sequence[TitledCells] = ()) -> Iterator[list[str]]:
    return cells_table([*(stock_cells(stock, unit) for stock in rows), *map(dict, aside)])


def _price(cost: float) -> str:
    """Never with three decimals, which could be read as thousands."""
    return f"{cost:.2f}" if round(cost, 2) == cost else f"{cost:.6f}"


def cells_of_fields(part: Part, titles: Sequence[str]) -> list[str]:
    cells = dict(part.fields)
    return [inert(cells.get(title, "")) for title in titles]


def parts_table(job: Job) -> list[list[str]]:
    """Return a job's parts as a cut list. Their fields come last, and columns that would be empty are left out."""
    unit = job.unit
    sides = ["Length", "Width"]
    has_finished = any(part.finished for part in job.parts)
    header = ["ID", "Name", *(f"{'Cut ' if has_finished else ''}{side} ({unit})" for side in sides), "Quantity"]
    header += ["Material", f"Thickness ({unit})", "Grain", "Edge L1", "Edge L2", "Edge W1", "Edge W2", "Order", "Match"]
    header += [f"Finished {side} ({unit})" for side in sides] + ["Kind", "Cabinet", "Note"]
    rows = [
        [
            part.id,
            part.name,
            _length(part.length, unit),
            _length(part.material.width if part.material.is_bar else part.width, unit),
            str(part.quantity),
            part.material.name,
            _length(part.material.thickness, unit),
            part.grain or "",
            *part.edges,
            part.order,
            part.match,
            *(_length(side, unit) for side in part.finished or (None, None)),
            part.material.kind if job.has_bars else "",
            part.group,
            part.note,
        ]
        for part in job.parts
    ]
    used = [at for at in range(len(header)) if any(row[at] for row in rows)]
    titles = titles_of_fields(job.parts)
    fields = [titles, *(cells_of_fields(part, titles) for part in job.parts)]
    return [[*(row[at] for at in used), *cells] for row, cells in zip((header, *rows), fields, strict=True)]
