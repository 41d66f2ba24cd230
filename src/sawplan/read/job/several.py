"""Several cut lists as one job, on shared sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.materials import distinct, is_same_material
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.settings import AUTO, NO_SETTINGS, Layer, Settings, merge
from sawplan.read.understanding.columns import WORDS
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.values import materials

MOST_IN_NAME = 3  # lists


def names_of(files: Sequence[str]) -> list[str]:
    """What the lists are called as orders. Those with one name are told apart by their folders, or else by a number."""
    paths = list(map(PurePath, files))
    stems = Counter(path.stem for path in paths)
    names: list[str] = []
    for path in paths:
        name = own = path.stem if stems[path.stem] == 1 else f"{path.parent.name} {path.stem}".strip()
        number = 1
        while name in names:
            number += 1
            name = f"{own} {number}"
        names.append(name)
    return names


def job_name(files: Sequence[str]) -> str:
    names = names_of(files)
    return "+".join(names) if len(names) <= MOST_IN_NAME else f"{names[0]}+{len(names) - 1} more"


def _own_rows(setting: str, rows: str, name: str, names: Sequence[str]) -> str:
    own = []
    for piece in filter(None, map(str.strip, str(rows).split(","))):
        listed, _, rest = piece.partition(":")
        if listed not in names:
            example = f"{names[0]}:{piece.rpartition(':')[2]}"
            raise InputError(compose(Flag(setting), f": with several lists, say whose row it is, as in {example}"))
        own += [rest] if listed == name else []
    return ",".join(own)


class Lesson(NamedTuple):
    """What a shop remembers of the lists with one header, and the note that tells the user so."""

    settings: Settings = NO_SETTINGS
    note: Text = ""


def _with_lesson(settings: Settings, lesson: Settings) -> Settings:
    """Add what was taught. It is about this very header, so only the user's own word overrules its columns."""
    if settings.band_thickness != AUTO and lesson.sources.get("band") != Layer.JOB:
        lesson = lesson.without(["band"])
    named = settings.from_layer(Layer.USER).columns
    taught = {name: title for name, title in lesson.columns.items() if title in WORDS or title not in named.values()}
    return merge([settings, lesson.changed(Layer.JOB, columns=taught)])


def settings_for_each(files: Sequence[str], settings: Settings, lessons: Sequence[Lesson] = ()) -> list[Settings]:
    """Give each list its lesson. With several lists, a row belongs to the list whose name stands before it."""
    per_list = [_with_lesson(settings, lesson.settings) for lesson in lessons] or [settings] * len(files)
    if len(files) == 1:
        return per_list
    names = names_of(files)

    def rows_of(name: str) -> dict[str, str | None]:
        return {key: _own_rows(key, getattr(settings, key), name, names) or None for key in ("skip_rows", "keep_rows")}

    return [of_list.changed(**rows_of(name)) for name, of_list in zip(names, per_list, strict=True)]


def keep_apart(lists: Sequence[Understanding]) -> None:
    """A part with no order gets its list as one. An id or a matched set that two lists have gets the list's name."""
    ids = Counter(own for understanding in lists for own in {part.id for part in understanding.parts})
    sets = Counter(own for understanding in lists for own in {part.match for part in understanding.parts if part.match})
    for understanding, name in zip(lists, names_of([understanding.name for understanding in lists]), strict=True):
        for record in understanding.records():
            if part := record.part:
                record.part = replace(
                    part,
                    id=f"{name} {part.id}" if ids[part.id] > 1 else part.id,
                    order=part.order or name,
                    match=f"{name} {part.match}" if sets[part.match] > 1 else part.match,
                )


def share_materials(lists: Sequence[Understanding]) -> None:
    """Each list may have its own way to write a board. The first one holds."""
    known = distinct([part.material for part in lists[0].parts]) if len(lists) > 1 else []
    for understanding in lists[1:]:
        own = list(dict.fromkeys(part.material for part in understanding.parts))
        twins = {each: twin for each in own for twin in known if twin != each and is_same_material(each, twin)}
        materials.rename(understanding, twins)
        understanding.notes += [
            f"{one.label(understanding.unit)!r} is taken as {twin.label(understanding.unit)!r}."
            for one, twin in twins.items()
        ]
        known = distinct([*known, *own])


def as_one(lists: Sequence[Understanding]) -> Understanding:
    """Their rows under one heading. Each row and warning says which list it is from."""
    if len(lists) == 1:
        return lists[0]
    whole = Understanding(", ".join(understanding.name for understanding in lists), unit=lists[0].unit)
    firsts: dict[bytes, Understanding] = {}
    for understanding in lists:
        data = understanding.source.data if understanding.source and not understanding.source.edits else b""
        if data and (first := firsts.setdefault(data, understanding)) is not understanding:
            whole.notes.append(f"{understanding.name} is the same list as {first.name}, so its parts are cut again.")
        for record in understanding.records(None):
            record.list_name = understanding.name
        whole.sections += understanding.sections
        whole.questions += understanding.questions
        whole.notes += understanding.notes
        whole.bars += understanding.bars
        whole.warnings += [compose(f"{understanding.name}: ", warning) for warning in understanding.warnings]
    return whole
