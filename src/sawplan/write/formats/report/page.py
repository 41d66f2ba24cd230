"""Filling in the report's template."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from sawplan.layout.geometry import TRIM, Layout
from sawplan.layout.totals import add_up, by_batch, by_material
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.lengths import SQUARE_METRE, TICKS, readable, readable_size
from sawplan.model.plan import Plan
from sawplan.write import text
from sawplan.write.formats.report import svg

LIVE_PATTERNS = 30  # the later ones stay plain text until they scroll into view, so thousands open at once
MOST_OFFCUTS_LISTED = 8  # per material; offcuts.csv has them all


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


def render(plan: Plan, layouts: Sequence[Layout]) -> bytes:
    job = plan.job
    environment = Environment(
        loader=PackageLoader("sawplan.write.formats.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: text.one_line(value) if type(value) is str else value,
    )
    environment.globals.update(
        counted=counted,
        size=lambda length, width: readable_size(length, width, job.unit),
        readable=lambda length: f"{readable(length, job.unit)} {job.unit}",
        long=partial(_length, job),
        square_metres=lambda area: f"{area / SQUARE_METRE:,.2f} m²",
        percent=lambda share: f"{100 * share:.1f}%",
        largest=lambda sizes: sorted(sizes.items(), key=lambda item: -item[0][0] * item[0][1])[:MOST_OFFCUTS_LISTED],
        drawing=partial(svg.drawing, job),
        fences=partial(_fences, job),
        parts_on=lambda layout: Counter(placement.part for placement in layout.cutting_order),
        text=text,
    )
    page = environment.get_template("report.html").render(
        plan=plan,
        job=job,
        layouts=layouts,
        whole=add_up(job, layouts),
        materials=by_material(plan, layouts),
        batches=[(batch, own[0], add_up(job, own)) for batch, own in by_batch(layouts).items() if job.has_batches],
        first_of={layout.sheet.material: layout.number for layout in reversed(layouts)},
        live_patterns=LIVE_PATTERNS,
    )
    return page.encode("utf-8", errors="replace")
