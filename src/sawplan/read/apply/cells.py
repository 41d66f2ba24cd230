"""A row's cells are read as values: lengths in the right unit, counts, prices and grain."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TypeVar

from sawplan.model.errors import InputError
from sawplan.model.lengths import INCH, MM, TICKS
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Grain
from sawplan.read import vocabulary as words
from sawplan.read.directions import direction_in, meaning_in
from sawplan.read.doubts import Doubt, answer
from sawplan.read.grid.table import NO_SAVED_VALUE, Exact, brief, is_error
from sawplan.read.headers import stated_unit
from sawplan.read.measures import AmbiguousError, Measure, Notation, count_text, parse, try_parse
from sawplan.read.records import Reason, Record, Understanding, rather_sheets
from sawplan.read.vocabulary import HEADERS, UNITS, fold

T = TypeVar("T")

SIZES = ("length", "width", "size", "finished_length", "finished_width")
THICKEST = 100 * MM
_IF_FIXED: dict[bool | None, Grain | None] = {True: "length", False: "none", None: None}
_IF_FREE: dict[bool | None, Grain | None] = {True: "none", False: "length", None: None}
MOST_INCHES = 200  # A list whose sizes are mostly above this is in millimetres.
_TICKS = ("✓", "✔", "✅", "☑", "√", "+", "*", "●", "○", "×")
_CURRENCY = re.compile(r"^(?:[A-Z]{3}|[A-Z]?[$€£¥￥₽])\s*|\s*(?:[A-Z]{3}|[$€£¥₽元]|руб\.?|[.,]-)$")


class CellError(InputError):
    """A cell that cannot be read. It gives the cause alone, as the caller knows the row."""

    def __init__(self, cause: str, field: str = "") -> None:
        super().__init__(cause)
        self.field = field


class NoUnitError(ValueError):
    """A bare number among sizes in several units."""


def flag(text: str) -> bool | None:
    """Read a yes or a no. Return None for an empty cell, and raise ValueError for anything else."""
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


def read_cell(record: Record, role: str, convert: Callable[[str], T]) -> T:
    text = record(role)
    if legend := record.columns.legends.get(role):
        text = meaning_in(legend, text)
    try:
        if is_error(text):
            raise ValueError("is an error in the spreadsheet")
        return convert(text)
    except ValueError as error:
        label = role.replace("_", " ")
        cause = f"{label} {brief(text)!r} {error}" if text else f"the {label} is missing"
        if text == NO_SAVED_VALUE:
            cause = f"the {label} is a formula with no saved value; open the workbook and save it"
        raise CellError(cause, role) from error


def yes_or_no(record: Record, role: str) -> bool | None:
    return read_cell(record, role, flag) if record(role) else None


def refuse_or_ask(understanding: Understanding, record: Record, error: InputError) -> None:
    """Make a bad row. A number that could mean two things is a question about the whole file instead."""
    cause = error.__cause__
    if isinstance(cause, AmbiguousError):
        meanings = zip(("thousands", "a decimal"), cause.marks, strict=True)
        doubt, answers = Doubt.DECIMAL, [answer(f"its mark means {text}", decimal=mark) for text, mark in meanings]
    elif isinstance(cause, NoUnitError):
        doubt = Doubt.BARE_NUMBERS
        answers = [answer(f"bare numbers are {unit}", units=unit) for unit in ("mm", "cm", "in")]
    else:
        record.refuse(Reason.BAD_CELL, str(error), getattr(error, "field", ""))
        return
    if not understanding.questions:
        text = f"{understanding.name}, {record.named}: {error}."
        understanding.ask(doubt, text, *answers, may_settle=understanding.cells.is_stated)


def _title_units(understanding: Understanding) -> dict[Record, str]:
    """Return the unit that a line of text states for each part: the last line above it, or its worksheet's first."""
    first: dict[str, str] = {}
    latest: dict[str, str] = {}
    above: dict[Record, str] = {}
    is_above = True
    for record in understanding.records(None):
        is_above &= record.verdict != "part" and not (record.verdict == "header" and record.columns.has_sizes)
        if record.verdict == "part":
            above[record] = latest.get(record.worksheet, "")
        elif record.reason == Reason.TITLE or (is_above and record.reason == Reason.OTHER_TABLE):
            filled = record.row.filled
            if unit := stated_unit(" ".join(dict.fromkeys(filled))) or (is_above and stated_unit(filled[-1])):
                latest[record.worksheet] = unit
                first.setdefault(record.worksheet, unit)
    return {record: unit or first.get(record.worksheet, "") for record, unit in above.items()} if first else {}


