"""Each band takes its thickness off a finished size."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from sawplan.model.errors import InputError, nearest, some
from sawplan.model.lengths import MM, readable
from sawplan.model.machining import Machining
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Part, band_key
from sawplan.model.settings import AUTO
from sawplan.prepare.lengths import length_of
from sawplan.read.doubts import Doubt, answer
from sawplan.read.grid.table import brief
from sawplan.read.mapping import BANDING
from sawplan.read.measures import to_length
from sawplan.read.records import Reason, Understanding

THINNEST, THICKEST = MM // 5, 3 * MM
USUAL = ("1mm", "2mm", "0.8mm", "0.4mm")

# A number that is no part of a code such as "H1180", with its unit if it has one
_NUMBER = re.compile(
    r'(?:(?<![^\W_])|(?<=\d[x×])|(?<=abs)|(?<=pvc))(?<![.,/])(\d{1,2}/\d{1,3}|\d{1,3}(?:[.,]\d{1,3})?)\s?(mm|мм|in\b|")?'
    r"(?![^\W_x×]|[.,/]\d)",
    re.IGNORECASE,
)


def thicknesses_in(name: str) -> list[int]:
    """Return the thicknesses that a band's name could state, as in "0.8MM Oak", "ABS 2", "22x0,4", "ABS_08"."""
    stated: dict[int, bool] = {}
    for number, unit in _NUMBER.findall(name):
        number = f"0.{number[1]}" if re.fullmatch(r"0\d", number) else number.replace(",", ".")
        try:
            thickness = to_length(number + (unit or ("in" if "/" in number else "mm")))
        except InputError:
            continue
        if THINNEST <= thickness <= THICKEST:
            stated[thickness] = stated.get(thickness, False) or bool(unit)
    return [thickness for thickness, has_unit in stated.items() if has_unit] or list(stated)


class Bands:
    def __init__(self, named: Mapping[str, int], usual: int | None) -> None:
        """`usual` holds for a band that is not named. If it is None, each band's own name must tell."""
        self._named = {band_key(name): thickness for name, thickness in named.items()}
        self._usual = usual

    @staticmethod
    def of(understanding: Understanding) -> Bands:
        given = understanding.settings.band_thickness
        named = {
            name: length_of("band", thickness, understanding.unit)
            for name, thickness in understanding.settings.band.items()
        }
        return Bands(
            named,
            None if str(given).strip().lower() == AUTO else length_of("band_thickness", given, understanding.unit),
        )

    def __bool__(self) -> bool:
        return self._usual != 0 or any(self._named.values())

    def take_off(self, understanding: Understanding) -> None:
        """Turn finished sizes into sawn ones, unless the file has those. Asks where it cannot tell a thickness."""
        tables = understanding.by_columns()
        records = [r for r in understanding.records() if r.part and any(r.part.edges) and not r.part.finished]
        records = [record for record in records if not record.columns.are_sawn]
        names = list(dict.fromkeys(name for record in records if record.part for name in record.part.edges if name))
        thicknesses = {name: self._thickness(understanding, name) for name in names}
        for record in () if understanding.questions else records:
            assert record.part
            try:
                record.part = _sawn(record.part, [thicknesses.get(name, 0) for name in record.part.edges])
            except InputError:
                record.refuse(Reason.BAD_CELL, "nothing is left of it once the banding is taken off")
        if any(columns.are_sawn for columns in tables):
            understanding.notes.append("The file has sawn sizes, so no banding is taken off.")
        elif not any(columns.places.keys() & BANDING for columns in tables) and self._usual != 0:
            doubt = " is given, but no column of banded edges was read: nothing is taken off."
            understanding.warn(compose(Flag("band_thickness"), doubt))
        if thicknesses:
            self._remark(understanding, thicknesses)

    def _thickness(self, understanding: Understanding, name: str) -> int:
        if band_key(name) in self._named:
            return self._named[band_key(name)]
        if self._usual is not None:
            return self._usual
        if len(stated := thicknesses_in(name)) == 1:
            return stated[0]
        texts = dict.fromkeys([*(f"{readable(thickness, 'mm')}mm" for thickness in stated), *USUAL])
        answers = (answer(text, band={name: text}) for text in texts)
        question = f"{understanding.name}: the name of the band {name!r} does not tell its thickness. How thick is it?"
        understanding.ask(Doubt.BAND, question, *answers, about=[name])
        return 0

    def _remark(self, understanding: Understanding, thicknesses: Mapping[str, int]) -> None:
        def shown(thickness: int) -> str:
            return f"{readable(thickness, understanding.unit)} {understanding.unit}"

        if not self._named and self._usual:
            understanding.notes.append(f"Sizes are taken as finished: each banded side loses {shown(self._usual)}.")
        else:
            listed = ", ".join(f"{name!r} {shown(thickness)}" for name, thickness in thicknesses.items())
            understanding.notes.append(f"Sizes are taken as finished, and each band's thickness comes off: {listed}.")
        unnamed = {name: thicknesses_in(name) for name in thicknesses if band_key(name) not in self._named}
        used = set(map(band_key, thicknesses))
        for name in unnamed:
            if match := nearest(name, [band for band in self._named if band not in used]):
                understanding.warn(
                    compose(f"No part has a band called {match!r} (", Flag("band"), f"). Is {name!r} meant?")
                )
        if self._usual == 0 and unnamed:
            doubt = f"No thickness is given for {some(list(map(repr, unnamed)))}, so nothing is taken off"
            understanding.warn(compose(f"{doubt} (", Flag("band"), ")."))
        elif self._usual and (
            others := [repr(name) for name, stated in unnamed.items() if stated and self._usual not in stated]
        ):
            doubt = (
                f"Every band is taken as {shown(self._usual)} thick, but these names state otherwise: {some(others)}"
            )
            advice = compose("Say ", Flag("band_thickness", "auto"), ", or ", Flag("band", "NAME=THICKNESS"))
            understanding.warn(compose(f"{doubt}. ", advice, "."))


def take_off(understanding: Understanding) -> None:
    """Take the bands off the sizes. Banding that does not say which sides it is on then makes a bad row."""
    unclear = [record for record in understanding.records() if record.has_unclear_banding]
    if not (bands := Bands.of(understanding)):
        understanding.warn_of(unclear, "The banding does not say which sides, and is left out")
        return
    for record in unclear:
        fault = f"banding {brief(record('banding'))!r} does not say which sides; write L1 W2, 2L-1W or all"
        record.refuse(Reason.BAD_CELL, fault, "banding")
    bands.take_off(understanding)


def _sawn(part: Part, losses: list[int]) -> Part:
    if not any(losses):
        return part
    length, width = part.length - losses[2] - losses[3], part.width - losses[0] - losses[1]
    shift = ((losses[3] - losses[2]) // 2, (losses[1] - losses[0]) // 2)
    machining = part.machining and Machining(part.machining.size, part.machining.features, shift)
    return replace(part, length=length, width=width, finished=(part.length, part.width), machining=machining)
