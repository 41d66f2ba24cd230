"""When two names mean one material."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import get_args
from unicodedata import normalize

from sawplan.model.lengths import INCH, MM, Unit, readable
from sawplan.model.parts import Material
from sawplan.model.sections import section_in

ROUNDING = MM * 6 // 100  # 3/4 in is 19.05 mm
PLANED_OFF = 3 * INCH // 4  # at most, between the size that lumber is called by and its own


def name_key(name: str) -> str:
    return normalize("NFKC", name).casefold()


def is_same_thickness(one: int, other: int) -> bool:
    return abs(one - other) <= min(ROUNDING, one / 100)


@lru_cache(maxsize=2**12)
def spelling(material: Material, unit: Unit) -> tuple[str, ...]:
    """Return a material's words in a fixed order, so that "18mm Birch" is Birch with a thickness of 18."""
    text = f"{material.name} {readable(material.thickness, unit) if material.thickness else ''}".casefold()
    return tuple(sorted(re.sub(r'(?<=\d)\s*(mm|мм|in|")(?!\w)', " ", text).split()))


def is_same_material(one: Material, other: Material) -> bool:
    """Compare two materials, ignoring letter case, word order, rounding, and a thickness in the name."""
    if one.is_bar or other.is_bar:
        sides = [(material.thickness is None, material.width is None) for material in (one, other)]
        return could_be(one, other) and sides[0] == sides[1]
    if one.thickness and other.thickness:
        has_same_words = spelling(Material(one.name), "mm") == spelling(Material(other.name), "mm")
        return has_same_words and is_same_thickness(one.thickness, other.thickness)
    return any(spelling(one, unit) == spelling(other, unit) for unit in get_args(Unit))


def has_same_name(one: Material, other: Material) -> bool:
    return name_key(one.name) == name_key(other.name)


def could_be(one: Material, other: Material) -> bool:
    """Tell whether two materials have one name and one has no thickness, or are bars whose sections agree."""
    if one.is_bar or other.is_bar:
        return one.is_bar == other.is_bar and has_bars_name(one, other) and could_share_section(one, other)
    return has_same_name(one, other) and not (one.thickness and other.thickness)


@lru_cache(maxsize=2**12)
def _bar_words(name: str) -> list[str]:
    plain = re.sub(r'"|(?<=\d)[.,]0+(?!\d)', "", name_key(name))
    return sorted(re.sub(r"(?<=\d)\s*[x×х*]\s*(?=\d)", "x", plain).split())


def has_bars_name(one: Material, other: Material) -> bool:
    """The same words, however a section is written in them."""
    return _bar_words(one.name) == _bar_words(other.name)


def kind_given(material: Material, kinds: Mapping[str, str]) -> str:
    """Return the kind that the user gave a material, by its name with its thickness or by its name alone."""
    plain = Material(material.name, material.thickness)
    whole = (
        kind for text, kind in kinds.items() if is_same_material(Material(text), plain) or text == plain.label("mm")
    )
    return next(chain(whole, (kind for text, kind in kinds.items() if has_bars_name(Material(text), plain))), "")


def could_share_section(one: Material, other: Material) -> bool:
    """Tell whether each side that the less exact bar states is also a side of the other."""
    fewer, more = sorted(
        ([side for side in (material.thickness, material.width) if side] for material in (one, other)), key=len
    )
    if len(fewer) == len(more):
        return all(map(is_same_thickness, sorted(fewer), sorted(more)))
    return all(any(is_same_thickness(side, stated) for stated in more) for side in fewer)


def bar_of(name: str, thickness: int | None, width: int | None) -> Material:
    """Return a bar with the section that its name states, if these sides can come from that."""
    sides = sorted(side for side in (thickness, width) if side)
    if (section := section_in(name)) and max(sides, default=0) <= section[1] + PLANED_OFF:
        return Material(name, section[0], True, section[1])
    return Material(name, sides[0], True, sides[1]) if len(sides) == 2 else Material(name, thickness, True, width)


def distinct(materials: list[Material]) -> list[Material]:
    """Return each material once, in its first spelling."""
    known: list[Material] = []
    for material in dict.fromkeys(materials):
        if not any(is_same_material(material, other) for other in known):
            known.append(material)
    return known


def spelt_as(material: Material, known: Collection[Material], spellings: Collection[tuple[str, Material]]) -> Material:
    """Return the known material that this one is, by its own name or by another that lists use for it. Else itself.

    A spelling of one thickness serves the other thicknesses of that board too, unless one has it for itself.
    """
    if same := next((candidate for candidate in known if is_same_material(material, candidate)), None):
        return same

    def is_spelt(text: str, meant: Material) -> bool:
        if meant.is_bar and could_be(material, replace(meant, name=text)):
            return True
        return any(is_same_material(material, Material(text, thickness)) for thickness in (None, meant.thickness))

    spelt = {meant for text, meant in spellings if is_spelt(text, meant)}
    if not spelt:
        words = set(spelling(Material(material.name), "mm"))
        codes = [(text, meant) for text, meant in spellings if words.issuperset(spelling(Material(text), "mm"))]
        boards = ((text, board) for text, meant in codes for board in known if has_same_name(board, meant))
        spelt = {board for text, board in boards if is_spelt(text, board)}
    return spelt.pop() if len(spelt) == 1 else material
