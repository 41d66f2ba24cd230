"""One reading of a job's cut lists and stock under given settings. It ends at the first step that has a question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from sawplan.model.errors import InputError, counted, some
from sawplan.model.lengths import LONGEST, MM, Unit
from sawplan.model.materials import is_same_material, spelt_as
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Material, tally
from sawplan.model.settings import Settings
from sawplan.model.stock import Stock, usual_sheet
from sawplan.model.supply import Rack, Supply, plain_stock
from sawplan.read.job import bars, several, unstocked
from sawplan.read.job.adopted import Adopted
from sawplan.read.job.grain import assume_grain
from sawplan.read.job.stock_list import StockList
from sawplan.read.lengths import length_of, require_bar_length, sheet_of
from sawplan.read.measures import try_parse
from sawplan.read.tables.source import File
from sawplan.read.understanding import steps
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.values import materials, units

Stocked = File | Rack | None  # a stock list, a shop's stock, or neither


@dataclass
class Attempt:
    """`settings` are the job's. What is said about the stock, `supply` says."""

    lists: list[Understanding]
    settings: Settings
    stock: list[Stock] = field(default_factory=list)
    supply: Supply | None = None
    adopted: Adopted | None = None

    @property
    def has_questions(self) -> bool:
        return any(understanding.questions for understanding in self.lists)


def attempt(sources: Sequence[File], stocked: Stocked, each: Sequence[Settings]) -> Attempt:
    """Each list has settings of its own, as an answer about one says nothing about another."""
    pairs = zip(sources, each, strict=True)
    lists = [Understanding(source.name, source, own, is_one_of_several=len(each) > 1) for source, own in pairs]
    result = Attempt(lists, next((own for own in each if own.units), each[0]))
    stages: tuple[Callable[[], object], ...] = (
        lambda: [steps.take(steps.TO_NOTATION, understanding) for understanding in lists],
        lambda: _read_parts(lists),
        lambda: _find_stock(result, stocked),
        lambda: _remark(result),
    )
    for stage in stages:
        if not result.has_questions:
            stage()
    return result


def _job_unit(understanding: Understanding) -> Unit:
    if units := understanding.settings.units:
        return "mm" if units == "m" else units
    if understanding.cells.file_units:
        return "in" if understanding.cells.file_units == {"in"} else "mm"
    return understanding.settings.usual_unit or "mm"


def _read_parts(lists: Sequence[Understanding]) -> None:
    found = set(map(_job_unit, lists))
    for understanding in lists:
        understanding.unit = next(iter(found)) if len(found) == 1 else "mm"
        if not understanding.settings.units and understanding.cells.file_units == {"cm"}:
            _require_kerf_unit(understanding.settings)
        steps.take(steps.TO_PARTS, understanding)
    if len(lists) > 1:
        several.keep_apart(lists)


def _require_kerf_unit(settings: Settings) -> None:
    kerf = settings.kerf or 0
    measure = try_parse(str(kerf))
    if not measure or measure.unit:
        return
    if measure.is_fraction:  # It suggests that the list is in inches too.
        fault = f" is in inches, though the list is in cm; write {kerf}in or say "
        raise InputError(compose(Flag("kerf", str(kerf)), fault, Flag("units", "in")))
    if 0 < length_of("kerf", kerf, "mm") < MM:
        fault = f" is in millimetres, though the list is in cm; write {kerf}cm or say "
        raise InputError(compose(Flag("kerf", str(kerf)), fault, Flag("units", "cm")))


def _use_the_shops_names(understanding: Understanding, rack: Rack) -> None:
    names = {
        own: spelt_as(own, rack.grains, rack.spellings)
        for own in dict.fromkeys(part.material for part in understanding.parts)
    }
    materials.rename(understanding, {own: name for own, name in names.items() if own != name})
    for own, name in names.items():
        if not is_same_material(own, name):
            understanding.notes.append(
                f"{own.label(understanding.unit)!r} is the shop's {name.label(understanding.unit)!r}."
            )


