"""The usual kinds of saw and the settings that suit each. The page, `--saw` and Python all take them from here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from sawplan.model.lengths import MM

SawKind = Literal["track", "wall", "sliding", "beam"]


class UsualLength(NamedTuple):
    """A length that the trade rounds differently in millimetres and in inches."""

    metric: str
    inches: str

    def for_unit(self, unit: str | None) -> str:
        return self.inches if unit == "in" else self.metric


class Saw(NamedTuple):
    title: str
    about: str
    rules: Mapping[str, str]
    blade: UsualLength


COMMONEST_BLADE = UsualLength("3.2 mm", "1/8 in")
USUAL_KERFS = (MM // 2, 13 * MM)  # from a band saw to a router
USUAL_TRIM = UsualLength("10 mm", "3/8 in")
SAWS = {
    "track": Saw("Track saw", "Strips, crosscuts, one trim", {"stages": "2+"}, UsualLength("2.2 mm", "3/32 in")),
    "wall": Saw("Wall saw", "The same, long rips first", {"stages": "2+", "first_cut": "rip"}, COMMONEST_BLADE),
    "sliding": Saw("Sliding table saw", "As many stages as help", {"stages": "any"}, COMMONEST_BLADE),
    "beam": Saw(
        "Beam saw", "Three stages, in books", {"stages": "3", "cut_height": "60 mm"}, UsualLength("4.4 mm", "3/16 in")
    ),
}
BOOK_SETTINGS = ("cut_height", "stack_height")

BLADE_QUESTION = "How wide does your blade cut?"
WHY_THE_BLADE_COUNTS = "Without it, the parts would come out too small."


def settings_replaced_by(kind: str) -> list[str]:
    """Name the settings that a choice of saw replaces. A saw that cuts books keeps their height, if one is known."""
    names = ["kerf", "trim", "stages", "first_cut"]
    if "cut_height" not in SAWS[kind].rules:
        names += BOOK_SETTINGS
    return names


def blade_and_trim(kind: str, unit: str | None) -> dict[str, str]:
    """Return a saw's usual kerf and trim. They are apart from its rules, as they wait for the job's unit."""
    return {"kerf": SAWS[kind].blade.for_unit(unit), "trim": USUAL_TRIM.for_unit(unit)}


def saws_by_blade(unit: str | None) -> dict[str, list[Saw]]:
    """Return the usual blades from the thinnest, each with the saws that have it."""
    saws: dict[str, list[Saw]] = {}
    for saw in SAWS.values():
        saws.setdefault(saw.blade.for_unit(unit), []).append(saw)
    return saws
