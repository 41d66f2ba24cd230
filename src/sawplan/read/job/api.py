"""The public `read_parts`: a cut list, a stock list and the saw's settings become a job."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from sawplan.model.errors import InputError
from sawplan.model.fitting import MisfitError
from sawplan.model.job import Job
from sawplan.model.lengths import INCH, LONGEST, MM, NO_LENGTH, decimal
from sawplan.model.messages import Flag, Message
from sawplan.model.options import JobOptions, PathsOrFiles, Reading
from sawplan.model.parts import MOST_PIECES
from sawplan.model.saws import USUAL_KERFS, with_saw_rules
from sawplan.model.settings import build, with_keywords
from sawplan.model.stock import Stock, has_prices
from sawplan.read.job import several
from sawplan.read.job.answers import Given, answered, follow
from sawplan.read.job.attempt import Attempt, Stocked
from sawplan.read.job.best_guess import propose
from sawplan.read.job.grain import HOW_TO_TURN
from sawplan.read.job.outcome import Outcome
from sawplan.read.job.rack import Rack
from sawplan.read.job.unstocked import left_out_lines
from sawplan.read.lengths import lengths_of, size_of
from sawplan.read.prices import band_prices, doubts_about_prices, overruled_prices
from sawplan.read.tables.source import File
from sawplan.read.understanding.columns import FOR_STOCK
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.questions import Answer
from sawplan.read.understanding.reasons import Reason

MAKE_PARTS = ("units", "no_rotation", "material", "band_thickness", "band", "oversize")  # beside those of a Reading
SMALLEST_OFFCUT = {"in": (12 * INCH, 4 * INCH), "mm": (300 * MM, 100 * MM), "cm": (300 * MM, 100 * MM)}


def understand(
    lists: Sequence[Given], stocked: Stocked, name: str, must_fit: bool = True, notes: Sequence[str] = ()
) -> Outcome:
    found, is_complete = follow(lists, stocked)
    whole = several.as_one(found.lists)
    whole.notes += notes
    if found.supply:
        whole.notes += found.supply.notes
        whole.warnings += found.supply.warnings
    if not must_fit and found.stock:
        found.stock = [Stock(LONGEST, LONGEST), *(row for row in found.stock if row.is_bar)]
    job = _job(whole, found, name) if is_complete and whole.parts else None
    return Outcome(whole, lists[0].options, job, found.lists, has_kerf=found.options.has_kerf)


def _job(understanding: Understanding, found: Attempt, name: str) -> Job | None:
    """Parts that fit no sheet become bad rows."""
    options, unit, rack = found.options, understanding.unit, found.supply and found.supply.rack
    if (pieces := sum(part.quantity for part in understanding.parts)) > MOST_PIECES:
        raise InputError(f"{understanding.name} orders {pieces:,} pieces, more than the limit of {MOST_PIECES:,}")
    smallest = SMALLEST_OFFCUT[unit] if options.min_offcut is None else size_of("min_offcut", options.min_offcut, unit)
    settings = {
        **vars(options),
        **lengths_of(options, unit),
        "min_offcut": smallest,
        "stock": found.stock,
        "band_price": band_prices(options.band_price),
        "read_with": _read_with(options),
        **({"stock_list": rack.rows, "stock_aside": rack.aside, "has_stock_list": True} if rack else {}),
    }
    if not options.has_kerf:
        settings["kerf"] = NO_LENGTH
    said: dict[str, Iterable[str]] = {
        "notes": dict.fromkeys(understanding.notes),
        "warnings": understanding.warnings,
        "left_out": understanding.faults(),
        "bars_left_out": left_out_lines(understanding.bars, unit),
    }
    read = {kind: list(map(str, lines)) for kind, lines in said.items()}
    try:
        job = build(Job, {**settings, **read, "parts": understanding.parts, "unit": unit, "name": name})
    except MisfitError as error:
        records, parts = understanding.records(), understanding.parts
        for at, misfit in error.misfits.items():
            part, text = parts[at], misfit.text
            if part.finished and part.finished[0] < part.length:
                text = Message(text, f" (it is sawn oversize, and finished at {part.finished_text(unit)})")
            if records[at].is_grain_assumed and misfit.needs_turning:
                text = Message(text, ". It has grain by its material's name. ", HOW_TO_TURN)
            records[at].refuse(Reason.NEEDS_FACTORY_EDGES if misfit.needs_factory_edges else Reason.MISFIT, text)
        return _job(understanding, found, name) if understanding.parts else None
    if notes := list(overruled_prices(job)):
        understanding.notes += notes
        job = replace(job, notes=(*job.notes, *map(str, notes)))
    if original := found.adopted and found.adopted.original(job):
        job = replace(job, original=original)
    if doubts := [*_doubts_about_blade(job), *_doubts_about_books(job), *doubts_about_prices(job)]:
        understanding.warnings += doubts
        job = replace(job, warnings=(*job.warnings, *map(str, doubts)))
    return job


def _read_with(options: JobOptions) -> str:
    """What was said of single rows holds for no other list."""
    said = {name: getattr(options, name) for name in MAKE_PARTS} | vars(options.reading or Reading())
    said["columns"] = {name: title for name, title in said["columns"].items() if not name.startswith(FOR_STOCK)}
    kept = {name: value for name, value in said.items() if value and name not in ("skip_rows", "keep_rows")}
    if options.no_rotation is False:  # This is --rotation, which says more than silence does.
        kept["no_rotation"] = False
    return (
        json.dumps(kept, default=lambda value: dict(value) if isinstance(value, Mapping) else str(value))
        if kept
        else ""
    )


def _doubts_about_blade(job: Job) -> Iterator[str]:
    thinnest, _ = USUAL_KERFS
    if 0 < job.kerf < thinnest:
        width = decimal(job.kerf, "mm")
        yield f"A blade of {width} mm is thinner than a saw's. If you mean inches, write {width}in."


def _doubts_about_books(job: Job) -> Iterator[str]:
    if (cost := max(map(job.cycle_cost_of, job.materials))) > 1 and not has_prices(job.stock):
        source = Flag("cycle_cost") if cost == job.cycle_cost else "its column of cycle costs"
        yield Message("The stock has no prices, so ", source, f" makes a cycle worth {cost:g} sheets.")
    for material in (own for own in job.materials if job.cut_height and not own.is_bar):
        thickness, label = job.thickness_of(material), material.label(job.unit)
        if not thickness and not job.stack_height:
            yield Message(
                f"{label!r} has no thickness to divide ",
                Flag("cut_height"),
                ", so it is cut sheet by sheet. A thickness column would give it one.",
            )
        elif (thickness or 0) > (job.cut_height or 0):
            yield Message(f"One sheet of {label!r} is thicker than ", Flag("cut_height"), ".")


def files_of(source: PathsOrFiles) -> list[File]:
    sources = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("there is no cut list")
    return list(map(File.of, sources))


def read_files(
    files: Sequence[File],
    options: JobOptions,
    rack: Rack | None = None,
    must_fit: bool = True,
    taught: Sequence[Answer] = (),
) -> Outcome:
    """Without `must_fit`, the sheet is not known yet, and no part is too large for it.

    `taught` has for each list what a shop remembers of its layout, with a note on that.
    """
    stocked = rack or (None if options.stock is None else File.of(options.stock))
    names = [file.name for file in files]
    name = several.job_name(["stdin" if file.is_stream else file.name for file in files])

    def read(answers: Sequence[Answer], **more: Any) -> Outcome:
        each = several.options_for_each(names, replace(reduce(answered, answers, options), **more), taught)
        return understand(
            list(map(Given, files, each)), stocked, name, must_fit, [each.text for each in taught if each.text]
        )

    outcome = read([])
    for each in outcome.lists if len(files) > 1 else ():
        if not each.records() and not each.records("bad") and not each.bars and not outcome.understanding.questions:
            raise InputError(" ".join([f"{each.name} has no parts to cut.", *each.account()]))
    if outcome.is_refused:
        propose(outcome, read, has_stock=stocked is not None)
    return outcome


def read_list(source: PathsOrFiles, options: JobOptions) -> Outcome:
    return read_files(files_of(source), options)


@with_keywords(JobOptions, complete=with_saw_rules)
def read_parts(source: PathsOrFiles, options: JobOptions) -> Job:
    """Read a cut list (a path or a binary file), or several, into a job. The arguments are `sawplan solve`'s flags.

    A length is a number in the job's unit, or text with its own ("3.2mm"). The job's unit is `units`; without it,
    inches if the file is in inches, else millimetres. Raises InputError with every open question and bad row at once.
    """
    outcome = read_list(source, options)
    return outcome.accepted(["sawplan", "solve", *(each.name for each in outcome.lists)])
