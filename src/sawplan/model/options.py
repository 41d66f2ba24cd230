"""The settings of reading, of a job and of the search. Those of the files are in `write/file_options.py`."""

from __future__ import annotations

import codecs
import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import IO, Literal

from sawplan.model.arguments import require_types
from sawplan.model.errors import ArgumentError, InputError, unknown
from sawplan.model.lengths import NO_LENGTH, Unsaid
from sawplan.model.messages import Flag, Message
from sawplan.model.prices import Charge
from sawplan.model.progress import Progress
from sawplan.model.rules import CutOrder, FirstCut, Stages
from sawplan.model.saws import SawKind
from sawplan.model.settings import (
    COSTS,
    FILE,
    LENGTH,
    LENGTH_OR_AUTO,
    NAMED_LENGTH,
    NAMED_PRICE,
    PARTS,
    READING,
    RULES,
    SAW,
    SEARCH,
    SIZE,
    check_choices,
    setting,
)

PathOrFile = str | os.PathLike[str] | IO[bytes]
PathsOrFiles = PathOrFile | list[PathOrFile] | tuple[PathOrFile, ...]
Length = str | float
GivenSize = str | tuple[Length, Length]

MOST_WORKERS = 1024
KINDS = ("sheet", "bar")
# These change no plan, so a saved one can take other values.
AFTER_THE_PLAN = ("cut_order", "band_extra", "pass_price", "metre_price", "band_price", "charge")


@dataclass(frozen=True)
class Reading:
    """Each of these settles something that a file leaves ambiguous; none is needed otherwise.

    `columns` maps a field ("length", "quantity", ...) to a header, a column's number from 1, or "none".
    `decimal` is the decimal mark. `worksheet` names one of a workbook's, or "all".
    `vertical_grain` is the side of a part that a grain called "vertical" runs along.
    `usual_unit` holds for a file that states none, where `units` would hold for every job.
    `skip_rows` and `keep_rows` overrule which rows are parts, as in "2,7-9".
    `list_units` stands in for a title that states the list's unit. `kinds` maps a material to "sheet" or "bar".
    """

    columns: Mapping[str, str] = setting(
        {}, READING, "Say which column holds a field, as in length=Long.", "FIELD=HEADER"
    )
    decimal: Literal["point", "comma"] | None = setting(None, READING, "The decimal mark, for numbers such as 1,200.")
    encoding: str | None = setting(None, READING, "Such as cp1252, cp1251 or gbk.", "NAME")
    worksheet: str | None = setting(None, READING, "Which worksheet to read, or all.", "NAME")
    vertical_grain: Literal["length", "width"] | None = setting(
        None, READING, "The side that vertical grain runs along."
    )
    usual_unit: Literal["mm", "cm", "in"] | None = None
    skip_rows: str = setting("", READING, "These rows are not parts, as in 2,7-9.", "ROWS")
    keep_rows: str = setting("", READING, "These rows are parts, whatever they look like.", "ROWS")
    list_units: Literal["mm", "cm", "m", "in"] | None = setting(
        None, READING, "Unit of the list's bare sizes alone. A list in cm or m still gives a job in mm."
    )
    kinds: Mapping[str, str] = setting({}, READING, "Say whether a material is a sheet or a bar.", "MATERIAL=sheet|bar")

    def __post_init__(self) -> None:
        require_types(self, unless=["skip_rows", "keep_rows"])  # a row's number is as good as its text
        check_choices(self)
        for kind in self.kinds.values():
            if kind not in KINDS:
                raise InputError(Message(Flag("kinds"), ": ", unknown("kind", kind, KINDS)))
        if self.usual_unit not in (None, "mm", "cm", "in"):
            raise InputError(unknown("unit", str(self.usual_unit), ["mm", "cm", "in"]))
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError) as error:
                common = ["utf-8", "utf-16", "gbk", "cp1252", "cp1251"]
                raise InputError(unknown("encoding", self.encoding, common)) from error


