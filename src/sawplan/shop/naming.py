"""Spelling, renaming and joining the shop's materials, and undoing a join."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sawplan.model.errors import InputError, some
from sawplan.model.materials import is_same_material, is_same_thickness, spelt_as
from sawplan.model.messages import Receipt, Text
from sawplan.model.parts import Material
from sawplan.model.prices import first_prices
from sawplan.shop import bookings, jobs
from sawplan.shop.bookings import Booking
from sawplan.shop.draft import load_draft
from sawplan.shop.jobs import KeptJob
from sawplan.shop.ledger import Ledger
from sawplan.shop.receiving import Booked
from sawplan.shop.understood import understood


class JoinQuestionError(InputError):
    """A change that would make one material of two stocked ones, and that the user has not agreed to yet."""


def _require_alike(other: Material, material: Material) -> None:
    if other.is_bar != material.is_bar or (other.is_bar and other.bar_width != material.bar_width):
        raise InputError(f"{other.label('mm')} has not the section of {material.label('mm')}, so it is no spelling")
    if other.thickness and not is_same_thickness(other.thickness, material.thickness or 0):
        raise InputError(f"{other.label('mm')} is not as thick as {material.label('mm')}, so it is no spelling of it")


def _join(ledger: Ledger, other: Material, material: Material) -> None:
    materials, journal = ledger.materials, ledger.journal
    other_key, key = materials.keys[other], materials.keys[material]
    if materials.stated_grain.get(other):
        materials.set_grain(material, True)
    materials.set_saw_prices(material, first_prices([materials.saw_prices[material], materials.saw_prices[other]]))
    for item in ledger.select("WHERE material = ?", other_key):
        ledger.give_material(item, material)
    journal.repoint("spellings", "material", other_key, key)
    journal.repoint("sheets", "material", other_key, key)
    materials.stocked.remove(other)


def _change_of_grain(ledger: Ledger, others: Sequence[Material], material: Material) -> str:
    """Say what a join would do to the grain. The text is empty if all these materials are alike in that."""
    materials = ledger.materials
    if all(materials.has_grain(other) == materials.has_grain(material) for other in others):
        return ""
    has_grain = materials.has_grain(material) or any(materials.stated_grain.get(other) for other in others)
    return f" They differ in grain, and all of it would have {'grain' if has_grain else 'none'}."


def _jobs_that_say(ledger: Ledger, text: str, material: Material, after_plan: int = 0) -> Iterator[KeptJob]:
    """Find the jobs with uncut sheets of a material whose lists call it by this text."""
    query = """
        SELECT DISTINCT number FROM jobs WHERE deleted IS NULL AND plan > ? AND number IN (
            SELECT job FROM sheets JOIN items ON items.key = item WHERE cut IS NULL AND items.material = ?
        )
    """
    for (number,) in ledger.db.execute(query, (after_plan, ledger.materials.keys[material])).fetchall():
        named = {part.material for part in understood(load_draft(ledger.db, number), None).understanding.parts}
        others = (given for given in named if not is_same_material(given, material))
        if any(spelt_as(given, (), [(text, material)]) == material for given in others):
            yield jobs.find(ledger.db, number)


def _outdate(ledger: Ledger, planned: Iterable[KeptJob], text: str, material: Material) -> list[Text]:
    """Put these jobs out of date, which took a text for a material that it no longer means. Return warnings."""
    warnings: list[Text] = []
    for job in planned:
        taken = f"Job {job.number} ({job.name}) was planned with {text!r} as {material.label(ledger.unit)}"
        if job.num_cut:
            warnings.append(f"{taken}, and stays so, as it is partly cut.")
        else:
            jobs.set_out_of_date(ledger.db, job.number)
            warnings.append(f"{taken}, so it is out of date.")
    return warnings


def spell(ledger: Ledger, text: str, material: Material, may_join: bool) -> Booked:
    """Let a text stand for a material. Stock that was booked under that text becomes this material's."""
    text, materials, unit = " ".join(text.split()), ledger.materials, ledger.unit
    if not text:
        raise InputError("a spelling cannot be empty")
    label, receipt = material.label(unit), Booked()
    stocked = (other for other in materials.stocked if other != material)
    others = [other for other in stocked if spelt_as(other, (), [(text, material)]) == material]
    for other in others:
        _require_alike(other, material)
    if others:
        names = some([other.label(unit) for other in others])
        if not may_join:
            on_hand = sum(item.quantity or 0 for item in ledger.items.values() if item.material in others)
            raise JoinQuestionError(
                f"{names} is a material of its own, with {on_hand:,} on hand. Is it the same as {label}? "
                f"Its stock, its history and its jobs' sheets would become {label}."
                + _change_of_grain(ledger, others, material)
            )
        with ledger.journal.booked("join", f"{text} to {label}") as receipt.number:
            former = materials.add_spelling(text, material)
            for other in others:
                _join(ledger, other, material)
        receipt.notes.append(f"{names} is now {label}, with all its stock.")
    else:
        former = materials.add_spelling(text, material)
    for other in former:
        receipt.warnings.append(f"{text!r} meant {other.label(unit)} until now.")
        receipt.warnings += _outdate(ledger, _jobs_that_say(ledger, text, other), text, other)
    Ledger(ledger.db).adopt_wanted()
    return receipt


