"""One reading of a job's cut lists and stock under given options. It ends at the first step that has a question."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sawplan.model.errors import InputError, counted
from sawplan.model.lengths import MM, Unit
from sawplan.model.materials import is_same_material, spelt_as
from sawplan.model.messages import Flag, Message
from sawplan.model.options import JobOptions, Reading
from sawplan.model.settings import AUTO
from sawplan.model.stock import Stock, usual_sheet
from sawplan.read.job import several
from sawplan.read.job.adopted import Adopted
from sawplan.read.job.lengths import length_of, metric_settings, sheet_of
from sawplan.read.job.rack import Rack, Supply
from sawplan.read.job.stock_list import StockList
from sawplan.read.tables.source import File
from sawplan.read.understanding import materials, parts
from sawplan.read.understanding.bands import Bands
from sawplan.read.understanding.cells import Cells
from sawplan.read.understanding.data import Understanding, some
from sawplan.read.understanding.steps import understand_rows
from sawplan.read.understanding.totals import compare_totals
from sawplan.read.understanding.units import settle_unit
from sawplan.read.vocabulary import HORIZONTAL, VERTICAL, fold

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
    readers = [_Reader(source, own, len(sources) > 1) for source, own in zip(sources, each, strict=True)]
    files = [reader.file for reader in readers]
    result = Attempt(files, next((own for own in each if own.units), each[0]))
    if result.has_questions:
        return result
    units = {reader.unit for reader in readers}
    for reader in readers:
        reader.read_parts(next(iter(units)) if len(units) == 1 else "mm")
    if result.has_questions:
        return result
    if len(files) > 1:
        several.share_materials(files)
        several.keep_apart(files)
    if isinstance(stocked, Rack):
        for file in files:
            _use_the_shops_names(file, stocked)
    for reader in readers:
        _remark(reader.file, reader.cells, reader.options)
    found = {
        source.name: source.saw_file(reader.reading.encoding) for source, reader in zip(sources, readers, strict=True)
    }
    if saw_files := {name: file for name, file in found.items() if file}:
        result.adopted = Adopted(list(saw_files.values()), some(list(saw_files)), result.options, files[0].unit)
        result.options = result.adopted.options
        files[0].notes += [*result.adopted.notes, *result.adopted.remarks]
    if any(file.parts for file in files):
        _find_stock(result, stocked, readers[0].reading)
    for reader in readers:
        _remark_on_grain(reader.file, result.stock)
        if result.stock and reader.file.parts:
            reader.doubt_unit(result.stock)
    return result


class _Reader:
    """One list, in two steps: its parts wait for the job's unit, in which every list has a say."""

    def __init__(self, source: File, options: JobOptions, is_one_of_several: bool) -> None:
        self.options, self.reading = options, options.reading or Reading()
        has_one_material = options.material is not None
        self.file = file = understand_rows(source, self.reading, False, has_one_material, is_one_of_several)
        self._headings = {}
        if not file.questions:
            parts.ask_about_titles(file)
            self._headings = {} if has_one_material else materials.from_headings(file)

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.file, self.reading, self.options.units, self.reading.usual_unit or "mm")

    @property
    def unit(self) -> Unit:
        return _job_unit(self.cells, self.options, self.reading)

    def read_parts(self, unit: Unit) -> None:
        file, options = self.file, self.options
        file.unit = unit
        bands = _bands(options, unit)
        if not options.units and self.cells.file_units == {"cm"}:
            _require_kerf_unit(options)
        parts.PartReader(file, self.cells, self._headings, options.material, bool(bands)).read()
        if bands and not file.questions:
            bands.take_off(file)
        if not file.questions:
            if options.no_rotation:
                _forbid_turning(file)
            materials.merge_rounded(file, unit)

    def doubt_unit(self, stock: Sequence[Stock]) -> None:
        usual = self.reading.usual_unit
        if not self.cells.is_stated and usual in (None, "mm"):
            settle_unit(self.file, stock, metric_settings(self.options), is_usual=bool(usual))


def _job_unit(cells: Cells, options: JobOptions, reading: Reading) -> Unit:
    if options.units:
        return "mm" if options.units == "m" else options.units
    if cells.file_units:
        return "in" if cells.file_units == {"in"} else "mm"
    return reading.usual_unit or "mm"


def _bands(options: JobOptions, unit: Unit) -> Bands:
    named = {name: length_of("band", thickness, unit) for name, thickness in options.band.items()}
    is_auto = str(options.band_thickness).strip().lower() == AUTO
    return Bands(named, None if is_auto else length_of("band_thickness", options.band_thickness, unit))


