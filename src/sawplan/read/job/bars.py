"""Which of a job's materials are bars. The user's word comes first, then the row's, the stock's, and last its shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sawplan.model.errors import counted
from sawplan.model.lengths import INCH, MM, TICKS, Unit, readable, readable_run
from sawplan.model.materials import (
    bar_of,
    could_be,
    could_share_section,
    has_bars_name,
    is_same_material,
    is_same_thickness,
    kind_given,
)
from sawplan.model.messages import Flag, Message
from sawplan.model.parts import NO_EDGES, Material, Part, tally_by_material
from sawplan.model.sections import is_lumber, section_in
from sawplan.model.stock import Stock
from sawplan.read import vocabulary as words
from sawplan.read.job.rack import Rack
from sawplan.read.understanding import evidence
from sawplan.read.understanding.data import Record, Understanding, some
from sawplan.read.understanding.judge import THICKEST_SHEET
from sawplan.read.understanding.questions import Answer, Doubt
from sawplan.read.understanding.reasons import Reason
from sawplan.read.understanding.values.materials import bar_name
from sawplan.read.vocabulary import fold

WIDEST, NARROW = 300 * MM, 160 * MM  # of a bar; and of the parts of a material that only might be one
THICK, SURELY_THICK = 28 * MM, 42 * MM  # few sheets are thicker than the first, and only slabs than the second
WIDE_BOARD = 7 * INCH  # such lumber is also ripped into several parts
USUAL_BARS = {"mm": (6000, 3000, 12000), "in": (96, 120, 144, 192, 240, 288)}


def _width(part: Part) -> int:
    return min(part.length, part.width)


def _rows_of(material: Material, rack: Rack | None) -> list[Stock]:
    def could_serve(own: Material) -> bool:
        if own.is_bar:
            return has_bars_name(material, own)
        return is_same_material(material, own) or (
            has_bars_name(material, own) and not (own.thickness and material.thickness)
        )

    served = {own for own in {row.material for row in rack.rows} if own and could_serve(own)} if rack else set()
    return [row for row in rack.rows if row.is_enabled and row.material in served] if rack and served else []


def _by_stock(material: Material, parts: Sequence[Part], rack: Rack | None, sheet: Stock | None) -> str:
    """Narrow sheets are bars if all the parts are as wide as they. Where parts could lie side by side, they are not."""
    rows = _rows_of(material, rack)
    bars, sheets = [row for row in rows if row.is_bar], [row for row in rows if not row.is_bar]
    if sheets:
        widths = [*(row.width for row in sheets), *map(_width, parts)]
        is_narrow = is_same_thickness(min(widths), max(widths)) and max(widths) <= WIDEST
        is_long = all(row.length > 5 * row.width for row in sheets if not row.is_offcut)
        is_open = rack and not rack.is_shop and not any(dict(row.remarks).get("kind") for row in sheets)
        return "bar" if is_narrow and is_long and is_open and not evidence.names_sheet(material.name) else "sheet"
    if bars and rack and not rack.is_shop and is_lumber(material.name):
        return "sheet" if bars[0].width > WIDE_BOARD and 2 * min(map(_width, parts)) <= bars[0].width else "bar"
    sections = {material, *(bar_of(material.name, material.thickness, _width(part)) for part in parts)}
    if any(could_share_section(own, row.material or own) for own in sections for row in bars):
        return "bar" if max(map(_width, parts)) <= max(WIDEST, *(row.width for row in bars)) else ""
    return "sheet" if sheet and min(sheet.length, sheet.width) <= WIDEST else ""


def _by_shape(material: Material, parts: Sequence[Part]) -> str:
    """ "bar"; "doubt" if it is likely one; "hint" if it may be; or else ""."""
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
    return "hint" if is_odd or (is_wood and widest <= NARROW / 2) else ""


def _as_bar(record: Record, part: Part) -> Part:
    """A part that is narrower than its section is ripped afterwards, which its label says."""
    length, width = max(part.length, part.width), _width(part)
    material = bar_of(bar_name(record, part.material), part.material.thickness, width)
    is_ripped = all(abs(width - side) > 2 * MM for side in (material.thickness or 0, material.bar_width))
    note = f"rip to {readable(width, 'in' if is_lumber(material.name) else 'mm')}" * (
        is_ripped and width < material.bar_width
    )
    plain = replace(
        part, grain=None, edges=NO_EDGES, finished=None, match="", note="; ".join(filter(None, [note, part.note]))
    )
    return replace(plain, length=length, width=material.bar_width, material=material)


def tell_bars(file: Understanding, rack: Rack | None, sheet: Stock | None) -> None:
    """Where it asks, it takes the material as a bar meanwhile."""
    groups: dict[tuple[Material, str], list[Record]] = {}
    for record in file.records():
        if record.part and not record.part.material.is_bar:
            groups.setdefault((record.part.material, record.kind), []).append(record)
    guessed, hints = [], []
    for (material, stated), records in groups.items():
        parts, label = [record.part for record in records if record.part], material.label(file.unit)
        kind = kind_given(material, file.reading.kinds) or stated or _by_stock(material, parts, rack, sheet)
        if not kind:
            kind = _by_shape(material, parts)
            guessed += [material.name if section_in(material.name) else label] * (kind == "bar")
        if kind == "doubt":
            answers = (Answer(f"from {own}s", kinds={label: own}) for own in ("bar", "sheet"))
            text = f"{file.name}: the parts of {label!r} are all narrow ({some([r.named for r in records])})."
            file.ask(
                Doubt.KIND, f"{text} Are they cut from bars, to length only, or from sheets?", *answers, about=[label]
            )
        hints += [label] * (kind == "hint")
        for record, part in zip(records, parts, strict=True) if kind in ("bar", "doubt") else ():
            record.part = _as_bar(record, part)
    wide = [
        r
        for r in file.records()
        if r.part and (own := section_in(r.part.material.name)) and r.part.material.is_bar and r.part.width > own[1]
    ]
    if wide:
        file.warn("These are wider than the section that their material names, so they get bars of their own", wide)
    if guessed := list(dict.fromkeys(guessed)):
        taken = f"These look like lumber or tube, and are not cut from sheets: {some(list(map(repr, guessed)))}. Say "
        file.warn(Message(taken, Flag("kinds", f"{guessed[0]}=sheet"), " if they are panels."))
    if hints:
        doubt = f"These are cut from sheets, but may be solid wood or hardware: {some(list(map(repr, hints)))}. Say "
        file.warn(Message(doubt, Flag("kinds", f"{hints[0]}=bar"), " or ", Flag("skip_rows"), " if so."))


def with_kinds(rack: Rack, materials: Sequence[Material]) -> Rack:
    """A stock list's rows, as the kind that the job's materials have turned out to be."""

    def own_kind(row: Stock) -> Stock:
        own = row.material or Material()
        named = [material for material in materials if own.name and has_bars_name(own, material)]
        if not named or any(material.is_bar == row.is_bar for material in named):
            return row
        if row.is_bar:
            return replace(row, material=Material(own.name, own.thickness)) if is_lumber(own.name) else row
        bar = bar_of(own.name, own.thickness, row.width)
        is_it = row.width <= WIDEST and any(could_be(bar, material) for material in named)
        return replace(row, material=bar, width=bar.bar_width) if is_it else row

    return rack if rack.is_shop else replace(rack, rows=list(map(own_kind, rack.rows)))


def leave_out(file: Understanding, materials: Sequence[Material], plans_any: bool) -> None:
    """The bars of these materials. If no bar is planned at all, a fault in a bar's row stops nothing."""
    for record in file.records(None) if materials or not plans_any else ():
        if record.part and record.part.material in materials:
            file.bars.append(record.part)
            record.skip(Reason.BAR)
        elif record.is_bar and record.verdict == "bad" and not plans_any and file.records():
            record.skip(Reason.BAR)


def left_out_lines(parts: Sequence[Part], unit: Unit) -> list[str]:
    lines = []
    for material, own in tally_by_material(parts).items():
        run = readable_run(own.run, unit) + (f" ({readable_run(own.run, 'mm')})" if unit == "in" else "")
        lines.append(f"{material.label(unit)}: {counted(own.pieces, 'part')}, {run}")
    return lines


def ask_for_length(files: Sequence[Understanding], trim: int) -> None:
    """For a job of nothing but bars."""
    file, parts = files[0], [part for file in files for part in file.bars]
    unit = "in" if file.unit == "in" else "mm"
    needed = max(part.length for part in parts) + 2 * trim
    lengths = [f"{length}{unit}" for length in USUAL_BARS[unit] if length * TICKS[unit] >= needed][:3]
    lines = "; ".join(left_out_lines(parts, file.unit))
    text = f"{some([each.name for each in files])} has only bars ({lines}). How long are those that they are cut from?"
    file.ask(Doubt.BAR_LENGTH, text, *(Answer(length, {"bar": length}) for length in lengths or ["25m"]))
