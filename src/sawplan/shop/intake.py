"""A stock list, read for the shop: its rows by the shop's materials, and which cells each one states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256
from typing import cast

from sawplan.model.errors import InputError, bad_rows, nearest, some, unknown
from sawplan.model.lengths import MM, SQUARE_METRE, UNIT_NAMES, Unit
from sawplan.model.materials import could_be, has_same_name
from sawplan.model.messages import Advice, Receipt, Remedy, compose, joined
from sawplan.model.parts import Material
from sawplan.model.prices import NO_SAW_PRICES, SawPrices, first_prices
from sawplan.model.settings import Layer, Settings, merge
from sawplan.model.stock import Stock
from sawplan.read import evidence
from sawplan.read.apply.cells import MOST_INCHES
from sawplan.read.doubts import Doubt, Question, UnclearError, answer
from sawplan.read.grid.file import File
from sawplan.read.mapping import BANDING, FOR_STOCK, NONE
from sawplan.read.records import Record
from sawplan.read.stock_list import StockList
from sawplan.read.vocabulary import PART_WORDS
from sawplan.shop.materials import Materials
from sawplan.write.lists import stock_cells
from sawplan.write.text import saw_prices_text

TINY = 25 * MM  # A piece that is no longer than this is a slip, such as a size in metres.
SMALL_SHEET = SQUARE_METRE * 7 // 5  # Few whole sheets have less area than this.
SHORT_BAR = 2000 * MM
MANY_SIZES = 5


@dataclass(frozen=True)
class IntakeRow:
    """One row. An empty cell is no answer, which is not the same as a no."""

    stock: Stock
    unit: Unit
    place: str
    states_quantity: bool = True
    states_kind: bool = True  # It says whether it is a sheet or an offcut.
    states_use: bool = True  # It says whether plans may use it.
    can_order: bool | None = None


@dataclass(frozen=True)
class Intake:
    name: str
    lines: Sequence[IntakeRow]
    receipt: Receipt = field(default_factory=Receipt)
    digest: str = ""  # Of its file, and of its rows, as the same note may have been saved again.
    is_stream: bool = False


def _row_of(listed: StockList, record: Record, stock: Stock) -> IntakeRow:
    is_in_inches = (record("unit") or record.columns.units.get("length") or listed.cells.bare_unit) in ("in", "ft")
    states_kind = stock.is_offcut or "offcut" in record.columns.places
    states_use = not stock.is_enabled or bool({"enabled", "disabled"} & record.columns.places.keys())
    can_order = stock.can_order if record("can_order") else None
    unit: Unit = "in" if is_in_inches else "mm"
    return IntakeRow(stock, unit, record.named, bool(record("quantity")), states_kind, states_use, can_order)


def stock_list_of(source: File, settings: Settings, unit: str | None) -> StockList:
    """Read a stock list, whose bare sizes are in `unit` if that is known."""
    if unit not in (None, *UNIT_NAMES):
        raise InputError(unknown("unit", str(unit), list(UNIT_NAMES)))
    named = settings.from_layer(Layer.USER).columns
    columns = {
        name if name.startswith(FOR_STOCK) else FOR_STOCK + name: title
        for name, title in settings.columns.items()
        if name.startswith(FOR_STOCK) or name in named  # The usual headers are those of cut lists.
    }
    settings = settings.changed(Layer.USER if named else Layer.SETTINGS_FILE, columns=columns)
    usual_unit = "mm" if unit == "m" else cast(Unit, unit or settings.usual_unit or "mm")
    read = partial(StockList, source, unit=usual_unit, list_unit=unit if unit == "m" else None)
    listed = read(settings)
    names = [record("name") for record in listed.rows]
    if (question := _question_of_description(listed)) and evidence.share(names, evidence.like_decor) >= 0.5:
        return read(merge([settings, question.answers[0].settings]))
    return listed


def _question_of_description(listed: StockList) -> Question | None:
    """Ask whether a column such as "Description" has the materials, if whole sheets have that and no other."""
    for record, row in listed.rows.items():
        columns, is_settled = record.columns, "material" in listed.understanding.mapping.given_roles
        if record("name") and not row.is_offcut and "material" not in columns.places and not is_settled:
            column = columns.places["name"]
            yes, no = ({f"{FOR_STOCK}material": title} for title in (str(column + 1), NONE))
            text = f"{listed.understanding.name}: is {columns.title(column)!r} ({record('name')}) the material?"
            return Question(Doubt.COLUMN, text, (answer("yes", columns=yes), answer("no", columns=no)))
    return None


def is_small(stock: Stock) -> bool:
    """Tell whether a size is small for a whole sheet or bar."""
    return stock.length < SHORT_BAR if stock.is_bar else stock.area < SMALL_SHEET


def _sign_of_a_cut_list(listed: StockList) -> str:
    """Say why a list seems to have parts, and not stock. A price or a column of offcuts settles that it has not."""
    if banded := next((record for record in listed.rows if any(map(record, BANDING))), None):
        return f"{banded.named} has edge banding"
    if any(record("cost") or "offcut" in record.columns.places or row.is_offcut for record, row in listed.rows.items()):
        return ""
    small = {record: row for record, row in listed.rows.items() if is_small(row)}
    names = [name for record in small for name in (record("name"), record("material")) if PART_WORDS.occur_in(name)]
    if 2 * len(small) <= len(listed.rows):
        return ""
    if names:
        return f"it has rows such as {names[0]!r}"
    has_many_sizes = len({(row.length, row.width) for row in small.values()}) >= MANY_SIZES
    return "most of its sizes are small for whole sheets or bars" if has_many_sizes else ""


def intake_of(source: File, listed: StockList, has_unit: bool) -> Intake:
    """Take a list's rows, every one of which must be usable. Raises UnclearError if the list has a question."""
    if listed.questions:
        raise UnclearError(listed.questions[0])
    rack, lines = listed.rack(), [_row_of(listed, record, stock) for record, stock in listed.rows.items()]
    if not lines:
        raise InputError(
            joined(" ", [f"{source.name} has no sheets, bars or offcuts.", *listed.understanding.account()])
        )
    longest = max(line.stock.longest_side for line in lines)
    if not has_unit and not listed.cells.is_stated and longest <= MOST_INCHES * MM:
        doubt = f"{source.name} states no unit, and its sizes are small for millimetres. What are they in?"
        units = ["m", "in", "cm"] if longest <= TINY else ["in", "cm", "mm"]
        raise UnclearError(Question(Doubt.UNIT, doubt, tuple(answer(UNIT_NAMES[unit], units=unit) for unit in units)))
    if tiny := [line for line in lines if line.stock.longest_side <= TINY]:
        doubt = "mm is too small. Is it in metres? Then write m after each side, or give millimetres"
        raise InputError(
            bad_rows(source.name, [f"{line.place}: {line.stock.size_text('mm')} {doubt}" for line in tiny])
        )
    if sign := _sign_of_a_cut_list(listed):
        advice = 'If it is stock, give it a column "offcut" that says yes or no'
        raise InputError(f"{source.name} looks like a cut list, and not like stock: {sign}. {advice}")
    if question := _question_of_description(listed):
        raise UnclearError(question)
    receipt = Receipt(list(rack.notes), list(rack.warnings))
    if listed.aside:
        places = some([record.named for record in listed.aside])
        receipt.warnings.append(f"The shop keeps sheets, bars and offcuts only, so these are not in it: {places}.")
    rows = [stock_cells(line.stock, "mm") for line in lines]
    digests = (sha256(data).hexdigest() for data in (source.data, ascii(rows).encode()))
    return Intake(source.name, lines, receipt, " ".join(digests), source.is_stream)


