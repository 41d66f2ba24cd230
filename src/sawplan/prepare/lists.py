"""This is the way in: cut lists, the stock and the settings become a job."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.fitting import MisfitError
from sawplan.model.job import SAW_RULES, Job, ReadingReport
from sawplan.model.lengths import INCH, LONGEST, MM, decimal
from sawplan.model.messages import Flag, Text, compose, joined
from sawplan.model.parts import MOST_PIECES
from sawplan.model.saws import USUAL_KERFS
from sawplan.model.settings import OF_THE_PARTS, READING, Layer, PathsOrFiles, Settings, merge, names_in
from sawplan.model.stock import Inventory, Stock, has_prices
from sawplan.model.supply import Rack
from sawplan.prepare import several
from sawplan.prepare.answers import with_best_answers
from sawplan.prepare.attempt import Attempt, Stocked
from sawplan.prepare.best_guess import needs_larger_sheet, propose
from sawplan.prepare.grain import HOW_TO_TURN
from sawplan.prepare.lengths import lengths_of, size_of
from sawplan.prepare.machining import list_for
from sawplan.prepare.outcome import Outcome
from sawplan.prepare.prices import doubts_about_prices, overruled_prices, prices_in
from sawplan.prepare.unstocked import left_out_lines
from sawplan.read.cad.drawings import is_drawing
from sawplan.read.doubts import Answer
from sawplan.read.grid.file import File
from sawplan.read.mapping import FOR_STOCK, NONE, is_number
from sawplan.read.records import Reason, Understanding
from sawplan.read.remembered import Remembered, layout_of_file, settings_to_remember

SMALLEST_OFFCUT = {"in": (12 * INCH, 4 * INCH), "mm": (300 * MM, 100 * MM), "cm": (300 * MM, 100 * MM)}


def understand(
    files: Sequence[File],
    per_list: Sequence[Settings],
    stocked: Stocked,
    name: str,
    must_fit: bool = True,
    notes: Sequence[Text] = (),
) -> Outcome:
    result, is_complete = with_best_answers(files, per_list, stocked)
    whole = several.as_one(result.lists)
    whole.notes += notes
    if result.supply:
        whole.notes += result.supply.notes
        whole.warnings += result.supply.warnings
    if not must_fit and result.stock:
        result.stock = [Stock(LONGEST, LONGEST), *(row for row in result.stock if row.is_bar)]
    job = _job(whole, result, name) if is_complete and whole.parts else None
    return Outcome(whole, per_list[0], job, result.lists, has_kerf=result.settings.kerf is not None)


def _job(understanding: Understanding, result: Attempt, name: str) -> Job | None:
    """Make the job. Parts that fit no sheet become bad rows."""
    settings, unit = result.settings, understanding.unit
    if (pieces := sum(part.quantity for part in understanding.parts)) > MOST_PIECES:
        raise InputError(f"{understanding.name} orders {pieces:,} pieces, more than the limit of {MOST_PIECES:,}")
    rules: dict[str, Any] = settings.values() | lengths_of(settings, unit)
    rules["min_offcut"] = SMALLEST_OFFCUT[unit]
    if settings.min_offcut is not None:
        rules["min_offcut"] = size_of("min_offcut", settings.min_offcut, unit)
    inventory = Inventory()
    if result.supply:
        inventory = Inventory(tuple(result.supply.rack.rows), tuple(result.supply.rack.aside), is_given=True)
    try:
        job = Job(
            tuple(understanding.parts),
            tuple(result.stock),
            name=name,
            unit=unit,
            prices=prices_in(settings, unit),
            inventory=inventory,
            **{rule: rules[rule] for rule in SAW_RULES if rule in rules},
        )
    except MisfitError as error:
        records, parts = understanding.records(), understanding.parts
        for place, misfit in error.misfits.items():
            record, part, text = records[place], parts[place], misfit.text
            if part.finished and part.finished[0] < part.length:
                text = compose(text, f" (it is sawn oversize, and finished at {part.finished_text(unit)})")
            if record.is_grain_assumed and misfit.needs_turning:
                text = compose(text, ". It has grain by its material's name. ", HOW_TO_TURN)
            record.refuse(Reason.NEEDS_FACTORY_EDGES if misfit.needs_factory_edges else Reason.MISFIT, text)
            record.needs_larger_sheet = needs_larger_sheet(part, unit)
        return _job(understanding, result, name) if understanding.parts else None
    understanding.notes += overruled_prices(job)
    understanding.warnings += [*_doubts_about_blade(job), *_doubts_about_books(job), *doubts_about_prices(job)]
    kept, source = _for_a_changed_list(settings, result.lists), result.lists[0].source
    is_by_position = kept.exporter not in (None, NONE) or any(map(is_number, kept.columns.values()))
    report = ReadingReport(
        notes=tuple(dict.fromkeys(understanding.notes)),
        warnings=tuple(understanding.warnings),
        left_out=tuple(understanding.faults()),
        bars_left_out=tuple(left_out_lines(understanding.bars, unit)),
        num_parts_left_out=sum(part.quantity for part in understanding.bars),
        original=result.adopted.original(job) if result.adopted else None,
        settings=kept,
        layout=layout_of_file(source)[0] if source and is_by_position else "",
    )
    return job.with_records(report=report)


def _for_a_changed_list(settings: Settings, lists: Sequence[Understanding]) -> Settings:
    """Choose the settings that a changed list is read with. What was said of single rows holds for no other list."""
    names = {*names_in(READING), *OF_THE_PARTS, "units"} - {"skip_rows", "keep_rows", "skip_bad_rows", "strict"}
    names -= {
        name for name in OF_THE_PARTS if any(getattr(one.settings, name) != getattr(settings, name) for one in lists)
    }
    columns = {role: title for role, title in settings.columns.items() if not role.startswith(FOR_STOCK)}
    if len(lists) == 1 and (kept := settings_to_remember(lists[0], settings)).columns:
        columns = {role: title for role, title in columns.items() if not is_number(title)} | dict(kept.columns)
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
    for material in (board for board in job.materials if job.cut_height and not board.is_bar):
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
    """Open the lists. All DXF files among them become one more list."""
    sources = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("there is no cut list")
    files = list(map(File.of, sources))
    drawn = [file for file in files if is_drawing(file.name, file.data)]
    lists = [file for file in files if file not in drawn]
    return [*lists, list_for(drawn)] if drawn else lists


def read_files(
    files: Sequence[File],
    settings: Settings,
    rack: Rack | None = None,
    must_fit: bool = True,
    remembered: Sequence[Remembered] = (),
) -> Outcome:
    """Read lists as one job. Without `must_fit`, the sheet is not known yet, and no part is too large for it.

    `remembered` has for each list what a shop has kept for its layout.
    """
    stocked = rack or (None if settings.stock is None else File.of(settings.stock))
    names = [file.name for file in files]
    name = several.job_name(["stdin" if file.is_stream else file.name for file in files])
    notes = [kept.note for kept in remembered if kept.note]

    def read(answers: Sequence[Answer], **switches: bool) -> Outcome:
        answered = merge([settings, *(answer.settings for answer in answers)]).changed(**switches)
        return understand(files, several.settings_for_each(names, answered, remembered), stocked, name, must_fit, notes)

    outcome = read([])
    for listed in outcome.lists if len(files) > 1 and not outcome.understanding.questions else ():
        if not listed.records() and not listed.records("bad") and not listed.bars:
            raise InputError(joined(" ", [f"{listed.name} has no parts to cut.", *listed.account()]))
    if outcome.is_refused:
        propose(outcome, read, has_stock=stocked is not None)
    return outcome


class ReadLists(NamedTuple):
    """Cut lists, with all that they were read with and what came of that."""

    files: Sequence[File]
    settings: Settings
    remembered: Sequence[Remembered]
    outcome: Outcome

    @staticmethod
    def of(files: Sequence[File], settings: Settings, rack: Rack | None, remembered: Sequence[Remembered]) -> ReadLists:
        return ReadLists(files, settings, remembered, read_files(files, settings, rack, remembered=remembered))
