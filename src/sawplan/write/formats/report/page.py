"""Filling in the report's templates: a whole file, or the plan alone for the page of `sawplan serve`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from sawplan.layout.geometry import TRIM, Layout
from sawplan.layout.stock_after import Offcuts
from sawplan.layout.totals import Totals, add_up, by_batch, by_material
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.lengths import SQUARE_METRE, TICKS, readable, readable_size
from sawplan.model.parts import Material
from sawplan.model.plan import Plan
from sawplan.write import text
from sawplan.write.formats.report import svg

LIVE_PATTERNS = 30  # the later ones stay plain text until they scroll into view, so thousands open at once
MOST_OFFCUTS_LISTED = 8  # per material; offcuts.csv has them all


class Chapter(NamedTuple):
    """The patterns of one material in one batch."""

    batch: int
    material: Material
    layouts: list[Layout]
    totals: Totals


def _fences(job: Job, layout: Layout) -> list[tuple[str, str]]:
    """Each piece with its fence settings in order, equal ones counted."""
    found = []
    for piece, cuts in groupby((cut for cut in layout.cuts if cut.stage != TRIM), key=lambda cut: cut.piece_name):
        runs = [(readable(fence, job.unit), len(list(same))) for fence, same in groupby(cut.fence for cut in cuts)]
        found.append((piece.capitalize(), ", ".join(f"{fence} (×{n})" if n > 1 else fence for fence, n in runs)))
    return found


def _length(job: Job, length: int) -> str:
    metres = f"{length / TICKS['m']:,.1f} m"
    return f"{length / TICKS['ft']:,.1f} ft ({metres})" if job.unit == "in" else metres


def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("sawplan.write.formats.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: text.one_line(value) if type(value) is str else value,
    )


def asset(name: str) -> str:
    """report.css or report.js."""
    return _environment().get_template(name).render()


def _values(plan: Plan, layouts: Sequence[Layout]) -> dict[str, Any]:
    job, offcuts = plan.job, Offcuts(plan.job, layouts)
    runs = groupby(layouts, key=lambda layout: (layout.sheet.batch, layout.sheet.material))
    chapters = [Chapter(*key, own := list(run), add_up(job, own)) for key, run in runs]
    return {
        "plan": plan,
        "job": job,
        "whole": add_up(job, layouts),
        "materials": by_material(plan, layouts),
        "bounds": {bound.material: bound for bound in plan.bounds},
        "chapters": chapters,
        "batches": [(batch, own[0], add_up(job, own)) for batch, own in by_batch(layouts).items() if job.has_batches],
        "first_of": {layout.sheet.material: layout.number for layout in reversed(layouts)},
        "live_patterns": LIVE_PATTERNS,
        "most_offcuts": MOST_OFFCUTS_LISTED,
        "text": text,
        "counted": counted,
        "size": lambda length, width: readable_size(length, width, job.unit),
        "long": partial(_length, job),
        "square_metres": lambda area: f"{area / SQUARE_METRE:,.2f} m²",
        "percent": lambda share: f"{100 * share:.1f}%",
        "largest": lambda sizes: sorted(sizes.items(), key=lambda item: -item[0][0] * item[0][1]),
        "drawing": partial(svg.drawing, job, offcuts),
        "fences": partial(_fences, job),
        "parts_on": lambda layout: Counter(placement.part for placement in layout.cutting_order),
        "deepest": lambda layout: max((cut.stage for cut in layout.cuts), default=0),
    }


def render(plan: Plan, layouts: Sequence[Layout], template: str = "report.html") -> bytes:
    return _environment().get_template(template).render(_values(plan, layouts)).encode("utf-8", errors="replace")
