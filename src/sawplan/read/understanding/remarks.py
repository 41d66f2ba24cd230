"""The notes on how a list was read, and the warnings about it as a whole."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import combinations

from sawplan.model.errors import counted, some
from sawplan.model.lengths import MM, Unit
from sawplan.model.materials import spelling
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Material
from sawplan.read import vocabulary as words
from sawplan.read.measures import try_parse
from sawplan.read.understanding import evidence
from sawplan.read.understanding.data import Understanding, column_cells
from sawplan.read.understanding.reasons import Reason
from sawplan.read.vocabulary import GRAIN_WORDS, fold, tokens

MOST_COMPARED = 300  # materials, for slips of the pen
MOST_SEARCHED = 2000  # rows, for words that give a doubt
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


def account(understanding: Understanding) -> None:
    found, cells = understanding.parts, understanding.cells
    pieces = counted(sum(part.quantity for part in found), "part")
    units = cells.units_text + ("" if cells.is_stated else " (no unit is stated)")
    understanding.notes[:0] = [
        f"Read {understanding.name} as {understanding.kind}: {counted(len(found), 'row')}, {pieces}, in {units}.",
        *understanding.account(),
    ]
    if any("quantity" not in columns.at for columns in understanding.by_columns()):
        understanding.notes.append("There is no quantity column: each row is one part.")
    upright = words.VERTICAL | words.HORIZONTAL
    grains = zip(records := understanding.records(), column_cells(records, "grain"), strict=True)
    if record := next((record for record, grain in grains if grain and fold(grain) in upright), None):
        taken = f"Vertical grain is taken to run along a part's {cells.vertical(record)}"
        understanding.notes.append(compose(f"{taken} (", Flag("vertical_grain"), ")."))


def on_rows(understanding: Understanding) -> None:
    skipped = understanding.records("skipped")
    for reason, text in DOUBTFUL.items():
        if rows := [record for record in skipped if record.reason == reason]:
            understanding.warn(text, rows)
    _warn_of_texts(understanding)
    _warn_of_stock(understanding)
    # Between commas, "563,5" without quotation marks is a part 5 wide, and a spare column hides it.
    for section in understanding.sections:
        parts = (record.part for record in section.parts if record.part and not record.part.material.is_bar)
        if thin := [p.label for p in parts if min(p.length, p.width) < 10 * MM < max(p.length, p.width) / 10]:
            has_spare = section.separator == "," and (section.columns.unused or "note" in section.columns.at)
            is_doubtful = has_spare or 2 * len(thin) > len(section.parts)
            said = f"Check these parts, which are less than 10 mm wide: {some(thin)}."
            (understanding.warnings if is_doubtful else understanding.notes).append(said)


def _warn_of_stock(understanding: Understanding) -> None:
    """It has a stock list's columns, and mostly whole sheets."""
    for columns, records in understanding.by_columns().items():
        if columns.at.keys() & {"cost", "offcut"} and "name" not in columns.at:
            sizes = [(r.number("length") or 0, r.number("width") or 0) for r in records[:MOST_SEARCHED]]
            if 2 * sum(evidence.is_sheet_size(*size) for size in sizes) >= len(sizes):
                doubt = "This looks like a stock list, but its rows are taken as parts. If it is one, give it with "
                understanding.warn(compose(doubt, Flag("stock"), "."))


def _warn_of_texts(understanding: Understanding) -> None:
    """Where a row's words say other than how it is cut."""
    parts = [(record, record.part) for record in understanding.records(None) if record.part][:MOST_SEARCHED]
    bars = [r for r in understanding.records(None)[:MOST_SEARCHED] if r.is_bar and r.columns.is_of_lengths]
    doubts = {
        "These name a sheet material, but have no width, so they are taken as bars": [
            r for r in bars if evidence.names_sheet(r("material") + r("section"))
        ],
        "These are cut from sheets, but their names may mean timber or tube": [
            r for r, part in parts if part.material == Material() and evidence.names_solid(part.name)
        ],
        "These may turn, though their notes speak of grain": [
            r for r, part in parts if part.note and not part.grain and not r.is_bar and GRAIN_WORDS.occur_in(part.note)
        ],
    }
    for text, records in doubts.items():
        if records:
            understanding.warn(text, records)


def on_materials(understanding: Understanding) -> None:
    found = [part for part in understanding.parts if not part.material.is_bar]
    own = dict.fromkeys(part.material for part in found)
    if len(found) >= 10 and len(own) >= 0.8 * len(found):
        doubt = f"Nearly every row has a material of its own ({len(own):,} in {len(found):,} rows)"
        advice = compose("If they are really one, say ", Flag("material", "NAME"))
        understanding.warn(compose(f"{doubt}, and materials never share a sheet. ", advice, "."))
    elif understanding.settings.material is None:
        _warn_of_spellings(understanding, own, understanding.unit)
        if len(own) == 1 and not {"material", "thickness"} & understanding.mapping.keys():
            _warn_of_named_boards(understanding)


def _squeezed(material: Material) -> tuple[str, int | None]:
    """Without units, spaces and punctuation, except inside a number."""
    text = re.sub(r'(?<=\d)\s*(mm|мм|in|")(?!\w)', "", material.name.casefold())
    return fold(re.sub(r"(?<=\d)[.,/ -](?=\d)", "o", text)), material.thickness


def _is_slip(one: Sequence[str], other: Sequence[str]) -> bool:
    """One long word differs by a letter. In a code that is another board."""
    own, others = set(one) - set(other), set(other) - set(one)
    if len(one) != len(other) or len(own) != 1 or len(others) != 1:
        return False
    first, second = own.pop(), others.pop()
    if not (first + second).isalpha() or min(len(first), len(second)) < 5 or {first, second} <= words.DECOR_WORDS:
        return False
    return sorted(first) == sorted(second) or SequenceMatcher(None, first, second).ratio() > 0.85


def _warn_of_spellings(understanding: Understanding, materials: Iterable[Material], unit: Unit) -> None:
    spellings = {material: spelling(material, unit) for material in materials}
    seen: dict[object, Material] = {}
    pairs = []
    for material, own in spellings.items():
        twins = {seen.setdefault(key, material) for key in (own, _squeezed(material))} - {material}
        pairs += [(twin, material) for twin in twins]
    if len(spellings) <= MOST_COMPARED:
        pairs += [pair for pair in combinations(spellings, 2) if _is_slip(spellings[pair[0]], spellings[pair[1]])]
    for one, other in pairs[:6]:
        understanding.warn(
            f"{one.label(unit)!r} and {other.label(unit)!r} may be one board, but are cut from separate sheets."
        )


def _warn_of_named_boards(understanding: Understanding) -> None:
    """With no material or thickness anywhere else, a note such as "6 mm ply" may be all that says so."""
    records, stated = understanding.records()[:MOST_SEARCHED], {}
    for record in records:
        for text, is_name in ((record("name"), True), (record("note"), False)):
            thickness = evidence.stated_thickness(text)
            is_a_side = tokens(thickness)[:1] in (tokens(record("length"))[:1], tokens(record("width"))[:1])
            is_plain = is_name and not is_a_side and evidence.is_thickness(try_parse(thickness))
            if thickness not in record.heading and (is_plain or evidence.names_board(text)):
                stated[record] = fold(thickness)
    is_named = records[0]("material") or records[0]("thickness")
    if not is_named and (len(set(stated.values())) > 1 or 0 < 2 * len(stated) < len(records)):
        understanding.warn("All parts are cut from one material, but these name a board of their own", list(stated))