def _candidates(stock: Stock, known: Sequence[Material]) -> list[Material]:
    """Return the shop's materials that a row could mean, if it leaves the name or the thickness empty."""
    given = stock.material or Material()
    if given in known or stock.key:
        return []
    if given.is_bar:
        return [material for material in known if could_be(given, material)]
    serves_any = not given.name and stock.quantity is None
    if serves_any or (given.name and given.thickness):
        return []
    named = [board for board in known if not board.is_bar and (not given.name or has_same_name(given, board))]
    return [board for board in named if given.thickness in (None, board.thickness)]


def _take_grain(row: Stock, material: Material, materials: Materials) -> None:
    """A row that says yes always gives its material grain. A sheet that says no overrules only the material's name."""
    if row.has_grain:
        if row.is_grain_stated or not materials.has_grain(material):
            materials.set_grain(material, True)
    elif row.is_grain_stated and material not in materials.stated_grain:
        materials.set_grain(material, False)


def by_the_shops_materials(intake: Intake, materials: Materials) -> list[IntakeRow]:
    """Give each row the shop's material, and add those that are new. One has grain as soon as any row says so."""
    known, faults, meant = list(materials.stocked), [], []
    for line in intake.lines:
        given = materials.called(line.stock.material or Material())
        candidates = _candidates(replace(line.stock, material=given), known)
        if len(candidates) > 1:
            names = " or ".join(material.label(line.unit) for material in candidates[:2])
            faults.append(f"{line.place}: it could be {names}; give its material and thickness")
        elif candidates:
            remarks = intake.receipt.notes if given.name else intake.receipt.warnings
            remarks.append(f"{line.place[0].upper()}{line.place[1:]} is taken as {candidates[0].label(line.unit)}.")
        meant.append(candidates[0] if candidates else given)
    if faults:
        raise InputError(bad_rows(intake.name, faults))
    lines = []
    for line, given in zip(intake.lines, meant, strict=True):
        material = materials.take_in(given, line.stock)
        had_grain = materials.has_grain(material)
        _take_grain(line.stock, material, materials)
        if material in known and materials.has_grain(material) != had_grain:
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
    for material, its_changes in changes.items():
        if (prices := first_prices([*its_changes, materials.saw_prices[material]])) != materials.saw_prices[material]:
            materials.set_saw_prices(material, prices)
            receipt.notes.append(f"Sawing {material.label(units[material])} now costs {saw_prices_text(prices)}.")


def _tell_of_new(new: Mapping[Material | None, Unit], known: Sequence[Material], receipt: Receipt) -> None:
    """A name that is mistyped would hide its sheets from every job."""
    for material, unit in new.items():
        if material:
            news = f"{material.label(unit)!r} is new to the shop."
            others = [other for other in known if other.thickness == material.thickness or not material.thickness]
            if match := nearest(material.name, [other.name for other in others], cutoff=0.7):
                receipt.warnings.append(compose(f"{news} If it is {match!r}, ", Advice(Remedy.ADD_SPELLING), "."))
            else:
                receipt.notes.append(news)


def without_grain(lines: Sequence[IntakeRow], materials: Materials) -> dict[Material, Unit]:
    """Find the materials with grain of which a row of sheets says that they have none, and no row that they have."""
    grained = {line.stock.material for line in lines if line.stock.has_grain}
    return {
        material: line.unit
        for line in lines
        if line.stock.is_grain_stated and not line.stock.is_offcut and (material := line.stock.material)
        if material not in grained and materials.has_grain(material)
    }
