"""A stock list, read for the shop: its rows by the shop's materials, and which cells each one states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

from sawplan.model.errors import InputError, bad_rows, nearest, some
from sawplan.model.lengths import MM, Unit
from sawplan.model.materials import could_be, has_same_name
from sawplan.model.messages import Advice, Receipt, Remedy, compose, joined
from sawplan.model.parts import Material
from sawplan.model.prices import NO_SAW_PRICES, PRICE_TITLES, SawPrices, first_prices
from sawplan.model.settings import NO_SETTINGS, Layer, Settings
from sawplan.model.stock import Stock
from sawplan.read.job.stock_list import StockList
from sawplan.read.tables.source import File
from sawplan.read.understanding.columns import FOR_STOCK
from sawplan.read.understanding.data import Record
from sawplan.read.understanding.questions import Answer, Doubt, Question, UnclearError
from sawplan.read.understanding.values.banding import BANDING
from sawplan.read.understanding.values.cells import MOST_INCHES
from sawplan.shop.materials import Materials
from sawplan.write.formats.table import encode
from sawplan.write.lists import STOCK_HEADER
from sawplan.write.text import inert, saw_prices_text

UNIT_NAMES = {"in": "inches", "cm": "centimetres", "mm": "millimetres"}


@dataclass(frozen=True)
class IntakeRow:
    """One row. An empty cell is no answer, which is not the same as a no."""

    stock: Stock
    unit: Unit
    place: str
    states_quantity: bool = True
    states_kind: bool = True  # sheet or offcut
    states_use: bool = True  # whether it is switched on


@dataclass(frozen=True)
class Intake:
    name: str
    lines: Sequence[IntakeRow]
    receipt: Receipt
    digest: str = ""  # of its file


def lines_of(listed: StockList) -> list[IntakeRow]:
    def line(record: Record, stock: Stock) -> IntakeRow:
        is_in_inches = (record("unit") or record.columns.units.get("length") or listed.cells.bare_unit) in ("in", "ft")
        states_kind = stock.is_offcut or "offcut" in record.columns.at
        unit: Unit = "in" if is_in_inches else "mm"
        states_use = not stock.is_enabled or bool({"enabled", "disabled"} & record.columns.at.keys())
        return IntakeRow(stock, unit, record.named, bool(record("quantity")), states_kind, states_use)

    return [line(*each) for each in listed.rows.items()]


def read_intake(source: File, settings: Settings, unit: Unit | None) -> Intake:
    """Read a stock list, whose bare sizes are in `unit` if that is known. Every row must be usable."""
    named = settings.from_layer(Layer.USER).columns
    columns = {
        name if name.startswith(FOR_STOCK) else FOR_STOCK + name: title
        for name, title in settings.columns.items()
        if name.startswith(FOR_STOCK) or name in named  # The usual headers are those of cut lists.
    }
    layer = Layer.USER if named else Layer.SETTINGS_FILE
    listed = StockList(source, settings.changed(layer, columns=columns), unit or settings.usual_unit or "mm")
    if listed.questions:
        raise UnclearError(listed.questions[0])
    if banded := next((record for record in listed.rows if any(map(record, BANDING))), None):
        raise InputError(f"{source.name} looks like a cut list, and not like stock: {banded.named} has edge banding")
    rack, lines = listed.rack(), lines_of(listed)
    if not lines:
        raise InputError(
            joined(" ", [f"{source.name} has no sheets, bars or offcuts.", *listed.understanding.account()])
        )
    if (
        not unit
        and not listed.cells.is_stated
        and all(max(s.length, s.width * (not s.is_bar)) <= MOST_INCHES * MM for s in rack.rows)
    ):
        doubt = f"{source.name} states no unit, and its sizes are small for millimetres. What are they in?"
        answers = tuple(Answer(name, {"units": own}) for own, name in UNIT_NAMES.items())
        raise UnclearError(Question(Doubt.UNIT, doubt, answers))
    receipt = Receipt(list(rack.notes), list(rack.warnings))
    if listed.aside:
        places = some([record.named for record in listed.aside])
        receipt.warnings.append(f"The shop keeps sheets, bars and offcuts only, so these are not in it: {places}.")
    return Intake(source.name, lines, receipt, sha256(source.data).hexdigest())


def _candidates(stock: Stock, known: Sequence[Material]) -> list[Material]:
    """The shop's materials that a row could mean, if it leaves the name or the thickness empty."""
    given = stock.material or Material()
    if given.is_bar:
        return [] if given in known else [own for own in known if could_be(given, own)]
    if given in known or (given.name and given.thickness) or (not given.name and stock.quantity is None):
        return []  # a size that can be bought with no name serves every material
    named = [own for own in known if not own.is_bar and (not given.name or has_same_name(given, own))]
    return [own for own in named if given.thickness in (None, own.thickness)]


def _take_grain(row: Stock, material: Material, materials: Materials) -> None:
    """A row that says yes always gives its material grain. A sheet that says no overrules only the material's name."""
    if row.has_grain:
        if row.is_grain_stated or not materials.grains[material]:
            materials.set_grain(material, True)
    elif row.is_grain_stated and material not in materials.grain_stated:
        materials.set_grain(material, False)


