"""A row's material is named in its cells, in the heading above it, or in the part's own name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from sawplan.model.errors import some
from sawplan.model.lengths import INCH
from sawplan.model.materials import PLANED_OFF
from sawplan.model.messages import compose
from sawplan.model.parts import Material
from sawplan.model.sections import is_lumber, section_in, section_text
from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.doubts import Doubt, answer
from sawplan.read.grid.table import brief
from sawplan.read.headers import hints
from sawplan.read.mapping import HEADING, NONE
from sawplan.read.measures import is_size, try_parse
from sawplan.read.records import Record, Understanding
from sawplan.read.vocabulary import fold, tokens

_DITTO_MARKS = ('"', "''", "〃", "”", "-//-")
_BREAKS = re.compile(r"[()\[\]:;]|,\s|\s[-–—]+\s")


def material_name(record: Record) -> str:
    """Join the cells that name a material. A colour or a kind of board tells two apart, just as a name does."""
    kind = record("material_type")
    is_generic = record.columns.types_are_kinds or fold(kind) in words.PANELS | words.NOT_PANELS | words.UNDEFINED
    names = (record("material"), "" if is_generic else kind, record("colour"))
    return " ".join(" ".join(dict.fromkeys(names)).split())


def bar_name(record: Record, material: Material) -> str:
    """Name a bar with its section. That may stand in the part's own name, as in "Stud 2x4"."""
    name = " ".join(dict.fromkeys(filter(None, [material.name, *record.bar_words])))
    return name or section_text(record("name"))


def is_a_side(length: str, record: Record) -> bool:
    """Tell whether a length in a row's text only repeats one of its sides."""
    return tokens(length)[:1] in (tokens(record("length"))[:1], tokens(record("width"))[:1])


def thickness_in_name(record: Record) -> str:
    """Find the thickness in "Back (6 mm ply)". A carcass's thickness is left, as parts that state none have it."""
    name = record("name")
    if not (text := name and evidence.stated_thickness(name)):
        return ""
    rest, measure = name.partition(text)[2], try_parse(text)
    is_plain = not fold(rest) or evidence.names_sheet(rest) or name.startswith(text)
    is_carcass = measure and (measure.rough in evidence.CARCASS_MM[:4] or measure.rough == 0.75)
    is_other = (
        is_a_side(text, record)
        or is_carcass
        or "other" in hints(name)
        or is_size(name)
        or not evidence.like_furniture(name)
    )
    return text if is_plain and evidence.is_thickness(measure) and not is_other else ""


def is_ditto(name: str) -> bool:
    return name in _DITTO_MARKS or fold(name) in words.DITTO


@lru_cache(maxsize=2**8)
def _phrase(heading: str, is_bar: bool = False) -> str:
    """Return the material in a heading such as 'Carcass (3/4" plywood) - 2 sheets', if it names one."""
    pieces = [piece.strip(" #*-=_.") for piece in _BREAKS.split(heading)] if len(heading) < 200 else []
    pieces = [piece for piece in pieces if len(piece.split()) <= 8]
    if bar := next(filter(evidence.names_bar, pieces if is_bar else ()), ""):
        return bar
    board = next((piece for piece in pieces if evidence.names_board(piece)), "")
    thickness = next(filter(None, map(evidence.stated_thickness, [board, *pieces])), "")
    if not board:
        board = next((piece for piece in pieces if thickness and thickness in piece), "")
    return board if thickness in board else f"{board} {thickness}"


def material_in(lines: Sequence[str]) -> str:
    """Return the nearest material. A heading comes before a sentence, which counts only if it names a board."""
    sentences = [line for line in lines if line.endswith(".") or len(line.split()) > 20]
    phrases = [_phrase(line) for line in reversed(lines) if line not in sentences]
    return next(filter(None, phrases), "") or next(filter(evidence.names_board, map(_phrase, sentences)), "")


def _bar_above(record: Record) -> str:
    """Return the bar that a heading names. "2x4 bench" is the material only of the rows that are no wider than that."""
    names = [name for line in reversed(record.headings[-2:]) if (name := _phrase(line, is_bar=True))]
    name = next(filter(evidence.names_bar, names), "")
    if record.is_bar:
        return name or next(iter(names), "") or next(filter(evidence.names_solid, record.headings[-1:]), "")[:60]
    if not is_lumber(name) or not (section := section_in(name)) or any(map(evidence.names_sheet, names)):
        return ""
    return name if record.rough_size[1] * INCH <= section[1] + PLANED_OFF else ""


def take_headings(understanding: Understanding) -> None:
    """Take materials from headings, so that the tables under "Birch 18 mm" and "MDF 6 mm" share no sheet."""
    mapping = understanding.mapping
    unnamed = [record for record in understanding.records() if "material" not in record.columns.places]
    for record in unnamed if "material" not in mapping.given_roles else ():
        record.board = _bar_above(record) if record.headings else ""
    sheets = [record for record in unnamed if not record.is_bar and not record.board]
    for record, name in _from_headings(understanding, sheets).items() if sheets and mapping.material is None else ():
        record.board = name


def _from_headings(understanding: Understanding, records: Sequence[Record]) -> dict[Record, str]:
    phrase_in = cache(material_in)
    phrases = {record: phrase_in((record.worksheet, *record.headings)) for record in records}
    if word := understanding.mapping.given_roles.get("material"):
        is_nested = any(len(record.headings) > 1 for record in records)
        titles = {record: (is_nested and phrases[record]) or record.heading or record.worksheet for record in records}
        return titles if word == HEADING else {}
    names = set(phrases.values())
    are_all = not any("material" in record.columns.places and not record.is_bar for record in understanding.records())
    if names == {""} or (len(names) == 1 and are_all):
        return {}
    if "" not in names:
        flag = understanding.column_flag("material", NONE)
        understanding.notes.append(compose("The materials are taken from the headings (", flag, " if they are not)."))
        return phrases
    named = some([repr(brief(name)) for name in sorted(names - {""})])
    if are_all:
        understanding.ask(
            Doubt.HEADINGS,
            f"{understanding.name} has no material column, but headings such as {named}. "
            "Are the headings the materials?",
            answer("yes", columns={"material": HEADING}),
            answer("no: all parts are of one material", columns={"material": NONE}),
        )
    else:
        understanding.warn(f"A table has no material column, and its heading is not taken as one: {named}.")
    return {}