def _unify_names(lists: Sequence[Understanding], rack: Rack | None) -> None:
    several.share_materials(lists)
    if rack and rack.is_shop:
        for understanding in lists:
            _use_the_shops_names(understanding, rack)


def _adopt(result: Attempt) -> None:
    found = {each.name: each.source and each.source.saw_file(each.settings.encoding) for each in result.lists}
    if saw_files := {name: file for name, file in found.items() if file}:
        first = result.lists[0]
        result.adopted = Adopted(list(saw_files.values()), some(list(saw_files)), result.settings, first.unit)
        result.settings = result.adopted.settings
        notes, warnings = result.adopted.remarks()
        first.notes += [*result.adopted.notes, *notes]
        first.warnings += warnings


def _rack_of(stocked: Stocked, first: Understanding) -> Rack | None:
    if not isinstance(stocked, File):
        return stocked
    listed = StockList(stocked, first.settings, first.unit)
    first.questions += listed.questions
    return None if listed.questions else listed.rack()


def _materials(lists: Sequence[Understanding]) -> list[Material]:
    return list(dict.fromkeys(part.material for understanding in lists for part in understanding.parts))


def _find_stock(result: Attempt, stocked: Stocked) -> None:
    """Also which materials are bars, and the list's unit, as the stock has a say in both."""
    result.settings = result.settings.with_saw_spelt_out(result.lists[0].unit)
    _adopt(result)
    lists, settings, first = result.lists, result.settings, result.lists[0]
    sheet = None if settings.sheet is None else sheet_of(settings.sheet, first.unit)
    bar = None if settings.bar is None else min(max(MM, length_of("bar", settings.bar, first.unit)), LONGEST)
    rack = _rack_of(stocked, first) if any(understanding.parts for understanding in lists) else None
    if result.has_questions:
        return
    _unify_names(lists, rack)
    for understanding in lists:
        bars.tell_bars(understanding, rack, None if bar else sheet)
    _unify_names(lists, rack)  # now those of the bars
    wanted = _materials(lists)
    offered = result.adopted.sheets(wanted) if result.adopted and not sheet else []
    if rack:
        result.supply = Supply(bars.with_kinds(rack, wanted), wanted, sheet, bar, first.unit, offered)
    result.stock = result.supply.stock if result.supply else plain_stock(wanted, sheet, bar, first.unit, offered)
    _doubt_the_whole(result)
    result.stock = assume_grain(lists, _materials(lists), result.stock)


def _doubt_the_whole(result: Attempt) -> None:
    lists, settings, first = result.lists, result.settings, result.lists[0]
    lacking = [own for own in _materials(lists) if own.is_bar and all(row.material != own for row in result.stock)]
    for understanding in lists:
        unstocked.leave_out(understanding, lacking, plans_any=any(row.is_bar for row in result.stock))
        of_kinds, understanding.questions = understanding.questions, []  # in the wrong unit, a shape says nothing
        units.doubt_title(understanding, result.stock or [usual_sheet(first.unit)])
        units.doubt_unit(understanding, result.stock)
        understanding.questions = understanding.questions or of_kinds
    if not result.has_questions and settings.bar is not None:  # only now is its unit sure
        require_bar_length(settings.bar, first.unit)
    if not result.has_questions and not _materials(lists) and any(understanding.bars for understanding in lists):
        unstocked.ask_for_length(lists, length_of("trim", settings.trim, first.unit))


def _remark(result: Attempt) -> None:
    grained = {row.material for row in result.stock if row.has_grain}
    for understanding in result.lists:
        steps.take(steps.REMARKS, understanding)
        if found := [part for part in understanding.parts if not part.material.is_bar]:
            fixed = sum(part.quantity for part in found if part.grain_on(part.material in grained) != "none")
            said = f"{fixed:,} of {counted(tally(found).pieces, 'part')} may not turn" if fixed else "any part may turn"
            understanding.notes.append(f"Grain: {said}.")
