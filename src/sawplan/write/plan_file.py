"""plan.json. These types are the file's, apart from the model's. Lengths are millimetres, exact to a tick.

Versions 2 and 3 only added keys and let strips nest, so an earlier file reads as it is.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from sawplan.model.errors import InputError
from sawplan.model.job import Job, Original
from sawplan.model.lengths import MM, Unit
from sawplan.model.parts import MOST_PIECES, NO_EDGES, Edges, Extra, Grain, Material, Part
from sawplan.model.plan import Bound, Piece, Plan, Sheet, Stack, Strip, walk
from sawplan.model.prices import NO_SAW_PRICES, Charge, SawPrices
from sawplan.model.rules import DEEPEST, CutOrder, FirstCut, Stages
from sawplan.model.stock import Stock, TitledCells
from sawplan.write.file_options import DxfVersion, FileOptions, LabelSheet, Paper
from sawplan.write.output import Output

FORMAT_VERSION = 3
LARGEST_FILE = 2**30

Millimetres = Annotated[float, Meta(ge=0, le=1e6)]
Index = Annotated[int, Meta(ge=0, le=10**9)]
Count = Annotated[int, Meta(ge=1, le=MOST_PIECES)]

STOCK_TABLES = ("stock", "stock_list", "named_offcuts")
# The keys that hold a length, or a pair of lengths
LENGTHS = {
    *("length", "width", "thickness", "finished", "kerf", "min_offcut", "min_strip", "max_strip"),
    *("trim", "trim_left", "trim_right", "trim_bottom", "trim_top", "min_waste", "recut_trim", "cut_height"),
    "band_extra",
}


class _Record(Struct, omit_defaults=True, forbid_unknown_fields=True):
    pass


class _Material(_Record):
    name: str
    thickness: Millimetres | None = None
    is_bar: bool = False
    width: Millimetres | None = None


class _Part(_Record):
    id: str
    length: Millimetres
    width: Millimetres
    quantity: Count
    material: Index
    name: str = ""
    order: str = ""
    grain: Grain | None = None
    edges: Edges | None = None
    finished: tuple[Millimetres, Millimetres] | None = None
    match: str = ""
    group: str = ""
    note: str = ""
    extra: Extra = ""


class _Trimmed(_Record, kw_only=True):
    trim_left: Millimetres | None = None
    trim_right: Millimetres | None = None
    trim_bottom: Millimetres | None = None
    trim_top: Millimetres | None = None


class _Stock(_Trimmed):
    length: Millimetres
    width: Millimetres
    material: Index | None = None
    quantity: Index | None = None
    cost: float | None = None
    has_grain: bool = False
    is_offcut: bool = False
    trim: Millimetres | None = None
    id: str = ""
    remarks: TitledCells = ()
    listed_at: Index | None = None
    is_enabled: bool = True
    saw_prices: SawPrices | None = None


class _Job(_Trimmed):
    name: str
    unit: Unit
    kerf: Millimetres
    trim: Millimetres
    first_cut: FirstCut
    min_offcut: tuple[Millimetres, Millimetres]
    materials: list[_Material]
    stock: list[_Stock]
    parts: list[_Part]
    notes: tuple[str, ...]
    batch_parts: int | None = None
    batch_area: float | None = None
    stages: Stages = "3"
    min_strip: Millimetres = 0
    max_strip: Millimetres | None = None
    factory_edges: bool = False
    stock_list: list[_Stock] = []
    warnings: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    stock_aside: tuple[TitledCells, ...] = ()
    has_stock_list: bool = False
    offcut_prefix: str = ""
    min_waste: Millimetres = 0
    recut_trim: Millimetres = 0
    stack_height: int | None = None
    cut_height: Millimetres | None = None
    cycle_cost: float = 0.0
    original: Original | None = None
    bars_left_out: tuple[str, ...] = ()
    named_offcuts: list[_Stock] = []
    read_with: str = ""
    cut_order: CutOrder = "sheet"
    band_extra: Millimetres = 0
    pass_price: float | None = None
    metre_price: float | None = None
    band_price: tuple[tuple[str, float], ...] = ()
    charge: Charge = "sheets"


class _InnerStrip(_Record):
    stacks: list[list[tuple[Index, bool] | _InnerStrip]]


class _Sheets(_Record):
    count: Count
    batch: Count
    material: Index
    stock: Index
    first_cut: Literal["rip", "cross"]
    strips: list[list[list[tuple[Index, bool] | _InnerStrip]]]
    sizes: list[Millimetres] = []  # of its strips and stacks, depth first, if any has a size of its own


class _Bound(_Record):
    material: Index
    sheets: Index
    is_met: bool
    cycles: Index = 0


class _Output(_Record):
    formats: list[str]
    dxf_version: DxfVersion
    layers: dict[str, str]
    stack_height: int
    label_sheet: LabelSheet | None
    outline_cjk: bool = False
    paper: Paper | None = None


class _File(_Record):
    format_version: int
    job: _Job
    sheets: list[_Sheets]
    bounds: list[_Bound]
    uncut: list[tuple[Index, Count]]
    output: _Output
    numbers: tuple[Index, ...] = ()
    pattern_numbers: tuple[Index, ...] = ()
    cut: tuple[Index, ...] = ()


class _Cut(Struct):
    cut: tuple[Index, ...] = ()


class _Version(Struct):
    format_version: Annotated[int, Meta(ge=1)]


R = TypeVar("R", bound=_Record)
Stacks = list[list[tuple[int, bool] | _InnerStrip]]


def _saved(kind: type[R], model: object, **others: Any) -> R:
    """A record with the model's fields of the same names, unless `others` has them."""
    values = {name: others[name] if name in others else getattr(model, name) for name in kind.__struct_fields__}
    for name in LENGTHS.intersection(values):
        if value := values[name]:
            values[name] = tuple(side / MM for side in value) if isinstance(value, tuple) else value / MM
    return kind(**values)


