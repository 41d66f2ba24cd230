"""plan.json. These types are the file's, apart from the model's. Lengths are millimetres, exact to a tick."""

from __future__ import annotations

import os
from itertools import groupby
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from sawplan.model.errors import InputError
from sawplan.model.job import FirstCut, Job
from sawplan.model.lengths import MM, Unit
from sawplan.model.output import DxfVersion, LabelSheet, Output
from sawplan.model.parts import MOST_PIECES, NO_EDGES, Edges, Grain, Material, Part
from sawplan.model.plan import Bound, Piece, Plan, Sheet, Stack, Strip
from sawplan.model.stock import Stock

FORMAT_VERSION = 2
LARGEST_FILE = 2**30

Millimetres = Annotated[float, Meta(ge=0, le=1e6)]
Index = Annotated[int, Meta(ge=0, le=10**9)]
Count = Annotated[int, Meta(ge=1, le=MOST_PIECES)]


class _Record(Struct, omit_defaults=True, forbid_unknown_fields=True):
    pass


class _Material(_Record):
    name: str
    thickness: Millimetres | None = None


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


class _Stock(_Record):
    length: Millimetres
    width: Millimetres
    material: Index | None = None
    quantity: Index | None = None
    cost: float | None = None
    has_grain: bool = False
    is_offcut: bool = False


class _Job(_Record):
    name: str
    unit: Unit
    kerf: Millimetres
    trim: Millimetres
    first_cut: FirstCut
    min_offcut: tuple[Millimetres, Millimetres]
    materials: list[_Material]
    stock: list[_Stock]
    parts: list[_Part]
    notes: list[str]
    batch_parts: int | None = None
    batch_area: float | None = None
    warnings: list[str] = []
    left_out: list[str] = []


class _Sheets(_Record):
    count: Count
    batch: Count
    material: Index
    stock: Index
    first_cut: Literal["rip", "cross"]
    strips: list[list[list[tuple[Index, bool]]]]


class _Bound(_Record):
    material: Index
    sheets: Index
    is_met: bool


class _Output(_Record):
    formats: list[str]
    dxf_version: DxfVersion
    layers: dict[str, str]
    stack_height: int
    label_sheet: LabelSheet | None
    outline_cjk: bool = False


class _File(_Record):
    format_version: int
    job: _Job
    sheets: list[_Sheets]
    bounds: list[_Bound]
    uncut: list[tuple[Index, Count]]
    output: _Output


class _Version(Struct):
    format_version: Annotated[int, Meta(ge=1)]


def _mm(lengths: tuple[int, int]) -> tuple[float, float]:
    return (lengths[0] / MM, lengths[1] / MM)


def _ticks(length: float, width: float) -> tuple[int, int]:
    return (round(length * MM), round(width * MM))


def encode(plan: Plan, output: Output) -> bytes:
    job = plan.job
    named = dict.fromkeys([*job.materials, *(stock.material for stock in job.stock if stock.material)])
    places = {material: at for at, material in enumerate(named)}
    parts = [
        _Part(
            p.id, *_mm((p.length, p.width)), p.quantity, places[p.material], p.name, p.order, p.grain,
            p.edges if any(p.edges) else None, _mm(p.finished) if p.finished else None,
        )
        for p in job.parts
    ]  # fmt: skip
    stock = [
        _Stock(
            *_mm((s.length, s.width)), places[s.material] if s.material else None, s.quantity, s.cost, s.has_grain,
            s.is_offcut,
        )
        for s in job.stock
    ]  # fmt: skip
    materials = [_Material(m.name, m.thickness / MM if m.thickness else None) for m in places]
    saved_job = _Job(
        job.name, job.unit, job.kerf / MM, job.trim / MM, job.first_cut, _mm(job.min_offcut), materials, stock, parts,
        list(job.notes), job.batch_parts, job.batch_area, list(job.warnings), list(job.left_out),
    )  # fmt: skip
    sheets = [
        _Sheets(
            len(list(copies)), sheet.batch, places[sheet.material], sheet.stock, sheet.first_cut,
            [[[(p.part, p.is_rotated) for p in stack.pieces] for stack in strip.stacks] for strip in sheet.strips],
        )
        for sheet, copies in groupby(plan.sheets)
    ]  # fmt: skip
    bounds = [_Bound(places[bound.material], bound.sheets, bound.is_met) for bound in plan.bounds]
    how = _Output(**{**vars(output), "layers": dict(output.layers)})
    return msgspec.json.encode(_File(FORMAT_VERSION, saved_job, sheets, bounds, list(plan.uncut), how)) + b"\n"


def _to_model(file: _File) -> tuple[Plan, Output]:
    saved = file.job
    materials = [Material(m.name, None if m.thickness is None else round(m.thickness * MM)) for m in saved.materials]

    def material(at: int) -> Material:
        if at >= len(materials):
            raise InputError(f"there is no material {at}")
        return materials[at]

    parts = tuple(
        Part(
            p.id, *_ticks(p.length, p.width), p.quantity, p.name, material(p.material), p.order, p.grain,
            p.edges or NO_EDGES, _ticks(*p.finished) if p.finished else None,
        )
        for p in saved.parts
    )  # fmt: skip
    stock = tuple(
        Stock(
            *_ticks(s.length, s.width), None if s.material is None else material(s.material), s.quantity, s.cost,
            s.has_grain, s.is_offcut,
        )
        for s in saved.stock
    )  # fmt: skip
    job = Job(
        parts, stock, *_ticks(saved.kerf, saved.trim), saved.unit, saved.first_cut, saved.batch_parts,
        saved.batch_area, _ticks(*saved.min_offcut), saved.name, tuple(saved.notes), tuple(saved.warnings),
        tuple(saved.left_out),
    )  # fmt: skip
    if sum(run.count for run in file.sheets) > MOST_PIECES:
        raise InputError(f"it has more than {MOST_PIECES:,} sheets")
    sheets: list[Sheet] = []
    for run in file.sheets:
        strips = (Strip(tuple(Stack(tuple(Piece(*p) for p in stack)) for stack in strip)) for strip in run.strips)
        sheets += [Sheet(run.stock, material(run.material), run.first_cut, tuple(strips), run.batch)] * run.count
    bounds = tuple(Bound(material(bound.material), bound.sheets, bound.is_met) for bound in file.bounds)
    output = Output(**msgspec.structs.asdict(file.output))
    return Plan(job, tuple(sheets), bounds, tuple(file.uncut)), output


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


def load(path: str | os.PathLike[str]) -> tuple[Plan, Output]:
    """From a plan.json or its folder."""
    file = Path(path) / "plan.json" if Path(path).is_dir() else Path(path)
    try:
        if file.stat().st_size > LARGEST_FILE:
            raise InputError(f"{file} is larger than the limit of {LARGEST_FILE >> 20} MB")
        return decode(file.read_bytes(), str(file))
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from error
