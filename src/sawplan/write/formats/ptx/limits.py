"""What one PTX file can hold."""

from __future__ import annotations

from collections.abc import Sequence

from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.lengths import MM
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Material
from sawplan.write.text import file_stem

LONGEST = 99_999 * MM // 10
MOST_PARTS, MOST_PATTERNS, MOST_CUTS, MOST_COUNT = 9999, 5000, 5000, 99_999
FILE_NAME, JOB_NAME, CODE, DESCRIPTION = 50, 8, 25, 50  # characters that old controllers take
_ADVICE = compose("; leave ptx out of ", Flag("formats"))


def require_within_limits(job: Job) -> None:
    """What can be known before any search."""
    if any(max(stock.length, stock.width) > LONGEST for stock in job.stock if not stock.is_bar):
        raise InputError(compose("PTX cannot describe a sheet longer than 9999.9 mm", _ADVICE))
    for part in job.parts:
        if part.quantity > MOST_COUNT and not part.material.is_bar:
            raise InputError(compose(f"PTX cannot order more than {MOST_COUNT:,} of part {part.label}", _ADVICE))


def require_few_cuts(layout: Layout, num_cuts: int) -> None:
    if num_cuts > MOST_CUTS:
        raise InputError(
            compose(f"pattern {layout.number} has {num_cuts:,} cuts, and PTX allows {MOST_CUTS:,}", _ADVICE)
        )


def runs(job: Job, layouts: Sequence[Layout]) -> dict[str, list[Layout]]:
    """The patterns of each file. A material with more parts or patterns than one file may hold gets several."""
    groups: dict[tuple[int, Material], list[list[Layout]]] = {}
    seen: dict[tuple[int, Material], set[int]] = {}
    for layout in layouts:
        key = (layout.sheet.batch, layout.sheet.material)
        parts = {placement.part for run in layout.runs for placement in run.placements}
        files, known = groups.setdefault(key, [[]]), seen.setdefault(key, set())
        if len(parts) > MOST_PARTS or layout.num_sheets > MOST_COUNT:
            raise InputError(compose(f"pattern {layout.number} has more parts or sheets than PTX allows", _ADVICE))
        if len(files[-1]) == MOST_PATTERNS or len(known) + len(parts - known) > MOST_PARTS:
            files.append([])
            known.clear()
        files[-1].append(layout)
        known |= parts
    every = [run for files in groups.values() for run in files]
    digits = max(2, len(str(len(every))))
    stems = (file_stem(job, run[0], number, digits) for number, run in enumerate(every, 1))
    return {
        f"ptx/{stem[: FILE_NAME - len('.ptx')].rstrip('-')}.ptx": run for stem, run in zip(stems, every, strict=True)
    }