def _saved_part(part: Part, material: int) -> _Part:
    """Spelt out, as there may be a million."""
    return _Part(
        id=part.id,
        length=part.length / MM,
        width=part.width / MM,
        quantity=part.quantity,
        material=material,
        name=part.name,
        order=part.order,
        grain=part.grain,
        edges=part.edges if any(part.edges) else None,
        finished=part.finished and (part.finished[0] / MM, part.finished[1] / MM),
        match=part.match,
        group=part.group,
        note=part.note,
        extra=part.extra,
    )


def _saved_stock(stock: Stock, material: int | None) -> _Stock:
    prices = None if stock.saw_prices == NO_SAW_PRICES else stock.saw_prices
    return _saved(_Stock, stock, material=material, saw_prices=prices)


def _fields(record: _Record, **others: Any) -> dict[str, Any]:
    """The way back: a record's values as the model's arguments."""
    values = msgspec.structs.asdict(record)
    for name in LENGTHS.intersection(values):
        if (value := values[name]) is not None:
            values[name] = tuple(round(side * MM) for side in value) if isinstance(value, tuple) else round(value * MM)
    return values | others


def _stacks(strip: Strip) -> Stacks:
    return [
        [
            (each.part, each.is_rotated) if isinstance(each, Piece) else _InnerStrip(_stacks(each))
            for each in stack.pieces
        ]
        for stack in strip.stacks
    ]


def _sizes(sheet: Sheet) -> list[float]:
    sizes = [node.size / MM for _, node in walk(sheet.strips) if not isinstance(node, Piece)]
    return sizes if any(sizes) else []


def _strip(stacks: Stacks, sizes: Iterator[int], stage: int = 1) -> Strip:
    if stage > DEEPEST:
        raise InputError(f"its strips nest beyond {DEEPEST} stages")
    height, found = next(sizes, 0), []
    for stack in stacks:
        width = next(sizes, 0)
        own = (Piece(*each) if isinstance(each, tuple) else _strip(each.stacks, sizes, stage + 2) for each in stack)
        found.append(Stack(tuple(own), width))
    return Strip(tuple(found), height)


