"""All settings, and the one way in which several layers of them become one.

A setting is declared once, as a field. Its flag, its key in sawplan.toml, its field on the page and its argument in
Python all come from that declaration.
"""

from __future__ import annotations

import codecs
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, field, fields
from enum import IntEnum, auto
from math import inf
from types import NoneType, UnionType
from typing import IO, Any, Literal, Union, get_args, get_origin, get_type_hints

from sawplan.model.arguments import converted
from sawplan.model.errors import InputError, unknown
from sawplan.model.messages import Flag, compose, flag_of
from sawplan.model.prices import Charge
from sawplan.model.rules import CutOrder, FirstCut, Stages
from sawplan.model.saws import BOOK_SETTINGS, SAWS, SawKind, blade_and_trim, settings_replaced_by
from sawplan.model.score import MOST_STACKED

PathOrFile = str | os.PathLike[str] | IO[bytes]
PathsOrFiles = PathOrFile | list[PathOrFile] | tuple[PathOrFile, ...]
Length = str | int | float  # A bare number is in the job's unit, and text may have a unit of its own.
GivenSize = str | tuple[Length, Length]
DxfVersion = Literal["R2010", "R12"]
Paper = Literal["a4", "letter"]
LabelSheet = Literal["a4", "letter", "roll"]

# The groups, in the order in which they are shown.
SAW = "Sheets and saw"
RULES = "The saw's rules"
PARTS = "Parts and batches"
COSTS = "Costs"
SEARCH = "Search"
FILES = "Files"
READING = "Reading the list"
GROUPS = (SAW, RULES, PARTS, COSTS, SEARCH, FILES, READING)

# A form says how a value is written. These forms also decide how it is read.
LENGTH = "LENGTH"
SIZE = "LxW"
FILE = "FILE"
ROWS = "ROWS"
LIST = "LIST"
AUTO = "auto"
LENGTH_OR_AUTO = f"{LENGTH}|{AUTO}"
NAMED_LENGTH = "NAME=THICKNESS"
NAMED_PRICE = "NAME=X"
LENGTH_FORMS = (LENGTH, LENGTH_OR_AUTO, NAMED_LENGTH, SIZE)

MOST_WORKERS = 1024
KINDS = ("sheet", "bar")


class Layer(IntEnum):
    """Where a value came from. A later layer overrules an earlier one."""

    SAW_FILE = auto()  # Another optimiser's file, which was given as the cut list.
    SHOP = auto()  # The shop's defaults.
    SETTINGS_FILE = auto()
    MAPPING = auto()  # What a shop remembers of the lists with this layout.
    JOB = auto()  # What a kept job or a saved plan has.
    USER = auto()  # A flag, an argument or an answer.


