"""jobs, done, stock and layouts."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from sawplan.cli import flags
from sawplan.cli.app import app, explained
from sawplan.cli.help import Command
from sawplan.cli.shops import ShopFile, open_shop, open_to_list, shop_path
from sawplan.cli.terminal import print_table, print_warnings, printable, say
from sawplan.model.errors import InputError, counted
from sawplan.model.messages import Receipt
from sawplan.model.parts import Material
from sawplan.model.settings import READING, merge
from sawplan.read.tables.source import File
from sawplan.shop.jobs import KeptJob
from sawplan.shop.shop import Shop
from sawplan.shop.stock_export import require_replaceable
from sawplan.shop.stockroom import StockOverview
from sawplan.write.text import one_line, saw_prices_text


def _print(receipt: Receipt) -> None:
    for note in receipt.notes:
        print(printable(note))
    print_warnings(receipt.warnings)


def _only_one(**given: object) -> None:
    """Refuse several actions at once. Each is a transaction, and a command must not do half of its work."""
    if len(names := [f"--{name}" for name, value in given.items() if value is not None]) > 1:
        raise InputError(f"give {' and '.join(names)} in separate commands")


def _money(cost: float | None) -> str:
    return "" if cost is None else f"{cost:,.2f}"


def _as_json(job: KeptJob) -> dict[str, Any]:
    return {
        "job": job.number,
        "name": job.name,
        "created": job.created,
        "state": job.state,
        "on_hold": job.is_held,
        "sheets": job.num_sheets,
        "cut": job.num_cut,
        "cost": None if job.cost is None else round(job.cost, 6),
        "uncut_parts": job.num_uncut,
        "bars": job.num_bars,
    }


def _print_jobs(shop: Shop) -> None:
    jobs = shop.jobs()
    print(printable(f"{counted(len(jobs), 'job')} in {shop.path}"))
    has_bars = any(job.num_bars for job in jobs)
    figures = ["Sheets", "Bars", "Cut", "Cost"] if has_bars else ["Sheets", "Cut", "Cost"]
    rows = [
        [
            *(str(job.number), one_line(job.name), job.created[:10], str(job.num_sheets)),
            *(*([str(job.num_bars)] if has_bars else []), str(job.num_cut), _money(job.cost), job.status),
        ]
        for job in jobs
    ]
    if rows:
        print_table(["Job", "Name", "Date", *figures, "State"], rows, ["Job", *figures])


@app.command("jobs", cls=Command)
def jobs_command(
    hold: Annotated[
        str | None, flags.flag(None, "Keep its plan, but reserve nothing, as for a quote.", metavar="JOB")
    ] = None,
    resume: Annotated[str | None, flags.flag(None, "Reserve its sheets again.", metavar="JOB")] = None,
    delete: Annotated[
        str | None, flags.flag(None, "Free what it reserved. What was cut stays cut.", metavar="JOB")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the jobs as a JSON list.")] = False,
    shop_file: ShopFile = None,
) -> None:
    """List the shop's jobs, or hold, resume or delete one, by its number or name."""
    with explained() as saved_work:
        _only_one(hold=hold, resume=resume, delete=delete)
        is_change = (hold, resume, delete) != (None, None, None)
        shop = saved_work.shop = open_shop(shop_path(shop_file)) if is_change else open_to_list(shop_path(shop_file))
        if not shop:
            if as_json:
                print("[]")
            return
        sentence = ""
        if hold is not None:
            sentence = f"{shop.hold(hold).title} is on hold, and reserves nothing."
        if resume is not None:
            sentence = f"{shop.resume(resume).title} is no longer on hold."
        if delete is not None:
            sentence = f"{shop.delete(delete).title} is deleted, and reserves nothing."
        if sentence:
            (say if as_json else print)(printable(sentence[0].upper() + sentence[1:]))
        if as_json:
            print(json.dumps(list(map(_as_json, shop.jobs()))))
        elif not sentence:
            _print_jobs(shop)


@app.command("done", cls=Command)
def done_command(
    job: Annotated[str, typer.Argument(metavar="JOB", help="Its number in the shop, or its name.")],
    sheets: Annotated[
        str | None, flags.flag(None, "As in 1,3-5, numbered as in placements.csv. Default: all.", metavar="SHEETS")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="They are not cut after all.")] = False,
    shop_file: ShopFile = None,
) -> None:
    """Mark a job's sheets and bars as cut: they leave the stock, and their offcuts come in."""
    with explained() as saved_work:
        shop = saved_work.shop = open_shop(shop_path(shop_file))
        work = shop.job(job)
        _print(work.undo_cut(sheets) if undo else work.mark_cut(sheets))
        for note in work.finish_write():
            say(note)


