"""The layouts of known exporters are data, with one file in `exporters/` for each program."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

import msgspec
from msgspec import Struct

from sawplan.model.errors import InputError, unknown
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Grain
from sawplan.read.grid.table import Row
from sawplan.read.limits import HEADER_WITHIN, LONGEST_CELL, LONGEST_TITLE
from sawplan.read.mapping import NONE, Header
from sawplan.read.vocabulary import fold

# A list with no header is known by which of these each column holds.
CELL_PATTERNS = {
    "number": r"\d[\d.,]*(?:[eE]\+?\d+)?",
    "count": r"\d{1,4}(?:[.,]0+)?",
    "flag": "(?:[01](?:[.]0)?)?",
    "mark": "[-–—=]?",
    "any": "[^\t]*",
}


class KnownHeader(Struct, forbid_unknown_fields=True):
    """One header of an exporter. It is taken if a row has `least` of its titles, and all of one set in `evidence`.

    `titles` has each field's spellings, parted by "|". A field such as "cut_length" is a sawn size.
    """

    titles: dict[str, str]
    evidence: list[list[str]]
    least: int = 0
    is_exact: bool = False  # Letter case and spaces count too.

    def headers_in(self, cells: Sequence[str]) -> dict[int, Header]:
        spelt = str if self.is_exact else _folded
        titles = list(map(spelt, cells))
        places: dict[str, int] = {}
        for name, spellings in self.titles.items():
            wanted = list(map(spelt, spellings.split("|")))
            free = (place for place, title in enumerate(titles) if title in wanted and place not in places.values())
            if (place := next(free, None)) is not None:
                places[name] = place
        if len(places) < self.least or not any(places.keys() >= set(names) for names in self.evidence):
            return {}
        return {
            place: Header(name.removeprefix("cut_"), -1, "sawn" if name.startswith("cut_") else "")
            for name, place in places.items()
        }


class Profile(Struct, forbid_unknown_fields=True):
    """What is known of one program's lists. A shape has each column's role and kind, as in "length number"."""

    name: str
    headers: list[KnownHeader] = []
    shapes: list[list[str]] = []
    legends: dict[str, dict[str, str]] = {}
    vertical_grain: Grain = "length"
    types_are_kinds: bool = False


class KnownColumns(NamedTuple):
    """An exporter's profile, with what it says of some columns."""

    profile: Profile
    headers: dict[int, Header]


def _folded(title: str) -> str:
    return fold(title[:LONGEST_TITLE])


@cache
def profiles() -> dict[str, Profile]:
    """Return the profiles by the names that the setting `exporter` takes."""
    paths = sorted((files("sawplan.read") / "exporters").iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".toml"): msgspec.toml.decode(path.read_bytes(), type=Profile)
        for path in paths
        if path.name.endswith(".toml")
    }


def check_exporter(name: str | None) -> None:
    if name not in (None, NONE) and name not in profiles():
        raise InputError(compose(Flag("exporter"), ": ", unknown("exporter", str(name), [*profiles(), NONE])))


@lru_cache(maxsize=2**8)
def profile_by_header(cells: tuple[str, ...]) -> KnownColumns | None:
    """Find the exporter that has the most of these titles, among those for which there is firm evidence."""
    matches = [
        KnownColumns(profile, headers)
        for profile in profiles().values()
        for known in profile.headers
        if (headers := known.headers_in(cells))
    ]
    return max(matches, key=lambda match: len(match.headers), default=None)


def profiles_by_shape(rows: Sequence[Row]) -> dict[str, KnownColumns]:
    """Find the exporters whose shape most of these rows have. A few may be damaged, or be titles."""
    matches = {}
    for name, profile in profiles().items():
        for shape in profile.shapes:
            roles, kinds = zip(*(column.rpartition(" ")[::2] for column in shape), strict=True)
            pattern = re.compile("\t".join(CELL_PATTERNS[kind] for kind in kinds) + "\t*")
            fitting = [row for row in rows[:HEADER_WITHIN] if pattern.fullmatch("\t".join(row.cells)[:LONGEST_CELL])]
            if 3 * len(fitting) >= 2 * len(rows[:HEADER_WITHIN]) > 0:
                matches[name] = KnownColumns(profile, dict(enumerate(map(Header, roles))))
    return matches
