"""What a row says that it is: cut from a sheet or from a bar, an assembly, hardware, or switched off."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from sawplan.read import vocabulary as words
from sawplan.read.measures import is_numeric
from sawplan.read.understanding import evidence
from sawplan.read.understanding.data import Record, Understanding, brief, column_cells
from sawplan.read.understanding.reasons import Reason
from sawplan.read.understanding.values.cells import CellError, yes_or_no
from sawplan.read.vocabulary import fold

TYPES = ("kind", "material_type", "type")


def _is_slim(record: Record) -> bool:
    length, width = record.number("length") or 0, record.number("width") or 0
    return 4 * min(length, width) <= max(length, width) and not evidence.names_sheet(record("material"))


def _bar_words(parts: Sequence[Record], name: str) -> set[str]:
    """In this column. "Board" is a bar beside "sheet"; "profile" if its rows are slim, and of their own material."""
    said = {fold(record(name)) for record in parts}
    sure = said & {*words.BARS, *(words.LUMBER if said & words.SHEET else ["bar"] * (name == "kind"))}
    if weak := said & (words.LUMBER | words.BAR_TYPES):
        boards = {r("material") + r("thickness") for r in parts if fold(r(name)) not in weak and r("material")}
        weak -= {fold(r(name)) for r in parts if not _is_slim(r) or r("material") + r("thickness") in boards}
    return sure | weak


def _by_type(parts: Sequence[Record]) -> None:
    bars = {name: _bar_words(parts, name) for name in TYPES}
    # OpenCutList gives every panel its type, so a row with none is something else.
    must_say = parts[0].columns.are_sawn and any(fold(record("material_type")) in words.PANELS for record in parts)
    for record in parts:
        said = {name: fold(record(name)) for name in TYPES}
        other = next((record(name) for name in TYPES if said[name] in words.NOT_CUT), None)
        if any(said[name] in bars[name] for name in TYPES):
            record.kind = "bar"
        elif said["kind"] in words.SHEET or said["material_type"] in words.PANELS:
            record.kind = "sheet"
        elif must_say and (record.has_sizes or said["material_type"]):
            other = record("material_type")
        try:
            if yes_or_no(record, "enabled") is False or yes_or_no(record, "disabled"):
                record.skip(Reason.DISABLED)
            elif other is not None:
                record.skip(Reason.NOT_PANEL if other else Reason.NO_TYPE, brief(other))
            elif said["kind"] in words.ASSEMBLIES and len({fold(each("kind")) for each in parts[:200]}) > 1:
                record.skip(Reason.ASSEMBLY)
        except CellError as error:
            record.refuse(Reason.BAD_CELL, str(error), error.field)
    _tell_profiles_apart([record for record in parts if record.is_bar], bars)


def _tell_profiles_apart(records: Sequence[Record], bars: Mapping[str, set[str]]) -> None:
    """A tube and a solid bar may have one material and one section."""
    types = {r: next((r(name) for name in reversed(TYPES) if fold(r(name)) in bars[name]), "") for r in records}
    counts = Counter(material for material, _ in {(record("material"), fold(word)) for record, word in types.items()})
    for record, word in types.items():
        record.profile = word if counts[record("material")] > 1 and fold(word) in words.BAR_TYPES else ""


def _by_missing_width(parts: Sequence[Record]) -> None:
    """One row with no width is a damaged part, unless its material is a bar's."""
    widths = column_cells(parts, "width")
    odd = {width for width in set(widths) if not width.replace(".", "", 1).isdecimal()}
    narrow = [r for r, width in zip(parts, widths, strict=True) if width in odd and (not fold(width) or r.is_round)]
    narrow = [record for record in narrow if is_numeric(record("length"))]
    counts = Counter(record("material") for record in narrow)
    others = Counter(record("material") for record in parts) - counts if narrow else Counter()
    for record in narrow:
        name = record("material")
        is_usual = name and counts[name] > 1 and not others[name] and not evidence.names_sheet(name)
        texts = (name, record("section"), "" if name else record("name"))
        is_named = any(evidence.names_bar(text) or evidence.names_solid(text) for text in texts)
        if not record.kind and (record.columns.is_of_lengths or is_usual or is_named or record.is_round):
            record.kind = "bar"


def mark_kinds(understanding: Understanding) -> None:
    for columns, parts in understanding.by_columns().items():
        if {*TYPES, "enabled", "disabled", "size"} & columns.at.keys():
            _by_type(parts)
        _by_missing_width(parts)
        for record, name in zip(parts, column_cells(parts, "name"), strict=True):
            if name.startswith("~~"):  # struck through, in Markdown
                record.skip(Reason.DISABLED)
