"""Beside their parts, a job takes more from other optimisers' files: the settings, the sheets and the plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sawplan.exchange.contents import SawBoard, SawFile, SawSettings
from sawplan.model.errors import InputError
from sawplan.model.job import Job, Original
from sawplan.model.lengths import Unit, decimal, readable
from sawplan.model.materials import is_same_material
from sawplan.model.messages import Flag, Text, compose, joined
from sawplan.model.parts import Material
from sawplan.model.rules import Trims
from sawplan.model.score import MOST_STACKED, cycles_for
from sawplan.model.settings import Layer, Settings, merge
from sawplan.model.stock import Stock
from sawplan.prepare.lengths import length_of

SIDES = tuple(f"trim_{side}" for side in Trims._fields)


def _is_said(settings: Settings, *names: str) -> bool:
    return any(map(settings.is_set, names))


class Adopted:
    """A setting that the user gave overrules the files. Where their materials differ, the strictest holds for all."""

    def __init__(self, files: Sequence[SawFile], name: str, settings: Settings, unit: Unit) -> None:
        self.files, self.name, self.given, self.unit = files, name, settings, unit
        wanted = {part.material for file in files for part in file.parts}
        self.boards = [board for file in files for board in file.boards if board.material in wanted]
        self._stated = [(board.material, board.settings) for board in self.boards]
        stocked = {board.material for board in self.boards}
        self._stated += [pair for file in files for pair in file.settings.items() if pair[0] not in stocked]
        sheets = [board.settings for board in self.boards if not board.is_offcut]
        self._trims = _usual_trims(sheets or [stated for _, stated in self._stated])
        self.notes: list[Text] = []
        self.settings = self._under(settings)

    def _values(self) -> dict[str, int]:
        """Return the files' settings. They are in ticks, but for the stack height."""
        values = {}
        for name in ("kerf", "recut_trim"):
            if widths := {getattr(stated, name) for _, stated in self._stated} - {None}:
                values[name] = max(widths)
        if values.get("kerf") == 0:  # No saw has such a blade, so the file's writer did not know it.
            del values["kerf"]
        if trims := self._trims:
            values |= {"trim": trims.left} if len(set(trims)) == 1 else dict(zip(SIDES, trims, strict=True))
        books = [(stated.book_height, board.thickness) for board, stated in self._stated if stated.book_height]
        if books:
            heights, tallest = {height for height, _ in books}, max(count * (thick or 0) for count, thick in books)
            most = max(heights)
            if len(heights) > 1 and all(thick and min(tallest // thick, most) == count for count, thick in books):
                values["cut_height"], heights = tallest, {most}
            values["stack_height"] = min(*heights, MOST_STACKED)
            if len(heights) > 1:
                self.notes.append(f"The book heights in {self.name} differ, so the lowest holds for both plans.")
        return values

    def _under(self, settings: Settings) -> Settings:
        rivals = {**dict.fromkeys(SIDES, "trim"), "stack_height": "cut_height", "cut_height": "stack_height"}
        taken: dict[str, str | int] = {}
        kept, overruled = [], []
        for name, value in self._values().items():
            is_count, given = name == "stack_height", getattr(settings, name)
            flag = Flag(name, str(value) if is_count else readable(value, self.unit))
            if not _is_said(settings, name, rivals.get(name, name)):
                taken[name] = value if is_count else f"{decimal(value, 'mm')}mm"
                kept += [flag] if value > is_count else []
            elif not _is_said(settings, name) or value != (given if is_count else length_of(name, given, self.unit)):
                overruled.append(flag)
        if kept:
            self.notes.append(compose(f"Taken from {self.name}: ", joined(", ", kept), "."))
        if overruled:
            theirs = ", ".join(f"{flag.setting.replace('_', ' ')} {flag.value}" for flag in overruled)
            self.notes.append(f"Your settings overrule those of {self.name}, which has {theirs}.")
        return merge([Settings.of(Layer.SAW_FILE, taken), settings])

    def _row(self, board: SawBoard) -> Stock:
        trims = board.settings.trims
        has_own = trims and trims != self._trims and not _is_said(self.given, "trim", *SIDES)
        sides: dict[str, Any] = dict(zip(SIDES, trims, strict=True)) if trims and has_own else {}
        quantity = board.quantity or (1 if board.is_offcut else None)
        try:
            size = (board.length, board.width)
            row = Stock(*size, board.material, quantity, board.cost, board.has_grain, board.is_offcut, **sides)
            return replace(row, is_grain_stated=board.has_grain)
        except InputError as error:
            raise InputError(f"{self.name}, a sheet of {board.material.label(self.unit)}: {error}") from error

    def sheets(self, materials: Sequence[Material]) -> list[Stock]:
        """Return the sheets of these materials. One that is listed for each direction of the first cut counts once."""
        boards: dict[object, SawBoard] = {}
        for board in self.boards:
            boards.setdefault((board.material, board.length, board.width, board.is_offcut, board.cost), board)
        rows = list(map(self._row, boards.values()))
        if self.given.material is not None:
            return [replace(row, material=material) for row in rows for material in materials]
        pairs = (
            (row, board)
            for row in rows
            for board in materials
            if row.material and is_same_material(row.material, board)
        )
        return [replace(row, material=board) for row, board in pairs]

    def original(self, job: Job) -> Original | None:
        """Return the files' own plan, if it is for this very job. Its cycles are counted in the job's books."""
        pieces = sum(file.num_ordered for file in self.files)
        area = sum(part.required * part.length * part.width for file in self.files for part in file.parts)
        is_same = (pieces, area) == (job.num_pieces, sum(part.quantity * part.area for part in job.parts))
        if not is_same or not all(file.patterns and not _is_short(file) for file in self.files):
            return None
        patterns = [pattern for file in self.files for pattern in file.patterns]
        cycles = 0
        for pattern in patterns:
            heights = (
                height for board, height in job.book_heights.items() if is_same_material(board, pattern.board.material)
            )
            cycles += cycles_for([pattern.num_sheets], next(heights, min(job.book_heights.values())))
        sheets = sum(pattern.num_sheets for pattern in patterns)
        if any(file.fault for file in self.files) or not all(pattern.slices for pattern in patterns):
            return Original(sheets, cycles)
        passes = sum(pattern.num_sheets * pattern.num_passes for pattern in patterns)
        return Original(sheets, cycles, passes, max(piece.stage for pattern in patterns for piece in pattern.slices))

    def remarks(self) -> tuple[list[str], list[str]]:
        """Return the notes on their plans, and the warnings. A plan at odds with its parts may have a damaged row."""
        notes, warnings = list[str](), list[str]()
        for file in self.files:
            uncounted = f"Its passes are not counted, as its cuts cannot be followed: {file.fault}."
            made = f"The plan in {self.name} makes {file.num_made or 0:,} parts, where {file.num_ordered:,} are ordered"
            if file.has_head_cuts:
                notes.append(uncounted)
            elif file.fault:
                warnings.append(f"{uncounted} Check the parts' sizes and quantities.")
            elif _is_short(file):
                warnings.append(f"{made}, so it is not compared. Check the quantities.")
            elif file.num_made not in (None, file.num_ordered):
                notes.append(f"{made}.")
        return notes, warnings


def _is_short(file: SawFile) -> bool:
    return file.num_made is not None and file.num_made < file.num_ordered


def _usual_trims(settings: Sequence[SawSettings]) -> Trims | None:
    """Return the commonest trims, and of those the widest."""
    counts = Counter(stated.trims for stated in settings if stated.trims)
    return max(counts, key=lambda trims: (counts[trims], sum(trims)), default=None)