def by_the_shops_materials(intake: Intake, materials: Materials) -> list[IntakeRow]:
    """New materials are added. A material has grain as soon as any row says so."""
    known, faults, meant = list(materials.grains), [], []
    for line in intake.lines:
        given = materials.called(line.stock.material or Material())
        found = _candidates(replace(line.stock, material=given), known)
        if len(found) > 1:
            names = " or ".join(own.label(line.unit) for own in found[:2])
            faults.append(f"{line.place}: it could be {names}; give its material and thickness")
        elif found:
            intake.receipt.notes.append(f"{line.place.capitalize()} is taken as {found[0].label(line.unit)}.")
        meant.append(found[0] if found else given)
    if faults:
        raise InputError(bad_rows(intake.name, faults))
    lines = []
    for line, given in zip(intake.lines, meant, strict=True):
        material = materials.by_key[materials.key_of(given, line.stock)]
        had_grain = materials.grains[material]
        _take_grain(line.stock, material, materials)
        if material in known and materials.grains[material] != had_grain:
            change = "no longer has grain, so its parts may turn" if had_grain else "now has grain"
            intake.receipt.notes.append(f"{material.label(line.unit)} {change}.")
        width = material.bar_width if material.is_bar else line.stock.width
        lines.append(replace(line, stock=replace(line.stock, material=material, width=width)))
    _take_saw_prices(lines, materials, intake.receipt)
    if known and (new := {line.stock.material: line.unit for line in lines if line.stock.material not in known}):
        _tell_of_new(new, known, intake.receipt)
    return lines


def _take_saw_prices(lines: Sequence[IntakeRow], materials: Materials, receipt: Receipt) -> None:
    """An export has a material's prices on each of its rows, so a row that differs is the one that was changed."""
    changes: dict[Material, list[SawPrices]] = {}
    units = {}
    for line in lines:
        if (material := line.stock.material) and line.stock.saw_prices != NO_SAW_PRICES:
            pairs = zip(line.stock.saw_prices, materials.saw_prices[material], strict=True)
            changes.setdefault(material, []).append(SawPrices(*(None if new == old else new for new, old in pairs)))
            units[material] = line.unit
    for material, own in changes.items():
        if (prices := first_prices([*own, materials.saw_prices[material]])) != materials.saw_prices[material]:
            materials.set_saw_prices(material, prices)
            receipt.notes.append(f"Sawing {material.label(units[material])} now costs {saw_prices_text(prices)}.")


def _tell_of_new(new: Mapping[Material | None, Unit], known: Sequence[Material], receipt: Receipt) -> None:
    """A name that is mistyped would hide its sheets from every job."""
    for material, unit in new.items():
        if material:
            said = f"{material.label(unit)!r} is new to the shop."
            others = [own for own in known if own.thickness == material.thickness or not material.thickness]
            if match := nearest(material.name, [own.name for own in others], cutoff=0.7):
                receipt.warnings.append(compose(f"{said} If it is {match!r}, ", Advice(Remedy.ADD_SPELLING), "."))
            else:
                receipt.notes.append(said)


def without_grain(lines: Sequence[IntakeRow], materials: Materials) -> dict[Material, Unit]:
    """The materials with grain of which a row of sheets says that they have none, and no row that they have."""
    grained = {line.stock.material for line in lines if line.stock.has_grain}
    return {
        material: line.unit
        for line in lines
        if line.stock.is_grain_stated and not line.stock.is_offcut and (material := line.stock.material)
        if material not in grained and materials.grains[material]
    }


def typed_line(cells: Mapping[str, str], unit: Unit) -> IntakeRow:
    """A row as it is typed on the page. With the unit first, it is not taken for a list that sawplan wrote."""
    row = {"unit": cells.get("unit") or unit} | {
        title: cells.get(title, "") for title in (*STOCK_HEADER, *cells) if title != "unit"
    }
    table = encode([list(map(inert, row)), list(map(inert, row.values()))])
    listed = StockList(File("The stock", table), NO_SETTINGS, unit)
    if listed.questions:
        raise InputError(listed.questions[0].text)
    if not listed.rows:
        causes = [record.why for record in listed.understanding.records(None) if record.reason]
        raise InputError(compose("this row cannot be used: ", causes[0] if causes else "it is no sheet, bar or offcut"))
    line = lines_of(listed)[0]
    prices = {"cost": line.stock.cost, **dict(zip(PRICE_TITLES.values(), line.stock.saw_prices, strict=True))}
    for title, price in prices.items():  # a list's reader goes on without one, and warns
        if price is None and (text := cells.get(title, "").strip()):
            raise InputError(f"the {title} {text[:40]!r} is not a number")
    return line


def typed_prices(cells: Mapping[str, str]) -> SawPrices:
    """By their columns' titles, and read as a stock list's are."""
    return typed_line({"length": "1000", "width": "1000", **cells}, "mm").stock.saw_prices
