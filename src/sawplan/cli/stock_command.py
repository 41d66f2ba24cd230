"""sawplan stock, which shows and changes a shop's stock and its purchase list."""

import json
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer

from sawplan.cli import flags
from sawplan.cli.app import app, explained
from sawplan.cli.help import Command
from sawplan.cli.shops import ShopFile, only_one, open_shop, open_to_list, print_receipt, shop_exists, shop_path
from sawplan.cli.terminal import print_table, print_warnings, printable
from sawplan.model.errors import InputError, counted, some
from sawplan.model.lengths import Unit, decimal
from sawplan.model.messages import Receipt
from sawplan.model.parts import Material
from sawplan.model.settings import NO_SETTINGS, READING, Settings, merge
from sawplan.read.doubts import UnclearError
from sawplan.read.grid.file import File
from sawplan.shop.inventory import StockOverview, purchase_total
from sawplan.shop.ledger import described
from sawplan.shop.naming import JoinQuestionError
from sawplan.shop.receiving import Booked
from sawplan.shop.reservations import Purchase
from sawplan.shop.shop import Shop
from sawplan.shop.stock_export import require_replaceable
from sawplan.wording import command_line
from sawplan.write.text import money_text, one_line, saw_prices_text

MOVEMENTS_SHOWN = 100


def _print_columns(titles: Sequence[str], rows: Sequence[Sequence[str]], figures: Sequence[str]) -> None:
    """Print a table without its empty columns."""
    used = [place for place, title in enumerate(titles) if title == "Reserved" or any(row[place] for row in rows)]
    print_table([titles[place] for place in used], [[one_line(row[place]) for place in used] for row in rows], figures)


def _remarks_text(remarks: Sequence[tuple[str, str]]) -> str:
    return "; ".join(f"{title} {cell}" for title, cell in remarks)


def _shortages(stock: StockOverview) -> list[str]:
    return [f"{described(row.item, row.unit)} is {row.shortage}." for row in stock.rows if row.shortage]


def _print_stock(stock: StockOverview, path: Path) -> None:
    unit, figures = stock.unit, ["On hand", "Reserved", "To order", "Price"]
    rows = []
    for item, _, reserved, to_order, _ in stock.rows:
        kind: list[str] = [item.kind]
        if not item.is_enabled:
            kind.append("switched off")
        elif not item.is_offcut and not item.can_order:
            kind.append("cannot be ordered")
        name = [(item.material or Material()).label(unit), item.size_text(unit), ", ".join(kind), item.id]
        counts = [str(item.quantity), str(reserved or ""), str(to_order or ""), money_text(item.cost)]
        rows.append([*name, *counts, "yes" if item.has_grain else "", _remarks_text(item.remarks)])
    print(printable(f"Stock in {path}" if rows else f"There is no stock in {path}. Receive some with --add."))
    if rows:
        _print_columns(["Material", f"Size ({unit})", "Kind", "Id", *figures, "Grain", "Remarks"], rows, figures)
    for stocked in stock.materials:
        if priced := saw_prices_text(stocked.settings.prices):
            print(printable(f"Sawing {stocked.material.label(unit)} costs {priced}."))
    for text, material in stock.spellings:
        print(printable(f"{text!r} in a list means {material.label(unit)}."))
    if stock.purchases:
        print(f"To order: {counted(len(stock.purchases), 'size')}. Show the purchase list with --to-order.")
    print_warnings(_shortages(stock))


def _purchase_as_json(purchase: Purchase, unit: Unit) -> dict[str, Any]:
    item, material = purchase.item, purchase.item.material or Material()
    width = material.width or material.thickness if item.is_bar else item.width
    return {
        "material": material.label(unit),
        "length": float(decimal(item.length, unit)),
        "width": width and float(decimal(width, unit)),
        "quantity": purchase.quantity,
        "price": item.cost,
        "jobs": list(purchase.jobs),
    }


