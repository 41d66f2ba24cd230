"""One attempt reads a job's lists and its stock. It ends at the first step that has a question."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sawplan.model.errors import InputError, counted, some
from sawplan.model.lengths import LONGEST, MM, Unit
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Material
from sawplan.model.settings import Settings
from sawplan.model.stock import Stock, usual_sheet
from sawplan.model.supply import Rack, Supply, plain_stock
from sawplan.prepare import band_thickness, bars, machining, materials, oversize, several, units, unstocked
from sawplan.prepare.adopted import Adopted
from sawplan.prepare.grain import assume_grain
from sawplan.prepare.lengths import length_of, require_bar_length, sheet_of
from sawplan.read.apply.remarks import remark_on
from sawplan.read.grid.file import File
from sawplan.read.lists import read_list
from sawplan.read.measures import try_parse
from sawplan.read.records import Understanding
from sawplan.read.stock_list import StockList

Stocked = File | Rack | None  # This is a stock list, a shop's stock, or neither.


@dataclass
class Attempt:
    """`settings` are the job's. `supply` has what there is to say about the stock."""

    lists: list[Understanding]
    settings: Settings
    stock: list[Stock] = field(default_factory=list)
    supply: Supply | None = None
    adopted: Adopted | None = None

    @property
    def has_questions(self) -> bool:
        return any(understanding.questions for understanding in self.lists)

    @property
    def materials(self) -> list[Material]:
        return list(dict.fromkeys(part.material for understanding in self.lists for part in understanding.parts))


def attempt(files: Sequence[File], stocked: Stocked, per_list: Sequence[Settings], is_trial: bool = False) -> Attempt:
    """Read each list with settings of its own, as an answer about one says nothing about another."""
    lists = [
        read_list(file, settings, is_one_of_several=len(files) > 1, is_trial=is_trial)
        for file, settings in zip(files, per_list, strict=True)
    ]
    result = Attempt(lists, next((settings for settings in per_list if settings.units), per_list[0]))
    if all(understanding.sections for understanding in lists):
        _settle_unit(lists)
    if not result.has_questions:
        _settle_parts(lists)
    if not result.has_questions:
        _find_stock(result, stocked)
    if not result.has_questions:
        _remark(result)
    return result


def _job_unit(understanding: Understanding) -> Unit:
    if unit := understanding.settings.units:
        return "mm" if unit == "m" else unit
    if understanding.cells.file_units:
        return "in" if understanding.cells.file_units == {"in"} else "mm"
    return understanding.settings.usual_unit or "mm"


def _settle_unit(lists: Sequence[Understanding]) -> None:
    wanted = set(map(_job_unit, lists))
    for understanding in lists:
        understanding.unit = min(wanted) if len(wanted) == 1 else "mm"
        if not understanding.settings.units and understanding.cells.file_units == {"cm"}:
            _require_kerf_unit(understanding.settings)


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


def _settle_parts(lists: Sequence[Understanding]) -> None:
    for understanding in lists:
        machining.add(understanding)
        band_thickness.take_off(understanding)
        for record in understanding.records() if understanding.settings.no_rotation else ():
            if record.part and record.part.grain != "width":
                record.part = replace(record.part, grain="length")
        materials.merge_rounded(understanding)
    if len(lists) > 1:
        several.keep_apart(lists)
        machining.warn_of_doubles(lists)


def _adopt(result: Attempt) -> None:
    saw_files = {
        understanding.name: saw_file
        for understanding in result.lists
        if understanding.source and (saw_file := understanding.source.saw_file(understanding.settings.encoding))
    }
    if saw_files:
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


def _find_stock(result: Attempt, stocked: Stocked) -> None:
    """Find the job's stock. That also has a say in which materials are bars, and in the list's unit."""
    result.settings = result.settings.with_saw_spelt_out(result.lists[0].unit)
    _adopt(result)
    lists, settings, unit = result.lists, result.settings, result.lists[0].unit
    sheet = None if settings.sheet is None else sheet_of(settings.sheet, unit)
    bar = None if settings.bar is None else min(max(MM, length_of("bar", settings.bar, unit)), LONGEST)
    rack = _rack_of(stocked, lists[0]) if any(understanding.parts for understanding in lists) else None
    if result.has_questions:
        return
    materials.unify_names(lists, rack)
    for understanding in lists:
        bars.tell_bars(understanding, rack, None if bar else sheet)
    materials.unify_names(lists, rack)  # Now the bars have their names too.
    wanted = result.materials
    offered = result.adopted.sheets(wanted) if result.adopted and not sheet else []
    if rack:
        result.supply = Supply(bars.with_kinds(rack, wanted), wanted, sheet, bar, unit, offered)
    result.stock = result.supply.stock if result.supply else plain_stock(wanted, sheet, bar, unit, offered)
    stocked_materials = {row.material for row in result.stock}
    _doubt_the_whole(result, [material for material in wanted if material.is_bar and material not in stocked_materials])
    result.stock = assume_grain(lists, result.materials, result.stock)


def _doubt_the_whole(result: Attempt, lacking: Sequence[Material]) -> None:
    lists, settings, unit = result.lists, result.settings, result.lists[0].unit
    for understanding in lists:
        unstocked.leave_out(understanding, lacking, plans_any=any(row.is_bar for row in result.stock))
        of_kinds, understanding.questions = understanding.questions, []  # In the wrong unit, a shape says nothing.
        units.doubt_title(understanding, result.stock or [usual_sheet(unit)])
        units.doubt_unit(understanding, result.stock)
        understanding.questions = understanding.questions or of_kinds
    if not result.has_questions and settings.bar is not None:  # Only now is its unit sure.
        require_bar_length(settings.bar, unit)
    if not result.has_questions and lacking and not result.materials:
        unstocked.ask_for_length(lists, length_of("trim", settings.trim, unit))


def _remark(result: Attempt) -> None:
    grained = {row.material for row in result.stock if row.has_grain}
    for understanding in result.lists:
        remark_on(understanding)
        oversize.add(understanding)  # This comes last, as a list's own totals are without it.
        machining.fit_to_sawn_size(understanding)
        if parts := [part for part in understanding.parts if not part.material.is_bar]:
            fixed = sum(part.quantity for part in parts if part.grain_on(part.material in grained) != "none")
            pieces = counted(sum(part.quantity for part in parts), "part")
            understanding.notes.append(
                f"Grain: {fixed:,} of {pieces} may not turn." if fixed else "Grain: any part may turn."
            )
