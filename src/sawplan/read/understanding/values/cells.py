"""The values of a record's cells: lengths in the right unit, counts, costs and grain."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TypeVar

from sawplan.model.errors import InputError
from sawplan.model.lengths import INCH, MM, TICKS
from sawplan.model.parts import Grain
from sawplan.model.settings import Layer
from sawplan.read import vocabulary as words
from sawplan.read.measures import AmbiguousError, Measure, Notation, count_text, parse, try_parse
from sawplan.read.tables.table import NO_SAVED_VALUE, Exact, is_error
from sawplan.read.understanding.data import Record, Understanding, brief, column_cells, rather_sheets
from sawplan.read.understanding.directions import direction_in
from sawplan.read.understanding.headers import stated_unit
from sawplan.read.understanding.questions import Answer, Doubt
from sawplan.read.understanding.reasons import Reason
from sawplan.read.vocabulary import HEADERS, UNITS, fold

T = TypeVar("T")

SIZES = ("length", "width", "size", "finished_length", "finished_width")
THICKEST = 100 * MM
_IF_FIXED: dict[bool | None, Grain | None] = {True: "length", False: "none", None: None}
_IF_FREE: dict[bool | None, Grain | None] = {True: "none", False: "length", None: None}
_GRAIN_FIELDS = {"grain", "can_rotate", "fixed", "size"}
MOST_INCHES = 200  # a list whose sizes are mostly above this is in millimetres
_TICKS = ("✓", "✔", "✅", "☑", "√", "+", "*", "●", "○", "×")
_CURRENCY = re.compile(r"^(?:[A-Z]{3}|[A-Z]?[$€£¥￥₽])\s*|\s*(?:[A-Z]{3}|[$€£¥₽元]|руб\.?|[.,]-)$")


class CellError(InputError):
    """The cause alone: the caller knows the row."""

    field = ""


class NoUnitError(ValueError):
    """A bare number among sizes in several units."""


def flag(text: str) -> bool | None:
    """None if it is empty. Raises ValueError if it is neither yes nor no."""
    if text in _TICKS or fold(text) in words.YES or text == "1.0":
        return True
    if not fold(text):
        return None
    if fold(text) in words.NO or re.fullmatch(r"0[.,]0+", text):
        return False
    raise ValueError("is neither yes nor no")


def price_in(text: str, notation: Notation | None = None) -> float | None:
    """Read a price, with or without its currency. Without a notation, the text must show its own decimal mark."""
    if not text:
        return None
    measure = parse(text if isinstance(text, Exact) else _CURRENCY.sub("", text))
    return float(min((notation or Notation.of(None, [measure])).amount(measure), Fraction(10**15)))


def read_cell(record: Record, name: str, convert: Callable[[str], T]) -> T:
    text = record(name)
    if legend := record.columns.legends.get(name):
        text = legend.get(text.casefold(), text)
    try:
        if is_error(text):
            raise ValueError("is an error in the spreadsheet")
        return convert(text)
    except ValueError as error:
        label = name.replace("_", " ")
        cause = f"{label} {brief(text)!r} {error}" if text else f"the {label} is missing"
        if text == NO_SAVED_VALUE:
            cause = f"the {label} is a formula with no saved value; open the workbook and save it"
        fault = CellError(cause)
        fault.field = name
        raise fault from error


def yes_or_no(record: Record, name: str) -> bool | None:
    return read_cell(record, name, flag) if record(name) else None


def ask_about_number(understanding: Understanding, record: Record, error: InputError) -> bool:
    """A number that could mean two things is a question about the whole file, not a bad row."""
    cause, answers = error.__cause__, []
    if isinstance(cause, AmbiguousError):
        meanings = zip(("thousands", "a decimal"), cause.marks, strict=True)
        answers = [Answer(f"its mark means {meaning}", {"decimal": mark}) for meaning, mark in meanings]
    elif isinstance(cause, NoUnitError):
        answers = [Answer(f"bare numbers are {unit}", {"units": unit}) for unit in ("mm", "cm", "in")]
    if answers and not understanding.questions:
        doubt = Doubt.DECIMAL if isinstance(cause, AmbiguousError) else Doubt.BARE_NUMBERS
        understanding.ask(
            doubt, f"{understanding.name}, {record.named}: {error}.", *answers, may_settle=understanding.cells.is_stated
        )
    return bool(answers)


def _title_unit(understanding: Understanding) -> str:
    """What a line of text says that the sizes are in."""
    is_above = True
    for section in understanding.sections:
        is_above &= not section.columns.has_sizes or not section.columns.num_rows
        for record in section.records:
            is_above &= record.verdict != "part"
            if record.reason == Reason.TITLE or (is_above and record.reason == Reason.OTHER_TABLE):
                filled = record.row.filled
                if unit := stated_unit(" ".join(dict.fromkeys(filled))) or (is_above and stated_unit(filled[-1])):
                    return unit
    return ""


def settle_notation(understanding: Understanding) -> None:
    understanding.cells = CellReader(understanding)


class CellReader:
    """Reads the cells of one file. Its methods raise CellError."""

    def __init__(self, understanding: Understanding) -> None:
        """Bare numbers take their column's unit, else the one that the user gave, else the file's, else the usual."""
        reading = self.reading = understanding.settings
        given_unit, usual_unit, title_unit = (
            understanding.settings.units,
            reading.usual_unit or "mm",
            reading.list_units or _title_unit(understanding),
        )
        self._lengths: dict[tuple[object, ...], int] = {}  # long lists repeat their sizes
        records = rather_sheets(understanding.records())
        sizes = {*column_cells(records, "length"), *column_cells(records, "width")}
        measures = [measure for text in sizes if (measure := try_parse(text))]
        others = {*column_cells(records, "thickness"), *column_cells(records, "cost")}
        self.notation = Notation.of(reading.decimal, [*measures, *filter(None, map(try_parse, others))])
        headed = {unit for c in {r.columns for r in records} for name, unit in c.units.items() if name in SIZES}
        headed |= {UNITS.get(fold(text), "") for text in set(column_cells(records, "unit"))} - {""}
        written = {measure.unit for measure in measures} - {""}
        implied = {"in"} if any(measure.is_fraction and not measure.unit for measure in measures) else set()
        plain = [measure.rough for measure in measures if not measure.unit and not measure.is_fraction]
        is_metric = 2 * sum(value > MOST_INCHES for value in plain) > len(plain)
        self._fraction_unit = ""
        if implied and is_metric and not (headed or title_unit or given_unit or written - {"mm"}):
            self._fraction_unit, implied = "in", {"mm"}
            odd = [
                r for r in records if any((m := try_parse(r(side))) and m.is_fraction for side in ("length", "width"))
            ]
            understanding.warn("Sizes with a fraction are taken as inches, and the others as millimetres", odd)
        stated = headed or ({title_unit} - {""}) or written | implied
        self.file_units = {"in" if unit == "ft" else unit for unit in stated | written}
        self.has_bare_sizes = not headed and any(not measure.unit for measure in measures)
        self.is_stated = bool(stated or given_unit)
        self.states_no_unit = self.has_bare_sizes and not title_unit and not implied
        is_flagged = reading.sources.get("list_units", Layer.LESSON) != Layer.LESSON
        self.is_by_title = bool(title_unit) and not (headed or given_unit or is_flagged)
        # One cell in cm or m says little about the bare numbers around it.
        is_clear = len(stated) == 1 and (bool(headed or title_unit) or stated <= {"mm", "in"})
        self.bare_unit: str = given_unit or (next(iter(stated)) if is_clear else "" if stated else usual_unit)
        if len(headed) == 1:
            self.bare_unit = next(iter(headed))

    @property
    def units_text(self) -> str:
        units = self.file_units | ({self.bare_unit} if self.has_bare_sizes else set()) or {self.bare_unit}
        return " and ".join("inches" if unit == "in" else unit for unit in sorted(units) if unit)

    def _unit(self, record: Record, name: str, measure: Measure) -> str:
        units = record.columns.units
        unit = measure.unit or units.get(name) or units.get("size") or UNITS.get(fold(record("unit")))
        unit = unit or (measure.is_fraction and self._fraction_unit) or self.bare_unit
        if not unit:
            raise NoUnitError(f"has no unit, while other sizes are in {', '.join(sorted(self.file_units))}")
        return unit

    def length(self, record: Record, name: str) -> int:
        text, columns = record(name), record.columns
        key = (text, type(text), name, columns, "unit" in columns.at and record("unit"))
        if (length := self._lengths.get(key)) is None:
            length = self._lengths[key] = read_cell(record, name, partial(self._length, record, name))
        return length

    def _length(self, record: Record, name: str, text: str) -> int:
        measure = parse(text)
        return self.notation.length(measure, self._unit(record, name, measure))

    def finished(self, record: Record, name: str) -> int | None:
        """From a column of its own, or from a remark such as "428 (430 finished)"."""
        if (own := f"finished_{name}") in record.columns.at and record(own):
            return self.length(record, own)
        measure = try_parse(text) if (text := record(name)).endswith((")", "]")) else None
        return self._length(record, name, measure.finished) if measure and measure.finished else None

    def thickness(self, record: Record) -> int | None:
        def convert(text: str) -> int | None:
            if not fold(text) or fold(text) in words.NO:
                return None
            measure = parse(text)._replace(other=None)
            if measure.unit or "thickness" in record.columns.units:
                return self.notation.length(measure, self._unit(record, "thickness", measure)) or None
            unit = "in" if measure.is_fraction else UNITS.get(fold(record("unit"))) or self.bare_unit or "mm"
            # Boards are sold by the millimetre, also where sizes are in inches or centimetres.
            thickness = self.notation.length(measure, unit)
            if unit == "mm" and thickness < MM / 10:  # as CAD programs give it, in metres
                return round(measure.value * TICKS["m"]) or None
            return (thickness if thickness < min(THICKEST, 2.5 * INCH) else round(measure.value * MM)) or None

        return read_cell(record, "thickness", convert) if record("thickness") else None

    def count(self, record: Record, name: str = "quantity") -> int | None:
        def convert(text: str) -> int | None:
            if not text:
                return None
            measure = parse(count_text(text))
            value = self.notation.amount(measure, is_whole=True)
            if value.denominator > 1 or measure.unit or measure.is_fraction:
                raise ValueError("is not a whole number")
            if value > 10**12:
                raise ValueError("is too large")
            return int(value)

        text = record(name)
        return int(text) if text.isdecimal() and len(text) < 10 else read_cell(record, name, convert)

    def price(self, record: Record, name: str) -> float | None:
        return read_cell(record, name, partial(price_in, notation=self.notation))

    def vertical(self, record: Record) -> Grain:
        """The side that vertical grain runs along. CutList Optimizer draws a part with its length horizontal."""
        columns = record.columns
        if self.reading.vertical_grain:
            return self.reading.vertical_grain
        return (
            "width" if columns.vertical == "width" or (not columns.vertical and "enabled" in columns.at) else "length"
        )

    def grain(self, record: Record) -> Grain | None:
        """If one column says that a part may turn and another that it may not, it may not."""
        columns = record.columns
        if _GRAIN_FIELDS.isdisjoint(columns.at):
            return columns.grain

        def direction(text: str) -> Grain | None:
            word = fold(text := same_for_each_copy(text.partition(" (")[0]))
            if (found := direction_in(text, columns, self.vertical(record))) or word in words.AS_MATERIAL:
                return found
            try:
                return _IF_FIXED[flag(text)]
            except ValueError:
                raise ValueError("is not length, width, vertical, horizontal, none, yes or no") from None

        def rotation(text: str) -> Grain | None:
            if re.fullmatch(r"(?:0\D+)?90(?:\D+(?:180|270))*°?", text):
                return "none"
            word = fold(text := same_for_each_copy(text))
            if word == "2" or word in words.AS_MATERIAL:
                return None
            # Some programs name the side that is locked.
            locked = direction_in(text, columns, self.vertical(record))
            return locked or ("length" if word in HEADERS["fixed"] else _IF_FREE[flag(text)])

        said = [read_cell(record, "grain", direction)] if record("grain") else []
        said += [read_cell(record, "can_rotate", rotation)] if record("can_rotate") else []
        said.append(_IF_FIXED[yes_or_no(record, "fixed")])
        return next((grain for grain in ("width", "length", "none") if grain in said), columns.grain)


def same_for_each_copy(text: str) -> str:
    """Some programs give a value for each copy of a part, as in "L,L,L"."""
    each = set(map(str.strip, text.split(",")))
    return each.pop() if len(each) == 1 else text
