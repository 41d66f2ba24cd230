"""A plan with the edits that wait on it. An edit looks at a few sheets only, so it is as quick in any job."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from sawplan.layout.build import layout_of
from sawplan.model.errors import InputError
from sawplan.model.plan import Node, Piece, Plan, Sheet, Stack, Strip, lying
from sawplan.pipeline.arranging import ways_of
from sawplan.revise import edits
from sawplan.revise.account import named
from sawplan.revise.edits import PieceAt, Place, why_not
from sawplan.revise.numbers import tray_of, with_sheets
from sawplan.workflow.state import Edit, JobState, Tree

FIXED = {
    "cut": "is cut already",
    "begun": "is begun at the saw",
    "locked": "is locked. Unlock it to change it",
}


def packed(node: Node) -> list[Any]:
    """Return a node of a sheet's tree as the lists that an `Edit` stores."""
    return [node.part, node.is_rotated] if isinstance(node, Piece) else [node.size, list(map(packed, node.children))]


def unpacked(strip: list[Any]) -> Strip:
    def member(data: list[Any]) -> Piece | Strip:
        return unpacked(data) if isinstance(data[1], list) else Piece(*data)

    return Strip(tuple(Stack(tuple(map(member, members)), size) for size, members in strip[1]), strip[0])


class Hand(NamedTuple):
    """A piece by its `place` on a sheet. In the tray that is its part's place in the job, and the sheet is any of its
    batch and material."""

    sheet: int
    place: int
    is_in_tray: bool = False