def _print_purchases(stock: StockOverview) -> None:
    figures = ["Quantity", "Price", "Amount"]
    rows = []
    for line in stock.purchases:
        item, unit = line.item, line.unit
        name = [(item.material or Material()).label(unit), f"{item.size_text(unit)} {unit}"]
        jobs = some(list(map(str, line.jobs)))
        rows.append([*name, str(line.quantity), money_text(item.cost), money_text(line.amount), jobs])
    if rows:
        _print_columns(["Material", "Size", *figures, "Jobs"], rows, figures)
    else:
        print("There is nothing to order.")
    if (total := purchase_total(stock.purchases)) is not None:
        is_whole = all(line.item.cost is not None for line in stock.purchases)
        print(f"Total: {money_text(total)}" + ("." if is_whole else ", without the sizes that have no price."))


def _print_history(shop: Shop) -> None:
    unit, rows = shop.inventory.overview().unit, []
    for movement in reversed(shop.inventory.history(MOVEMENTS_SHOWN, None).values()):
        owners = {"job": movement.job, "delivery": movement.booking}
        why = [movement.cause, *(f"{owner} {number}" for owner, number in owners.items() if number)]
        what = [movement.time[:16].replace("T", " "), described(movement.stock, unit), f"{movement.change:+}"]
        rows.append([*what, money_text(movement.price), ", ".join(why), _remarks_text(movement.remarks)])
    print(printable(f"The last {counted(len(rows), 'movement')} in {shop.path}"))
    if rows:
        _print_columns(["When", "Item", "Change", "Price", "Why", "Remarks"], rows, ["Change", "Price"])


def _print_booked(shop: Shop, booked: Booked) -> None:
    print_receipt(booked)
    if booked.number:
        undo = command_line(["sawplan", "stock", "--undo", str(booked.number), "--shop", str(shop.path)])
        print(printable(f"To undo that, run: {undo}"))


def _print_preview(shop: Shop, file: File, settings: Settings, units: str | None) -> None:
    preview = shop.inventory.preview(file, settings, units)
    if preview.question:
        raise UnclearError(preview.question)
    if not (delivery := preview.delivery):
        raise InputError(preview.error)
    figures = ["Quantity", "Price", "Amount"]
    rows = [
        [line.place, line.item, str(line.quantity), money_text(line.price), money_text(line.amount)]
        for line in delivery.lines
    ]
    print("Nothing is booked. Without --preview, this would be:")
    _print_columns(["Row", "Item", *figures], rows, figures)
    if preview.earlier:
        delivery.warnings.append(
            f"The very same list was received on {preview.earlier.time[:10]}, so it needs --again."
        )
    print(
        f"Total: {sum(line.quantity for line in delivery.lines):,}"
        + (f", for {money_text(delivery.total)}." if delivery.total else ".")
    )
    print_receipt(Receipt([note for note in delivery.notes if note != delivery.summary], delivery.warnings))


def _export(shop: Shop, file: Path) -> None:
    exported = shop.export_stock(file)
    print(printable(f"Written to {file}: {counted(exported.num_rows, 'row')}."))
    if exported.earlier:
        print(printable(f"The list that was there may hold changes of yours, so it has moved to {exported.earlier}."))


def _two_sides(flag: str, text: str, form: str) -> tuple[str, str]:
    left, sign, right = text.partition("=")
    if not sign:
        raise InputError(f"{flag} {text}: it takes {form}")
    return left, right.strip()


def _after_asking(change: Callable[[bool], Booked], is_agreed_unasked: bool) -> Booked:
    """Make a change that may join two materials. Whoever sits at the terminal is asked first."""
    try:
        return change(False)
    except JoinQuestionError as question:
        is_agreed = typer.confirm(printable(f"{question}\nJoin them?")) if sys.stdin.isatty() else is_agreed_unasked
        if not is_agreed:
            raise InputError(f"nothing was changed. {question} To join them, use --spelling") from question
        return change(True)


def _show(shop: Shop | None, to_order: bool, history: bool, as_json: bool) -> None:
    if as_json:
        stock = shop and shop.inventory.overview()
        print(json.dumps([_purchase_as_json(line, stock.unit) for line in stock.purchases] if stock else []))
    elif shop and history:
        _print_history(shop)
    elif shop and to_order:
        _print_purchases(stock := shop.inventory.overview())
        owing = (job for job in shop.jobs() if job.owed.total and not job.is_held)
        owed = [f"Job {job.number} ({job.name}) owes {job.owed.text}, which are not in this list." for job in owing]
        print_warnings([*_shortages(stock), *owed])
    elif shop:
        _print_stock(shop.inventory.overview(), shop.path)


