"""One reading of a cut list and its stock under given options. It ends at the first step that has a question."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from sawplan.model.errors import InputError, counted
from sawplan.model.lengths import INCH, MM, Unit
from sawplan.model.messages import Flag, Message
from sawplan.model.options import JobOptions, Reading
from sawplan.model.settings import AUTO
from sawplan.model.stock import STANDARD_SHEET, Stock
from sawplan.read.job.lengths import length_of, metric_settings, sheet_of
from sawplan.read.job.stock import StockList
from sawplan.read.tables.source import File
from sawplan.read.understanding import materials, parts
from sawplan.read.understanding.bands import Bands
from sawplan.read.understanding.cells import Cells
from sawplan.read.understanding.data import Understanding, some
from sawplan.read.understanding.steps import understand_rows
from sawplan.read.understanding.totals import compare_totals
from sawplan.read.understanding.units import settle_unit
from sawplan.read.vocabulary import HORIZONTAL, VERTICAL, fold

INCH_SHEET = Stock(96 * INCH, 48 * INCH)


@dataclass
class Attempt:
    file: Understanding
    options: JobOptions
    stock: list[Stock] = field(default_factory=list)
    stock_list: list[Stock] = field(default_factory=list)


def attempt(source: File, stock_list: File | None, options: JobOptions) -> Attempt:
    reading = options.reading or Reading()
    file = understand_rows(source, reading, has_one_material=options.material is not None)
    result = Attempt(file, options)
    headings = {}
    if not file.questions:
        parts.ask_about_titles(file)
        headings = materials.from_headings(file) if options.material is None else {}
    if file.questions:
        return result

    cells = Cells(file, reading, options.units, reading.usual_unit or "mm")
    file.unit = unit = _job_unit(cells, options, reading)
    bands = _bands(options, unit)
    if not options.units and cells.file_units == {"cm"}:
        _require_kerf_unit(options)
    parts.PartReader(file, cells, headings, options.material, bool(bands)).read()
    if bands and not file.questions:
        bands.take_off(file)
    if file.questions:
        return result
    if options.no_rotation:
        _forbid_turning(file)
    materials.merge_rounded(file, unit)
    _remark(file, cells, options)
    if file.parts:
        result.stock, result.stock_list = _stock(file, stock_list, options, reading)
    if result.stock and not cells.is_stated and reading.usual_unit in (None, "mm"):
        settle_unit(file, result.stock, metric_settings(options), is_usual=bool(reading.usual_unit))
    return result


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


def _stock(
    file: Understanding, source: File | None, options: JobOptions, reading: Reading
) -> tuple[list[Stock], list[Stock]]:
    """The job's stock, and the whole list."""
    sheet = None if options.sheet is None else sheet_of(options.sheet, file.unit)
    if source is None:
        return [sheet or (INCH_SHEET if file.unit == "in" else STANDARD_SHEET)], []
    listed = StockList(source, reading, file.unit)
    file.questions += listed.questions
    if listed.questions:
        return [], []
    stock = listed.stock_for(list(dict.fromkeys(part.material for part in file.parts)), sheet)
    file.notes += listed.file.notes
    file.warnings += listed.file.warnings
    return stock, listed.rows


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
    fixed = sum(part.quantity for part in found if part.grain in ("length", "width"))
    file.notes.append(f"Grain: {fixed:,} of {counted(pieces, 'part')} may not turn.")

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
