"""jobs, done, stock and layouts."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from sawplan.cli import flags
from sawplan.cli.app import app, explained
from sawplan.cli.help import Command
from sawplan.cli.shops import ShopFile, open_shop, open_to_list, shop_path
from sawplan.cli.terminal import print_table, print_warnings, printable, say
from sawplan.model.errors import InputError, counted
from sawplan.model.lengths import Unit
from sawplan.model.options import Reading
from sawplan.model.parts import Material
from sawplan.model.settings import READING, build
from sawplan.read.tables.source import File
from sawplan.shop.jobs import KeptJob
from sawplan.shop.office import Office
from sawplan.shop.receipt import Receipt
from sawplan.shop.stock_export import require_replaceable
from sawplan.shop.stockroom import Inventory
from sawplan.write.text import one_line, saw_prices_text


def _print(receipt: Receipt) -> None:
    for note in receipt.notes:
        print(printable(note))
    print_warnings(receipt.warnings)


def _only_one(**given: object) -> None:
    """Each is a transaction of its own, and a command must not do half of what it was told."""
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


def _print_jobs(shop: Office) -> None:
    jobs = shop.jobs()
    print(printable(f"{counted(len(jobs), 'job')} in {shop.path}"))
    has_bars = any(job.num_bars for job in jobs)
    figures = ["Sheets", *["Bars"] * has_bars, "Cut", "Cost"]
    rows = [
        [
            *(str(job.number), one_line(job.name), job.created[:10], str(job.num_sheets)),
            *(*[str(job.num_bars)] * has_bars, str(job.num_cut), _money(job.cost), job.standing),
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
    shop: ShopFile = None,
) -> None:
    """List the shop's jobs, or hold, resume or delete one, by its number or name."""
    with explained() as saved_work:
        _only_one(hold=hold, resume=resume, delete=delete)
        is_change = (hold, resume, delete) != (None, None, None)
        office = saved_work.shop = open_shop(shop_path(shop)) if is_change else open_to_list(shop_path(shop))
        if not office:
            if as_json:
                print("[]")
            return
        said = ""
        if hold is not None:
            said = f"{office.hold(hold).title} is on hold, and reserves nothing."
        if resume is not None:
            said = f"{office.resume(resume).title} is no longer on hold."
        if delete is not None:
            said = f"{office.delete(delete).title} is deleted, and reserves nothing."
        if said:
            (say if as_json else print)(printable(said[0].upper() + said[1:]))
        if as_json:
            print(json.dumps(list(map(_as_json, office.jobs()))))
        elif not said:
            _print_jobs(office)


@app.command("done", cls=Command)
def done_command(
    job: Annotated[str, typer.Argument(metavar="JOB", help="Its number in the shop, or its name.")],
    sheets: Annotated[
        str | None, flags.flag(None, "As in 1,3-5, numbered as in placements.csv. Default: all.", metavar="SHEETS")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="They are not cut after all.")] = False,
    shop: ShopFile = None,
) -> None:
    """Mark a job's sheets and bars as cut: they leave the stock, and their offcuts come in."""
    with explained() as saved_work:
        office = saved_work.shop = open_shop(shop_path(shop))
        _print(office.undo_cut(job, sheets) if undo else office.mark_cut(job, sheets))


def _print_stock(stock: Inventory, path: Path) -> None:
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
        used = [at for at, title in enumerate(titles) if title == "Reserved" or any(row[at] for row in rows)]
        print_table([titles[at] for at in used], [[row[at] for at in used] for row in rows], titles[4:7])
    for material, prices in {item.material: item.saw_prices for item, _, _ in stock.rows}.items():
        if material and (said := saw_prices_text(prices)):
            print(printable(f"Sawing {material.label(unit)} costs {said}."))
    for text, material in stock.spellings:
        print(printable(f"{text!r} in a list means {material.label(unit)}."))


def _export(shop: Office, file: Path) -> None:
    exported = shop.export_stock(file)
    print(printable(f"Written to {file}: {counted(exported.num_rows, 'row')}."))
    if exported.earlier:
        print(printable(f"The list that was there may hold changes of yours, so it has moved to {exported.earlier}."))


@app.command("stock", cls=Command)
@flags.with_flags(Reading, only=("columns", "decimal", "encoding"))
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
    shop: ShopFile = None,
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
            office = saved_work.shop = open_shop(shop_path(shop), may_make=file is not None)
        elif export:
            office = open_shop(shop_path(shop))
        else:
            if listed_shop := open_to_list(shop_path(shop)):
                _print_stock(listed_shop.inventory(), listed_shop.path)
            return
        if file:
            reading = build(Reading, flags.chosen_values(given, None, None))
            _print(office.take_in(file, is_count=add is None, units=cast(Unit | None, units), reading=reading))
        if spelling is not None:
            text, sign, material = spelling.partition("=")
            if not sign:
                raise InputError(f"--spelling {spelling}: it takes a name, an equals sign and a material, or nothing")
            office.spell(text, material.strip() or None)
        if is_printed:
            sys.stdout.buffer.write(office.inventory().as_csv())
        elif export:
            _export(office, export)
        elif not file:
            _print_stock(office.inventory(), office.path)


@app.command("layouts", cls=Command)
def layouts_command(
    forget: Annotated[int | None, flags.flag(None, "Forget what was said of this layout.", metavar="N")] = None,
    shop: ShopFile = None,
) -> None:
    """Show how the shop has been taught to read lists, by their headers, or forget one."""
    with explained() as saved_work:
        if forget is not None:
            saved_work.shop = open_shop(shop_path(shop))
            print(printable(f"Layout {forget}, that of {saved_work.shop.forget(forget).example}, is forgotten."))
            return
        if not (office := open_to_list(shop_path(shop))):
            return
        found = office.layouts()
        print(printable(f"{counted(len(found), 'layout')} in {office.path}"))
        rows = [
            [str(each.number), one_line(each.example), each.time[:10], one_line(", ".join(each.titles), 80), each.said]
            for each in found
        ]
        if rows:
            print_table(["Layout", "Taught by", "Date", "Header", "Read with"], rows, ["Layout"])