def _print_stock(stock: StockOverview, path: Path) -> None:
    unit = stock.unit
    titles = ["Material", f"Size ({unit})", "Kind", "Id", "On hand", "Reserved", "Price", "Grain", "Remarks"]
    rows = [
        [
            one_line((item.material or Material()).label(unit)),
            item.size_text(unit),
            ("offcut" if item.is_offcut else "bar" if item.is_bar else "sheet")
            + ("" if item.is_enabled else ", switched off"),
            one_line(item.id),
            "to buy" if item.quantity is None else str(item.quantity),
            str(reserved or ""),
            _money(item.cost),
            "yes" if item.has_grain else "",
            one_line(", ".join(f"{title} {cell}" for title, cell in item.remarks)),
        ]
        for item, _, reserved in stock.rows
    ]
    print(printable(f"Stock in {path}" if rows else f"There is no stock in {path}. Receive some with --add."))
    if rows:
        used = [
            column for column, title in enumerate(titles) if title == "Reserved" or any(row[column] for row in rows)
        ]
        print_table(
            [titles[column] for column in used], [[row[column] for column in used] for row in rows], titles[4:7]
        )
    for material, prices in {item.material: item.saw_prices for item, _, _ in stock.rows}.items():
        if material and (priced := saw_prices_text(prices)):
            print(printable(f"Sawing {material.label(unit)} costs {priced}."))
    for text, material in stock.spellings:
        print(printable(f"{text!r} in a list means {material.label(unit)}."))


def _export(shop: Shop, file: Path) -> None:
    exported = shop.export_stock(file)
    print(printable(f"Written to {file}: {counted(exported.num_rows, 'row')}."))
    if exported.earlier:
        print(printable(f"The list that was there may hold changes of yours, so it has moved to {exported.earlier}."))


@app.command("stock", cls=Command)
@flags.with_flags("columns", "decimal", "encoding")
def stock_command(
    add: Annotated[
        str | None, flags.flag(None, "Receive a delivery: add this stock list's quantities.", metavar="LIST")
    ] = None,
    count: Annotated[
        str | None, flags.flag(None, "A stock-take: this list's items get its quantities.", metavar="LIST")
    ] = None,
    export: Annotated[
        Path | None, flags.flag(None, "Write what is on hand as a stock list; - prints it.", metavar="FILE")
    ] = None,
    spelling: Annotated[
        str | None,
        flags.flag(None, "What lists call one of the materials, as in 'W980=White MFC 18'.", metavar="NAME=MATERIAL"),
    ] = None,
    units: Annotated[str | None, flags.flag(READING, "Unit of the list's bare sizes.", metavar="mm|cm|in")] = None,
    shop_file: ShopFile = None,
    **given: Any,
) -> None:
    """Show the shop's stock, receive a delivery, or record a stock-take."""
    with explained() as saved_work:
        _only_one(add=add, count=count, spelling=spelling)
        listed = count if add is None else add
        file = None if listed is None else File.of(sys.stdin.buffer if listed == "-" else listed)
        is_printed = str(export) == "-"
        if is_printed and (file or spelling):
            raise InputError("give --export - in a command of its own")
        if export and not is_printed:
            require_replaceable(export)
        if file or spelling is not None:
            shop = saved_work.shop = open_shop(shop_path(shop_file), may_make=file is not None)
        elif export:
            shop = open_shop(shop_path(shop_file))
        else:
            if listed_shop := open_to_list(shop_path(shop_file)):
                _print_stock(listed_shop.stock_overview(), listed_shop.path)
            return
        if file:
            settings = merge([flags.settings_in_file(None, None), flags.settings_of(given)])
            _print(shop.take_in(file, add is None, settings, units))
        if spelling is not None:
            text, sign, material = spelling.partition("=")
            if not sign:
                raise InputError(f"--spelling {spelling}: it takes a name, an equals sign and a material, or nothing")
            shop.spell(text, material.strip() or None)
        if is_printed:
            sys.stdout.buffer.write(shop.stock_overview().as_csv())
        elif export:
            _export(shop, export)
        elif not file:
            _print_stock(shop.stock_overview(), shop.path)


@app.command("layouts", cls=Command)
def layouts_command(
    forget: Annotated[int | None, flags.flag(None, "Forget what was said of this layout.", metavar="N")] = None,
    shop_file: ShopFile = None,
) -> None:
    """Show how the shop has been taught to read lists, by their headers, or forget one."""
    with explained() as saved_work:
        if forget is not None:
            saved_work.shop = open_shop(shop_path(shop_file))
            print(printable(f"Layout {forget}, that of {saved_work.shop.forget(forget).example}, is forgotten."))
            return
        if not (shop := open_to_list(shop_path(shop_file))):
            return
        remembered = shop.layouts()
        print(printable(f"{counted(len(remembered), 'layout')} in {shop.path}"))
        rows = [
            [
                str(layout.number),
                one_line(layout.example),
                layout.time[:10],
                one_line(", ".join(layout.titles), 80),
                printable(layout.description),
            ]
            for layout in remembered
        ]
        if rows:
            print_table(["Layout", "Taught by", "Date", "Header", "Read with"], rows, ["Layout"])
