"""What is to be cut."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from sawplan.model.arguments import require_instance
from sawplan.model.errors import ArgumentError, InputError
from sawplan.model.lengths import Unit, readable, readable_size, require_length
from sawplan.model.machining import Machining
from sawplan.model.sections import UNKNOWN_WIDTH, section_in

Grain = Literal["none", "length", "width"]
Edges = tuple[str, str, str, str]
Extra = Literal["", "recut", "spare"]

MOST_PIECES = 2_000_000
NO_EDGES: Edges = ("", "", "", "")
EDGE_NAMES = ("L1", "L2", "W1", "W2")


@dataclass(frozen=True, slots=True)
class Material:
    """A name and a thickness in ticks. Materials never share a sheet.

    A bar is cut to length only. Its section is `thickness` by `width`, as far as those are known.
    """

    name: str = ""
    thickness: int | None = None
    is_bar: bool = False
    width: int | None = None

    def __post_init__(self) -> None:
        if self.thickness is not None:
            require_length("thickness", self.thickness)
        object.__setattr__(self, "is_bar", bool(self.is_bar))
        if self.width is not None:
            require_length("width", self.width)
            if not self.is_bar:
                raise InputError("only a bar's material has a width")

    @property
    def kind(self) -> str:
        return "bar" if self.is_bar else "sheet"

    @property
    def bar_width(self) -> int:
        """The width of a bar's parts and stock, as the reader makes them."""
        return self.width or self.thickness or UNKNOWN_WIDTH

    def label(self, unit: Unit) -> str:
        if self.is_bar and section_in(self.name) == (self.thickness, self.width):
            return self.name
        sides = " x ".join(readable(side, unit) for side in (self.thickness, self.width) if side)
        return f"{self.name} {sides and f'{sides} {unit}'}".strip() or "unnamed"

    def size_text(self, length: int, width: int, unit: Unit) -> str:
        """Write the size of a piece of this material. A piece of a bar has only a length."""
        return readable(length, unit) if self.is_bar else readable_size(length, width, unit)


