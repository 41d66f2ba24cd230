"""A plan as a tree: sheet > strip > stack > piece, where a stack may also hold strips. It has no coordinates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from copy import copy
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from typing import Literal

from sawplan.model.arguments import converted, items_of, require_instance
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.parts import Material, Part
from sawplan.model.progress import Account, Owed, Shortfall
from sawplan.model.score import Score, cycles_for
from sawplan.model.stock import Stock, has_prices


@dataclass
class Usage:
    """In ticks. Areas are of sheets and their parts, and runs are the lengths of bars and theirs."""

    part_area: int = 0
    sheet_area: int = 0
    part_run: int = 0
    bar_run: int = 0

    def add(self, stock: Stock, pieces: Iterable[Part], count: int = 1) -> None:
        if stock.is_bar:
            self.bar_run += count * stock.length
            self.part_run += count * sum([part.length for part in pieces])
        else:
            self.sheet_area += count * stock.area
            self.part_area += count * sum([part.area for part in pieces])

    @property
    def utilisation(self) -> float:
        """Return the share of the untrimmed sheets that becomes parts, or of the bars if there are no sheets."""
        return self.part_area / self.sheet_area if self.sheet_area else self.part_run / (self.bar_run or 1)


@dataclass(frozen=True, slots=True)
class Piece:
    """One copy of `job.parts[part]`. Rotated, its length lies along the sheet's width."""

    part: int
    is_rotated: bool = False

    @property
    def lone_piece(self) -> Piece:
        return self


class _Branch:
    __slots__ = ()

    @property
    def children(self) -> tuple[Node, ...]:
        raise NotImplementedError

    @property
    def lone_piece(self) -> Piece | None:
        """The piece, if it holds only one."""
        children = self.children
        return children[0].lone_piece if len(children) == 1 else None


@dataclass(frozen=True, slots=True)
class Stack(_Branch):
    """Pieces one above the other, parted by stage 3. It is as wide as the widest.

    In three stages they have one width. Beyond that, a narrower piece is trimmed, and a `Strip` may stand in a piece's
    place: its stacks are parted by stage 4, and so on. With a `size`, it is cut that wide instead.
    """

    pieces: tuple[Piece | Strip, ...]
    size: int = 0

    @property
    def children(self) -> tuple[Piece | Strip, ...]:
        return self.pieces


@dataclass(frozen=True, slots=True)
class Strip(_Branch):
    """Stacks side by side, parted by stage 2. It is as high as the highest, unless it has a `size`.

    A size leaves room for a recut trim, or for waste that is wide enough.
    """

    stacks: tuple[Stack, ...]
    size: int = 0

    @property
    def children(self) -> tuple[Stack, ...]:
        return self.stacks


Node = Piece | Stack | Strip


def lying(job: Job, piece: Piece) -> tuple[int, int]:
    """Return a piece's sides along the sheet's length and width."""
    part = job.parts[piece.part]
    return (part.width, part.length) if piece.is_rotated else (part.length, part.width)


def walk(nodes: Iterable[Node], stage: int = 1) -> list[tuple[int, Node]]:
    """Every node, depth first, with the stage that parts it from its neighbours."""
    visited = []
    for node in nodes:
        visited.append((stage, node))
        if not isinstance(node, Piece):
            visited += walk(node.children, stage + 1)
    return visited


def with_pieces(strip: Strip, change: Callable[[Piece], Piece | Strip]) -> Strip:
    def changed(node: Piece | Strip) -> Piece | Strip:
        return change(node) if isinstance(node, Piece) else with_pieces(node, change)

    return Strip(tuple(Stack(tuple(map(changed, stack.pieces)), stack.size) for stack in strip.stacks), strip.size)


@dataclass(frozen=True)
class Sheet:
    """One sheet of `job.stock[stock]`. Its strips run along its length after a "rip", across it after a "cross".

    A bar is a sheet whose strips are its parts, parted by cross cuts.
    """

    stock: int
    material: Material
    first_cut: Literal["rip", "cross"]
    strips: tuple[Strip, ...]
    batch: int = 1

    @cached_property
    def pieces(self) -> list[Piece]:
        return [node for _, node in walk(self.strips) if isinstance(node, Piece)]

    @cached_property
    def _hash(self) -> int:
        """Hash the tree once, as sheets are counted often. Text is left out, as each process hashes it otherwise."""
        return hash((self.stock, self.strips, self.batch))

    def __hash__(self) -> int:
        return self._hash