def encode(plan: Plan, output: FileOptions) -> bytes:
    job = plan.job
    tables = {name: getattr(job, name) for name in STOCK_TABLES}
    stocked = (own.material for rows in tables.values() for own in rows if own.material)
    sawn = (sheet.material for sheet in plan.sheets)  # the job's own, but the plan may not be checked yet
    named = dict.fromkeys([*job.materials, *stocked, *sawn])
    places: Mapping[Material | None, int] = {material: at for at, material in enumerate(named)}
    file = _File(
        FORMAT_VERSION,
        _saved(
            _Job,
            job,
            kerf=int(job.kerf),  # A plan that was put together in code may have none.
            materials=[_saved(_Material, material) for material in named],
            **{name: [_saved_stock(s, places.get(s.material)) for s in rows] for name, rows in tables.items()},
            parts=[_saved_part(part, places[part.material]) for part in job.parts],
            has_stock_list=job.has_stock_list and not job.stock_list,  # rows say so themselves
        ),
        [
            _saved(
                _Sheets,
                sheet,
                count=len(list(copies)),
                material=places[sheet.material],
                sizes=_sizes(sheet),
                # As JSON at once: the lists take far more memory.
                strips=msgspec.Raw(msgspec.json.encode(list(map(_stacks, sheet.strips)))),
            )
            for sheet, copies in groupby(plan.sheets)
        ],
        [_saved(_Bound, bound, material=places[bound.material]) for bound in plan.bounds],
        list(plan.uncut),
        _saved(_Output, output, layers=dict(output.layers)),
        plan.numbers,
        plan.pattern_numbers,
        plan.cut,
    )
    return msgspec.json.Encoder().encode_lines([file])


def _to_model(file: _File) -> tuple[Plan, Output]:
    materials = [Material(**_fields(each)) for each in file.job.materials]

    def material(at: int) -> Material:
        if at >= len(materials):
            raise InputError(f"there is no material {at}")
        return materials[at]

    def stock(row: _Stock) -> Stock:
        own = None if row.material is None else material(row.material)
        return Stock(**_fields(row, material=own, saw_prices=row.saw_prices or NO_SAW_PRICES))

    parts = [Part(**_fields(p, material=material(p.material), edges=p.edges or NO_EDGES)) for p in file.job.parts]
    settings = _fields(file.job, parts=parts)
    for name in STOCK_TABLES:
        settings[name] = list(map(stock, settings[name]))
    del settings["materials"]
    if sum(run.count for run in file.sheets) > MOST_PIECES:
        raise InputError(f"it has more than {MOST_PIECES:,} sheets")
    sheets: list[Sheet] = []
    for run in file.sheets:
        sizes = (round(size * MM) for size in run.sizes)
        strips = tuple(_strip(stacks, sizes) for stacks in run.strips)
        sheets += [Sheet(run.stock, material(run.material), run.first_cut, strips, run.batch)] * run.count
    bounds = tuple(Bound(**_fields(bound, material=material(bound.material))) for bound in file.bounds)
    plan = Plan(Job(**settings), tuple(sheets), bounds, tuple(file.uncut))
    plan = replace(plan, numbers=file.numbers, pattern_numbers=file.pattern_numbers, cut=file.cut)
    return plan, Output(**_fields(file.output))


def is_plan(data: bytes) -> bool:
    """Whether a file sets out to be a plan.json, and not a list of parts."""
    start = data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"{") and (b'"format_version"' in start or b'"format_version"' in data)


def decode(data: bytes, name: str) -> tuple[Plan, Output]:
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        version = msgspec.json.decode(text, type=_Version).format_version
        if version <= FORMAT_VERSION:
            return _to_model(msgspec.json.decode(text, type=_File))
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged, or is not a plan of sawplan's: {error}") from error
    raise InputError(
        f"{name} has format version {version}, from a newer sawplan; this one reads up to {FORMAT_VERSION}"
    )


def cut_in(folder: Path) -> tuple[int, ...]:
    """The sheets that a folder's plan has as cut, without loading it. None if there is no plan to be read."""
    with suppress(OSError, msgspec.DecodeError, RecursionError):
        if (file := folder / "plan.json").stat().st_size <= LARGEST_FILE:
            return msgspec.json.decode(file.read_bytes(), type=_Cut).cut
    return ()


def load(path: str | os.PathLike[str]) -> tuple[Plan, Output]:
    """From a plan.json or its folder."""
    file = Path(path) / "plan.json" if Path(path).is_dir() else Path(path)
    try:
        if file.stat().st_size > LARGEST_FILE:
            raise InputError(f"{file} is larger than the limit of {LARGEST_FILE >> 20} MB")
        return decode(file.read_bytes(), str(file))
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from error
