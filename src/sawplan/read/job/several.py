"""Several cut lists as one job, on shared sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from sawplan.model.errors import InputError
from sawplan.model.materials import distinct, is_same_material
from sawplan.model.messages import Flag, Message
from sawplan.model.options import JobOptions, Reading
from sawplan.model.settings import AUTO, build
from sawplan.read.understanding.columns import WORDS, IfPresent
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.questions import Answer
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
            raise InputError(Message(Flag(setting), f": with several lists, say whose row it is, as in {example}"))
        own += [rest] if listed == name else []
    return ",".join(own)


def _over(options: JobOptions, lesson: Answer) -> JobOptions:
    """Flags overrule what was taught, and that overrules the usual headers in sawplan.toml."""
    own = options.reading or Reading()
    flagged = {name: title for name, title in own.columns.items() if not isinstance(title, IfPresent)}
    taught = {
        name: IfPresent(title)
        for name, title in lesson.columns.items()
        if title in WORDS or title not in flagged.values()
    }
    tables = {"columns": {**own.columns, **taught, **flagged}, "kinds": {**lesson.kinds, **own.kinds}}
    settings = {name: getattr(own, name) or IfPresent(value) for name, value in lesson.settings.items()}
    bands = {**lesson.bands, **options.band} if options.band_thickness == AUTO else options.band
    return replace(options, band=bands, reading=build(Reading, vars(own) | settings | tables))


def options_for_each(files: Sequence[str], options: JobOptions, taught: Sequence[Answer] = ()) -> list[JobOptions]:
    """A named column holds for the lists that have it, and a row for the list whose name stands before it."""
    each, names = [_over(options, lesson) for lesson in taught] or [options] * len(files), names_of(files)
    if len(files) == 1:
        return each

    def own(name: str, reading: Reading) -> Reading:
        columns = {field: title if title in WORDS else IfPresent(title) for field, title in reading.columns.items()}
        skipped = _own_rows("skip_rows", reading.skip_rows, name, names)
        kept = _own_rows("keep_rows", reading.keep_rows, name, names)
        return replace(reading, columns=columns, skip_rows=skipped, keep_rows=kept)

    return [replace(one, reading=own(name, one.reading or Reading())) for name, one in zip(names, each, strict=True)]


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
        whole.warnings += [Message(f"{understanding.name}: ", warning) for warning in understanding.warnings]
    return whole
