"""Some of a job's materials are bars. The user's word comes first, then the row's, the stock's, and last its shape."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from sawplan.model.errors import some
from sawplan.model.lengths import INCH, MM, readable
from sawplan.model.materials import (
    PLANED_OFF,
    bar_of,
    could_be,
    could_share_section,
    has_bars_name,
    is_same_material,
    is_same_thickness,
    kind_given,
)
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import NO_EDGES, Material, Part
from sawplan.model.sections import is_lumber, section_in
from sawplan.model.stock import Stock
from sawplan.model.supply import Rack
from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.apply.materials import bar_name
from sawplan.read.doubts import Doubt, answer
from sawplan.read.judge import THICKEST_SHEET
from sawplan.read.records import Record, Understanding
from sawplan.read.vocabulary import fold

WIDEST, NARROW = 300 * MM, 160 * MM  # of a bar; and of the parts of a material that only might be one
THICK, SURELY_THICK = 28 * MM, 42 * MM  # few sheets are thicker than the first, and only slabs than the second
WIDE_BOARD = 7 * INCH  # such lumber is also ripped into several parts


def _width(part: Part) -> int:
    return min(part.length, part.width)


def _rows_of(material: Material, rack: Rack | None) -> list[Stock]:
    """Return a material's stock. A whole sheet that leaves its name or its thickness open says nothing of its kind."""

    @cache
    def is_of_it(stocked: Material, is_narrow: bool) -> bool:
        if stocked.is_bar:
            return has_bars_name(material, stocked)
        have_thicknesses = stocked.thickness and material.thickness
        could_serve = (not stocked.name or has_bars_name(material, stocked)) and not have_thicknesses
        return (could_serve and is_narrow) or is_same_material(material, stocked)

    rows = [row for row in rack.rows if row.is_enabled] if rack else []
    return [row for row in rows if is_of_it(row.material or Material(), row.width <= WIDEST and not row.is_offcut)]


def _by_stock(material: Material, parts: Sequence[Part], rack: Rack | None, sheet: Stock | None) -> str:
    """Return the kind that the stock shows. Narrow sheets are bars if all the parts are as wide as they."""
    rows = _rows_of(material, rack)
    bars, sheets = [row for row in rows if row.is_bar], [row for row in rows if not row.is_bar]
    if sheets:
        widths = [*(row.width for row in sheets), *map(_width, parts)]
        is_narrow = is_same_thickness(min(widths), max(widths)) and max(widths) <= WIDEST
        is_long = all(row.length > 5 * row.width for row in sheets if not row.is_offcut)
        is_open = all(row.material and row.material.name and "kind" not in dict(row.remarks) for row in sheets)
        return (
            "bar"
            if is_narrow
            and is_long
            and is_open
            and not (rack and rack.is_shop)
            and not evidence.names_sheet(material.name)
            else "sheet"
        )
    if bars and rack and not rack.is_shop and is_lumber(material.name):
        return "sheet" if bars[0].width > WIDE_BOARD and 2 * min(map(_width, parts)) <= bars[0].width else "bar"
    widths_cut = set(map(_width, parts)) if bars else ()
    sections = {material, *(bar_of(material.name, material.thickness, width) for width in widths_cut)}
    if any(could_share_section(stocked, row.material or stocked) for stocked in sections for row in bars):
        return "bar" if max(map(_width, parts)) <= max(WIDEST, *(row.width for row in bars)) else ""
    return "sheet" if sheet and min(sheet.length, sheet.width) <= WIDEST else ""


def _by_shape(material: Material, parts: Sequence[Part]) -> str:
    """Return "bar", or "doubt" if it is likely one, or "hint" if it may be one, or else nothing."""
    name, thickness, widest = material.name, material.thickness or 0, max(map(_width, parts))
    section = section_in(name)
    if evidence.names_bar(name) and (is_lumber(name) or not section or widest <= section[1] + MM):
        return "bar"
    if evidence.names_sheet(name) or any(any(part.edges) or part.match for part in parts):
        return ""
    if thickness >= SURELY_THICK and widest <= min(WIDEST, 3 * thickness):
        return "bar"
    is_solid, is_wood = evidence.names_solid(name), words.WOOD_WORDS.occur_in(name) or words.TIMBERS.occur_in(name)
    is_stout = thickness >= THICK and widest <= 2.5 * thickness
    if widest <= NARROW and (is_solid or (is_stout and (is_wood or not name))):
        return "doubt"
    has_posts = thickness >= SURELY_THICK and min(map(_width, parts)) <= 2 * thickness
    is_odd = is_solid or is_stout or has_posts or thickness > THICKEST_SHEET * MM or fold(name) in words.NOT_CUT
    return "hint" if is_odd or words.NOT_SAWN.occur_in(name) or (is_wood and widest <= NARROW / 2) else ""