@dataclass(frozen=True, slots=True)
class Part:
    """One line of a cut list. Lengths are sawn sizes in ticks (see `to_length`), from 0.1 mm to 25 m.

    `grain` names the side that must lie along the sheet's length. With "none" the part may turn; with None it may
    turn unless its material's stock has grain. `edges` names the banding, or "", on the two sides along the length
    (bottom, top) and the two along the width (left, right). `finished` is its size once trimmed and banded.
    Parts with the same `match` are cut end to end along the grain, as one block.
    `group` is its room or cabinet. That and the `note` are for its label.
    An `extra` part is beyond the list: the recut of a spoiled one, or a spare that the list no longer wants.
    `fields` has the other cells of its row, such as a barcode, each as a title and a text.
    `machining` is what its DXF drawing shows, if it has one.
    """

    id: str
    length: int
    width: int
    quantity: int = 1
    name: str = ""
    material: Material = Material()
    order: str = ""
    grain: Grain | None = None
    edges: Edges = NO_EDGES
    finished: tuple[int, int] | None = None
    match: str = ""
    group: str = ""
    note: str = ""
    extra: Extra = ""
    fields: tuple[tuple[str, str], ...] = ()
    machining: Machining | None = None

    def __post_init__(self) -> None:
        require_instance("material", self.material, Material, "a Material")
        require_length("length", self.length)
        require_length("width", self.width)
        if self.finished:
            require_instance("finished", self.finished, tuple | list, "a length and a width")
        for side in self.finished or ():
            require_length("finished size", side)
        if not isinstance(self.quantity, int) or not 1 <= self.quantity <= MOST_PIECES:
            raise InputError(f"quantity must be a whole number from 1 to {MOST_PIECES:,}, not {self.quantity!r}")
        if self.grain not in (None, "none", "length", "width"):
            raise InputError(f"grain must be one of {', '.join(get_args(Grain))}, not {self.grain!r}")
        if self.extra not in ("", "recut", "spare"):
            raise InputError(f"extra must be recut, spare or empty, not {self.extra!r}")
        if not isinstance(self.edges, Sized) or len(self.edges) != len(NO_EDGES):
            raise ArgumentError("edges must name four sides")
        if type(self.fields) is not tuple:
            require_instance("fields", self.fields, tuple, "a tuple of pairs, each a title and a text")
        if self.machining is not None:
            require_instance("machining", self.machining, Machining, "that of a part that was read with its drawing")

    @property
    def is_machined(self) -> bool:
        return self.machining is not None and bool(self.machining.features)

    @property
    def machining_digest(self) -> str:
        """Return a text that is equal for parts with the same machining, and empty for those with none."""
        return self.machining.digest if self.machining and self.is_machined else ""

    @property
    def finished_shift(self) -> tuple[float, float]:
        """Return how far the finished part's middle lies from the sawn one's. It has grown on its banded side."""
        if self.machining and self.machining.has_size(self.finished):
            return self.machining.shift
        length, width = self.finished or (self.length, self.width)
        bottom, top, left, right = map(bool, self.edges)
        return max(0, length - self.length) * (right - left) / 2, max(0, width - self.width) * (top - bottom) / 2

    @property
    def area(self) -> int:
        """Return the area of one piece, in square ticks."""
        return self.length * self.width

    @property
    def label(self) -> str:
        name = self.name or self.id
        return f"{name} (recut)" if self.extra == "recut" else name

    @property
    def shown_name(self) -> str:
        """Return the part's name for tables that show its id too."""
        return self.label if self.extra == "recut" else self.name

    def size_text(self, unit: Unit) -> str:
        return self.material.size_text(self.length, self.width, unit)

    def finished_text(self, unit: Unit) -> str:
        """Write the finished size. The text is empty unless that differs from the sawn size."""
        if not self.finished or tuple(self.finished) == (self.length, self.width):
            return ""
        return self.material.size_text(*self.finished, unit)

    def grain_on(self, is_grained: bool) -> Grain:
        """Return the part's own grain, or else its material's. A part of a bar or a matched set never turns."""
        if self.material.is_bar or (self.match and self.grain != "width"):
            return "length"
        return self.grain or ("length" if is_grained else "none")

    @property
    def order_name(self) -> str:
        """Name what batches keep whole. A part or a matched set with no order is an order by itself."""
        if self.order:
            return f"order {self.order}"
        return f"set {self.match}" if self.match else f"part {self.id} (it has no order)"

    @property
    def banding(self) -> list[tuple[str, str, int]]:
        """Return each banded side of one piece: L1, L2, W1 or W2, the band's name and its length."""
        if self.edges == NO_EDGES:
            return []
        length, width = self.finished or (self.length, self.width)
        sides = zip(EDGE_NAMES, self.edges, (length, length, width, width), strict=True)
        return [side for side in sides if side[1]]


def band_key(name: str) -> str:
    """Equal for two spellings of one band."""
    return " ".join(name.casefold().split())


class Tally(NamedTuple):
    """What some parts add up to, in ticks. The area is of those from sheets, and the run of those from bars."""

    pieces: int
    area: int
    banding: int
    run: int


def tally(parts: Iterable[Part]) -> Tally:
    pieces = area = banding = run = 0
    for part in parts:
        pieces += part.quantity
        if part.material.is_bar:
            run += part.quantity * part.length
        else:
            area += part.quantity * part.area
        for _, _, length in part.banding:
            banding += part.quantity * length
    return Tally(pieces, area, banding, run)


def tally_by_material(parts: Iterable[Part]) -> dict[Material, Tally]:
    by_material: dict[Material, list[Part]] = {}
    for part in parts:
        by_material.setdefault(part.material, []).append(part)
    return {material: tally(members) for material, members in by_material.items()}


def titles_of_fields(parts: Iterable[Part]) -> list[str]:
    return list(dict.fromkeys(title for part in parts for title, _ in part.fields))
