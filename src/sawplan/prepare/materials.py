"""One board may have several names: within a list by rounding, between lists, and between a list and the shop."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sawplan.model.lengths import readable
from sawplan.model.materials import distinct, is_same_material, is_same_thickness, name_key, spelt_as
from sawplan.model.parts import Material
from sawplan.model.supply import Rack
from sawplan.read.records import Understanding


def _materials_of(understanding: Understanding) -> list[Material]:
    return list(dict.fromkeys(part.material for part in understanding.parts))


def _rename(understanding: Understanding, names: Mapping[Material, Material]) -> None:
    for record in understanding.records() if names else ():
        if record.part and (material := names.get(record.part.material)):
            width = material.bar_width if material.is_bar else record.part.width
            record.part = replace(record.part, material=material, width=width)


def merge_rounded(understanding: Understanding) -> None:
    """Make one of the thicknesses that differ only by rounding. It is the one that is shortest to write."""
    unit = understanding.unit
    boards = [material for material in _materials_of(understanding) if material.thickness and not material.is_bar]
    chosen: dict[str, list[Material]] = {}
    merged = {}
    for material in sorted(boards, key=lambda board: len(readable(board.thickness or 0, unit))):
        known = chosen.setdefault(name_key(material.name), [])
        same = (other for other in known if is_same_thickness(other.thickness or 0, material.thickness or 0))
        if twin := next(same, None):
            merged[material] = twin
        else:
            known.append(material)
    _rename(understanding, merged)
    for twin in dict.fromkeys(merged.values()):
        understanding.notes.append(
            f"Thicknesses that differ from {twin.label(unit)!r} only by rounding are taken as that."
        )


def unify_names(lists: Sequence[Understanding], rack: Rack | None) -> None:
    """Write each board as the first list that has it does, and then as the shop does."""
    unit, known = lists[0].unit, distinct(_materials_of(lists[0])) if len(lists) > 1 else []
    for understanding in lists[1:]:
        listed = _materials_of(understanding)
        twins = {new: twin for new in listed for twin in known if twin != new and is_same_material(new, twin)}
        _rename(understanding, twins)
        understanding.notes += [f"{new.label(unit)!r} is taken as {twin.label(unit)!r}." for new, twin in twins.items()]
        known = distinct([*known, *listed])
    if not rack or not rack.is_shop:
        return
    for understanding in lists:
        names = {listed: spelt_as(listed, rack.grains, rack.spellings) for listed in _materials_of(understanding)}
        _rename(understanding, {listed: name for listed, name in names.items() if listed != name})
        understanding.notes += [
            f"{listed.label(unit)!r} is the shop's {name.label(unit)!r}."
            for listed, name in names.items()
            if not is_same_material(listed, name)
        ]
