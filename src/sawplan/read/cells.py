"""The values of a record's cells: lengths in the right unit, counts, grain and banding."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from sawplan.model.errors import InputError
from sawplan.model.lengths import INCH, MM
from sawplan.model.parts import NO_EDGES, Edges, Grain
from sawplan.read import vocabulary as words
from sawplan.read.measures import Measure, Notation, parse, try_parse
from sawplan.read.options import Reading
from sawplan.read.records import Record, Records, brief
from sawplan.read.table import Exact
from sawplan.read.vocabulary import UNITS, fold

T = TypeVar("T")

THICKEST = 100 * MM
PLAIN_BAND = "band"
EDGE_FIELDS = ("edge_l1", "edge_l2", "edge_w1", "edge_w2")
_IF_FIXED: dict[bool | None, Grain | None] = {True: "length", False: "none", None: None}
_IF_FREE: dict[bool | None, Grain | None] = {True: "none", False: "length", None: None}
_TICKS = ("✓", "✔", "√", "+", "*")
_PIECES = re.compile(
    r"^[x×]\s*|\s*(?:[x×]|pcs?|pieces?|off|ea|each|stk|st|stück|uds?|pz|шт|[件个块片张])\.?$", re.IGNORECASE
)


def flag(text: str) -> bool | None:
    """None if it is empty. Raises ValueError if it is neither yes nor no."""
    if text in _TICKS or fold(text) in words.YES or text == "1.0":
        return True
    if not fold(text):
        return None
    if fold(text) in words.NO or text == "0.0":
        return False
    raise ValueError("is neither yes nor no")


def _read(record: Record, name: str, convert: Callable[[str], T]) -> T:
    text = record(name)
    try:
        return convert(text)
    except ValueError as error:
        label = name.replace("_", " ")
        raise InputError(f"{label} {brief(text)!r} {error}" if text else f"the {label} is missing") from error


def flag_of(record: Record, name: str) -> bool | None:
    return _read(record, name, flag) if record(name) else None


class Cells:
    """Reads the cells of one file. Its methods raise InputError with the cause; the caller knows the row."""

    def __init__(self, file: Records, reading: Reading, given_unit: str | None, usual_unit: str) -> None:
        """Bare numbers take their column's unit, else `given_unit`, else the file's, else `usual_unit`."""
        self.reading = reading
        sizes = {record(name) for record in file.records for name in ("length", "width")}
        measures = [measure for text in sizes if (measure := try_parse(text))]
        others = {record(name) for record in file.records for name in ("thickness", "cost")}
        self.notation = Notation.of(reading.decimal, [*measures, *filter(None, map(try_parse, others))])
        headed = {unit for c in file.headers for name, unit in c.units.items() if name != "thickness"}
        headed |= {UNITS.get(fold(text), "") for text in {record("unit") for record in file.records}} - {""}
        written = {measure.unit for measure in measures} - {""}
        implied = {"in"} if any(measure.is_fraction and not measure.unit for measure in measures) else set()
        stated = headed or ({file.title_unit} - {""}) or written | implied
        self.file_units = {"in" if unit == "ft" else unit for unit in stated | written}
        self._has_bare_sizes = not headed and any(not measure.unit for measure in measures)
        self.is_stated = bool(stated or given_unit)
        # One cell in cm or m says little about the bare numbers around it.
        is_clear = len(stated) == 1 and (bool(headed or file.title_unit) or stated <= {"mm", "in"})
        self.bare_unit = given_unit or (next(iter(stated)) if is_clear else "" if stated else usual_unit)
        if len(headed) == 1:
            self.bare_unit = next(iter(headed))

    @property
    def units_text(self) -> str:
        units = self.file_units | ({self.bare_unit} if self._has_bare_sizes else set()) or {self.bare_unit}
        return " and ".join("inches" if unit == "in" else unit for unit in sorted(units) if unit)

    def _unit(self, record: Record, name: str, measure: Measure) -> str:
        units = record.columns.units
        unit = measure.unit or units.get(name) or units.get("size") or UNITS.get(fold(record("unit"))) or self.bare_unit
        if not unit:
            raise ValueError(f"has no unit, while other sizes are in {', '.join(sorted(self.file_units))}; say --units")
        return unit

    def length(self, record: Record, name: str) -> int:
        return _read(record, name, lambda text: self.notation.length(m := parse(text), self._unit(record, name, m)))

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
            return (thickness if thickness < min(THICKEST, 2.5 * INCH) else round(measure.value * MM)) or None

        return _read(record, "thickness", convert)

    def count(self, record: Record) -> int | None:
        def convert(text: str) -> int | None:
            if not text:
                return None
            measure = parse(text if isinstance(text, Exact) else _PIECES.sub("", text))
            value = self.notation.amount(measure, is_whole=True)
            if value.denominator > 1 or measure.unit or measure.is_fraction:
                raise ValueError("is not a whole number")
            if value > 10**12:
                raise ValueError("is too large")
            return int(value)

        return _read(record, "quantity", convert)

    def cost(self, record: Record) -> float | None:
        def convert(text: str) -> float | None:
            if not text:
                return None
            bare = (
                text
                if isinstance(text, Exact)
                else re.sub(r"^(?:[A-Z]{3}|[A-Z]?[$€£¥￥₽])\s*|\s*(?:[A-Z]{3}|[$€£¥₽元]|руб\.?|[.,]-)$", "", text)
            )
            return float(min(self.notation.amount(parse(bare)), Fraction(10**15)))

        return _read(record, "cost", convert)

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

        def direction(text: str) -> Grain | None:
            word = fold(text)
            if word in words.VERTICAL + words.HORIZONTAL:
                return "length" if (word in words.VERTICAL) == (self.vertical(record) == "length") else "width"
            if word in words.ALONG + words.ACROSS:
                return "length" if word in words.ALONG else "width"
            if word in words.AS_MATERIAL + words.NO_GRAIN:
                return "none" if word in words.NO_GRAIN else None
            try:
                return _IF_FIXED[flag(text)]
            except ValueError:
                raise ValueError("is not length, width, vertical, horizontal, none, yes or no") from None

        said = [_read(record, "grain", direction)] if "grain" in record.columns.at else []
        if record("can_rotate") and fold(record("can_rotate")) not in ("2", *words.AS_MATERIAL):
            said.append(_IF_FREE[flag_of(record, "can_rotate")])
        said.append(_IF_FIXED[flag_of(record, "fixed")])
        return next((grain for grain in ("width", "length", "none") if grain in said), None)

    def edges(self, record: Record) -> Edges | None:
        """None if a column for all four sides says something that is not understood."""
        if not any(name in record.columns.at for name in EDGE_FIELDS):
            return _all_edges(record("banding")) if record("banding") else NO_EDGES

        def band(text: str) -> str:
            try:
                return (record("banding") or PLAIN_BAND) if flag(text) else ""
            except ValueError:
                return text

        first, second, third, fourth = (band(record(name)) for name in EDGE_FIELDS)
        return first, second, third, fourth


def _all_edges(text: str) -> Edges | None:
    """From "all", "L1 W2", or counts of long and short sides such as "2L-1W"."""
    word = fold(text)
    if word in words.ALL:
        banded = [True] * 4
    elif not word or word in words.NO:
        banded = [False] * 4
    elif re.fullmatch("([lw][12])+", word):
        banded = [side in word for side in ("l1", "l2", "w1", "w2")]
    elif re.fullmatch("([012][lws]){1,2}", word):
        counts = {side.replace("s", "w"): int(count) for count, side in re.findall("(.)(.)", word)}
        banded = [counts.get(side, 0) >= least for side in "lw" for least in (1, 2)]
    else:
        return None
    first, second, third, fourth = (PLAIN_BAND * side for side in banded)
    return first, second, third, fourth
