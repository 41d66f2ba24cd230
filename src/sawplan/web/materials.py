"""A job's materials as they were understood, each with what it would be cut from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.lengths import Unit, decimal, readable_area, readable_run
from sawplan.model.materials import is_same_thickness
from sawplan.model.parts import Material, Part, tally_by_material
from sawplan.model.stock import Stock, usual_sheet
from sawplan.shop.understood import Understood


class Card(NamedTuple):
    """`assumed` is a size that the shop does not have: one that the job would be cut from, unless it `is_lacking`.

    None is assumed for a bar that is lacking, nor for a board that may be one of the shop's by another name.
    """

    material: Material
    label: str
    amount: str
    has_grain: bool = False
    grain: str = ""
    stock: str = ""
    assumed: Stock | None = None
    is_lacking: bool = False
    in_shop: Material | None = None


def material_cells(material: Material, unit: Unit) -> dict[str, str]:
    """Of a new row of stock for it."""
    sides = {"thickness": material.thickness, "width": material.width}
    lengths = {name: decimal(side, unit) for name, side in sides.items() if side}
    return {"material": material.name, "unit": unit, "kind": material.kind, **lengths}


def _stock_text(rows: list[Stock], unit: Unit) -> str:
    sizes: dict[str, list[str]] = {}
    for row in (row for row in rows if not row.is_offcut):
        sizes.setdefault(row.size_text(unit), []).append(
            "can be ordered" if row.quantity is None else f"{row.quantity:,} free"
        )
    texts = [", ".join([size, *amounts]) for size, amounts in sizes.items()]
    if num_offcuts := sum(row.quantity or 0 for row in rows if row.is_offcut):
        texts.append(counted(num_offcuts, "offcut"))
    return " · ".join(texts)


def _with_stock(card: Card, job: Job) -> Card:
    places = job.stock_for(material := card.material)
    rows = [job.stock[at] for at in places]
    listed = [at for at in places if job.stock[at].listed_at is not None]
    assumed = next((replace(row, material=material) for row in rows if row.listed_at is None), None)
    return card._replace(
        has_grain=any(row.has_grain for row in rows),
        stock=_stock_text([job.stock[at] for at in listed], job.unit),
        assumed=assumed,
        in_shop=job.stocked_as(listed[0], material) if listed else None,
    )


def lacking_sheets(now: Understood) -> dict[Material, Stock]:
    """The usual sheet, for each material that the shop has only offcuts of."""
    sheet, lacking = usual_sheet(now.understanding.unit), now.without_sheets.items()
    return {material: replace(sheet, material=material, has_grain=has_grain) for material, has_grain in lacking}


def parts_of(now: Understood) -> list[Part]:
    """With those that wait for a bar's length."""
    return [*now.understanding.parts, *now.understanding.bars]


def _unturnable(job: Job) -> dict[Material, int]:
    """For each of its materials, the pieces that may not turn."""
    found = dict.fromkeys(job.materials, 0)
    for part in job.parts:
        if job.grain_of(part) != "none":
            found[part.material] += part.quantity
    return found


def cards_of(now: Understood) -> Iterator[Card]:
    job, unit, lacking = now.job, now.understanding.unit, lacking_sheets(now)
    fixed = _unturnable(job) if job else {}

    def is_served(material: Material) -> bool:
        return bool(job.stock_for(material)) if job and material in fixed else not material.is_bar

    for material, tally in tally_by_material(parts_of(now)).items():
        size = readable_run(tally.run, unit) if material.is_bar else readable_area(tally.area, unit)
        card = Card(material, material.label(unit), f"{counted(tally.pieces, 'part')}, {size}")
        if material in fixed and not material.is_bar:
            some = "No part may turn" if fixed[material] == tally.pieces else f"{fixed[material]:,} may not turn"
            card = card._replace(grain=some if fixed[material] else "Parts may turn")
        card = _with_stock(card, job) if job and now.rack and material in fixed else card
        card = card._replace(is_lacking=not is_served(material))
        sheet = lacking.pop(card.in_shop or material, None)
        yield card._replace(assumed=sheet, is_lacking=True) if sheet else card
    for material, sheet in lacking.items():  # none of its parts fits an offcut
        yield Card(
            material, material.label(unit), "", sheet.has_grain, assumed=sheet, is_lacking=True, in_shop=material
        )


def stocked_choices(material: Material, now: Understood) -> dict[str, Material]:
    """Return the shop's materials that an unknown one could be, by their labels. Those of its thickness come first."""
    stocked = now.rack.grains if now.rack and material.name else {}
    if material in stocked:
        return {}

    def rank(other: Material) -> tuple[bool, str]:
        is_as_thick = is_same_thickness(other.thickness or 0, material.thickness or 0)
        return not is_as_thick, other.name.casefold()

    alike = (other for other in stocked if other.name and other.is_bar == material.is_bar)
    return {other.label(now.understanding.unit): other for other in sorted(alike, key=rank)}
