"""plan.json, which holds the model's own types. Lengths are millimetres, exact to a tick.

Each record of the file is derived from a dataclass, so a new field is saved without a word here. Materials and
machining are listed once and referred to by their place, and identical sheets are one run.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, replace
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any, Literal, get_type_hints
from weakref import WeakKeyDictionary

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import asdict, astuple

from sawplan.model.errors import ArgumentError, InputError
from sawplan.model.job import Job, ReadingReport
from sawplan.model.lengths import MM
from sawplan.model.machining import Machining
from sawplan.model.messages import Flag, Text, compose, flag_of, message_of
from sawplan.model.parts import MOST_PIECES, Material, Part
from sawplan.model.plan import Bound, Piece, Plan, Sheet, Stack, Strip, walk
from sawplan.model.prices import Prices
from sawplan.model.progress import Shortfall
from sawplan.model.rules import DEEPEST
from sawplan.model.settings import FLAGS, LENGTH, NO_SETTINGS, SETTINGS, SIZE, Layer, Settings
from sawplan.model.stock import Inventory, Stock
from sawplan.write.file_options import LAYERS, FileOptions
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.output import Output

FORMAT_VERSION = 4
LARGEST_FILE = 2**30

Index = Annotated[int, Meta(ge=0, le=10**9)]
Count = Annotated[int, Meta(ge=1, le=MOST_PIECES)]
Stacks = list[list["tuple[int, bool] | _InnerStrip"]]

# These fields hold a length, or a pair of lengths.
_LENGTHS = {"length", "width", "thickness", "finished"}
_LENGTHS |= {name for name, setting in SETTINGS.items() if setting.form in (LENGTH, SIZE)}
_IN_MILLIMETRES: dict[Any, Any] = {
    int: float,
    int | None: float | None,
    tuple[int, int]: tuple[float, float],
    tuple[int, int] | None: tuple[float, float] | None,
}
# The strips and sizes of each sheet that is still in use, so that a changed plan encodes only its changed sheets.
_ENCODED_SHEETS: WeakKeyDictionary[Sheet, tuple[Any, list[float]]] = WeakKeyDictionary()


class _Record(Struct, omit_defaults=True, forbid_unknown_fields=True):
    pass


def _record_for(model: type, always: Sequence[str] = (), never: Sequence[str] = (), **saved_as: Any) -> Any:
    """Derive a record from a dataclass. `saved_as` has the type of each field that the file holds in another form.

    A field that has its default is left out of the file, unless it is `always` there.
    """
    types = get_type_hints(model)
    types |= {name: _IN_MILLIMETRES[kind] for name, kind in types.items() if name in _LENGTHS}
    types |= saved_as
    defaults = {entry.name: entry.default for entry in fields(model) if entry.default is not MISSING}
    declared = [
        (name, kind, defaults[name]) if name in defaults and name not in always else (name, kind)
        for name, kind in types.items()
        if name not in (*never, "_")
    ]
    return msgspec.defstruct(model.__name__, declared, bases=(_Record,), kw_only=True)


_Material = _record_for(Material, always=["name"])
_Part = _record_for(Part, always=["quantity", "material"], material=Any, machining=Any)
_Stock = _record_for(Stock, never=["key"], material=Any)
_Bound = _record_for(Bound, material=Any)
_Output = _record_for(Output, always=["formats", "dxf_version"])
_Job = _record_for(
    Job,
    always=["name", "unit", "kerf", "trim", "first_cut", "min_offcut", "stock"],
    materials=list[_Material],  # type: ignore[valid-type]
    parts=list[_Part],  # type: ignore[valid-type]
    stock=list[_Stock],  # type: ignore[valid-type]
    prices=_record_for(Prices),
    inventory=_record_for(Inventory, rows=tuple[_Stock, ...], named_offcuts=tuple[_Stock, ...]),  # type: ignore[valid-type]
    report=_record_for(ReadingReport, settings=Any),
)


class _InnerStrip(_Record):
    stacks: list[list[tuple[Index, bool] | _InnerStrip]]


class _Run(_Record):
    count: Count
    batch: Count
    material: Index
    stock: Index
    first_cut: Literal["rip", "cross"]
    strips: list[list[list[tuple[Index, bool] | _InnerStrip]]]
    sizes: list[float] = []  # Those of its strips and stacks, depth first, if any has a size of its own.


class _File(_Record):
    format_version: int
    job: _Job  # type: ignore[valid-type]
    sheets: list[_Run]
    bounds: list[_Bound]  # type: ignore[valid-type]
    uncut: list[tuple[Index, Count]]
    output: _Output  # type: ignore[valid-type]
    numbers: tuple[Index, ...] = ()
    pattern_numbers: tuple[Index, ...] = ()
    cut: tuple[Index, ...] = ()
    batch_digest: str = ""
    shortfall: Shortfall | None = None
    patterns_by_name: bool = False
    machining: list[Machining] = []


class _Version(Struct):
    format_version: Annotated[int, Meta(ge=1)]


def _convert_lengths(records: Sequence[Any], convert: Callable[[float], float]) -> None:
    """Convert each length of these records in place. They are all of one kind."""
    for name in _LENGTHS.intersection(records[0].__struct_fields__) if records else ():
        for record in records:
            if isinstance(value := getattr(record, name), tuple):
                setattr(record, name, tuple(map(convert, value)))
            elif value is not None:
                setattr(record, name, convert(value))


def _convert_job(job: Any, convert_length: Callable[[float], float], convert_material: Callable[[Any], Any]) -> None:
    stock = [*job.stock, *job.inventory.rows, *job.inventory.named_offcuts]
    for records in ([job], [job.prices], job.parts, stock):
        _convert_lengths(records, convert_length)
    for record in (*job.parts, *(row for row in stock if row.material is not None)):
        record.material = convert_material(record.material)


def _drop_defaults(records: Sequence[Any]) -> None:
    """msgspec leaves a field out only if it holds the default itself, and not merely an equal value."""
    for declared in msgspec.structs.fields(records[0]) if records else ():
        if type(declared.default) not in (str, bool, type(None)) and not declared.required:
            for record in records:
                if getattr(record, declared.name) == declared.default:
                    setattr(record, declared.name, declared.default)


def _to_millimetres(length: float) -> float:
    return length / MM


def _to_ticks(length: float) -> int:
    return round(length * MM)


def _stacks_of(strip: Strip) -> Stacks:
    return [
        [
            (node.part, node.is_rotated) if isinstance(node, Piece) else _InnerStrip(_stacks_of(node))
            for node in stack.pieces
        ]
        for stack in strip.stacks
    ]


def _run_of(sheet: Sheet, count: int, material: int) -> _Run:
    if not (encoded := _ENCODED_SHEETS.get(sheet)):
        sizes = [node.size / MM for _, node in walk(sheet.strips) if not isinstance(node, Piece)]
        strips = msgspec.Raw(msgspec.json.encode(list(map(_stacks_of, sheet.strips))))  # Lists take far more memory.
        encoded = _ENCODED_SHEETS[sheet] = strips, sizes if any(sizes) else []
    return _Run(count, sheet.batch, material, sheet.stock, sheet.first_cut, *encoded)


def encode(plan: Plan, output: FileOptions) -> bytes:
    job = plan.job
    stock = (*job.stock, *job.inventory.rows, *job.inventory.named_offcuts)
    # The sheets' materials are the job's own, but the plan may not be checked yet.
    materials = [
        *job.materials,
        *filter(None, (row.material for row in stock)),
        *(sheet.material for sheet in plan.patterns),
    ]
    places = {material: place for place, material in enumerate(dict.fromkeys(materials))}
    try:
        record = msgspec.convert(job, _Job, from_attributes=True)
        record.materials = msgspec.convert(list(places), list[_Material], from_attributes=True)  # type: ignore[valid-type]
    except msgspec.ValidationError as error:
        raise ArgumentError(f"the job cannot be saved: {error}") from error
    record.report.settings = job.report.settings.values()
    _convert_job(record, _to_millimetres, places.__getitem__)
    _convert_lengths(record.materials, _to_millimetres)
    machining: dict[Machining, int] = {}
    for part in (part for part in record.parts if part.machining):
        part.machining = machining.setdefault(part.machining, len(machining))
    inventory = record.inventory
    for records in ([record], [record.prices], record.parts, record.stock, inventory.rows, inventory.named_offcuts):
        _drop_defaults(records)
    file = _File(
        FORMAT_VERSION,
        record,
        [_run_of(sheet, len(list(copies)), places[sheet.material]) for sheet, copies in groupby(plan.sheets)],
        [
            _Bound(material=places[bound.material], sheets=bound.sheets, is_met=bound.is_met, cycles=bound.cycles)
            for bound in plan.bounds
        ],
        list(plan.uncut),
        msgspec.convert(output, _Output, from_attributes=True),
        plan.numbers,
        plan.pattern_numbers,
        plan.cut,
        plan.batch_digest,
        plan.shortfall,
        plan.patterns_by_name,
        [drawn.converted(_to_millimetres) for drawn in machining],
    )
    return msgspec.json.Encoder().encode_lines([file])


def _strip_of(stacks: Stacks, sizes: Iterator[int], stage: int = 1) -> Strip:
    if stage > DEEPEST:
        raise InputError(f"its strips nest beyond {DEEPEST} stages")
    height = next(sizes, 0)
    built = []
    for stack in stacks:
        width = next(sizes, 0)
        nodes = (
            Piece(*node) if isinstance(node, tuple) else _strip_of(node.stacks, sizes, stage + 2) for node in stack
        )
        built.append(Stack(tuple(nodes), width))
    return Strip(tuple(built), height)


def _stock_of(records: Sequence[Struct]) -> tuple[Stock, ...]:
    return tuple(Stock(**asdict(record)) for record in records)


def _to_model(file: _File) -> tuple[Plan, Output]:
    record: Any = file.job
    _convert_lengths(record.materials, _to_ticks)
    materials = [Material(*astuple(material)) for material in record.materials]

    def material_at(place: object) -> Material:
        if not isinstance(place, int) or not 0 <= place < len(materials):
            raise InputError(f"there is no material {place}")
        return materials[place]

    _convert_job(record, _to_ticks, material_at)
    machining = {place: drawn.converted(_to_ticks) for place, drawn in enumerate(file.machining)}
    for part in (part for part in record.parts if part.machining is not None):
        part.machining = machining[part.machining]
    inventory = record.inventory
    inventory.rows, inventory.named_offcuts = _stock_of(inventory.rows), _stock_of(inventory.named_offcuts)
    record.report.settings = Settings.of(Layer.JOB, msgspec.convert(record.report.settings, dict[str, Any]))
    record.report.num_parts_left_out = record.report.num_parts_left_out or pieces_in(record.report.bars_left_out)
    values: dict[str, Any] = asdict(record) | {
        "parts": [Part(*astuple(part)) for part in record.parts],
        "stock": _stock_of(record.stock),
        "prices": Prices(**asdict(record.prices)),
        "inventory": Inventory(**asdict(inventory)),
        "report": ReadingReport(**asdict(record.report)),
    }
    del values["materials"]

    if sum(run.count for run in file.sheets) > MOST_PIECES:
        raise InputError(f"it has more than {MOST_PIECES:,} sheets")
    sheets: list[Sheet] = []
    for run in file.sheets:
        sizes = map(_to_ticks, run.sizes)
        strips = tuple(_strip_of(stacks, sizes) for stacks in run.strips)
        sheets += [Sheet(run.stock, material_at(run.material), run.first_cut, strips, run.batch)] * run.count
    bounds: list[Any] = file.bounds
    plan = Plan(
        Job(**values),
        tuple(sheets),
        tuple(Bound(material_at(bound.material), *astuple(bound)[1:]) for bound in bounds),
        tuple(file.uncut),
        numbers=file.numbers,
        pattern_numbers=file.pattern_numbers,
        patterns_by_name=file.patterns_by_name,
        cut=file.cut,
        batch_digest=file.batch_digest,
        shortfall=file.shortfall,
    )
    return plan, Output(**asdict(file.output))


def _with_typed_flags(sentence: str) -> Text:
    """Find the flags in a sentence of an earlier release, so that the page can word them."""
    flags = {flag_of(name): Flag(name) for name in (*FLAGS, "rotation")}
    return compose(*(flags.get(word, word) for word in re.split(r"((?<![\w-])--[a-z-]+)", sentence)))


def pieces_in(bars_left_out: Iterable[str]) -> int:
    """Count the pieces in lines such as "Pine 70x70: 4 parts, 3.4 m", which are all that older files have of them."""
    counts = (re.findall(r": ([\d,]+) parts?, ", line)[-1] for line in bars_left_out)
    return sum(int(count.replace(",", "")) for count in counts)


def _upgraded(text: str) -> tuple[Plan, Output]:
    """Read a file of version 1, 2 or 3. Their jobs had the prices, the inventory and the report as plain keys."""
    file = msgspec.json.decode(text, type=dict[str, Any])
    job = file["job"] = msgspec.convert(file.get("job", {}), dict[str, Any])

    def moved(*keys: str, **renamed: str) -> dict[str, Any]:
        names = dict(zip(keys, keys, strict=True)) | renamed
        return {new: job.pop(old) for new, old in names.items() if old in job}

    job["prices"] = moved("pass_price", "metre_price", "band_price", "band_extra", "charge")
    inventory = job["inventory"] = moved(
        "offcut_prefix", "named_offcuts", rows="stock_list", other_rows="stock_aside", is_given="has_stock_list"
    )
    inventory["is_given"] = any(map(inventory.get, ("is_given", "rows", "other_rows")))
    report = job["report"] = moved("notes", "warnings", "left_out", "bars_left_out", "original")
    report["settings"] = msgspec.json.decode(job.pop("read_with", "{}"))
    for key in report.keys() & {"notes", "warnings", "left_out"}:
        report[key] = list(map(_with_typed_flags, report[key]))
    for row in inventory.get("rows", ()):
        row["is_grain_stated"] = True  # No release before this version took a grain from a name.
    # A layer that the first release did not have gave way to one that was renamed to its name.
    layers = file["output"]["layers"]
    layers |= {role: f"{role}_" for role in LAYERS if role in map(str.upper, layers.values()) and role not in layers}

    plan, output = _to_model(msgspec.convert(file, _File))
    if (by_name := replace(plan, patterns_by_name=True)).num_patterns != plan.num_patterns:
        plan = by_name  # Its paper and its drawings have those numbers.
    if re.search(r" batch \d+$", plan.job.name) and not plan.job.inventory.named_offcuts:  # It was never replanned.
        plan = replace(plan, batch_digest=plan.digest())
    return plan, output


def is_plan(data: bytes) -> bool:
    """Tell whether a file sets out to be a plan.json, and not a list of parts."""
    start = data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"{") and (b'"format_version"' in start or b'"format_version"' in data)


def decode(data: bytes, name: str) -> tuple[Plan, Output]:
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        version = msgspec.json.decode(text, type=_Version).format_version
        if version < FORMAT_VERSION:
            return _upgraded(text)
        if version == FORMAT_VERSION:
            return _to_model(msgspec.json.decode(text, type=_File))
    except (
        msgspec.DecodeError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else message_of(error)
        raise InputError(compose(f"{name} is damaged, or is not a plan of sawplan's: ", cause)) from error
    raise InputError(
        f"{name} has format version {version}, from a newer sawplan; this one reads up to {FORMAT_VERSION}"
    )


class _OldJob(Struct):
    offcut_prefix: str = ""  # Up to version 3, this key named a shop's job, as in "J7".


class Glance(Struct):
    """What can be seen of a folder's plan without loading it."""

    cut: tuple[Index, ...] = ()
    output: _Output | None = None  # type: ignore[valid-type]
    job: _OldJob | None = None
    may_have_recuts: bool = False

    @property
    def file_settings(self) -> Settings:
        return Output(**asdict(self.output)).as_settings(Layer.JOB) if self.output else NO_SETTINGS


def glance_at(folder: Path) -> Glance:
    """Look into the folder's plan.json. The result is empty if there is none to be read."""
    with suppress(OSError, msgspec.DecodeError, RecursionError):
        if (folder / PLAN_FILE).stat().st_size <= LARGEST_FILE:
            data = (folder / PLAN_FILE).read_bytes()
            glance = msgspec.json.decode(data, type=Glance)
            glance.may_have_recuts = b'"recut"' in data
            return glance
    return Glance()


def file_of(path: str | os.PathLike[str]) -> Path:
    """Return the file of a saved plan, which may be named by its folder too."""
    return Path(path) / PLAN_FILE if Path(path).is_dir() else Path(path)


def load(path: str | os.PathLike[str]) -> tuple[Plan, Output]:
    file = file_of(path)
    try:
        if file.stat().st_size > LARGEST_FILE:
            raise InputError(f"{file} is larger than the limit of {LARGEST_FILE >> 20} MB")
        return decode(file.read_bytes(), str(file))
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from error
