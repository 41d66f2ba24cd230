"""These are the notes on how a list was read, and the warnings about it as a whole."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import combinations
from statistics import fmean

from sawplan.model.errors import counted, some
from sawplan.model.lengths import MM
from sawplan.model.materials import spelling
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Material
from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.apply.materials import is_a_side
from sawplan.read.apply.totals import disagreements
from sawplan.read.measures import try_parse
from sawplan.read.records import Reason, Understanding
from sawplan.read.vocabulary import fold

MOST_COMPARED = 300  # So many materials are searched for slips of the pen.
MOST_SEARCHED = 2000  # So many rows are searched for words that give a doubt.
DOUBTFUL = {
    Reason.NO_SIZES: "These rows have no sizes and are not cut",
    Reason.NONE_WANTED: "These rows have a quantity of 0 and are not cut",
    Reason.DETAIL: 'These rows have no "x" between their sizes and are not read, nor is any banding in them',
    Reason.OUTER_SIZE: compose(
        "These rows look like the outer size of a cabinet or an assembly and are not cut (",
        *(Flag("keep_rows"), " if they are parts)"),
    ),
    Reason.NO_TYPE: compose(
        "These rows have no material type and are not cut (", Flag("keep_rows"), " if they are panels)"
    ),
}


def remark_on(understanding: Understanding) -> None:
    """Add the notes and the warnings, once the stock has told the bars from the sheets."""
    _give_account(understanding)
    skipped = understanding.records("skipped")
    for reason, text in DOUBTFUL.items():
        understanding.warn_of([record for record in skipped if record.reason == reason], text)
    _warn_of_texts(understanding)
    _warn_of_stock(understanding)
    _warn_of_slivers(understanding)
    _warn_of_materials(understanding)
    for text in disagreements(understanding):
        understanding.warn(text)


def _give_account(understanding: Understanding) -> None:
    parts, cells, tables = understanding.parts, understanding.cells, understanding.by_columns()
    pieces = counted(sum(part.quantity for part in parts), "part")
    units = cells.units_text + ("" if cells.is_stated else " (no unit is stated)")
    exporters = some(sorted({columns.exporter for columns in tables} - {""}))
    kind = f"{understanding.kind}, in the layout of {exporters}" if exporters else understanding.kind
    understanding.notes[:0] = [
        f"Read {understanding.name} as {kind}: {counted(len(parts), 'row')}, {pieces}, in {units}.",
        *understanding.account(),
    ]
    if any("quantity" not in columns.places for columns in tables):
        understanding.notes.append("There is no quantity column: each row is one part.")
    for columns, records in tables.items():
        if {fold(record("grain")) for record in records} & (words.VERTICAL | words.HORIZONTAL):
            taken = f"Vertical grain is taken to run along a part's {columns.vertical_grain}"
            understanding.notes.append(compose(f"{taken} (", Flag("vertical_grain"), ")."))


def _warn_of_slivers(understanding: Understanding) -> None:
    """Between commas, "563,5" without quotation marks is a part 5 wide, and a spare column hides that."""
    for section in understanding.sections:
        parts = [record.part for record in section.records if record.part and not record.part.material.is_bar]
        narrow = [part for part in parts if part.width < 10 * MM or part.length < 10 * MM]
        if thin := [part.label for part in narrow if max(part.length, part.width) > 100 * MM]:
            has_spare = section.separator == "," and (section.columns.unused or "note" in section.columns.places)
            is_doubtful = has_spare or 2 * len(thin) > len(section.parts)
            remarks = understanding.warnings if is_doubtful else understanding.notes
            remarks.append(f"Check these parts, which are less than 10 mm wide: {some(thin)}.")


def _warn_of_stock(understanding: Understanding) -> None:
    """Warn of a list that has a stock list's columns and mostly whole sheets, or whole sheets with no quantities."""
    for columns, records in understanding.by_columns().items():
        share = fmean(evidence.is_sheet_size(*record.rough_size) for record in records[:MOST_SEARCHED])
        has_stock_columns = columns.places.keys() & {"cost", "offcut"} and "name" not in columns.places
        is_catalogue = share == 1 and len(records) > 1 and "quantity" not in columns.places
        if is_catalogue or (has_stock_columns and share >= 0.5):
            doubt = "This looks like a stock list, but its rows are taken as parts. If it is one, give it with "
            understanding.warn(compose(doubt, Flag("stock"), "."))


