"""Which parts share a sheet: materials from the cells or the headings, and those that differ only by rounding."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from sawplan.model.errors import some
from sawplan.model.lengths import INCH, readable
from sawplan.model.materials import PLANED_OFF, is_same_thickness, name_key
from sawplan.model.messages import compose
from sawplan.model.parts import Material
from sawplan.model.sections import is_lumber, section_in, section_text
from sawplan.read import vocabulary as words
from sawplan.read.measures import is_size, try_parse
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import HEADING, NONE
from sawplan.read.understanding.data import Record, Understanding, brief
from sawplan.read.understanding.headers import hints
from sawplan.read.understanding.questions import Answer, Doubt
from sawplan.read.vocabulary import fold, tokens

_DITTO_MARKS = ('"', "''", "〃", "”", "-//-")
_BREAKS = re.compile(r"[()\[\]:;]|,\s|\s[-–—]+\s")


def material_name(record: Record) -> str:
    """A colour, or a kind of board, tells materials apart just as a name does."""
    kind = record("material_type")
    is_generic = fold(kind) in words.PANELS or fold(kind) in words.NOT_PANELS
    names = (record("material"), "" if is_generic else kind, record("colour"))
    return " ".join(" ".join(dict.fromkeys(names)).split())


def bar_name(record: Record, material: Material) -> str:
    """With its section. If nothing else gives one, that may stand in the part's own name, as in "Stud 2x4"."""
    name = " ".join(dict.fromkeys(filter(None, [material.name, *record.bar_words])))
    return name or section_text(record("name"))


def thickness_in_name(record: Record) -> str:
    """From "Back (6 mm ply)". A carcass's thickness is left, as the parts that state none have it too."""
    name = record("name")
    if not (text := name and evidence.stated_thickness(name)):
        return ""
    rest, measure = name.partition(text)[2], try_parse(text)
    is_plain = not fold(rest) or evidence.names_sheet(rest) or name.startswith(text)
    is_a_side = tokens(text)[:1] in (tokens(record("length"))[:1], tokens(record("width"))[:1])
    is_carcass = measure and (measure.rough in evidence.CARCASS_MM[:4] or measure.rough == 0.75)
    is_other = is_a_side or is_carcass or "other" in hints(name) or is_size(name) or not evidence.like_furniture(name)
    return text if is_plain and evidence.is_thickness(measure) and not is_other else ""


def is_ditto(name: str) -> bool:
    return name in _DITTO_MARKS or fold(name) in words.DITTO


@lru_cache(maxsize=2**8)
def _phrase(heading: str, is_bar: bool = False) -> str:
    """The material in a heading such as 'Carcass (3/4" plywood) - 2 sheets'. Empty if it names none."""
    pieces = [piece.strip(" #*-=_.") for piece in _BREAKS.split(heading)] if len(heading) < 200 else []
    pieces = [piece for piece in pieces if len(piece.split()) <= 8]
    if bar := next(filter(evidence.names_bar, pieces if is_bar else ()), ""):
        return bar
    board = next((piece for piece in pieces if evidence.names_board(piece)), "")
    thickness = next(filter(None, map(evidence.stated_thickness, [board, *pieces])), "")
    if not board:
        board = next((piece for piece in pieces if thickness and thickness in piece), "")
    return board if thickness in board else f"{board} {thickness}"


def _innermost_phrase(lines: Sequence[str]) -> str:
    """A heading comes before a sentence, which counts only if it names a board."""
    sentences = [line for line in lines if line.endswith(".") or len(line.split()) > 20]
    phrases = [_phrase(line) for line in reversed(lines) if line not in sentences]
    return next(filter(None, phrases), "") or next(filter(evidence.names_board, map(_phrase, sentences)), "")


def _bar_above(record: Record) -> str:
    """A heading such as "2x4 bench" is the material only of the rows that are no wider than that."""
    names = [name for line in reversed(record.headings[-2:]) if (name := _phrase(line, is_bar=True))]
    name = next(filter(evidence.names_bar, names), "")
    if record.is_bar:
        return name or next(iter(names), "") or next(filter(evidence.names_solid, record.headings[-1:]), "")[:60]
    if not is_lumber(name) or not (section := section_in(name)) or any(map(evidence.names_sheet, names)):
        return ""
    return (
        name if min(record.number(side) or 0 for side in ("length", "width")) * INCH <= section[1] + PLANED_OFF else ""
    )


def take_headings(understanding: Understanding) -> None:
    """Tables under headings such as "Birch 18 mm" must not end up on one sheet, nor those under "2x4" on any."""
    for record in understanding.records() if "material" not in understanding.mapping else ():
        if record.headings and "material" not in record.columns.at:
            record.board = _bar_above(record)
    sheets = [record for record in understanding.records() if not record.is_bar and not record.board]
    for record, name in (
        _from_headings(understanding, sheets).items() if understanding.settings.material is None else ()
    ):
        record.board = name


def _from_headings(understanding: Understanding, every: Sequence[Record]) -> dict[Record, str]:
    records = [record for record in every if "material" not in record.columns.at]
    outlines = {record: (record.worksheet, *record.headings) for record in records}
    phrases = {lines: _innermost_phrase(lines) for lines in set(outlines.values())}
    found = {record: phrases[lines] for record, lines in outlines.items()}
    if understanding.mapping.get("material") == HEADING:
        is_nested = any(len(record.headings) > 1 for record in records)
        return {record: (is_nested and found[record]) or record.heading or record.worksheet for record in records}
    names = set(phrases.values())
    if "material" in understanding.mapping or names <= {""} or (len(names) == 1 and len(records) == len(every)):
        return {}
    if "" not in names:
        flag = understanding.column_flag("material", NONE)
        understanding.notes.append(compose("The materials are taken from the headings (", flag, " if they are not)."))
        return found
    named = some([repr(brief(name)) for name in sorted(names - {""})])
    if len(records) < len(every):
        understanding.warn(f"A table has no material column, and its heading is not taken as one: {named}.")
    else:
        understanding.ask(
            Doubt.HEADINGS,
            f"{understanding.name} has no material column, but headings such as {named}. "
            "Are the headings the materials?",
            Answer("yes", columns={"material": HEADING}),
            Answer("no: all parts are of one material", columns={"material": NONE}),
        )
    return {}


def rename(understanding: Understanding, names: Mapping[Material, Material]) -> None:
    for record in understanding.records() if names else ():
        if record.part and record.part.material in names:
            material = names[record.part.material]
            width = material.bar_width if material.is_bar else record.part.width
            record.part = replace(record.part, material=material, width=width)


def merge_rounded(understanding: Understanding) -> None:
    """Thicknesses that differ only by rounding are one: the shortest to write."""
    unit = understanding.unit
    materials = dict.fromkeys(
        own for part in understanding.parts if (own := part.material).thickness and not own.is_bar
    )
    chosen: dict[str, list[Material]] = {}
    merged = {}
    for material in sorted(materials, key=lambda each: len(readable(each.thickness or 0, unit))):
        known = chosen.setdefault(name_key(material.name), [])
        same = (other for other in known if is_same_thickness(other.thickness or 0, material.thickness or 0))
        if twin := next(same, None):
            merged[material] = twin
        else:
            known.append(material)
    rename(understanding, merged)
    for twin in dict.fromkeys(merged.values()):
        understanding.notes.append(
            f"Thicknesses that differ from {twin.label(unit)!r} only by rounding are taken as that."
        )