def _require_kerf_unit(options: JobOptions) -> None:
    kerf = options.kerf
    if 0 < length_of("kerf", kerf, "mm") < MM and not str(kerf).endswith("m"):
        fault = f" is in millimetres, though the list is in cm; write {kerf}cm or say "
        raise InputError(Message(Flag("kerf", str(kerf)), fault, Flag("units", "cm")))


def _forbid_turning(file: Understanding) -> None:
    for record in file.records():
        if record.part and record.part.grain != "width":
            record.part = replace(record.part, grain="length")


def _use_the_shops_names(file: Understanding, rack: Rack) -> None:
    names = {
        own: spelt_as(own, rack.grains, rack.spellings) for own in dict.fromkeys(part.material for part in file.parts)
    }
    materials.rename(file, {own: name for own, name in names.items() if own != name})
    for own, name in names.items():
        if not is_same_material(own, name):
            file.notes.append(f"{own.label(file.unit)!r} is the shop's {name.label(file.unit)!r}.")


def _find_stock(result: Attempt, stocked: Stocked, reading: Reading) -> None:
    first, given = result.files[0], result.options.sheet
    sheet = None if given is None else sheet_of(given, first.unit)
    wanted = list(dict.fromkeys(part.material for file in result.files for part in file.parts))
    offered = result.adopted.sheets(wanted) if result.adopted and not sheet else []
    if stocked is None and offered:
        lacking = [material for material in wanted if all(row.material != material for row in offered)]
        result.stock = [*offered, *(replace(usual_sheet(first.unit), material=material) for material in lacking)]
        return
    if stocked is None:
        result.stock = [sheet or usual_sheet(first.unit)]
        return
    if isinstance(stocked, File):
        listed = StockList(stocked, reading, first.unit)
        if listed.questions:
            first.questions += listed.questions
            return
        stocked = listed.rack()
    result.supply = Supply(stocked, wanted, sheet, first.unit, offered)
    result.stock = result.supply.stock


def _remark_on_grain(file: Understanding, stock: Sequence[Stock]) -> None:
    grained = {row.material for row in stock if row.has_grain}
    found = file.parts
    fixed = sum(part.quantity for part in found if part.grain_on(part.material in grained) != "none")
    file.notes.append(f"Grain: {fixed:,} of {counted(sum(part.quantity for part in found), 'part')} may not turn.")


def _remark(file: Understanding, cells: Cells, options: JobOptions) -> None:
    """The notes on how the list was read, and the warnings about it as a whole."""
    found, tables, unit = file.parts, file.by_columns(), file.unit
    pieces = sum(part.quantity for part in found)
    units = cells.units_text + ("" if cells.is_stated else " (no unit is stated)")
    heading = f"Read {file.name} as {file.kind}: {counted(len(found), 'row')}, {counted(pieces, 'part')}, in {units}."
    file.notes[:0] = [heading, *file.account()]
    if any("quantity" not in columns.at for columns in tables):
        file.notes.append("There is no quantity column: each row is one part.")
    records = file.records()
    if record := next((r for r in records if fold(r("grain")) in VERTICAL or fold(r("grain")) in HORIZONTAL), None):
        taken = f"Vertical grain is taken to run along a part's {cells.vertical(record)}"
        file.notes.append(Message(f"{taken} (", Flag("vertical_grain"), ")."))
    _remark_on_thin_parts(file)

    own = dict.fromkeys(part.material for part in found)
    if len(found) >= 10 and len(own) >= 0.8 * len(found):
        doubt = f"Nearly every row has a material of its own ({len(own):,} in {len(found):,} rows)"
        advice = Message("If they are really one, say ", Flag("material", "NAME"))
        file.warn(Message(f"{doubt}, and materials never share a sheet. ", advice, "."))
    elif options.material is None:
        materials.warn_of_spellings(file, own, unit)
        materials.warn_of_remarks(file)
        materials.warn_of_lumber(file, own, unit)
    compare_totals(file)


def _remark_on_thin_parts(file: Understanding) -> None:
    """Between commas, "563,5" without quotation marks is a part 5 wide, and a spare column hides it."""
    for section in file.sections:
        parts = (record.part for record in section.parts if record.part)
        thin = [p.label for p in parts if min(p.length, p.width) < 10 * MM < max(p.length, p.width) / 10]
        if thin:
            is_doubtful = section.separator == "," and section.columns.unused
            (file.warnings if is_doubtful else file.notes).append(
                f"Check these parts, which are less than 10 mm wide: {some(thin)}."
            )