@dataclass(frozen=True, slots=True)
class Bound:
    """Under the job's rules, no plan cuts this material from fewer `sheets`, or in books in fewer `cycles`.

    `is_met`: this one costs the least, its cycles included where they have a price.
    """

    material: Material
    sheets: int
    is_met: bool
    cycles: int = 0


def least_cycles(job: Job, bound: Bound) -> int:
    if bound.material.is_bar:
        return 0
    return max(bound.cycles, cycles_for([bound.sheets], job.book_heights.get(bound.material, 1)))


def _cuts_of(job: Job, sheet: Sheet) -> object:
    """Describe a sheet's cuts and machining. Its parts' names do not count, nor whether it is owned or bought."""

    def shape(node: Node) -> object:
        if not isinstance(node, Piece):
            return node.size, tuple(map(shape, node.children))
        part = job.parts[node.part]
        return (lying(job, node), node.is_rotated, part.machining) if part.is_machined else lying(job, node)

    stock = job.stock[sheet.stock]
    kind = (stock.length, stock.width, stock.is_offcut, stock.has_grain, job.trims_of(stock))
    return kind, sheet.material, sheet.batch, sheet.first_cut, tuple(map(shape, sheet.strips))


@dataclass(frozen=True)
class Plan:
    """The sheets and bars in cutting order.

    `uncut` pairs a place in `job.parts` with the pieces that stock was short for. Figures of sheets never count bars.

    The rest is for a plan that was changed. Its sheets and patterns keep their `numbers` and `pattern_numbers`, which
    otherwise count from 1. `cut` has the numbers of the sheets that are history. `tray` is like `uncut`, for pieces
    that were taken off by hand. `changes` says what `replan` did. A plan of one batch has the `batch_digest` that
    this batch had in the whole plan. `origin` tells `export` which job or folder the plan was taken from.
    A shop's plan has the `shortfall` of the moment when it was taken from the shop.
    A plan of release 0.1.0 may have `patterns_by_name`, as that is how its paper is numbered: outside of books, sheets
    with the same cuts are then different patterns if their parts differ.
    """

    job: Job
    sheets: tuple[Sheet, ...]
    bounds: tuple[Bound, ...] = ()
    uncut: tuple[tuple[int, int], ...] = ()
    _: KW_ONLY
    numbers: tuple[int, ...] = ()
    pattern_numbers: tuple[int, ...] = ()
    patterns_by_name: bool = False
    cut: tuple[int, ...] = ()
    tray: tuple[tuple[int, int], ...] = ()
    changes: tuple[str, ...] = field(default=(), compare=False)
    batch_digest: str = field(default="", compare=False)
    shortfall: Shortfall | None = field(default=None, compare=False)
    origin: object = field(default=None, compare=False, repr=False, init=False)  # A changed copy has none.

    def __post_init__(self) -> None:
        require_instance("job", self.job, Job, "a Job")
        checked: dict[str, object] = {
            "sheets": items_of("sheets", self.sheets, Sheet),
            "bounds": items_of("bounds", self.bounds, Bound),
            "cut": items_of("cut", self.cut, int),
            "uncut": converted("uncut", self.uncut, tuple[tuple[int, int], ...]),
            "tray": converted("tray", self.tray, tuple[tuple[int, int], ...]),
        }
        for name in ("numbers", "pattern_numbers"):
            numbers = items_of(name, getattr(self, name), int)
            checked[name] = () if numbers == tuple(range(1, len(numbers) + 1)) else numbers
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def taken_from(self, origin: object) -> Plan:
        plan = replace(self)
        object.__setattr__(plan, "origin", origin)
        return plan

    def with_shortfall(self, shortfall: Shortfall | None) -> Plan:
        """Return the plan with another shortfall. Unlike `replace`, this keeps all that has been worked out."""
        if shortfall == self.shortfall:
            return self
        plan = copy(self)
        object.__setattr__(plan, "shortfall", shortfall)
        return plan

    @cached_property
    def by_number(self) -> dict[int, Sheet]:
        return dict(zip(self.numbers or range(1, len(self.sheets) + 1), self.sheets, strict=False))

    @cached_property
    def by_pattern(self) -> dict[int, dict[Sheet, list[int]]]:
        """Return each pattern's distinct sheets with their numbers, by the pattern's number."""
        numbers: dict[Sheet, list[int]] = {}
        for number, sheet in self.by_number.items():
            numbers.setdefault(sheet, []).append(number)
        patterns = zip(self.pattern_numbers or range(1, self.num_patterns + 1), self.pattern_sheets, strict=False)
        return {number: {sheet: numbers[sheet] for sheet in sheets} for number, sheets in patterns}

    @property
    def num_sheets(self) -> int:
        return len(self.sheets) - self.num_bars

    @cached_property
    def num_bars(self) -> int:
        return sum(sheet.material.is_bar for sheet in self.sheets) if self.job.has_bars else 0

    @cached_property
    def patterns(self) -> Counter[Sheet]:
        """Count how often each distinct sheet is cut."""
        return Counter(self.sheets)

    @cached_property
    def pattern_sheets(self) -> list[list[Sheet]]:
        """Return the distinct sheets of each pattern. They have the same cuts and the same machining."""
        by_cuts: dict[object, list[Sheet]] = {}
        for sheet in self.patterns:
            is_apart = self.patterns_by_name and self.job.book_heights.get(sheet.material, 1) == 1
            by_cuts.setdefault(sheet if is_apart else _cuts_of(self.job, sheet), []).append(sheet)
        return list(by_cuts.values())

    @property
    def num_patterns(self) -> int:
        return len(self.pattern_sheets)

    @cached_property
    def cycles_by_material(self) -> Counter[Material]:
        cycles: Counter[Material] = Counter()
        for sheets in self.pattern_sheets:
            material, count = sheets[0].material, sum(map(self.patterns.__getitem__, sheets))
            cycles[material] += 0 if material.is_bar else cycles_for([count], self.job.book_heights.get(material, 1))
        return cycles

    @property
    def num_cycles(self) -> int:
        """How many books the saw cuts. Without books, that is the number of sheets."""
        return self.cycles_by_material.total()

    @property
    def least_cycles(self) -> int:
        """No plan cuts the whole job in fewer cycles."""
        return sum(least_cycles(self.job, bound) for bound in self.bounds)

    @property
    def lower_bound(self) -> int:
        """No plan cuts the whole job from fewer sheets."""
        return sum(bound.sheets for bound in self.bounds if not bound.material.is_bar)

    @property
    def least_bars(self) -> int:
        return sum(bound.sheets for bound in self.bounds if bound.material.is_bar)

    @property
    def owed(self) -> Owed:
        return Owed(sum(count for _, count in (*self.uncut, *self.tray)), self.job.report.num_parts_left_out)

    def account(self, cut: Collection[int]) -> Account:
        """Count the job's pieces, given the numbers of the sheets that are cut."""
        parts = self.job.parts
        pieces = (piece for number in cut if number in self.by_number for piece in self.by_number[number].pieces)
        num_cut = sum(parts[piece.part].extra != "spare" for piece in pieces)
        num_wanted = sum(part.quantity for part in parts if part.extra != "spare")
        return Account(num_cut, num_wanted - num_cut - self.owed.without_stock, self.owed)

    @property
    def is_optimal(self) -> bool:
        """True only with a proof that no plan under the job's rules costs less."""
        return bool(self.bounds) and not self.uncut and not self.tray and all(bound.is_met for bound in self.bounds)

    @cached_property
    def _usage(self) -> Usage:
        usage = Usage()
        for sheet, count in self.patterns.items():
            usage.add(self.job.stock[sheet.stock], [self.job.parts[piece.part] for piece in sheet.pieces], count)
        return usage

    @property
    def part_area(self) -> int:
        """Return the area of the pieces that are cut from sheets, in square ticks."""
        return self._usage.part_area

    @property
    def utilisation(self) -> float:
        """Part area over the area of the whole, untrimmed sheets: 0 to 1."""
        return self._usage.utilisation

    @property
    def cost(self) -> float | None:
        """Return the price of the stock, or None if it has no prices. Bars that have none are left out."""
        used = Counter(sheet.stock for sheet in self.sheets)
        prices = {index: self.job.price_of(self.job.stock[index]) for index in used}
        lacking = [index for index, price in prices.items() if price is None]
        is_of_sheets = len(lacking) < len(prices) and all(self.job.stock[index].is_bar for index in lacking)
        if not has_prices(self.job.stock) or (lacking and not is_of_sheets):
            return None
        return sum((prices[index] or 0.0) * count for index, count in used.items())

    def _with_cycles(self, cost_of: Callable[[int, Material], float]) -> float:
        stock = sum(count * cost_of(sheet.stock, sheet.material) for sheet, count in self.patterns.items())
        sawing = sum(self.job.cycle_cost_of(material) * cycles for material, cycles in self.cycles_by_material.items())
        return round(stock + sawing, 9)

    @property
    def outlay(self) -> float:
        """Return the cost of stock and cycles. Without prices it is in sheets, and a material's largest is one."""
        return self._with_cycles(self.job.outlay_for)

    @property
    def score(self) -> Score:
        job = self.job
        uncut = sum(job.parts[place].area * count for place, count in (*self.uncut, *self.tray))
        in_books = sum(cycles for material, cycles in self.cycles_by_material.items() if job.book_heights[material] > 1)
        return Score(uncut, self._with_cycles(job.weight_of), in_books)

    @cached_property
    def _sheets_by_material(self) -> dict[Material, list[Sheet]]:
        sheets: dict[Material, list[Sheet]] = {}
        for sheet in self.sheets:
            sheets.setdefault(sheet.material, []).append(sheet)
        return sheets

    def as_sawn(self, number: int) -> object:
        """Describe a sheet by what the saw makes of it, and not by places in the job's lists. None if it is gone."""
        job = self.job

        def describe(node: Node) -> object:
            if isinstance(node, Piece):
                part = job.parts[node.part]
                return part.id, part.name, lying(job, node)
            return node.size, tuple(map(describe, node.children))

        if not (sheet := self.by_number.get(number)):
            return None
        stock = job.stock[sheet.stock]
        blank = (sheet.material.name, sheet.material.thickness, stock.length, stock.width, stock.id)
        return blank, tuple(job.trims_of(stock)), job.blade, sheet.first_cut, tuple(map(describe, sheet.strips))

    def digest(self) -> str:
        """Return a digest of all that is sawn. Prices and the height of a book are not in it."""
        sheets = [(number, self.as_sawn(number)) for number in self.by_number]
        return sha256(ascii(sheets).encode()).hexdigest()[:32]

    def in_books_of(self, height: int) -> Plan:
        """Return the same sheets, stacked anew for a saw that cuts so many at once."""
        if height == (self.job.stack_height or (None if self.job.cut_height else 1)):
            return self
        job = replace(self.job, stack_height=height, report=self.job.report_without_original)
        bounds = [replace(bound, cycles=0, is_met=bound.is_met and not job.has_cycle_cost) for bound in self.bounds]
        return replace(self, job=job, bounds=tuple(bounds), pattern_numbers=())

    def only_material(self, material: Material) -> Plan:
        """Return one material's share, for its figures. The job stays whole."""
        sheets = tuple(self._sheets_by_material.get(material, ()))
        lacking = (pair for pair in (*self.uncut, *self.tray) if self.job.parts[pair[0]].material == material)
        return Plan(self.job, sheets, uncut=tuple(lacking))

    def only_batch(self, batch: int) -> Plan:
        """One batch as a plan of its own, with sheets counted from 1 and no bounds."""
        sheets = [sheet for sheet in self.sheets if sheet.batch == batch]
        if not sheets:
            raise InputError(f"the plan has no batch {batch}")
        counts = Counter(piece.part for sheet in sheets for piece in sheet.pieces)
        places = {part: place for place, part in enumerate(sorted(counts))}

        def renumbered(strip: Strip) -> Strip:
            return with_pieces(strip, lambda piece: replace(piece, part=places[piece.part]))

        parts = tuple(replace(self.job.parts[part], quantity=counts[part]) for part in places)
        job = replace(
            self.job, parts=parts, name=f"{self.job.name} batch {batch}", report=self.job.report_without_original
        )
        numbers = [number for number, sheet in self.by_number.items() if sheet.batch == batch]

        def counted_anew(chosen: Iterable[int]) -> tuple[int, ...]:
            old_numbers = set(chosen)
            return tuple(new_number for new_number, number in enumerate(numbers, 1) if number in old_numbers)

        sheets = [replace(sheet, strips=tuple(map(renumbered, sheet.strips))) for sheet in sheets]
        shortfall = self.shortfall and Shortfall(*map(counted_anew, self.shortfall))
        plan = Plan(
            job, tuple(sheets), patterns_by_name=self.patterns_by_name, cut=counted_anew(self.cut), shortfall=shortfall
        )
        return replace(plan, batch_digest=plan.digest())
