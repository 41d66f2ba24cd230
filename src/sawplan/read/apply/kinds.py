"""A row may say what it is: cut from a sheet or from a bar, an assembly, hardware, or switched off."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from sawplan.model.messages import Flag, compose
from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.apply.cells import CellError, yes_or_no
from sawplan.read.grid.table import brief
from sawplan.read.measures import is_numeric
from sawplan.read.records import Reason, Record, Understanding
from sawplan.read.vocabulary import fold

TYPES = ("kind", "material_type", "type")


def _is_slim(record: Record) -> bool:
    long, short = record.rough_size
    return 4 * short <= long and not evidence.names_sheet(record("material"))


def _bar_words(parts: Sequence[Record], role: str) -> set[str]:
    """Return the words in this column that mean a bar.

    "Board" does beside "sheet". "Profile" does if its rows are slim, and of a material of their own.
    """
    types = {fold(record(role)) for record in parts}
    sure = types & (words.BARS | words.LUMBER if types & words.SHEET else words.BARS)
    if role == "kind":
        sure |= types & {"bar"}
    if weak := types & (words.LUMBER | words.BAR_TYPES):
        boards = {record: record("material") + record("thickness") for record in parts}
        of_sheets = {boards[record] for record in parts if fold(record(role)) not in weak and record("material")}
        weak -= {fold(record(role)) for record in parts if not _is_slim(record) or boards[record] in of_sheets}
    return sure | weak


def _skip_untyped(understanding: Understanding, parts: Sequence[Record], untyped: Sequence[Record]) -> None:
    """Leave out the rows that have no type beside panels that have one. Where none has, only fittings are left out."""
    has_panels = any(fold(record("material_type")) in words.PANELS for record in parts)
    for record in untyped:
        text = f"{record('name')} {record('material')}"
        is_fitting = words.HARDWARE_WORDS.occur_in(text) or words.FITTING_WORDS.occur_in(text)
        last_word = record("name").rpartition(" ")[2]
        is_panel = evidence.names_sheet(record("material")) or words.PART_WORDS.occur_in(last_word)
        if has_panels or (is_fitting and not is_panel):
            record.skip(Reason.NO_TYPE)
    cut = [record for record in untyped if record.verdict == "part" and record("material_type")]
    understanding.warn_of(cut, compose("These have no type, and are cut from sheets (", Flag("skip_rows"), " if not)"))


def _by_type(understanding: Understanding, parts: Sequence[Record]) -> None:
    columns = parts[0].columns
    bars = {role: _bar_words(parts, role) for role in TYPES}
    has_several_kinds = len({fold(record("kind")) for record in parts}) > 1
    needs_type = columns.are_sawn and any(fold(record("material_type")) in words.PANELS for record in parts)
    needs_type |= columns.types_are_kinds and "material_type" in columns.places
    untyped = []
    for record in parts:
        types = {role: fold(record(role)) for role in TYPES}
        other = next((record(role) for role in TYPES if types[role] in words.NOT_CUT), "")
        is_undefined = not words.UNDEFINED.isdisjoint(types.values())
        if any(types[role] in bars[role] for role in TYPES):
            record.kind = "bar"
        elif types["kind"] in words.SHEET or types["material_type"] in words.PANELS:
            record.kind = "sheet"
        try:
            if yes_or_no(record, "enabled") is False or yes_or_no(record, "disabled"):
                record.skip(Reason.DISABLED)
            elif other:
                record.skip(Reason.NOT_PANEL, brief(other))
            elif types["kind"] in words.ASSEMBLIES and has_several_kinds:
                record.skip(Reason.ASSEMBLY)
            elif not record.kind and record.has_sizes and (needs_type or is_undefined):
                untyped.append(record)
        except CellError as error:
            record.refuse(Reason.BAD_CELL, str(error), error.field)
    _skip_untyped(understanding, parts, untyped)
    _tell_bars_apart([record for record in parts if record.is_bar], bars)


def _tell_bars_apart(records: Sequence[Record], bars: dict[str, set[str]]) -> None:
    """Keep the type of a bar where its material has several, as a tube and a solid bar may have one section."""
    types = {
        record: next((record(role) for role in reversed(TYPES) if fold(record(role)) in bars[role]), "")
        for record in records
    }
    counts = Counter(material for material, _ in {(record("material"), fold(word)) for record, word in types.items()})
    for record, word in types.items():
        record.bar_type = word if counts[record("material")] > 1 and fold(word) in words.BAR_TYPES else ""


def _by_missing_width(parts: Sequence[Record]) -> None:
    """Find the bars among the rows with no width. One such row is a damaged part, unless its material is a bar's."""
    narrow = [record for record in parts if not record("width").isdecimal() and is_numeric(record("length"))]
    narrow = [record for record in narrow if not fold(record("width")) or record.is_round]
    counts = Counter(record("material") for record in narrow)
    others = Counter(record("material") for record in parts) - counts if narrow else Counter()
    for record in narrow:
        material = record("material")
        is_usual = material and counts[material] > 1 and not others[material] and not evidence.names_sheet(material)
        texts = (material or record("name"), record("section"))
        is_named = any(evidence.names_bar(text) or evidence.names_solid(text) for text in texts)
        if not record.kind and (record.columns.is_of_lengths or is_usual or is_named or record.is_round):
            record.kind = "bar"


def mark_kinds(understanding: Understanding) -> None:
    for columns, parts in understanding.by_columns().items():
        if {*TYPES, "enabled", "disabled", "size"} & columns.places.keys():
            _by_type(understanding, parts)
        _by_missing_width(parts)
        for record in parts:
            if record("name").startswith("~~"):  # It is struck through, in Markdown.
                record.skip(Reason.DISABLED)