@dataclass(frozen=True, kw_only=True)
class JobOptions:
    """What turns a cut list into a job. A length is a number in the job's unit, or text with its own unit."""

    sheet: GivenSize | None = setting(
        None, SAW, "Sheet size, grain along the first side. Default: 2440x1220, or 96x48 in an inch job.", SIZE
    )
    bar: Length | None = setting(None, SAW, "Length of the bars: timber, tube or profiles, cut to length only.", LENGTH)
    stock: PathOrFile | None = setting(
        None, SAW, "Sheets and offcuts in stock: material, length, width, quantity, cost.", FILE
    )
    saw: SawKind | None = setting(
        None, SAW, "Take the usual blade, trim and stages of this kind of saw. Other flags overrule them."
    )
    kerf: Length = setting(NO_LENGTH, SAW, "Width of the blade, such as 3.2 or 1/8in. A plan needs it.", LENGTH)
    trim: Length = setting(NO_LENGTH, SAW, "What each edge of a sheet loses, its kerf included.", LENGTH)
    trim_left: Length | None = setting(None, SAW, "The trim at the left end of the sheet's length.", LENGTH)
    trim_right: Length | None = setting(None, SAW, "The trim at its right end.", LENGTH)
    trim_bottom: Length | None = setting(None, SAW, "The trim along its bottom edge.", LENGTH)
    trim_top: Length | None = setting(None, SAW, "The trim along its top edge.", LENGTH)
    factory_edges: bool = setting(False, SAW, "Cut a part that is too long for a trimmed sheet from an untrimmed one.")
    units: Literal["mm", "cm", "m", "in"] | None = setting(
        None, SAW, "Unit of bare numbers and of the output. Default: the file's, or mm."
    )
    min_offcut: GivenSize | None = setting(
        None, SAW, "Smallest leftover worth keeping. Default: 300x100 mm or 12x4 in.", SIZE
    )
    stages: Stages = setting(
        "3",
        RULES,
        "Stages of cuts: 2+ for a track saw, 3 for a beam saw, any for a sliding table. + adds a trimming cut.",
    )
    first_cut: FirstCut = setting("any", RULES, "Direction of the first stage.")
    min_strip: Length = setting(0, RULES, "The narrowest strip that the clamps hold.", LENGTH)
    max_strip: Length | None = setting(None, RULES, "The widest strip that the fence reaches.", LENGTH)
    min_waste: Length = setting(0, RULES, "The least waste that a pass may leave beyond the blade.", LENGTH)
    recut_trim: Length = setting(
        NO_LENGTH,
        RULES,
        "What a piece loses, its kerf included, when it goes back on the saw for stage 3 or later.",
        LENGTH,
    )
    stack_height: int | None = setting(None, RULES, "Sheets that the saw cuts at once, as a book.", "N")
    cut_height: Length | None = setting(
        None, RULES, "The highest book that the saw cuts. Each material's thickness divides it.", LENGTH
    )
    cycle_cost: float = setting(
        0.0, RULES, "What cutting one book costs: in the stock's money, or in sheets if it has no prices.", "X"
    )
    cut_order: CutOrder = setting(
        "sheet", RULES, "fence takes all sheets of a material through each stage together, so a width is set once."
    )
    no_rotation: bool | None = setting(None, PARTS, "Keep every part's length along the sheet's length.")
    material: str | None = setting(None, PARTS, "Treat all parts as this one material.", "NAME")
    band_thickness: Length = setting(
        0,
        PARTS,
        "Take this off each banded side of a finished size. auto takes it from the bands' names.",
        LENGTH_OR_AUTO,
    )
    band: Mapping[str, Length] = setting({}, PARTS, "One band's own thickness, as in Oak=2.", NAMED_LENGTH)
    oversize: Length = setting(0, PARTS, "Saw each part this much longer and wider than its finished size.", LENGTH)
    band_extra: Length = setting(0, PARTS, "Add this to each banded edge, in the length of band to buy.", LENGTH)
    batch_parts: int | None = setting(None, PARTS, "Put whole orders into batches of at most so many parts.", "N")
    batch_area: float | None = setting(None, PARTS, "Put whole orders into batches of at most so many m².", "M2")
    pass_price: float | None = setting(None, COSTS, "The price of one pass of the saw.", "X")
    metre_price: float | None = setting(None, COSTS, "The price of a metre of cut.", "X")
    band_price: Mapping[str, float | str] = setting(
        {}, COSTS, "A band's price for a metre, as in Oak=1.20.", NAMED_PRICE
    )
    charge: Charge = setting("sheets", COSTS, "area charges only the sheet area that is not kept as an offcut.")
    skip_bad_rows: bool = setting(False, READING, "Plan the rest, list the rows left out, and exit with 1.")
    strict: bool = setting(False, READING, "Stop if there is any warning.")
    reading: Reading | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", str(self.stages))  # 3 is as good as "3"
        require_types(self)
        check_choices(self)

    @property
    def has_kerf(self) -> bool:
        """Tell whether a kerf was given, by itself or with a kind of saw."""
        return self.is_given("kerf") or self.is_given("saw")

    def is_given(self, name: str) -> bool:
        """Tell whether a setting has a value. It works only for those whose default is None or NO_LENGTH."""
        value = getattr(self, name)
        return value is not None and not isinstance(value, Unsaid)


@dataclass(frozen=True, kw_only=True)
class ShopOptions:
    shop: str | None = setting(
        None,
        SAW,
        "Use this shop's stock and defaults. A job that is planned is kept there, and reserves its sheets.",
        FILE,
    )


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """How a job is solved."""

    method: Literal["best", "two-stage"] = setting(
        "best", SEARCH, "two-stage is the genetic method alone, for study. It is no rule of the saw."
    )
    prefer: Literal["offcuts", "passes"] = setting(
        "offcuts", SEARCH, "With the sheets settled: keep one large offcut, or cut in the fewest passes."
    )
    threshold: int = setting(
        10, SEARCH, "For the genetic method: how many parts must share a side to get strips of their own.", "N"
    )
    time_limit: float | None = setting(
        None, SEARCH, "Stop by the clock. Without it, one seed always gives one plan.", "SECONDS"
    )
    seed: int = setting(0, SEARCH, "Another seed gives another search.", "N")
    workers: int | None = setting(None, SEARCH, "Tasks that run at once. Default: one per core.", "N")
    executor: Executor | None = None
    progress: Callable[[Progress], None] | None = None
    stop: Event | None = None

    def __post_init__(self) -> None:
        require_types(self, unless=["executor", "stop"])  # anything will do that has their methods
        for name, method in (("executor", "submit"), ("stop", "is_set")):
            if (value := getattr(self, name)) is not None and not hasattr(value, method):
                raise ArgumentError(f"{name} must have a method {method}(), which {value!r} has not")
        check_choices(self)
        if self.time_limit is not None and not 0 < self.time_limit < 1e9:
            raise InputError(f"the time limit must be a number of seconds above zero, not {self.time_limit}")
        if self.workers is not None and not 1 <= self.workers <= MOST_WORKERS:
            raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {self.workers}")
        if self.threshold < 1:
            raise InputError(f"the threshold must be at least 1, not {self.threshold}")