@app.command("stock", cls=Command)
@flags.with_flags("columns", "decimal", "encoding")
def stock_command(
    add: Annotated[
        str | None, flags.flag(None, "Receive a delivery: add this stock list's quantities.", metavar="LIST")
    ] = None,
    preview: Annotated[bool, typer.Option("--preview", help="Show what --add would book, and book nothing.")] = False,
    again: Annotated[bool, typer.Option("--again", help="The same file is a second delivery.")] = False,
    undo: Annotated[int | None, flags.flag(None, "Undo a delivery, or a join of materials.", metavar="N")] = None,
    count: Annotated[
        str | None, flags.flag(None, "A stock-take: this list's items get its quantities.", metavar="LIST")
    ] = None,
    to_order: Annotated[
        bool, typer.Option("--to-order", help="Show what the open jobs need and is not on hand.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print --to-order as a JSON list.")] = False,
    history: Annotated[bool, typer.Option("--history", help="Show the latest movements.")] = False,
    export: Annotated[
        Path | None, flags.flag(None, "Write what is on hand as a stock list; - prints it.", metavar="FILE")
    ] = None,
    spelling: Annotated[
        str | None,
        flags.flag(None, "What lists call one of the materials, as in 'W980=White MFC 18'.", metavar="NAME=MATERIAL"),
    ] = None,
    rename: Annotated[
        str | None, flags.flag(None, "Rename a material, as in 'Oak 19=Oak veneer'.", metavar="MATERIAL=NAME")
    ] = None,
    units: Annotated[str | None, flags.flag(READING, "Unit of the list's bare sizes.", metavar="mm|cm|m|in")] = None,
    shop_file: ShopFile = None,
    **given: Any,
) -> None:
    """Show the shop's stock or what to order, receive a delivery, or record a stock-take."""
    with explained() as saved_work:
        changes = {"add": add, "count": count, "undo": undo, "spelling": spelling, "rename": rename}
        only_one(**changes, to_order=to_order or None, history=history or None)
        only_one(export=export, to_order=to_order or None, history=history or None, preview=preview or None)
        if as_json and not to_order:
            raise InputError("--json prints the purchase list, so give --to-order too")
        if (preview or again) and add is None:
            raise InputError(f"{'--preview' if preview else '--again'} is for a delivery, so give --add too")
        is_change, is_printed = any(value is not None for value in changes.values()), str(export) == "-"
        if not is_change and not export:
            _show(open_to_list(shop_path(shop_file)), to_order, history, as_json)
            return
        listed = count if add is None else add
        file = None if listed is None else File.of(sys.stdin.buffer if listed == "-" else listed)
        if is_printed and is_change:
            raise InputError("give --export - in a command of its own")
        if export and not is_printed:
            require_replaceable(export)
        settings = merge([flags.settings_in_file(None, None), flags.settings_of(given)]) if file else NO_SETTINGS
        if file and preview:
            with TemporaryDirectory() as folder:  # A preview makes no shop, so it tries an empty one if there is none.
                path = shop_path(shop_file)
                _print_preview(
                    open_shop(path) if shop_exists(path) else Shop(Path(folder, "shop.db")), file, settings, units
                )
            return
        shop = saved_work.shop = open_shop(shop_path(shop_file), may_make=file is not None)
        inventory = shop.inventory
        if file and add is None:
            print_receipt(inventory.count_list(file, settings, units))
        elif file:
            _print_booked(shop, inventory.receive_list(file, settings, units, again))
        elif undo is not None:
            print_receipt(inventory.undo(undo))
        elif spelling is not None:
            text, material = _two_sides("--spelling", spelling, "a name, an equals sign and a material, or nothing")
            _print_booked(shop, _after_asking(partial(inventory.spell, text, material or None), is_agreed_unasked=True))
        elif rename is not None:
            material, name = _two_sides("--rename", rename, "a material, an equals sign and its new name")
            _print_booked(shop, _after_asking(partial(inventory.rename, material, name), is_agreed_unasked=False))
        if is_printed:
            sys.stdout.buffer.write(inventory.overview().as_csv())
        elif export:
            _export(shop, export)
        elif spelling is not None or rename is not None:
            _print_stock(inventory.overview(), shop.path)
