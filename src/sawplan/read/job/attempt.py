"""One reading of a job's cut lists and stock under given options. It ends at the first step that has a question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from sawplan.model.errors import InputError, counted
from sawplan.model.lengths import LONGEST, MM, Unit
from sawplan.model.materials import is_same_material, spelt_as
from sawplan.model.messages import Flag, Message
from sawplan.model.options import JobOptions
from sawplan.model.parts import Material, tally
from sawplan.model.stock import Stock, usual_sheet
from sawplan.read.job import bars, several, unstocked
from sawplan.read.job.adopted import Adopted
from sawplan.read.job.rack import Rack, Supply, plain_stock
from sawplan.read.job.stock_list import StockList
from sawplan.read.lengths import length_of, require_bar_length, sheet_of
from sawplan.read.tables.source import File
from sawplan.read.understanding import steps
from sawplan.read.understanding.data import Understanding, some
from sawplan.read.understanding.values import materials, units

Stocked = File | Rack | None  # a stock list, a shop's stock, or neither


@dataclass
class Attempt:
    """`options` are the job's. What is said about the stock, `supply` says."""

    files: list[Understanding]
    options: JobOptions
    stock: list[Stock] = field(default_factory=list)
    supply: Supply | None = None
    adopted: Adopted | None = None

    @property
    def has_questions(self) -> bool:
        return any(file.questions for file in self.files)


def attempt(sources: Sequence[File], stocked: Stocked, each: Sequence[JobOptions]) -> Attempt:
    """Each list has options of its own, as an answer about one says nothing about another."""
    pairs = zip(sources, each, strict=True)
    files = [Understanding(source.name, source, own, is_one_of_several=len(each) > 1) for source, own in pairs]
    result = Attempt(files, next((own for own in each if own.units), each[0]))
    stages: tuple[Callable[[], object], ...] = (
        lambda: [steps.take(steps.TO_NOTATION, file) for file in files],
        lambda: _read_parts(files),
        lambda: _find_stock(result, stocked),
        lambda: _remark(result),
    )
    for stage in stages:
        if not result.has_questions:
            stage()
    return result


def _job_unit(file: Understanding) -> Unit:
    if units := file.options.units:
        return "mm" if units == "m" else units
    if file.cells.file_units:
        return "in" if file.cells.file_units == {"in"} else "mm"
    return file.reading.usual_unit or "mm"


def _read_parts(files: Sequence[Understanding]) -> None:
    found = set(map(_job_unit, files))
    for file in files:
        file.unit = next(iter(found)) if len(found) == 1 else "mm"
        if not file.options.units and file.cells.file_units == {"cm"}:
            _require_kerf_unit(file.options)
        steps.take(steps.TO_PARTS, file)
    if len(files) > 1:
        several.keep_apart(files)


def _require_kerf_unit(options: JobOptions) -> None:
    kerf = options.kerf
    if 0 < length_of("kerf", kerf, "mm") < MM and not str(kerf).endswith("m"):
        fault = f" is in millimetres, though the list is in cm; write {kerf}cm or say "
        raise InputError(Message(Flag("kerf", str(kerf)), fault, Flag("units", "cm")))


def _use_the_shops_names(file: Understanding, rack: Rack) -> None:
    names = {
        own: spelt_as(own, rack.grains, rack.spellings) for own in dict.fromkeys(part.material for part in file.parts)
    }
    materials.rename(file, {own: name for own, name in names.items() if own != name})
    for own, name in names.items():
        if not is_same_material(own, name):
            file.notes.append(f"{own.label(file.unit)!r} is the shop's {name.label(file.unit)!r}.")


def _unify_names(files: Sequence[Understanding], rack: Rack | None) -> None:
    several.share_materials(files)
    if rack and rack.is_shop:
        for file in files:
            _use_the_shops_names(file, rack)


def _adopt(result: Attempt) -> None:
    found = {file.name: file.source and file.source.saw_file(file.reading.encoding) for file in result.files}
    if saw_files := {name: file for name, file in found.items() if file}:
        first = result.files[0]
        result.adopted = Adopted(list(saw_files.values()), some(list(saw_files)), result.options, first.unit)
        result.options = result.adopted.options
        first.notes += [*result.adopted.notes, *result.adopted.remarks]


def _rack_of(stocked: Stocked, first: Understanding) -> Rack | None:
    if not isinstance(stocked, File):
        return stocked
    listed = StockList(stocked, first.reading, first.unit)
    first.questions += listed.questions
    return None if listed.questions else listed.rack()


def _materials(files: Sequence[Understanding]) -> list[Material]:
    return list(dict.fromkeys(part.material for file in files for part in file.parts))


def _find_stock(result: Attempt, stocked: Stocked) -> None:
    """Also which materials are bars, and the list's unit, as the stock has a say in both."""
    _adopt(result)
    files, options, first = result.files, result.options, result.files[0]
    sheet = None if options.sheet is None else sheet_of(options.sheet, first.unit)
    bar = None if options.bar is None else min(max(MM, length_of("bar", options.bar, first.unit)), LONGEST)
    rack = _rack_of(stocked, first) if any(file.parts for file in files) else None
    if result.has_questions:
        return
    _unify_names(files, rack)
    for file in files:
        bars.tell_bars(file, rack, None if bar else sheet)
    _unify_names(files, rack)  # now those of the bars
    wanted = _materials(files)
    offered = result.adopted.sheets(wanted) if result.adopted and not sheet else []
    if rack:
        result.supply = Supply(bars.with_kinds(rack, wanted), wanted, sheet, bar, first.unit, offered)
    result.stock = result.supply.stock if result.supply else plain_stock(wanted, sheet, bar, first.unit, offered)
    _doubt_the_whole(result)


def _doubt_the_whole(result: Attempt) -> None:
    files, options, first = result.files, result.options, result.files[0]
    lacking = [own for own in _materials(files) if own.is_bar and all(row.material != own for row in result.stock)]
    for file in files:
        unstocked.leave_out(file, lacking, plans_any=any(row.is_bar for row in result.stock))
        of_kinds, file.questions = file.questions, []  # in the wrong unit, a shape says nothing
        units.doubt_title(file, result.stock or [usual_sheet(first.unit)])
        units.doubt_unit(file, result.stock)
        file.questions = file.questions or of_kinds
    if not result.has_questions and options.bar is not None:  # only now is its unit sure
        require_bar_length(options.bar, first.unit)
    if not result.has_questions and not _materials(files) and any(file.bars for file in files):
        unstocked.ask_for_length(files, length_of("trim", options.trim, first.unit))


def _remark(result: Attempt) -> None:
    grained = {row.material for row in result.stock if row.has_grain}
    for file in result.files:
        steps.take(steps.REMARKS, file)
        if found := [part for part in file.parts if not part.material.is_bar]:
            fixed = sum(part.quantity for part in found if part.grain_on(part.material in grained) != "none")
            file.notes.append(f"Grain: {fixed:,} of {counted(tally(found).pieces, 'part')} may not turn.")
