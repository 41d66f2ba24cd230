"""Writing PTX (Pattern Exchange) files for beam saws: one per material and batch. See docs/output.md."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from math import ceil

from anyascii import anyascii

from sawplan.export.text import file_stem
from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.lengths import MM, SQUARE_METRE, Unit, decimal
from sawplan.model.output import Output
from sawplan.model.parts import Material

LONGEST = 99_999 * MM // 10
MOST_PARTS, MOST_PATTERNS, MOST_COUNT = 9999, 5000, 99_999
JOB_NAME, CODE = 8, 25  # characters that old controllers take
GRAINS = {"none": 0, "length": 1, "width": 2}

Record = Sequence[object]


class Codes:
    """Short ASCII stand-ins for text. Different texts never get the same one, in any letter case."""

    def __init__(self) -> None:
        self._codes: dict[object, str] = {}
        self._taken: set[str] = set()
        self._clashes: Counter[str] = Counter()

    def of(self, text: str, owner: object = None) -> str:
        """With an `owner`, equal texts of different owners get different codes too."""
        if text and (text, owner) not in self._codes:
            plain = re.sub(r'[^ -~]+|[,"]|^[=+@-]', "_", anyascii(text).strip()) or "_"
            code = plain[:CODE].strip()
            while code.upper() in self._taken:
                self._clashes[plain[: CODE - 6]] += 1
                suffix = f"~{self._clashes[plain[: CODE - 6]] + 1}"
                code = plain[: CODE - len(suffix)] + suffix
            self._taken.add(code.upper())
            self._codes[text, owner] = code
        return self._codes.get((text, owner), "")


def require_within_limits(job: Job) -> None:
    """What can be known before any search."""
    if any(max(stock.length, stock.width) > LONGEST for stock in job.stock):
        raise InputError("PTX cannot describe a sheet longer than 9999.9 mm; leave ptx out of --formats")
    for part in job.parts:
        if part.quantity > MOST_COUNT:
            raise InputError(
                f"PTX cannot order more than {MOST_COUNT:,} of part {part.label}; leave ptx out of --formats"
            )


def runs(job: Job, layouts: Sequence[Layout]) -> dict[str, list[Layout]]:
    """The patterns of each file. A material with more parts or patterns than one file may hold gets several."""
    groups: dict[tuple[int, Material], list[list[Layout]]] = {}
    seen: dict[tuple[int, Material], set[int]] = {}
    for layout in layouts:
        key = (layout.sheet.batch, layout.sheet.material)
        parts = {placement.part for placement in layout.placements}
        files, known = groups.setdefault(key, [[]]), seen.setdefault(key, set())
        if len(parts) > MOST_PARTS or layout.num_sheets > MOST_COUNT:
            raise InputError(f"pattern {layout.number} has more parts or sheets than PTX allows")
        if len(files[-1]) == MOST_PATTERNS or len(known) + len(parts - known) > MOST_PARTS:
            files.append([])
            known.clear()
        files[-1].append(layout)
        known |= parts
    every = [run for files in groups.values() for run in files]
    digits = max(2, len(str(len(every))))
    return {f"ptx/{file_stem(job, run[0], number, digits)}.ptx": run for number, run in enumerate(every, 1)}


def _number(length: int, job: Job) -> str:
    unit: Unit = "in" if job.unit == "in" else "mm"
    text = decimal(length, unit)
    return text if "." in text else f"{text}.0"


def _cuts(job: Job, layout: Layout, numbers: dict[int, int]) -> Iterator[tuple[int, int, int]]:
    """Function, dimension and part, depth first. The part stands on the row that gives it its final size."""
    is_rip = layout.sheet.first_cut == "rip"
    placements = iter(layout.placements)
    for strip, stacks, tree in zip(layout.strips, layout.stacks, layout.sheet.strips, strict=True):
        inside = [[next(placements) for _ in stack.pieces] for stack in tree.stacks]
        first = inside[0][0]
        yield 1, strip[2 + is_rip], numbers[first.part] if first.rect == strip else 0
        for stack, parts in zip(stacks, inside, strict=True) if first.rect != strip else ():
            yield 2, stack[3 - is_rip], numbers[parts[0].part] if parts[0].rect == stack else 0
            if parts[0].rect != stack:
                yield from ((3, part.rect[2 + is_rip], numbers[part.part]) for part in parts)


def _records(job: Job, layouts: Sequence[Layout], output: Output, name: str, materials: Codes) -> Iterator[Record]:
    material = layouts[0].sheet.material
    made: Counter[int] = Counter()
    used: Counter[int] = Counter()
    for layout in layouts:
        used[layout.sheet.stock] += layout.num_sheets
        for placement in layout.placements:
            made[placement.part] += layout.num_sheets
    parts = {index: number for number, index in enumerate(sorted(made), 1)}
    boards = {index: number for number, index in enumerate(used, 1)}
    codes, words, board_codes = Codes(), Codes(), Codes()
    today = date.today().strftime("%d/%m/%Y")
    material_code = materials.of(material.label(job.unit), material)

    def sizes(*lengths: int) -> list[str]:
        return [_number(length, job) for length in lengths]

    yield "HEADER", "1.14", words.of(job.name), int(job.unit == "in"), 0, 1
    yield "JOBS", 1, name, words.of(job.name), today, today, "", 1
    for index, number in parts.items():
        part, count = job.parts[index], made[index]
        size, grain = sizes(part.length, part.width), GRAINS[job.grain_of(part)]
        yield "PARTS_REQ", 1, number, codes.of(part.id or "_", index), 1, *size, count, 0, 0, grain, count
    for index, number in parts.items():
        part = job.parts[index]
        finished = sizes(*part.finished or (part.length, part.width))
        yield "PARTS_INF", 1, number, words.of(part.name), 1, *finished, *map(words.of, (part.order, *part.edges))
    for index, number in boards.items():
        stock = job.stock[index]
        code = board_codes.of(
            f"{material_code[:13]}_{'X'.join(s.split('.')[0] for s in sizes(stock.length, stock.width))}", index
        )
        in_stock = MOST_COUNT if stock.quantity is None else min(MOST_COUNT, stock.quantity)
        rate = f"{(job.price_of(stock) or 0) * SQUARE_METRE / stock.area:.3f}"
        yield "BOARDS", 1, number, code, 1, *sizes(stock.length, stock.width), in_stock, used[index], rate, 0
    thickness = _number(material.thickness, job) if material.thickness else ""
    saw = sizes(job.kerf, job.kerf, *[job.trim] * 4, 0, 0, 0)
    may_turn = int(job.first_cut != "rip")
    yield "MATERIALS", 1, 1, material_code, material_code, thickness, output.stack_height, *saw, 3, 0, may_turn, 0
    for number, layout in enumerate(layouts, 1):
        count, kind = layout.num_sheets, int(layout.sheet.first_cut == "cross")
        cycles = ceil(count / output.stack_height)
        yield "PATTERNS", 1, number, boards[layout.sheet.stock], kind, count, cycles, output.stack_height
        for step, (function, size_, made_part) in enumerate(_cuts(job, layout, parts), 1):
            yield "CUTS", 1, number, step, 0, function, _number(size_, job), 1, made_part, count * bool(made_part)


def files(job: Job, layouts: Sequence[Layout], output: Output) -> Iterator[tuple[str, bytes]]:
    require_within_limits(job)
    materials = Codes()
    title = re.sub(r"[^A-Z0-9]", "", anyascii(job.name).upper()) or "JOB"
    for number, (path, run) in enumerate(runs(job, layouts).items(), 1):
        name = f"{title[: JOB_NAME - 1 - len(str(number))]}_{number}"
        lines = (",".join(map(str, record)).rstrip(",") for record in _records(job, run, output, name, materials))
        yield path, "".join(f"{line}\r\n" for line in lines).encode("ascii")