def rename(ledger: Ledger, material: Material, name: str, may_join: bool) -> Booked:
    """Give a material another name. If another material has that, this one joins it."""
    name, materials = " ".join(name.split()), ledger.materials
    if not name:
        raise InputError("a material needs a name")
    renamed = replace(material, name=name)
    for other in materials.stocked:
        if other != material and is_same_material(other, renamed):
            return spell(ledger, material.name or material.label(ledger.unit), other, may_join)
    if (meant := materials.called(renamed)) not in (renamed, material):
        raise InputError(f"{name!r} is a spelling of {meant.label(ledger.unit)}. Take it from there first")
    materials.rename(material, name)
    fresh = Ledger(ledger.db)
    # A size that a job asked for under the new name is this material's now.
    for key, other in fresh.materials.by_key.items():
        if other == renamed and key != materials.keys[material]:
            for item in fresh.select("WHERE material = ?", key):
                fresh.give_material(item, renamed)
    fresh.adopt_wanted()
    return Booked([f"{material.label(ledger.unit)} is now called {renamed.label(ledger.unit)}."])


def undo_join(ledger: Ledger, join: Booking) -> Receipt:
    """Part two materials again. That cannot be done once the sheets of both have been cut or counted as one."""
    db, cells = ledger.db, bookings.cells_of(ledger.db, join.number)
    moved = {cell.key for cell in cells if cell.table == "items" and cell.column == "material"}
    merged = {cell.after for cell in cells if cell.column == "item"}
    for movement in ledger.movements("WHERE key > ?", join.last_movement).values():
        key = movement.stock.key
        if (key in merged and movement.cause != "received") or (key in moved and movement.cause == "cut"):
            item = ledger.describe(movement.stock)
            raise InputError(
                f"nothing was undone, as {item} has been {movement.cause} since. Part the two by a stock-take"
            )
    spelling = next(cell for cell in cells if cell.table == "spellings" and cell.before is None)
    (text,) = db.execute("SELECT text FROM spellings WHERE key = ?", (spelling.key,)).fetchone()
    material = ledger.materials.by_key[int(spelling.after or 0)]
    planned_since = list(_jobs_that_say(ledger, text, material, join.last_plan))
    for job in planned_since:
        if job.num_cut:  # It cannot be planned anew, so its other sheets would be cut from the wrong material.
            fault = f"nothing was undone, as {job.title} was planned with the two as one, and is partly cut"
            raise InputError(f"{fault}. Undo its cuts or delete it first")
    warnings = _outdate(ledger, planned_since, text, material)
    later_sheets = "SELECT key FROM sheets WHERE job IN (SELECT number FROM jobs WHERE plan > ?)"
    bookings.restore_cells(db, join.number, but_sheets={key for (key,) in db.execute(later_sheets, (join.last_plan,))})
    return Receipt([f"Join {join.number} is undone: {text} is a material of its own again."], warnings)
