"""The records of one PTX file, in their order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from anyascii import anyascii

from sawplan.exchange.ptx import WASTE
from sawplan.layout.geometry import Layout, Region
from sawplan.model.job import Job
from sawplan.model.lengths import SQUARE_METRE, TICKS, decimal
from sawplan.model.score import cycles_for
from sawplan.write.formats.ptx.codes import Codes, description
from sawplan.write.formats.ptx.limits import JOB_NAME, MOST_COUNT, require_few_cuts, require_within_limits, runs
from sawplan.write.formats.saw_files import parts_made

GRAINS = {"none": 0, "length": 1, "width": 2}

PtxRow = Sequence[object]
SawTrims = tuple[int, int, int, int]  # of the first stage and of the second: where the saw starts, and at the far side


def _saw_trims(layout: Layout) -> SawTrims:
    """They belong to the operation: on a turned board, the rip trims lie at the ends of its length."""
    left, right, bottom, top = layout.trims
    return (bottom, top, left, right) if layout.sheet.first_cut == "rip" else (left, right, bottom, top)


class _File:
    def __init__(self, job: Job, layouts: Sequence[Layout], materials: Codes) -> None:
        self.job, self.layouts, self.material = job, layouts, layouts[0].sheet.material
        self.stack_height = job.book_heights[self.material]
        self.made = parts_made(layouts)
        self.boards: Counter[tuple[int, SawTrims]] = Counter()  # a board's row names its trims, through its material
        self.offcuts: Counter[tuple[int, int]] = Counter()
        for layout in layouts:
            self.boards[layout.sheet.stock, _saw_trims(layout)] += layout.num_sheets
            for offcut in layout.offcuts:
                self.offcuts[offcut.x_length, offcut.y_length] += layout.num_sheets
        self.part_numbers = {index: number for number, index in enumerate(self.made, 1)}
        self.board_numbers = {board: number for number, board in enumerate(self.boards, 1)}
        self.offcut_numbers = {size: number for number, size in enumerate(self.offcuts, 1)}
        self.trim_numbers = {own: at for at, own in enumerate(dict.fromkeys(trims for _, trims in self.boards), 1)}
        label = self.material.label(job.unit)
        self.material_codes = [materials.of(label, (self.material, trims)) for trims in self.trim_numbers]

    def _sizes(self, *lengths: int) -> list[str]:
        texts = (decimal(length, "in" if self.job.unit == "in" else "mm") for length in lengths)
        return [text if "." in text else f"{text}.0" for text in texts]

    def records(self, name: str) -> Iterator[PtxRow]:
        job, today = self.job, date.today().strftime("%d/%m/%Y")
        yield "HEADER", "1.14", Codes().of(job.name), int(job.unit == "in"), 0, 1
        yield "JOBS", 1, name, description(job.name), today, today, "", 1
        yield from self._parts()
        yield from self._boards()
        yield from self._materials()
        for size, number in self.offcut_numbers.items():
            yield "OFFCUTS", 1, number, "", 1, *self._sizes(*size), self.offcuts[size]
        for number, layout in enumerate(self.layouts, 1):
            yield from self._pattern(number, layout)

    def _parts(self) -> Iterator[PtxRow]:
        job, codes, words = self.job, Codes(), Codes()
        for index, number in self.part_numbers.items():
            part, count = job.parts[index], self.made[index]
            size, grain = self._sizes(part.length, part.width), GRAINS[job.grain_of(part)]
            yield "PARTS_REQ", 1, number, codes.of(part.id or "_", index), 1, *size, count, 0, 0, grain, count
        for index, number in self.part_numbers.items():
            part = job.parts[index]
            finished = self._sizes(*part.finished or (part.length, part.width))
            yield (
                "PARTS_INF",
                1,
                number,
                description(part.shown_name),
                1,
                *finished,
                *map(words.of, (part.order, *part.edges)),
            )

    def _boards(self) -> Iterator[PtxRow]:
        job, codes = self.job, Codes()
        priced_area = TICKS["ft"] ** 2 if job.unit == "in" else SQUARE_METRE
        for (index, trims), number in self.board_numbers.items():
            stock, used = job.stock[index], self.boards[index, trims]
            size = self._sizes(stock.length, stock.width)
            code = codes.of(f"{self.material_codes[0][:13]}_{'X'.join(side.split('.')[0] for side in size)}", number)
            # A book may also take the same sheet from another row.
            in_stock = MOST_COUNT if stock.quantity is None else min(MOST_COUNT, max(stock.quantity, used))
            rate = f"{(job.price_of(stock) or 0) * priced_area / stock.area:.3f}"
            record = (
                "BOARDS",
                1,
                number,
                code,
                self.trim_numbers[trims],
                *size,
                in_stock,
                used,
                rate,
                0,
            )
            yield (*record, "", "", "", 1) if stock.is_offcut else record

    def _materials(self) -> Iterator[PtxRow]:
        job = self.job
        name = description(self.material.label(job.unit))
        (thickness,) = self._sizes(job.thickness_of(self.material) or 0)  # some readers fail on an empty one
        deepest = max(region.stage for layout in self.layouts for region in layout.regions)
        deepest = max(deepest, job.rules.deepest if job.stages != "any" else 3)
        may_turn = int(job.first_cut != "rip")
        for code, (trims, number) in zip(self.material_codes, self.trim_numbers.items(), strict=True):
            saw = self._sizes(job.blade, job.blade, *trims, 0, job.recut_trim, 0)
            yield "MATERIALS", 1, number, code, name, thickness, self.stack_height, *saw, deepest, 0, may_turn, 0

    def _pattern(self, number: int, layout: Layout) -> Iterator[PtxRow]:
        count, board = layout.num_sheets, self.board_numbers[layout.sheet.stock, _saw_trims(layout)]
        kind, cycles = int(layout.sheet.first_cut == "cross"), cycles_for([count], self.stack_height)
        yield "PATTERNS", 1, number, board, kind, count, cycles, self.stack_height
        offcuts = set(layout.offcuts)
        regions = (region for region in layout.regions if not region.is_leftover or region.rect in offcuts)
        rows = [row for region in regions for row in self._cuts(layout, region)]
        require_few_cuts(layout, len(rows))
        for step, row in enumerate(rows, 1):
            yield "CUTS", 1, number, step, 0, *row

    def _cuts(self, layout: Layout, region: Region) -> Iterator[PtxRow]:
        """Function, dimension, repeats, part and parts made. A part stands on the row that gives it its size."""
        (size,), stage, repeats = self._sizes(region.size), region.stage, 0 if region.is_remainder else 1
        if region.is_leftover:
            yield WASTE + stage, size, 1, f"X{self.offcut_numbers[region.rect.x_length, region.rect.y_length]}"
            return
        if region.placement is None or stage == 1:
            yield stage, size, repeats, 0, 0
        if region.placement is None:
            return
        if stage == 1:  # some readers size a part wrongly on its strip's row
            stage, repeats, (size,) = 2, 1, self._sizes(region.rect.x_length if region.is_rip else region.rect.y_length)
        for placement, sheets in layout.parts_at(region.placement).items():
            yield stage, size, repeats, self.part_numbers[placement.part], len(sheets)
            size, repeats = "0.0", 0  # the other parts that this cut makes, on other sheets of the pattern


def files(job: Job, layouts: Sequence[Layout]) -> Iterator[tuple[str, bytes]]:
    require_within_limits(job)
    materials = Codes()
    title = re.sub(r"[^A-Z0-9]", "", anyascii(job.name).upper()) or "JOB"
    for number, (path, run) in enumerate(runs(job, layouts).items(), 1):
        name = f"{title[: JOB_NAME - 1 - len(str(number))]}_{number}"
        records = _File(job, run, materials).records(name)
        yield path, "".join(",".join(map(str, record)).rstrip(",") + "\r\n" for record in records).encode("ascii")
