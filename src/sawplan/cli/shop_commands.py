"""jobs, done and layouts."""

import json
from typing import Annotated, Any

import typer

from sawplan.cli import flags
from sawplan.cli.app import app, explained
from sawplan.cli.help import Command
from sawplan.cli.shops import ShopFile, only_one, open_shop, open_to_list, print_receipt, shop_path
from sawplan.cli.terminal import print_table, print_warnings, printable, say
from sawplan.model.errors import counted
from sawplan.model.messages import Receipt
from sawplan.shop.jobs import KeptJob
from sawplan.shop.shop import Shop
from sawplan.write.text import money_text, one_line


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
        "owed": job.owed.total,
        "owed_because": job.owed.reasons,
        "missing": job.num_missing,
        "out_of_date": job.is_out_of_date,
        "part_of": job.part_of,
    }


def _cost_text(job: KeptJob) -> str:
    return f"about {money_text(job.cost)}" if job.is_estimate and job.cost is not None else money_text(job.cost)


def _print_jobs(shop: Shop) -> None:
    jobs = shop.jobs()
    print(printable(f"{counted(len(jobs), 'job')} in {shop.path}"))
    has_bars = any(job.num_bars for job in jobs)
    figures = ["Sheets", "Bars", "Cut", "Cost"] if has_bars else ["Sheets", "Cut", "Cost"]
    rows = [
        [
            *(str(job.number), one_line(job.name), job.created[:10], str(job.num_sheets)),
            *(*([str(job.num_bars)] if has_bars else []), str(job.num_cut), _cost_text(job), job.status),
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
        only_one(hold=hold, resume=resume, delete=delete)
        is_change = (hold, resume, delete) != (None, None, None)
        shop = saved_work.shop = open_shop(shop_path(shop_file)) if is_change else open_to_list(shop_path(shop_file))
        if not shop:
            if as_json:
                print("[]")
            return
        receipt = Receipt()
        if hold is not None:
            receipt.notes.append(f"{shop.hold(hold).title} is on hold, and reserves nothing.")
        if resume is not None:
            receipt.notes += [f"{shop.resume(resume).title} is no longer on hold.", *shop.job(resume).price_notes()]
        if delete is not None:
            receipt = shop.after_deleting(job := shop.delete(delete))
            receipt.notes.insert(0, f"{job.title} is deleted, and reserves nothing.")
        for note in map(printable, receipt.notes):
            (say if as_json else print)(note[0].upper() + note[1:])
        print_warnings(receipt.warnings, say if as_json else print)
        if as_json:
            print(json.dumps(list(map(_as_json, shop.jobs()))))
        elif not is_change:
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
        print_receipt(work.undo_cut(sheets) if undo else work.mark_cut(sheets))
        for note in work.finish_write():
            say(note)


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