class Editor:
    """`tray` counts pieces by their batch and part. The methods that edit only return the edit, or raise InputError."""

    def __init__(self, state: JobState, plan: Plan) -> None:
        self.plan, self.job = plan, plan.job
        self.sheets, locked = dict(plan.by_number), set(state.marks.locked)
        self.tray: Counter[tuple[int, int]] = Counter()
        self.changed: set[int] = set()
        for edit in state.edits.values():
            for number, tree in edit.sheets.items():
                self.changed.add(number)
                if tree:
                    self.sheets[number] = self._sheet(number, tree)
                else:
                    del self.sheets[number]
            self.tray.update({(plan.by_number[edit.sheet].batch, part): n for part, n in edit.tray.items()})
            if edit.is_locked is not None:
                (locked.add if edit.is_locked else locked.discard)(edit.sheet)
        self.tray, self.marks = +self.tray, replace(state.marks, locked=frozenset(locked))

    def _sheet(self, number: int, tree: Tree) -> Sheet:
        first_cut, strips = tree
        return replace(self.plan.by_number[number], first_cut=first_cut, strips=tuple(map(unpacked, strips)))

    @property
    def clash(self) -> str:
        """Say which edited sheets the saw has been at. The text is empty if there are none."""
        edited = self.marks.sawn & self.changed
        sawn = [number for number in edited if self.sheets.get(number) != self.plan.by_number[number]]
        if not sawn:
            return ""
        return f"the saw has been at {named(self.plan, sawn)} without your edits, so undo or discard those"

    def whole_plan(self) -> Plan:
        if self.clash:
            raise InputError(self.clash)
        tray: Counter[int] = Counter()
        for (_, part), count in self.tray.items():
            tray[part] += count
        return with_sheets(self.plan, self.sheets, tray)

    def _first(self, number: int) -> Sheet:
        """Return a sheet as it was before any edit."""
        if number not in self.plan.by_number:
            raise InputError(f"the plan has no sheet {number}")
        return self.plan.by_number[number]

    def fellows(self, number: int) -> list[int]:
        """The sheets of its batch and material, those that edits have emptied too. No piece leaves these."""
        original = self._first(number)
        batch, material, sheets = original.batch, original.material, self.plan.by_number.items()
        named = (
            (fellow, sheet) for fellow, sheet in sheets if sheet.material.name == material.name
        )  # which is quicker
        return [fellow for fellow, sheet in named if sheet.batch == batch and sheet.material == material]

    def tray_for(self, number: int) -> dict[int, int]:
        original, parts = self._first(number), self.job.parts
        tray = self.tray.items()
        return {
            part: n
            for (batch, part), n in tray
            if batch == original.batch and parts[part].material == original.material
        }

    def _name(self, number: int) -> str:
        return f"{self._first(number).material.kind} {number}"

    def _require_open(self, number: int, fellow: int) -> None:
        original, other = self._first(number), self._first(fellow)
        if number not in self.sheets:
            raise InputError(f"{self._name(number)} is empty, and no longer in the plan")
        if word := self.marks.word_for(number):
            raise InputError(f"{self._name(number)} {FIXED[word]}")
        if (original.material, original.batch) != (other.material, other.batch):
            raise InputError(f"{self._name(number)} is of another material or batch")

    def _few(self, hand: Hand, others: Collection[int] = ()) -> Plan:
        numbers = {*others, *([] if hand.is_in_tray else [hand.sheet])}
        for number in numbers:
            self._require_open(number, hand.sheet)
        return with_sheets(
            Plan(self.job, ()), {number: self.sheets[number] for number in numbers}, self.tray_for(hand.sheet)
        )

    def part_in(self, hand: Hand) -> int:
        """Return the part that is in hand. For a matched set, that is its first."""
        if hand.is_in_tray:
            if hand.place not in self.tray_for(hand.sheet):
                raise InputError("the tray has no such piece")
            return self.job.sets.get(self.job.parts[hand.place].match, [hand.place])[0]
        return edits.part_at(self._few(hand), PieceAt(hand.sheet, hand.place))

    def _label(self, hand: Hand) -> str:
        part = self.job.parts[self.part_in(hand)]
        return f"the set {part.match!r}" if part.match else part.label

    def likely_sheets(self, hand: Hand, rooms_of: Callable[[int], Sequence[tuple[int, int]]]) -> list[int]:
        """Return the sheets that may have a place for the piece, with its own first.

        `rooms_of` gives the free spaces of a sheet before any edit.
        """
        sizes = [lying(self.job, way.lead) for way in ways_of(self.job, self.part_in(hand))]

        def has_room(number: int) -> bool:
            return any(x <= length and y <= width for length, width in rooms_of(number) for x, y in sizes)

        candidates = [
            number for number in self.fellows(hand.sheet) if number in self.sheets and not self.marks.word_for(number)
        ]
        candidates = [
            number for number in candidates if number == hand.sheet or number in self.changed or has_room(number)
        ]
        return sorted(candidates, key=lambda at: at != hand.sheet)

    def places(self, hand: Hand, numbers: Collection[int]) -> list[Place]:
        """Return the piece's places on these sheets.

        Where it lies is no place, even turned. Of two places that look alike, one is left out.
        """
        piece = self.part_in(hand) if hand.is_in_tray else PieceAt(hand.sheet, hand.place)
        every_place = edits.places_for(self._few(hand, numbers), piece)
        here = None if hand.is_in_tray else layout_of(self.job, self.sheets[hand.sheet]).placements[hand.place].rect
        others = (
            candidate
            for candidate in every_place
            if candidate.sheet in numbers and candidate.after != self.sheets[candidate.sheet]
        )
        others = (
            candidate
            for candidate in others
            if not here or (candidate.sheet, *candidate.rect.corner) != (hand.sheet, *here.corner)
        )
        return list({(candidate.sheet, candidate.rect): candidate for candidate in others}.values())

    def why_not(self, hand: Hand, number: int, point: tuple[int, int] | None) -> str:
        self._require_open(number, hand.sheet)
        return why_not(self.job, self.part_in(hand), number, self.sheets[number], point)

    def _edit(self, before: Plan, after: Plan, sheet: int, sentence: str) -> Edit:
        left = {
            number: after.by_number.get(number)
            for number, remaining in before.by_number.items()
            if after.by_number.get(number) != remaining
        }
        tray = tray_of(after)
        tray.subtract(tray_of(before))
        trees = {
            number: (remaining.first_cut, list(map(packed, remaining.strips))) if remaining else None
            for number, remaining in left.items()
        }
        sentence += "".join(
            f" {self._name(number).capitalize()} is empty, and leaves the plan." for number in left if not left[number]
        )
        return Edit(sheet, sentence, trees, {part: change for part, change in tray.items() if change})

    def move(self, hand: Hand, number: int, rect: tuple[int, ...]) -> Edit:
        """Move the piece to one of its places."""
        place = next((candidate for candidate in self.places(hand, [number]) if candidate.rect == rect), None)
        if not place:
            raise InputError(self.why_not(hand, number, None))
        few = self._few(hand, [number])
        after = edits.put(few, place) if hand.is_in_tray else edits.move(few, PieceAt(hand.sheet, hand.place), place)
        return self._edit(few, after, number, f"Put {self._label(hand)} on {self._name(number)}.")

    def take_off(self, piece: PieceAt) -> Edit:
        few = self._few(hand := Hand(*piece))
        return self._edit(few, edits.take_off(few, piece), piece.sheet, f"Put {self._label(hand)} in the tray.")

    def turn(self, piece: PieceAt) -> Edit:
        few = self._few(hand := Hand(*piece))
        return self._edit(few, edits.turn(few, piece), piece.sheet, f"Turned {self._label(hand)}.")

    def swap(self, one: PieceAt, other: PieceAt) -> Edit:
        few = self._few(hand := Hand(*one), [other.sheet])
        sentence = f"Swapped {self._label(hand)} and {self._label(Hand(*other))}."
        return self._edit(few, edits.swap(few, one, other), other.sheet, sentence)

    def place_after(self, hand: Hand, edit: Edit, rect: tuple[int, ...]) -> int | None:
        """Find the piece in hand on the sheet that the edit takes it to. Equal pieces may have shifted too."""
        if not (tree := edit.sheets.get(edit.sheet)):
            return None
        part, before = self.part_in(hand), layout_of(self.job, self.sheets[edit.sheet]).placements
        after, way = layout_of(self.job, self._sheet(edit.sheet, tree)).placements, attrgetter("part", "is_rotated")
        gained = Counter(map(way, after)) - Counter(map(way, before))

        def likeness(at: int) -> tuple[bool, ...]:
            return after[at].rect.corner == rect[:2], way(after[at]) in gained, after[at] not in before

        return max(
            (place for place, placement in enumerate(after) if placement.part == part), key=likeness, default=None
        )

    def toggle_lock(self, number: int) -> Edit:
        if not (is_locked := self.marks.word_for(number) == "locked"):
            self._require_open(number, number)
        return Edit(number, f"{'Unlocked' if is_locked else 'Locked'} {self._name(number)}.", is_locked=not is_locked)