def _as_bar(record: Record, part: Part) -> Part:
    """Make a bar's part, which may be shorter than it is wide. One that is narrower than its section is ripped."""
    name = bar_name(record, part.material)
    widest = section[1] + PLANED_OFF if (section := section_in(name)) else WIDEST
    is_as_given = record.columns.called.get("length") == "length" and part.width <= widest
    length, width = (part.length, part.width) if is_as_given else (max(part.length, part.width), _width(part))
    material, notes = bar_of(name, part.material.thickness, width), [part.note]
    if width < material.bar_width - 2 * MM and abs(width - (material.thickness or 0)) > 2 * MM:
        notes.insert(0, f"rip to {readable(width, 'in' if is_lumber(name) else 'mm')}")
    plain = replace(part, grain=None, edges=NO_EDGES, finished=None, match="", note="; ".join(filter(None, notes)))
    return replace(plain, length=length, width=material.bar_width, material=material)


def _ask(understanding: Understanding, label: str, records: Sequence[Record]) -> None:
    answers = (answer(f"from {kind}s", kinds={label: kind}) for kind in ("bar", "sheet"))
    text = (
        f"{understanding.name}: the parts of {label!r} are all narrow ({some([record.named for record in records])})."
    )
    understanding.ask(
        Doubt.KIND, f"{text} Are they cut from bars, to length only, or from sheets?", *answers, about=[label]
    )


def _warn(understanding: Understanding, by_shape: Mapping[str, str]) -> None:
    if bars := [name for name, kind in by_shape.items() if kind == "bar"]:
        taken = f"These look like lumber or tube, and are not cut from sheets: {some(list(map(repr, bars)))}. Say "
        understanding.warn(compose(taken, Flag("kinds", f"{bars[0]}=sheet"), " if they are panels."))
    if hints := [name for name, kind in by_shape.items() if kind == "hint"]:
        doubt = f"These are cut from sheets, but may be solid wood, or not sawn at all: {some(list(map(repr, hints)))}"
        understanding.warn(
            compose(f"{doubt}. Say ", Flag("kinds", f"{hints[0]}=bar"), " or ", Flag("skip_rows"), " if so.")
        )
    bars_cut = {
        record: part.material for record in understanding.records() if (part := record.part) and part.material.is_bar
    }
    wide = [
        record for record, bar in bars_cut.items() if (section := section_in(bar.name)) and bar.bar_width > section[1]
    ]
    understanding.warn_of(
        wide, "These are wider than the section that their material names, so they get bars of their own"
    )


def tell_bars(understanding: Understanding, rack: Rack | None, sheet: Stock | None) -> None:
    """Make bars of the materials that are. One that is asked about is taken as a bar meanwhile."""
    groups: dict[tuple[Material, str], list[Record]] = {}
    for record in understanding.records():
        if record.part and not record.part.material.is_bar:
            groups.setdefault((record.part.material, record.kind), []).append(record)
    by_shape = {}
    for (material, stated), records in groups.items():
        parts, label = [record.part for record in records if record.part], material.label(understanding.unit)
        kind = kind_given(material, understanding.settings.kinds) or stated or _by_stock(material, parts, rack, sheet)
        if not kind:
            kind = by_shape[material.name if section_in(material.name) else label] = _by_shape(material, parts)
        if kind == "doubt":
            _ask(understanding, label, records)
        if kind in ("bar", "doubt"):
            for record, part in zip(records, parts, strict=True):
                record.part = _as_bar(record, part)
    _warn(understanding, by_shape)


def with_kinds(rack: Rack, materials: Sequence[Material]) -> Rack:
    """Give a stock list's rows the kind that the job's materials turned out to be."""

    @cache
    def named_as(stocked: Material) -> list[Material]:
        return [material for material in materials if stocked.name and has_bars_name(stocked, material)]

    def as_its_kind(row: Stock) -> Stock:
        named = named_as(stocked := row.material or Material())
        if not named or any(material.is_bar == row.is_bar for material in named):
            return row
        if row.is_bar:
            return replace(row, material=Material(stocked.name, stocked.thickness)) if is_lumber(stocked.name) else row
        bar = bar_of(stocked.name, stocked.thickness, row.width)
        is_it = row.width <= WIDEST and any(could_be(bar, material) for material in named)
        return replace(row, material=bar, width=bar.bar_width) if is_it else row

    return rack if rack.is_shop else replace(rack, rows=list(map(as_its_kind, rack.rows)))
