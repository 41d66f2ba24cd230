"""Which parts share a sheet: materials from the cells or from the headings, and spellings that may be one board."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations

from sawplan.model.lengths import Unit, readable
from sawplan.model.materials import is_same_thickness, name_key, spelling
from sawplan.model.messages import Flag, Message
from sawplan.model.parts import Material
from sawplan.read import vocabulary as words
from sawplan.read.measures import try_parse
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import HEADING, NONE
from sawplan.read.understanding.data import Answer, Doubt, Record, Understanding, brief, some
from sawplan.read.vocabulary import fold, tokens

MOST_COMPARED = 300  # materials, for slips of the pen
_DITTO_MARKS = ('"', "''", "〃", "”", "-//-")
_BREAKS = re.compile(r"[()\[\]:;]|,\s|\s[-–—]+\s")


def material_name(record: Record) -> str:
    """A colour, or a kind of board, tells materials apart just as a name does."""
    kind = record("material_type")
    is_generic = fold(kind) in words.PANELS or fold(kind) in words.NOT_PANELS
    names = (record("material"), "" if is_generic else kind, record("colour"))
    return " ".join(" ".join(dict.fromkeys(names)).split())


def is_ditto(name: str) -> bool:
    return name in _DITTO_MARKS or fold(name) in words.DITTO


def _phrase(heading: str) -> str:
    """The material in a heading such as 'Carcass (3/4" plywood) - 2 sheets'. Empty if it names none."""
    pieces = [piece.strip(" #*-=_.") for piece in _BREAKS.split(heading)] if len(heading) < 200 else []
    pieces = [piece for piece in pieces if len(piece.split()) <= 8]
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


def from_headings(file: Understanding) -> dict[Record, str]:
    """Tables under headings such as "Birch 18 mm" must not end up on one sheet."""
    every = file.records()
    records = [record for record in every if "material" not in record.columns.at]
    outlines = {record: (record.worksheet, *record.headings) for record in records}
    phrases = {lines: _innermost_phrase(lines) for lines in set(outlines.values())}
    found = {record: phrases[lines] for record, lines in outlines.items()}
    if file.mapping.get("material") == HEADING:
        is_nested = any(len(record.headings) > 1 for record in records)
        return {record: (is_nested and found[record]) or record.heading or record.worksheet for record in records}
    names = set(phrases.values())
    if "material" in file.mapping or names <= {""} or (len(names) == 1 and len(records) == len(every)):
        return {}
    if "" not in names:
        flag = file.column_flag("material", NONE)
        file.notes.append(Message("The materials are taken from the headings (", flag, " if they are not)."))
        return found
    named = some([repr(brief(name)) for name in sorted(names - {""})])
    if len(records) < len(every):
        file.warn(f"A table has no material column, and its heading is not taken as one: {named}.")
    else:
        file.ask(
            Doubt.HEADINGS,
            f"{file.name} has no material column, but headings such as {named}. Are the headings the materials?",
            Answer("yes", columns={"material": HEADING}),
            Answer("no: all parts are of one material", columns={"material": NONE}),
        )
    return {}


def rename(file: Understanding, names: Mapping[Material, Material]) -> None:
    for record in file.records() if names else ():
        if record.part and record.part.material in names:
            record.part = replace(record.part, material=names[record.part.material])


def merge_rounded(file: Understanding, unit: Unit) -> None:
    """Thicknesses that differ only by rounding are one: the shortest to write."""
    materials = dict.fromkeys(part.material for part in file.parts if part.material.thickness)
    chosen: dict[str, list[Material]] = {}
    merged = {}
    for material in sorted(materials, key=lambda each: len(readable(each.thickness or 0, unit))):
        known = chosen.setdefault(name_key(material.name), [])
        same = (other for other in known if is_same_thickness(other.thickness or 0, material.thickness or 0))
        if twin := next(same, None):
            merged[material] = twin
        else:
            known.append(material)
    rename(file, merged)
    for twin in dict.fromkeys(merged.values()):
        file.notes.append(f"Thicknesses that differ from {twin.label(unit)!r} only by rounding are taken as that.")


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


def warn_of_spellings(file: Understanding, materials: Iterable[Material], unit: Unit) -> None:
    spellings = {material: spelling(material, unit) for material in materials}
    seen: dict[object, Material] = {}
    pairs = []
    for material, own in spellings.items():
        twins = {seen.setdefault(key, material) for key in (own, _squeezed(material))} - {material}
        pairs += [(twin, material) for twin in twins]
    if len(spellings) <= MOST_COMPARED:
        pairs += [pair for pair in combinations(spellings, 2) if _is_slip(spellings[pair[0]], spellings[pair[1]])]
    for one, other in pairs[:6]:
        file.warn(f"{one.label(unit)!r} and {other.label(unit)!r} may be one board, but are cut from separate sheets.")


def warn_of_lumber(file: Understanding, materials: Iterable[Material], unit: Unit) -> None:
    def is_lumber(name: str) -> bool:
        return evidence.is_lumber_size(name) or words.SOLID_WORDS.occur_in(name) or fold(name) in words.NOT_PANELS

    if names := [repr(material.label(unit)) for material in materials if is_lumber(material.name)]:
        doubt = "These are cut from sheets, but may be solid wood or hardware"
        file.warn(Message(f"{doubt} (", Flag("skip_rows"), f"): {some(names)}."))


def warn_of_remarks(file: Understanding) -> None:
    """With no material or thickness anywhere else, a name such as "Back (6 mm ply)" may be all that says so."""
    records = file.records()
    if len({part.material for part in file.parts}) > 1 or file.mapping.get("material") == NONE:
        return
    stated = {}
    for record in records[:2000]:
        notes = [record.row.cell(at) for at in record.columns.unused if record.columns.headers[at].field == "note"]
        for text in (record("name"), *notes):
            thickness = evidence.stated_thickness(text)
            is_a_side = tokens(thickness)[:1] in (tokens(record("length"))[:1], tokens(record("width"))[:1])
            if thickness and (
                evidence.names_board(text)
                or (text not in notes and not is_a_side and evidence.is_thickness(try_parse(thickness)))
            ):
                stated[record] = fold(thickness)
    kinds = Counter(stated.values())
    is_named = any(record("material") or record("thickness") for record in records[:1])
    if not is_named and (len(kinds) > 1 or 0 < 2 * len(stated) < len(records)):
        file.warn("All parts are cut from one material, but these name a board of their own", list(stated))