def _warn_of_texts(understanding: Understanding) -> None:
    """Warn of the rows whose words say other than how they are cut."""
    bars, solid, grained = [], [], []
    for record in understanding.records(None)[:MOST_SEARCHED]:
        if (
            record.is_bar
            and record.columns.is_of_lengths
            and evidence.names_sheet(record("material") + record("section"))
        ):
            bars.append(record)
        if (part := record.part) and part.material == Material() and evidence.names_solid(part.name):
            solid.append(record)
        if part and part.note and not part.grain and not record.is_bar and words.GRAIN_WORDS.occur_in(part.note):
            grained.append(record)
    understanding.warn_of(bars, "These name a sheet material, but have no width, so they are taken as bars")
    understanding.warn_of(solid, "These are cut from sheets, but their names may mean timber or tube")
    understanding.warn_of(grained, "These may turn, though their notes speak of grain")


def _warn_of_materials(understanding: Understanding) -> None:
    counts = Counter(part.material for part in understanding.parts if not part.material.is_bar)
    if counts.total() >= 10 and len(counts) >= 0.8 * counts.total():
        doubt = f"Nearly every row has a material of its own ({len(counts):,} in {counts.total():,} rows)"
        advice = compose("If they are really one, say ", Flag("material", "NAME"))
        understanding.warn(compose(f"{doubt}, and materials never share a sheet. ", advice, "."))
    elif understanding.mapping.material is None:
        _warn_of_spellings(understanding, counts)
        if len(counts) == 1 and not {"material", "thickness"} & understanding.mapping.given_roles.keys():
            _warn_of_named_boards(understanding)


def _squeezed(material: Material) -> tuple[str, int | None]:
    """Take the units, the spaces and the punctuation out of a material's name, except inside a number."""
    text = re.sub(r'(?<=\d)\s*(mm|мм|in|")(?!\w)', "", material.name.casefold())
    return fold(re.sub(r"(?<=\d)[.,/ -](?=\d)", "o", text)), material.thickness


def _is_slip(one: Sequence[str], other: Sequence[str]) -> bool:
    """Tell whether one long word of two names differs by a letter. In a code, that would be another board."""
    differing = set(one) ^ set(other)
    if len(one) != len(other) or len(differing) != 2 or differing <= words.DECOR_WORDS:
        return False
    first, second = sorted(differing)
    is_close = sorted(first) == sorted(second) or SequenceMatcher(None, first, second).ratio() > 0.85
    return is_close and all(word.isalpha() and len(word) >= 5 for word in differing)


def _warn_of_spellings(understanding: Understanding, materials: Iterable[Material]) -> None:
    unit = understanding.unit
    spellings = {material: spelling(material, unit) for material in materials}
    seen: dict[object, Material] = {}
    pairs = []
    for material, spelt in spellings.items():
        twins = {seen.setdefault(key, material) for key in (spelt, _squeezed(material))} - {material}
        pairs += [(twin, material) for twin in twins]
    if len(spellings) <= MOST_COMPARED:
        pairs += [pair for pair in combinations(spellings, 2) if _is_slip(spellings[pair[0]], spellings[pair[1]])]
    for one, other in pairs[:6]:
        understanding.warn(
            f"{one.label(unit)!r} and {other.label(unit)!r} may be one board, but are cut from separate sheets."
        )


def _warn_of_named_boards(understanding: Understanding) -> None:
    """Warn of a note such as "6 mm ply" in a list that has no material or thickness anywhere else."""
    records, stated = understanding.records()[:MOST_SEARCHED], {}
    if records[0]("material") or records[0]("thickness"):
        return
    for record in records:
        for role in ("name", "note"):
            thickness = evidence.stated_thickness(record(role))
            is_plain = (
                role == "name" and not is_a_side(thickness, record) and evidence.is_thickness(try_parse(thickness))
            )
            if thickness not in record.heading and (is_plain or evidence.names_board(record(role))):
                stated[record] = fold(thickness)
    if len(set(stated.values())) > 1 or 2 * len(stated) < len(records):
        understanding.warn_of(list(stated), "All parts are cut from one material, but these name a board of their own")
