"""Several cut lists can be one job, on shared sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, compose
from sawplan.model.settings import Settings
from sawplan.read.records import Understanding
from sawplan.read.remembered import Remembered, with_remembered

MOST_IN_NAME = 3  # A job is named after so many lists.


def names_of(files: Sequence[str]) -> list[str]:
    """Name the lists as orders. Those with one name are told apart by their folders, or else by a number."""
    paths = list(map(PurePath, files))
    stems = Counter(path.stem for path in paths)
    names: list[str] = []
    for path in paths:
        name = stem = path.stem if stems[path.stem] == 1 else f"{path.parent.name} {path.stem}".strip()
        number = 1
        while name in names:
            number += 1
            name = f"{stem} {number}"
        names.append(name)
    return names


def job_name(files: Sequence[str]) -> str:
    names = names_of(files)
    return "+".join(names) if len(names) <= MOST_IN_NAME else f"{names[0]}+{len(names) - 1} more"


def _own_rows(setting: str, rows: str, name: str, names: Sequence[str]) -> str:
    ranges = []
    for piece in filter(None, map(str.strip, str(rows).split(","))):
        listed, _, rest = piece.partition(":")
        if listed not in names:
            example = f"{names[0]}:{piece.rpartition(':')[2]}"
            raise InputError(compose(Flag(setting), f": with several lists, say whose row it is, as in {example}"))
        if listed == name:
            ranges.append(rest)
    return ",".join(ranges)


def settings_for_each(
    files: Sequence[str], settings: Settings, remembered: Sequence[Remembered] = ()
) -> list[Settings]:
    """Give each list what was kept for it. With several, a row belongs to the list whose name stands before it."""
    per_list = [with_remembered(settings, kept.settings) for kept in remembered] or [settings] * len(files)
    if len(files) == 1:
        return per_list
    names = names_of(files)

    def rows_of(name: str) -> dict[str, str | None]:
        return {key: _own_rows(key, getattr(settings, key), name, names) or None for key in ("skip_rows", "keep_rows")}

    return [of_list.changed(**rows_of(name)) for name, of_list in zip(names, per_list, strict=True)]


def keep_apart(lists: Sequence[Understanding]) -> None:
    """Give a part with no order its list as one. An id or a matched set that two lists have gets the list's name."""
    ids = Counter(name for understanding in lists for name in {part.id for part in understanding.parts})
    sets = Counter(name for understanding in lists for name in {part.match for part in understanding.parts} - {""})
    for understanding, name in zip(lists, names_of([understanding.name for understanding in lists]), strict=True):
        for record in understanding.records():
            if part := record.part:
                record.part = replace(
                    part,
                    id=f"{name} {part.id}" if ids[part.id] > 1 else part.id,
                    order=part.order or name,
                    match=f"{name} {part.match}" if sets[part.match] > 1 else part.match,
                )


def as_one(lists: Sequence[Understanding]) -> Understanding:
    """Put the rows of all lists together. Each row and warning says which list it is from."""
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
