"""Filling in the report's templates: a whole file, or the plan alone for the page of `sawplan serve`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from html import escape
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from sawplan.layout.geometry import BAR, SHEET, TRIM, Layout
from sawplan.layout.stock_after import Offcuts
from sawplan.layout.totals import Totals, add_up, by_batch, together
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.lengths import SQUARE_METRE, TICKS, readable
from sawplan.model.parts import Material
from sawplan.model.plan import Plan, least_cycles
from sawplan.write import marks, text
from sawplan.write.formats.report import svg

LIVE_PATTERNS = 30  # the later ones stay plain text until they scroll into view, so thousands open at once
MOST_OFFCUTS_LISTED = 8  # per material; offcuts.csv has them all


class Chapter(NamedTuple):
    """The patterns of one material in one batch."""

    batch: int
    material: Material
    layouts: list[Layout]
    totals: Totals


def _fences(job: Job, layout: Layout) -> Iterator[str]:
    """An item for each piece, with its fence settings in order and equal ones counted."""
    shown = [cut for cut in layout.cuts if cut.stage != TRIM or cut.piece_name not in (SHEET, BAR)]
    for piece, cuts in groupby(shown, key=attrgetter("piece_name")):
        settings = [f"{'trim ' * cut.is_recut_trim}{readable(cut.fence, job.unit)}" for cut in cuts]
        runs = [(fence, len(list(same))) for fence, same in groupby(settings)]
        fences = ", ".join([f"{fence} (×{n})" if n > 1 else fence for fence, n in runs])
        yield f'<li><span class="muted">{piece.capitalize()}:</span> {fences}'


def _safe(words: str) -> str:
    return escape(text.one_line(words)) if words and not words.isalnum() else words


def _counts(layout: Layout) -> dict[tuple[int, int], str]:
    """Each part with how many a sheet has, and which sheets those are unless it is all of them."""
    found: dict[tuple[int, int], list[int]] = {}
    for run in layout.runs:
        for pair in Counter([placement.part for placement in run.cutting_order]).items():
            found.setdefault(pair, []).extend(run.sheet_numbers if layout.variants else ())
    return {pair: text.on_sheets(own) if 0 < len(own) < layout.num_sheets else "" for pair, own in found.items()}


def _part_item(job: Job, index: int, count: int, sheets: str) -> str:
    part = job.parts[index]
    facts = f"#<bdi>{_safe(part.id)}</bdi> " if part.name else ""
    facts += f"<bdi>{_safe(part.order)}</bdi>" + "".join([f" {side}" for side, _, _ in part.banding])
    if part.extra == "spare":
        facts += " <mark class=sheets>spare: no longer wanted</mark>"
    if part.match:
        facts += f" <bdi>{_safe(job.place_in_set(index))}</bdi>"
    return (
        f'<li data-part="{index}"><b>{count} × <bdi>{_safe(part.label)}</bdi></b> '
        f'{part.size_text(job.unit)} <span class="muted">{facts}</span>'
        + (f" <mark class=sheets>on {sheets}</mark>\n" if sheets else "\n")
    )


def _sawing(layout: Layout) -> list[str]:
    passes = counted(len(layout.cuts), "pass", "passes")
    if layout.sheet.material.is_bar:
        return [passes, *["its width is not to scale"] * (marks.as_shown(layout) is not layout)]
    first = f"{'trims, then ' if any(layout.trims) else ''}{layout.sheet.first_cut} first"
    return [f"{passes}, {counted(layout.num_turns, 'turn')}", first]


class Pattern(NamedTuple):
    """What the template needs of a layout. Its lists are made here, as a template takes several times as long."""

    parts: str  # their places in the job
    part_items: Markup
    fence_items: Markup
    num_items: int
    deepest: int
    has_trims: bool
    facts: str
    drawing: Markup

    @staticmethod
    def of(job: Job, offcuts: Offcuts, cut: set[int], layout: Layout) -> Pattern:
        counts, fences = _counts(layout), list(_fences(job, layout))
        history = cut.intersection(layout.sheet_numbers)
        which = text.on_sheets(sorted(history)) if 0 < len(history) < layout.num_sheets else ""
        facts = (
            text.sheet_size(job, layout),
            text.sheet_range(layout),
            *[f"{which} cut already".strip()] * bool(history),
            f"{100 * layout.utilisation:.1f}% used",
            *_sawing(layout),
        )
        return Pattern(
            parts=" ".join(dict.fromkeys(str(index) for index, _ in counts)),
            part_items=Markup("".join([_part_item(job, *pair, sheets) for pair, sheets in counts.items()])),
            fence_items=Markup("".join(fences)),
            num_items=len(counts) + len(fences),
            deepest=max([cut.stage for cut in layout.cuts], default=0),
            has_trims=any(cut.stage == TRIM for cut in layout.cuts),
            facts=" · ".join(facts),
            drawing=Markup(svg.drawing(job, offcuts, layout)),
        )


def _search_index(job: Job) -> Markup:
    """For each part, the words that find it, as JSON that cannot end its script element."""
    words = [f"{p.id}\n{p.name}\n{p.order}\n{p.size_text(job.unit)}" for p in job.parts]
    return htmlsafe_json_dumps(words, separators=(",", ":"))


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
    materials: dict[Material, list[Totals]] = {material: [] for material in job.materials}
    for chapter in chapters:
        materials[chapter.material].append(chapter.totals)
    return {
        "plan": plan,
        "job": job,
        "whole": together(chapter.totals for chapter in chapters),
        "materials": {material: together(own) for material, own in materials.items()},
        "bounds": {bound.material: bound for bound in plan.bounds},
        "chapters": chapters,
        "batches": [(batch, own[0], add_up(job, own)) for batch, own in by_batch(layouts).items() if job.has_batches],
        "first_of": {layout.sheet.material: layout.number for layout in reversed(layouts)},
        "live_patterns": {layout.number for layout in layouts[:LIVE_PATTERNS]},
        "most_offcuts": MOST_OFFCUTS_LISTED,
        "text": text,
        "least_cycles": partial(least_cycles, job),
        "counted": counted,
        "long": partial(_length, job),
        "square_metres": lambda area: f"{area / SQUARE_METRE:,.2f} m²",
        "percent": lambda share: f"{100 * share:.1f}%",
        "largest": lambda sizes: sorted(sizes.items(), key=lambda item: -item[0][0] * item[0][1]),
        "pattern_of": partial(Pattern.of, job, offcuts, set(plan.cut)),
        "search_index": partial(_search_index, job),
    }


def render(plan: Plan, layouts: Sequence[Layout], template: str = "report.html") -> Iterator[bytes]:
    stream = _environment().get_template(template).stream(_values(plan, layouts))
    stream.enable_buffering(1000)
    for chunk in stream:
        yield chunk.encode(errors="replace")