def setting(default: Any, group: str, help: str, form: str = "") -> Any:
    """Declare a field as a setting."""
    metadata = {"setting": (group, help, form)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class _Checked:
    """A group of settings, which checks its values and gives each the type that it declares."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            declared = SETTINGS.get(name)
            if declared and value is not declared.default and declared.form != FILE:
                object.__setattr__(self, name, declared.checked(value))


@dataclass(frozen=True)
class Reading(_Checked):
    """Each of these settles something that a file leaves ambiguous; none is needed otherwise.

    `columns` maps a field ("length", "quantity", ...) to a header, a column's number from 1, or "none".
    Its key "unused" lists the columns that hold no field, with commas between them.
    `decimal` is the decimal mark. `worksheet` names one of a workbook's, or "all".
    `vertical_grain` is the side of a part that a grain called "vertical" runs along.
    `usual_unit` holds for a file that states none, where `units` would hold for every job.
    `skip_rows` and `keep_rows` overrule which rows are parts, as in "2,7-9".
    `list_units` stands in for a title that states the list's unit. `kinds` maps a material to "sheet" or "bar".
    `exporter` names the program that wrote a list with no header.
    """

    columns: Mapping[str, str] = setting(
        {}, READING, "Say which column holds a field, as in length=Long.", "FIELD=HEADER"
    )
    _: KW_ONLY
    decimal: Literal["point", "comma"] | None = setting(None, READING, "The decimal mark, for numbers such as 1,200.")
    encoding: str | None = setting(None, READING, "Such as cp1252, cp1251 or gbk.", "NAME")
    worksheet: str | None = setting(None, READING, "Which worksheet to read, or all.", "NAME")
    vertical_grain: Literal["length", "width"] | None = setting(
        None, READING, "The side that vertical grain runs along."
    )
    usual_unit: Literal["mm", "cm", "in"] | None = setting(None, READING, "Unit of the lists that state none.")
    skip_rows: str = setting("", READING, "These rows are not parts, as in 2,7-9.", ROWS)
    keep_rows: str = setting("", READING, "These rows are parts, whatever they look like.", ROWS)
    list_units: Literal["mm", "cm", "m", "in"] | None = setting(
        None, READING, "Unit of the list's bare sizes alone. A list in cm or m still gives a job in mm."
    )
    kinds: Mapping[str, str] = setting({}, READING, "Say whether a material is a sheet or a bar.", "MATERIAL=sheet|bar")
    exporter: str | None = setting(
        None,
        READING,
        "The program that wrote a list with no header: polyboard or pro100. none uses no profile.",
        "NAME",
    )


@dataclass(frozen=True)
class FileSettings(_Checked):
    """Which files are made from a plan, and how."""

    formats: tuple[str, ...] = setting(
        ("dxf", "report", "cuts", "offcuts"),
        FILES,
        "Some of dxf, cam, report, cuts, offcuts, ptx, report-pdf, labels, contest, autocut; "
        "pdf for both PDF files; all, or none.",
        LIST,
    )
    dxf_version: DxfVersion = setting("R2010", FILES, "R12 is for old machines.")
    layers: Mapping[str, str] = setting(
        {}, FILES, "Rename a DXF layer, as in PARTS=Outlines. Layers may share a name, and none drops one.", "OLD=NEW"
    )
    _: KW_ONLY
    label_sheet: LabelSheet | None = setting(None, FILES, "Default: a4, or letter in an inch job.")
    outline_cjk: bool = setting(
        False, FILES, "Draw Chinese, Japanese and Korean as outlines, for CAD without such a font."
    )
    paper: Paper | None = setting(None, FILES, "Of report.pdf and the DXF layouts. Default: as the label sheet.")
    full_drawings: int | None = setting(
        None,
        FILES,
        "How many patterns get dimensions, hatching and a layout in DXF. Default: all of up to 200, or else 5.",
        "N",
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings(Reading, FileSettings):
    """Every setting. One that is unset holds its default, and is not in `sources`.

    `sources` has the layer of each setting that is set. An entry of a table has its own, as in "columns.length".
    Make settings with `of`, and combine them with `merge`.
    """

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
    kerf: Length | None = setting(None, SAW, "Width of the blade, such as 3.2 or 1/8in. A plan needs it.", LENGTH)
    trim: Length = setting(0, SAW, "What each edge of a sheet loses, its kerf included.", LENGTH)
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
        0,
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
    shop: str | None = setting(
        None,
        SAW,
        "Use this shop's stock and defaults. A job that is planned is kept there, and reserves its sheets.",
        FILE,
    )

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
    sources: Mapping[str, Layer] = field(default_factory=dict, repr=False)

    @staticmethod
    def of(layer: Layer, values: Mapping[str, Any]) -> Settings:
        """Make one layer. A value of None, or an empty table, leaves its setting unset."""
        given = {name: value for name, value in values.items() if value is not None and value != {}}
        sources = dict.fromkeys(given, layer)
        for name, value in given.items():
            if isinstance(value, Mapping):
                sources |= {f"{name}.{key}": layer for key in value}
        return Settings(**given, sources=sources)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and self.values() == other.values()

    def values(self) -> dict[str, Any]:
        """Return the settings that are set, by their names."""
        return {name: getattr(self, name) for name in self.sources if name in SETTINGS}

    def flags(self) -> list[Flag]:
        """Return the settings that are set as flags. A table gives one flag for each entry."""
        flags = []
        for name, value in self.values().items():
            if isinstance(value, Mapping):
                flags += [Flag(name, f"{key}={entry}") for key, entry in value.items()]
            else:
                flags.append(Flag(name, str(value)))
        return flags

    def columns_by_layer(self) -> dict[str, str]:
        """Return the roles with those of the latest layer last. Of two roles for one column, the later holds."""
        return dict(sorted(self.columns.items(), key=lambda entry: self.sources[f"columns.{entry[0]}"]))

    def is_set(self, name: str) -> bool:
        return name in self.sources

    def only(self, names: Collection[str]) -> Settings:
        sources = {key: layer for key, layer in self.sources.items() if key.partition(".")[0] in names}
        return Settings(**{name: getattr(self, name) for name in sources if name in SETTINGS}, sources=sources)

    def without(self, names: Collection[str]) -> Settings:
        return self.only(SETTINGS.keys() - set(names))

    def from_layer(self, layer: Layer) -> Settings:
        """Return the values that this layer gave."""
        values = {name: value for name, value in self.values().items() if self.sources[name] == layer}
        for name, table in values.items():
            if isinstance(table, Mapping):
                values[name] = {key: entry for key, entry in table.items() if self.sources[f"{name}.{key}"] == layer}
        return Settings.of(layer, values)

    def as_layer(self, layer: Layer) -> Settings:
        return Settings.of(layer, self.values())

    def changed(self, layer: Layer = Layer.USER, /, **values: Any) -> Settings:
        """Replace these settings, whichever layers gave them. None unsets one."""
        return merge([self.without(values), Settings.of(layer, values)])

    def with_saw_spelt_out(self, unit: str | None) -> Settings:
        """Put the blade, the trim and the rules of the kind of saw in the place of its name.

        They replace what earlier layers say, and give way to what the saw's own layer or a later one says.
        """
        if not self.saw:
            return self
        layer = self.sources["saw"]
        replaced = [name for name in settings_replaced_by(self.saw) if self.sources.get(name, layer) < layer]
        others = self.without([*replaced, "saw"])
        usual = {**SAWS[self.saw].rules, **blade_and_trim(self.saw, unit)}
        if any(map(others.is_set, BOOK_SETTINGS)):
            usual.pop("cut_height", None)
        return merge([Settings.of(layer, usual), others])


def merge(layers: Iterable[Settings]) -> Settings:
    """Take each value from the latest layer that has it. Between two of one layer, the later in the list holds.

    Tables, such as that of the bands, are merged entry by entry.
    """
    values: dict[str, Any] = {}
    sources: dict[str, Layer] = {}

    def is_taken(key: str, settings: Settings) -> bool:
        layer = settings.sources[key]
        sources[key] = max(layer, sources.get(key, layer))
        return sources[key] == layer

    for settings in layers:
        for name, value in settings.values().items():
            is_latest = is_taken(name, settings)
            if isinstance(value, Mapping):
                entries = {key: entry for key, entry in value.items() if is_taken(f"{name}.{key}", settings)}
                values[name] = values.get(name, {}) | entries
            elif is_latest:
                values[name] = value
    return Settings(**values, sources=sources)


@dataclass(frozen=True)
class Setting:
    """The declaration of one setting."""

    name: str
    type: Any
    default: Any
    group: str
    help: str
    form: str

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def types(self) -> tuple[Any, ...]:
        """Return the alternatives in its type, without None."""
        alternatives = get_args(self.type) if get_origin(self.type) in (Union, UnionType) else (self.type,)
        return tuple(kind for kind in alternatives if kind is not NoneType)

    @property
    def choices(self) -> tuple[str, ...]:
        return next((get_args(kind) for kind in self.types if get_origin(kind) is Literal), ())

    @property
    def is_switch(self) -> bool:
        return self.types == (bool,)

    @property
    def is_table(self) -> bool:
        """Tell whether it holds names with values. That is a table in sawplan.toml, and a flag that is repeated."""
        return get_origin(self.types[0]) is Mapping

    @property
    def plain_type(self) -> type:
        """Return the type that typed text is converted to. Anything richer than a number stays text."""
        return self.types[0] if self.types in ((bool,), (int,), (float,)) else str

    def checked(self, value: object) -> Any:
        """Return a value in the declared type, or raise InputError."""
        if self.choices:
            return self._choice(str(value))
        if self.form == ROWS and isinstance(value, int):
            return str(value)
        if self.form == LIST and isinstance(value, str):
            return tuple(value.split(","))
        value = converted(self.name, value, self.type)
        _require_in_range(self.name, value)
        return value

    def _choice(self, text: str) -> str:
        for choice in self.choices:
            if choice.lower() == text.lower():
                return choice
        raise InputError(compose(Flag(self.name), ": ", unknown("value", text, self.choices)))


def _require_in_range(name: str, value: Any) -> None:
    """Check the settings that are no lengths or prices."""
    if name == "time_limit" and not 0 < value < 1e9:
        raise InputError(f"the time limit must be a number of seconds above zero, not {value:g}")
    if name == "workers" and not 1 <= value <= MOST_WORKERS:
        raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {value}")
    if name == "threshold" and value < 1:
        raise InputError(f"the threshold must be at least 1, not {value}")
    if name == "full_drawings" and value < 0:
        raise InputError(compose(Flag(name), f" is a count of patterns, and cannot be {value}"))
    if name == "stack_height" and not 1 <= value <= MOST_STACKED:
        raise InputError(compose(Flag(name), f" is a count of sheets from 1 to {MOST_STACKED}"))
    if name in ("batch_parts", "batch_area") and not 0 < value < inf:
        raise InputError(compose(Flag(name), f" must be a number above zero, not {value}"))
    if name == "kinds":
        for kind in set(value.values()).difference(KINDS):
            raise InputError(compose(Flag("kinds"), ": ", unknown("kind", kind, KINDS)))
    if name == "encoding":
        try:
            "".encode(codecs.lookup(value).name)
        except (LookupError, ValueError) as error:
            raise InputError(unknown("encoding", value, ["utf-8", "utf-16", "gbk", "cp1252", "cp1251"])) from error


def _declarations() -> dict[str, Setting]:
    types = get_type_hints(Settings)
    declared = [
        Setting(
            entry.name, types[entry.name], {} if entry.default is MISSING else entry.default, *entry.metadata["setting"]
        )
        for entry in fields(Settings)
        if entry.metadata
    ]
    return {entry.name: entry for entry in sorted(declared, key=lambda entry: GROUPS.index(entry.group))}


def names_in(*groups: str) -> list[str]:
    return [name for name, declared in SETTINGS.items() if declared.group in groups]


SETTINGS = _declarations()
NO_SETTINGS = Settings()
# sawplan.toml calls the usual unit `units`, so `usual_unit` is neither a key nor a flag.
FLAGS = [name for name in SETTINGS if name != "usual_unit"]
# These change no sheet, so a saved plan can take other values.
AFTER_THE_PLAN = ("cut_order", "band_extra", *names_in(COSTS))
# These turn a list's rows into parts, so a changed list is read with the values that the first one had.
OF_THE_PARTS = ("no_rotation", "material", "band_thickness", "band", "oversize")
# These go with one list, so they are never a default.
OF_ONE_LIST = (*(name for name in names_in(READING) if name in FLAGS), "material")