class CellReader:
    """Reads the cells of one file. Its methods raise CellError.

    Bare numbers take their column's unit, or else the one that the user gave, the file's, or the usual one.
    """

    def __init__(self, understanding: Understanding) -> None:
        mapping, records = understanding.mapping, rather_sheets(understanding.records())
        by_titles = {} if mapping.list_unit else _title_units(understanding)
        titled = set(by_titles.values())
        title_unit = mapping.list_unit or (min(titled) if len(titled) == 1 else "")
        self._title_units = by_titles if len(titled) > 1 and not mapping.unit else {}
        self._lengths: dict[tuple[object, ...], int] = {}  # Long lists repeat their sizes.

        def measures_of(*roles: str) -> list[Measure]:
            return list(filter(None, map(try_parse, {record(role) for role in roles for record in records})))

        sizes = measures_of("length", "width")
        self.notation = Notation.of(mapping.decimal, [*sizes, *measures_of("thickness", "cost")])
        tables = {record.columns for record in records}
        headed = {unit for columns in tables for role, unit in columns.units.items() if role in SIZES}
        headed |= {UNITS.get(fold(text), "") for text in {record("unit") for record in records}} - {""}
        written = {size.unit for size in sizes} - {""}
        implied = {"in"} if any(size.is_fraction and not size.unit for size in sizes) else set()
        plain = [size.rough for size in sizes if not size.unit and not size.is_fraction]
        is_metric = 2 * sum(size > MOST_INCHES for size in plain) > len(plain)
        self._fraction_unit = ""
        if implied and is_metric and not (headed or title_unit or mapping.unit or written - {"mm"}):
            self._fraction_unit, implied = "in", {"mm"}
            fractions = [record for record in records if re.search("[/⁄¼-¾⅓-⅞]", record("length") + record("width"))]
            understanding.warn_of(fractions, "Sizes with a fraction are taken as inches, and the others as millimetres")
        stated = headed or ({title_unit} - {""}) or written | implied
        self.file_units = {"in" if unit == "ft" else unit for unit in stated | written}
        if self._title_units:
            self.file_units |= {unit or mapping.usual_unit or "mm" for unit in titled}
        self.has_bare_sizes = not headed and any(not size.unit for size in sizes)
        self.is_stated = bool(stated or mapping.unit)
        self.states_no_unit = self.has_bare_sizes and not title_unit and not implied
        self.is_by_title = bool(title_unit) and not (headed or mapping.unit or mapping.list_unit)
        # One cell in cm or m says little about the bare numbers around it, and nor does one in inches among large ones.
        is_clear = len(stated) == 1 and (
            bool(headed or title_unit) or stated == {"mm"} or (stated == {"in"} and not is_metric)
        )
        self.bare_unit = min(stated) if is_clear else "" if stated else mapping.usual_unit or "mm"
        if mapping.unit and len(headed) != 1:
            self.bare_unit = mapping.unit
        in_millimetres = [size.rough for size in sizes if size.unit == "mm"]
        is_by_cells = plain and not (headed or title_unit or mapping.unit or self._title_units)
        if is_by_cells and max(plain) < MOST_INCHES and max(in_millimetres, default=0) > 3 * max(plain):
            doubt = "The sizes that state no unit are read in millimetres like the others, but are far smaller ("
            understanding.warn(compose(doubt, Flag("list_units"), ")."))

    @property
    def has_several_bare_units(self) -> bool:
        """Tell whether a bare number's unit depends on the title above it, or on whether it has a fraction."""
        return bool(self._title_units or self._fraction_unit)

    @property
    def units_text(self) -> str:
        units = self.file_units | ({self.bare_unit} if self.has_bare_sizes else set()) or {self.bare_unit}
        return " and ".join("inches" if unit == "in" else unit for unit in sorted(units) if unit)

    def stated_unit_of(self, record: Record, role: str) -> str:
        """Return the unit that the list states for a cell which has none of its own."""
        measure = try_parse(record(role))
        if not measure or measure.unit or (role == "thickness" and role not in record.columns.units):
            return ""
        return self._unit(record, role, measure) if self.is_stated or self._title_units.get(record) else ""

    def _unit(self, record: Record, role: str, measure: Measure) -> str:
        units = record.columns.units
        unit = measure.unit or units.get(role) or units.get("size") or UNITS.get(fold(record("unit")))
        unit = unit or self._title_units.get(record) or (measure.is_fraction and self._fraction_unit) or self.bare_unit
        if not unit:
            raise NoUnitError(f"has no unit, while other sizes are in {', '.join(sorted(self.file_units))}")
        return unit

    def length(self, record: Record, role: str) -> int:
        text = record(role)
        key = (text, type(text), role, record.columns, record("unit"), self._title_units.get(record))
        if (length := self._lengths.get(key)) is None:
            length = self._lengths[key] = read_cell(record, role, partial(self._length, record, role))
        return length

    def _length(self, record: Record, role: str, text: str) -> int:
        measure = parse(text)
        return self.notation.length(measure, self._unit(record, role, measure))

    def finished(self, record: Record, role: str) -> int | None:
        """Read a finished size from a column of its own, or from a remark such as "428 (430 finished)"."""
        if record(f"finished_{role}"):
            return self.length(record, f"finished_{role}")
        measure = try_parse(text) if (text := record(role)).endswith((")", "]")) else None
        return self._length(record, role, measure.finished) if measure and measure.finished else None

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
            if unit == "mm" and thickness < MM / 10:  # CAD programs give it in metres.
                return round(measure.value * TICKS["m"]) or None
            return (thickness if thickness < min(THICKEST, 2.5 * INCH) else round(measure.value * MM)) or None

        return read_cell(record, "thickness", convert) if record("thickness") else None

    def count(self, record: Record, role: str = "quantity") -> int | None:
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

        text = record(role)
        return int(text) if text.isdecimal() and len(text) < 10 else read_cell(record, role, convert)

    def price(self, record: Record, role: str) -> float | None:
        return read_cell(record, role, partial(price_in, notation=self.notation))

    def grain(self, record: Record) -> Grain | None:
        """Read a part's grain. If one column says that it may turn and another that it may not, it may not."""
        columns = record.columns

        def direction(text: str) -> Grain | None:
            word = fold(text := same_for_each_copy(text.partition(" (")[0]))
            if (side := direction_in(text, columns)) or word in words.AS_MATERIAL:
                return side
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
            locked = direction_in(text, columns)
            return locked or ("length" if word in HEADERS["fixed"] else _IF_FREE[flag(text)])

        grains = [read_cell(record, "grain", direction)] if record("grain") else []
        grains += [read_cell(record, "can_rotate", rotation)] if record("can_rotate") else []
        grains.append(_IF_FIXED[yes_or_no(record, "fixed")])
        return next((grain for grain in ("width", "length", "none") if grain in grains), columns.grain)


def same_for_each_copy(text: str) -> str:
    """Return the one value of a cell such as "L,L,L", as some programs give it for each copy of a part."""
    copies = set(map(str.strip, text.split(",")))
    return copies.pop() if len(copies) == 1 else text
