"""A job: the parts, the stock and the saw's rules, and the checks that every job must pass."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from math import inf
from typing import NamedTuple, get_args

from sawplan.model.arguments import converted, items_of, require_instance
from sawplan.model.errors import ArgumentError, InputError, counted, listing
from sawplan.model.fitting import fits_no_sheet, require_fit
from sawplan.model.lengths import MM, SQUARE_METRE, Unit, require_allowance, require_length
from sawplan.model.materials import is_same_material
from sawplan.model.messages import Flag, Text
from sawplan.model.parts import MOST_PIECES, Grain, Material, Part
from sawplan.model.prices import Prices, SawPrices, checked_price, first_prices
from sawplan.model.rules import BAR_RULES, CutOrder, FirstCut, Room, Rules, Stages, Trims
from sawplan.model.score import MOST_STACKED
from sawplan.model.settings import SETTINGS, Settings
from sawplan.model.stock import STANDARD_SHEET, Inventory, Stock

ORDERING_WEIGHT = 10  # To the search, a sheet that is ordered while others lie free costs so many times its price.


class Original(NamedTuple):
    """The plan that another optimiser made for a job. Its passes and stages are None if its cuts cannot be followed."""

    sheets: int
    cycles: int
    passes: int | None = None
    stages: int | None = None


@dataclass(frozen=True)
class ReadingReport:
    """What the reader has to say of a job's lists.

    `notes` say how they were read, `warnings` what may have been misread, and `left_out` which bad rows were skipped.
    `bars_left_out` lists the bars that no length was given for, which are for `num_parts_left_out` pieces.
    `settings` made parts of the rows, and a changed list is read with them again. If they number the columns,
    they do so only for a list with this `layout`.
    """

    notes: tuple[Text, ...] = ()
    warnings: tuple[Text, ...] = ()
    left_out: tuple[Text, ...] = ()
    bars_left_out: tuple[str, ...] = ()
    num_parts_left_out: int = 0
    original: Original | None = None
    settings: Settings = field(default_factory=Settings)
    layout: str = ""


@dataclass(frozen=True)
class Job:
    """The parts, the stock and the saw's rules. Lengths are ticks; `unit` is how they are shown.

    `kerf` lies between neighbours only, and a job that is not given one cannot be solved.
    `trim` is what each edge of a sheet loses, its own kerf included, unless that side has a trim of its own.
    With `factory_edges`, a part too long for that gets an untrimmed sheet.
    The other rules are as in the flags of `sawplan solve`. A rip runs along the sheet's length.
    `batch_parts` and `batch_area` (m²) put whole orders into batches.
    `min_offcut` is the long and the short side of the smallest leftover worth keeping.
    A bar's parts and stock have one width.

    No plan depends on the three records beside those: the `prices`, the whole `inventory` and the reader's `report`.
    Raises InputError if a part fits no sheet or an order no batch.
    """

    parts: tuple[Part, ...]
    stock: tuple[Stock, ...] = (STANDARD_SHEET,)
    kerf: int | None = None
    trim: int = 0
    _: KW_ONLY
    name: str = "job"
    unit: Unit = "mm"
    trim_left: int | None = None
    trim_right: int | None = None
    trim_bottom: int | None = None
    trim_top: int | None = None
    factory_edges: bool = False
    min_offcut: tuple[int, int] = (300 * MM, 100 * MM)
    stages: Stages = "3"
    first_cut: FirstCut = "any"
    min_strip: int = 0
    max_strip: int | None = None
    min_waste: int = 0
    recut_trim: int = 0
    stack_height: int | None = None
    cut_height: int | None = None
    cycle_cost: float = 0.0
    cut_order: CutOrder = "sheet"
    batch_parts: int | None = None
    batch_area: float | None = None
    prices: Prices = field(default_factory=Prices)
    inventory: Inventory = field(default_factory=Inventory)
    report: ReadingReport = field(default_factory=ReadingReport, compare=False)

    def __post_init__(self) -> None:
        for name, value in checked_fields(self).items():
            object.__setattr__(self, name, value)
        for name, kind in (("prices", Prices), ("inventory", Inventory), ("report", ReadingReport)):
            require_instance(name, getattr(self, name), kind, f"a {kind.__name__}")
        try:
            hash((self.materials, *self._stock_by_material, *self.sets))
        except TypeError as error:
            raise ArgumentError(f"a material's name and a part's match must be text: {error}") from error
        require_sound(self)

    @cached_property
    def blade(self) -> int:
        """Return the kerf for reckoning. A job that has none yet can still be read and shown, as if it were 0."""
        return self.kerf or 0

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.report.notes))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return what may have been misread, as sentences."""
        return tuple(map(str, self.report.warnings))

    @property
    def left_out(self) -> tuple[str, ...]:
        return tuple(map(str, self.report.left_out))

    def with_records(
        self,
        name: str | None = None,
        prices: Prices | None = None,
        inventory: Inventory | None = None,
        report: ReadingReport | None = None,
    ) -> Job:
        """Return the job with another name or other records. Unlike `replace`, it does not check every part again."""
        job = copy(self)
        records = {"name": name, "prices": prices, "inventory": inventory, "report": report}
        vars(job).update({key: record for key, record in records.items() if record is not None})
        for cached in (
            "saw_prices",
            "_offcut_ids",
            "book_heights",
            "has_books",
        ):  # These are worked out from the records.
            vars(job).pop(cached, None)
        return job

    @property
    def report_without_original(self) -> ReadingReport:
        """Return the report for a job that has changed, which the other optimiser's plan is no longer one for."""
        return replace(self.report, original=None)

    @cached_property
    def num_pieces(self) -> int:
        return sum(part.quantity for part in self.parts)

    @cached_property
    def materials(self) -> tuple[Material, ...]:
        """Return the materials in the order in which they first appear, but with the bars last."""
        in_order = dict.fromkeys(part.material for part in self.parts)
        return tuple(sorted(in_order, key=lambda material: material.is_bar))

    @cached_property
    def machining_layers(self) -> list[str]:
        """Return the layers that the parts' drawings have their machining on."""
        machining = dict.fromkeys(part.machining for part in self.parts if part.machining)
        return list(dict.fromkeys(feature.layer for drawn in machining for feature in drawn.features))

    @cached_property
    def has_bars(self) -> bool:
        return any(material.is_bar for material in self.materials)

    @cached_property
    def has_sheets(self) -> bool:
        return not all(material.is_bar for material in self.materials)

    @property
    def has_batches(self) -> bool:
        return self.batch_parts is not None or self.batch_area is not None

    @cached_property
    def sets(self) -> dict[str, tuple[int, ...]]:
        """The places in `parts` of each matched set's parts, in order."""
        places: dict[str, list[int]] = {}
        for index, part in enumerate(self.parts):
            if part.match:
                places.setdefault(part.match, []).append(index)
        return {name: tuple(members) for name, members in places.items()}

    def place_in_set(self, index: int) -> str:
        """Return a text such as "fronts 2/3". It is empty for a part of no set."""
        members = self.sets.get(name := self.parts[index].match)
        return f"{name} {members.index(index) + 1}/{len(members)}" if members else ""

    def block_of(self, members: Sequence[int]) -> tuple[int, int]:
        """The length and width of these parts, end to end along the grain."""
        parts = (self.parts[index] for index in members)
        sizes = [(p.width, p.length) if p.grain == "width" else (p.length, p.width) for p in parts]
        return sum(length + self.blade for length, _ in sizes) - self.blade, max(width for _, width in sizes)

    def room_for_set(self, members: Sequence[int]) -> tuple[int, int]:
        """Return the room that a matched set takes.

        Its block is cut wider where a narrower part would leave a shaving, or a recut trim would put it out of line.
        """
        (length, width), margin = self.block_of(members), self.recut_trim + self.rules.least_gap
        steps = {width - self.block_of([member])[1] for member in members} - {0}
        is_ragged = any(self.recut_trim or step < margin for step in steps)
        return length, width + margin * is_ragged

    @cached_property
    def rules(self) -> Rules:
        gap = self.min_waste and self.min_waste + self.blade
        return Rules(self.stages, self.first_cut, self.min_strip, self.max_strip, gap, self.recut_trim, self.min_waste)

    def rules_for(self, material: Material) -> Rules:
        return BAR_RULES if material.is_bar else self.rules

    def thickness_of(self, material: Material) -> int | None:
        """Return the thickness that the cut list gives a material, or else the one that its stock has."""
        stocked = (self.stocked_as(index, material).thickness for index in self.stock_for(material))
        return material.thickness or max(filter(None, stocked), default=None)

    @cached_property
    def book_heights(self) -> dict[Material, int]:
        """The most sheets of each material that the saw cuts at once."""

        def height(material: Material) -> int:
            thickness = self.cut_height and self.thickness_of(material)
            if not self.cut_height or not thickness:
                return int(self.stack_height or 1)
            return max(1, min(self.cut_height // thickness, int(self.stack_height or MOST_STACKED)))

        return {material: 1 if material.is_bar else height(material) for material in self.materials}

    @cached_property
    def has_books(self) -> bool:
        return max(self.book_heights.values()) > 1

    @cached_property
    def trims(self) -> Trims:
        """Return the trims of a sheet that has none of its own."""
        sides = (self.trim_left, self.trim_right, self.trim_bottom, self.trim_top)
        return Trims(*(self.trim if side is None else side for side in sides))

    def trims_of(self, stock: Stock) -> Trims:
        """A bar is trimmed at its ends only."""
        trims = self.trims if stock.trim is None else Trims(*[stock.trim] * 4)
        if stock.side_trims != (None, None, None, None):
            trims = Trims(
                *(other if stated is None else stated for stated, other in zip(stock.side_trims, trims, strict=True))
            )
        return trims.without(False, True) if stock.is_bar else trims

    def needs_factory_edges(self, part: Part) -> bool:
        """Tell whether the part fits no sheet in stock once that is trimmed."""
        return fits_no_sheet(self, part, lambda stock: stock.quantity != 0)

    def stock_for(self, material: Material) -> list[int]:
        """The places in `stock` of the sheets that this material may be cut from."""
        for_any = [] if material.is_bar else self._stock_by_material.get(None, [])
        return self._stock_by_material.get(material, []) + for_any

    def has_grain(self, material: Material) -> bool:
        """Tell whether any of the material's stock has grain."""
        return material in self._grained

    def grain_of(self, part: Part) -> Grain:
        return part.grain_on(bool(self._grained) and part.material in self._grained)

    def lies_across(self, part: Part, is_rotated: bool) -> bool:
        """Tell whether a part would lie across its grain, if it is turned on its sheet or is not."""
        return self.grain_of(part) == ("length" if is_rotated else "width")

    def stocked_as(self, index: int, material: Material) -> Material:
        """Name `stock[index]` when this material is cut from it: by the stock list first, then by the cut list."""
        rows = (self.stock[place].listed_at for place in (index, *self.stock_for(material)))
        row = next((place for place in rows if place is not None and place < len(self.inventory.rows)), None)
        listed = None if row is None else self.inventory.rows[row].material
        if listed is None or is_same_material(listed, material):
            return listed or material
        if material.is_bar:
            return listed if listed.is_bar and listed.name and listed.bar_width == material.bar_width else material
        return Material(listed.name or material.name, listed.thickness or material.thickness)

    def is_own_offcut(self, stock: Stock) -> bool:
        """Tell whether this offcut comes from a sheet of this job."""
        return stock.is_offcut and stock.id in self._offcut_ids

    @cached_property
    def _offcut_ids(self) -> set[str]:
        return {offcut.id for offcut in self.inventory.named_offcuts}

    def price_of(self, stock: Stock) -> float | None:
        """Return the stock's cost, or else its area at the mean rate of its kind. None if that has no price."""
        if stock.cost is not None:
            return stock.cost
        if stock.is_offcut:
            return 0.0
        priced = [other for other in self.stock if other.cost and not other.is_offcut and other.is_bar == stock.is_bar]
        priced = [other for other in priced if other.material == stock.material] or priced
        rates = [(other.cost or 0) / other.area for other in priced]
        return stock.area * sum(rates) / len(rates) if rates else None

    @cached_property
    def saw_prices(self) -> dict[Material, SawPrices]:
        """Return each material's prices of sawing: those that its stock states, or else the job's."""
        usual = SawPrices(self.prices.pass_price, self.prices.metre_price, self.cycle_cost or None)
        return {
            material: first_prices([*(self.stock[place].saw_prices for place in self.stock_for(material)), usual])
            for material in self.materials
        }

    def cycle_cost_of(self, material: Material) -> float:
        return 0.0 if material.is_bar else self.saw_prices[material].cycle_cost or 0.0

    @cached_property
    def has_cycle_cost(self) -> bool:
        return any(map(self.cycle_cost_of, self.materials))

    def outlay_for(self, index: int, material: Material) -> float:
        """The price of `stock[index]`. Where there are no prices, its area as a share of the material's largest."""
        if (price := self.price_of(self.stock[index])) is not None:
            return price
        sheets = (self.stock[place] for place in self.stock_for(material))
        areas = [sheet.area for sheet in sheets if not sheet.is_offcut and sheet.quantity != 0]
        return self.stock[index].area / max(areas, default=self.stock[index].area)

    def weight_of(self, index: int, material: Material) -> float:
        """Return what `stock[index]` costs to the search, which takes what is free before it orders another size."""
        stock, outlay = self.stock[index], self.outlay_for(index, material)
        is_ordered = stock.can_order and stock.quantity is None
        return outlay * ORDERING_WEIGHT if is_ordered and material in self.ordered_last else outlay

    @cached_property
    def ordered_last(self) -> set[Material]:
        """Return the materials that have whole sheets on hand, and several sizes to choose from."""
        materials = set()
        for material in self.materials:
            rows = [self.stock[index] for index in self.stock_for(material) if not self.stock[index].is_offcut]
            sizes = {(row.length, row.width) for row in rows if row.quantity != 0}
            if len(sizes) > 1 and any(row.quantity for row in rows) and any(row.can_order for row in rows):
                materials.add(material)
        return materials

    @cached_property
    def _stock_by_material(self) -> dict[Material | None, list[int]]:
        places: dict[Material | None, list[int]] = {}
        for index, stock in enumerate(self.stock):
            if stock.is_enabled:
                places.setdefault(stock.material, []).append(index)
        return places

    @cached_property
    def _rooms(self) -> dict[Material, set[Room]]:
        """The trimmed sizes of each material's sheets."""
        sheets = {material: (self.stock[index] for index in self.stock_for(material)) for material in self.materials}
        return {material: {s.room(self.trims_of(s)) for s in rows} for material, rows in sheets.items()}

    @cached_property
    def _grained(self) -> set[Material]:
        return {m for m in self.materials if any(self.stock[index].has_grain for index in self.stock_for(m))}

    @property
    def batch_area_limit(self) -> float:
        """Return the largest area of a batch, in square ticks."""
        return round(self.batch_area * 10**9) * (SQUARE_METRE // 10**9) if self.batch_area else inf


# The settings that a job has as fields of the same name. Its `stock` is rows, where the setting is a file.
SAW_RULES = tuple(declared.name for declared in fields(Job) if declared.name in SETTINGS and declared.name != "stock")


MOST_ALLOWANCE = 500 * MM  # of the least waste and the recut trim; more could overflow the kernels' integers


def checked_fields(job: Job) -> dict[str, object]:
    """Return the job's parts, stock and rules in the types that it declares, or raise InputError."""
    checked: dict[str, object] = {
        "parts": items_of("parts", job.parts, Part),
        "stock": items_of("stock", job.stock, Stock),
        "min_offcut": converted("min_offcut", job.min_offcut, tuple[int, int]),
        "cycle_cost": checked_price(Flag("cycle_cost"), job.cycle_cost) or 0.0,
    }
    for name in ("factory_edges", "stages", "first_cut", "cut_order", "stack_height", "batch_parts", "batch_area"):
        if (value := getattr(job, name)) is not SETTINGS[name].default:
            checked[name] = SETTINGS[name].checked(value)
    for name in ("trim", "min_strip", "min_waste", "recut_trim"):
        if getattr(job, name) is None:
            raise ArgumentError(f"{name} must be whole ticks, not None; for none, say 0")
    return checked


def require_sound(job: Job) -> None:
    """Raise InputError with the first kind of fault that the job has."""
    for check in (_check_settings, _check_stock, _check_bars, require_fit, _check_orders):
        check(job)


def _check_settings(job: Job) -> None:
    if not job.parts:
        raise InputError("there are no parts to cut")
    if job.num_pieces > MOST_PIECES:
        raise InputError(f"{job.num_pieces:,} pieces are more than the limit of {MOST_PIECES:,}")
    require_allowance("kerf", job.kerf)
    for trim in (job.trim, *job.trims):
        require_allowance("trim", trim)
    require_allowance("the narrowest strip", job.min_strip)
    for name, length in (("the least waste", job.min_waste), ("the recut trim", job.recut_trim)):
        require_allowance(name, length)
        if length > MOST_ALLOWANCE:
            raise InputError(f"{name} is above the limit of {MOST_ALLOWANCE // MM} mm")
    if job.max_strip is not None:
        require_length("the widest strip", job.max_strip, shortest=max(MM // 10, job.min_strip))
    for side in job.min_offcut:
        require_length("the smallest offcut", side)
    if job.unit not in get_args(Unit):
        raise InputError(f"unit must be one of {', '.join(get_args(Unit))}, not {job.unit!r}")
    if job.cut_height is not None:
        require_length("the cut height", job.cut_height)


def _check_stock(job: Job) -> None:
    if not job.stock:
        raise InputError("there is no stock to cut from")
    if len(job.materials) > 1 and any(s.material is None and s.quantity is not None for s in job.stock):
        raise InputError("stock with a quantity must name its material, as the job has several")


def _check_bars(job: Job) -> None:
    widths: dict[Material, int] = {}
    rows: list[Part | Stock] = [*job.parts, *job.stock] if job.has_bars else []
    for row in rows:
        material = row.material
        if material and material.is_bar and widths.setdefault(material, row.width) != row.width:
            raise InputError(f"{material.label(job.unit)} is a bar, so its parts and stock must have one width")
    for name, members in job.sets.items():
        if any(job.parts[place].material.is_bar for place in members):
            raise InputError(f"the matched set {name!r} has a part of a bar; only sheets have matched sets")


def _check_orders(job: Job) -> None:
    if not job.has_batches:
        return
    pieces: Counter[str] = Counter()
    areas: Counter[str] = Counter()
    for part in (part for part in job.parts if not part.extra):
        order = part.order_name
        pieces[order] += part.quantity
        areas[order] += part.quantity * part.area
    lines = [
        f"{order} has {counted(pieces[order], 'part')} and {areas[order] / SQUARE_METRE:.6g} m²"
        for order in pieces
        if pieces[order] > (job.batch_parts or inf) or areas[order] > job.batch_area_limit
    ]
    if lines:
        raise InputError(listing("an order is never split, and these alone break a batch's limits:", lines))
