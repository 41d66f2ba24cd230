"""The way into the reader: cut lists, the stock and the settings become a job."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.fitting import MisfitError
from sawplan.model.job import SAW_RULES, Job, ReadingReport
from sawplan.model.lengths import INCH, LONGEST, MM, decimal
from sawplan.model.messages import Flag, Text, compose, joined
from sawplan.model.parts import MOST_PIECES
from sawplan.model.saws import USUAL_KERFS
from sawplan.model.settings import OF_THE_PARTS, READING, Layer, PathsOrFiles, Settings, names_in
from sawplan.model.stock import Inventory, Stock, has_prices
from sawplan.model.supply import Rack
from sawplan.read.job import several
from sawplan.read.job.answers import Given, answered, follow
from sawplan.read.job.attempt import Attempt, Stocked
from sawplan.read.job.best_guess import propose
from sawplan.read.job.grain import HOW_TO_TURN
from sawplan.read.job.outcome import Outcome
from sawplan.read.job.several import Lesson
from sawplan.read.job.unstocked import left_out_lines
from sawplan.read.lengths import lengths_of, size_of
from sawplan.read.prices import doubts_about_prices, overruled_prices, prices_in
from sawplan.read.tables.source import File
from sawplan.read.understanding.columns import FOR_STOCK
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.questions import Answer
from sawplan.read.understanding.reasons import Reason

SMALLEST_OFFCUT = {"in": (12 * INCH, 4 * INCH), "mm": (300 * MM, 100 * MM), "cm": (300 * MM, 100 * MM)}


def understand(
    lists: Sequence[Given], stocked: Stocked, name: str, must_fit: bool = True, notes: Sequence[Text] = ()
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
    return Outcome(whole, lists[0].settings, job, found.lists, has_kerf=found.settings.kerf is not None)


def _job(understanding: Understanding, found: Attempt, name: str) -> Job | None:
    """Make the job. Parts that fit no sheet become bad rows."""
    settings, unit = found.settings, understanding.unit
    if (pieces := sum(part.quantity for part in understanding.parts)) > MOST_PIECES:
        raise InputError(f"{understanding.name} orders {pieces:,} pieces, more than the limit of {MOST_PIECES:,}")
    rules: dict[str, Any] = settings.values() | lengths_of(settings, unit)
    rules["min_offcut"] = SMALLEST_OFFCUT[unit]
    if settings.min_offcut is not None:
        rules["min_offcut"] = size_of("min_offcut", settings.min_offcut, unit)
    inventory = Inventory()
    if found.supply:
        inventory = Inventory(tuple(found.supply.rack.rows), tuple(found.supply.rack.aside), is_given=True)
    try:
        job = Job(
            tuple(understanding.parts),
            tuple(found.stock),
            name=name,
            unit=unit,
            prices=prices_in(settings, unit),
            inventory=inventory,
            **{rule: rules[rule] for rule in SAW_RULES if rule in rules},
        )
    except MisfitError as error:
        records, parts = understanding.records(), understanding.parts
        for at, misfit in error.misfits.items():
            part, text = parts[at], misfit.text
            if part.finished and part.finished[0] < part.length:
                text = compose(text, f" (it is sawn oversize, and finished at {part.finished_text(unit)})")
            if records[at].is_grain_assumed and misfit.needs_turning:
                text = compose(text, ". It has grain by its material's name. ", HOW_TO_TURN)
            records[at].refuse(Reason.NEEDS_FACTORY_EDGES if misfit.needs_factory_edges else Reason.MISFIT, text)
        return _job(understanding, found, name) if understanding.parts else None
    understanding.notes += overruled_prices(job)
    understanding.warnings += [*_doubts_about_blade(job), *_doubts_about_books(job), *doubts_about_prices(job)]
    report = ReadingReport(
        notes=tuple(dict.fromkeys(understanding.notes)),
        warnings=tuple(understanding.warnings),
        left_out=tuple(understanding.faults()),
        bars_left_out=tuple(left_out_lines(understanding.bars, unit)),
        num_parts_left_out=sum(part.quantity for part in understanding.bars),
        original=found.adopted.original(job) if found.adopted else None,
        settings=_for_a_changed_list(settings, found.lists),
    )
    return job.with_records(report=report)


def _for_a_changed_list(settings: Settings, lists: Sequence[Understanding]) -> Settings:
    """Choose the settings that a changed list is read with. What was said of single rows holds for no other list."""
    names = {*names_in(READING), *OF_THE_PARTS, "units"} - {"skip_rows", "keep_rows", "skip_bad_rows", "strict"}
    names -= {
        name for name in OF_THE_PARTS if any(getattr(one.settings, name) != getattr(settings, name) for one in lists)
    }
    columns = {name: title for name, title in settings.columns.items() if not name.startswith(FOR_STOCK)}
    return settings.only(names).changed(columns=columns).as_layer(Layer.JOB)


def _doubts_about_blade(job: Job) -> Iterator[Text]:
    thinnest, _ = USUAL_KERFS
    if 0 < job.blade < thinnest:
        width = decimal(job.blade, "mm")
        yield f"A blade of {width} mm is thinner than a saw's. If you mean inches, write {width}in."


def _doubts_about_books(job: Job) -> Iterator[Text]:
    if (cost := max(map(job.cycle_cost_of, job.materials))) > 1 and not has_prices(job.stock):
        source = Flag("cycle_cost") if cost == job.cycle_cost else "its column of cycle costs"
        yield compose("The stock has no prices, so ", source, f" makes a cycle worth {cost:g} sheets.")
    for material in (own for own in job.materials if job.cut_height and not own.is_bar):
        thickness, label = job.thickness_of(material), material.label(job.unit)
        if not thickness and not job.stack_height:
            yield compose(
                f"{label!r} has no thickness to divide ",
                Flag("cut_height"),
                ", so it is cut sheet by sheet. A thickness column would give it one.",
            )
        elif (thickness or 0) > (job.cut_height or 0):
            yield compose(f"One sheet of {label!r} is thicker than ", Flag("cut_height"), ".")


def files_of(source: PathsOrFiles) -> list[File]:
    sources = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("there is no cut list")
    return list(map(File.of, sources))


def read_files(
    files: Sequence[File],
    settings: Settings,
    rack: Rack | None = None,
    must_fit: bool = True,
    lessons: Sequence[Lesson] = (),
) -> Outcome:
    """Read lists as one job. Without `must_fit`, the sheet is not known yet, and no part is too large for it.

    `lessons` has for each list what a shop remembers of its layout.
    """
    stocked = rack or (None if settings.stock is None else File.of(settings.stock))
    names = [file.name for file in files]
    name = several.job_name(["stdin" if file.is_stream else file.name for file in files])
    notes = [lesson.note for lesson in lessons if lesson.note]

    def read(answers: Sequence[Answer], **switches: bool) -> Outcome:
        per_list = several.settings_for_each(names, reduce(answered, answers, settings).changed(**switches), lessons)
        return understand(list(map(Given, files, per_list)), stocked, name, must_fit, notes)

    outcome = read([])
    for each in outcome.lists if len(files) > 1 else ():
        if not each.records() and not each.records("bad") and not each.bars and not outcome.understanding.questions:
            raise InputError(joined(" ", [f"{each.name} has no parts to cut.", *each.account()]))
    if outcome.is_refused:
        propose(outcome, read, has_stock=stocked is not None)
    return outcome


class ReadLists(NamedTuple):
    """Cut lists, with all that they were read with and what came of that."""

    files: Sequence[File]
    settings: Settings
    lessons: Sequence[Lesson]
    outcome: Outcome

    @staticmethod
    def of(files: Sequence[File], settings: Settings, rack: Rack | None, lessons: Sequence[Lesson]) -> ReadLists:
        return ReadLists(files, settings, lessons, read_files(files, settings, rack, lessons=lessons))
