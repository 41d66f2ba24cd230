"""What a pattern's page says beside its drawing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from math import ceil
from operator import attrgetter

from sawplan.layout.geometry import BAR, SHEET, TRIM, Cut, Layout
from sawplan.layout.totals import utilisation_of
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.write import text
from sawplan.write.drawing.flow import TICKED, TO_TICK, Span
from sawplan.write.drawing.listings import Listing, ListingRow
from sawplan.write.drawing.pattern import Artist, shown_size
from sawplan.write.drawing.shapes import DEEPEST_STYLE, stage_style
from sawplan.write.drawing.signs import sides_by_band
from sawplan.write.drawing.words import number_at
from sawplan.write.report.data import PatternPage

FEW_BOXES = 8  # beyond that, only the first says "sheet"
MOST_BOXES = 60  # beyond that, each box stands for several books
LONGEST_TITLE = 80
LINE_NAMES = ("trim", "stage 1", "stage 2", "stage 3", "stage 4 and on")


def title_of(job: Job, layout: Layout) -> str:
    pattern = f"Batch {layout.sheet.batch}, pattern" if job.has_batches else "Pattern"
    return f"{pattern} {layout.number}: {text.one_line(layout.sheet.material.label(job.unit), LONGEST_TITLE)}"


def _counts(layout: Layout) -> dict[tuple[int, int], str]:
    """Each part with how many a sheet has, and which sheets those are unless it is all of them."""
    found: dict[tuple[int, int], list[int]] = {}
    for run in layout.runs:
        for pair in Counter([placement.part for placement in run.cutting_order]).items():
            found.setdefault(pair, []).extend(run.sheet_numbers if layout.variants else ())
    return {pair: text.on_sheets(own) if 0 < len(own) < layout.num_sheets else "" for pair, own in found.items()}


def _part_spans(artist: Artist, index: int, count: int, sheets: str) -> list[Span]:
    job, signs = artist.job, artist.signs
    part = job.parts[index]
    name = part.label if part.name else f"part {part.label}"
    spans = [Span(f"{count} ×"), Span(name, "bold"), Span(part.size_text(job.unit))]
    if finished := part.finished_text(job.unit):
        spans.append(Span(f"finished {finished}"))
    if sheets:
        spans.append(Span(f"on {sheets}", "bold"))
    if part.extra == "spare":
        spans.append(Span("spare: no longer wanted", "bold"))
    if any(part.edges):
        spans += [Span(f"{sides}: {signs.bands[band].letter}") for band, sides in sides_by_band(part).items()]
    if part.match:
        spans.append(Span(job.place_in_set(index), "muted"))
    if part.order:
        spans.append(Span(part.order, "muted"))
    if part.name and not signs.are_ids:
        spans.append(Span(f"id {text.own_id(part)}", "muted"))
    return spans


def key_of(artist: Artist, layout: Layout, numbers: Mapping[int, str]) -> Listing:
    rows = [
        ListingRow(Span(numbers[index], "bold"), _part_spans(artist, index, count, sheets), index)
        for (index, count), sheets in _counts(layout).items()
    ]
    rows.sort(key=lambda row: (len(row.lead.text), row.lead.text))
    material, unit = layout.sheet.material, artist.job.unit
    offcuts = Counter((material.size_text(*r.size, unit), artist.offcuts.id_of(layout, r)) for r in layout.offcuts)
    for (size, name), count in offcuts.items():
        words = [f"{count} × offcut", size, name]
        if artist.offcuts.left.get(name) == 0:
            words.append("(cut up again in this job)")
        rows.append(ListingRow(Span(""), [Span(word, "muted") for word in words]))
    return Listing("Parts" + f" of each {material.kind}" * (layout.num_sheets > 1), rows)


def bands_of(artist: Artist, numbers: Mapping[int, str]) -> Listing:
    marks = artist.signs.bands
    used = {band for index in numbers for band in artist.job.parts[index].edges} if marks else ()
    rows = [
        ListingRow(Span("", sign=mark.style), [Span(mark.letter, "bold"), Span(band)])
        for band, mark in marks.items()
        if band in used
    ]
    return Listing("Bands", rows)


def way_of(cut: Cut) -> str:
    return "rip" if cut.is_rip else "cross-cut"


def pass_title(cut: Cut) -> str:
    return f"{'Trim' if cut.stage == TRIM else way_of(cut).capitalize()} {cut.piece_name}"


def freed_by(job: Job, layout: Layout, cut: Cut) -> str:
    """A pass frees two pieces at most."""
    freed = [" or ".join([job.parts[at].label for at in layout.parts_in(place)]) for place in cut.frees]
    return f"{len(freed)} × {freed[0]}" if len(freed) > 1 == len(set(freed)) else " and ".join(freed)


def cut_range(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def _cuts(job: Job, layout: Layout, numbers: Mapping[int, str]) -> Listing:
    """A row for each setting of the fence. The sheet's trims share one."""
    trims = [cut for cut in layout.cuts if cut.stage == TRIM and cut.piece_name in (SHEET, BAR)]
    rows, done, piece = [], len(trims), ""
    if trims:
        settings = [(text.shave_text if cut.shave else text.fence_text)(cut, job.unit) for cut in trims]
        spans = [Span("trim", "muted"), Span(", ".join(settings))]
        if job.blade and any(cut.fence and layout.is_first_trim(cut) for cut in trims):
            spans.append(Span("(kerf not included)", "muted"))  # A trim of 10 is set at less than 10.
        rows.append(ListingRow(Span(cut_range(1, done)), spans))
    for (name, _, stage), run in groupby(layout.cuts[done:], attrgetter("piece_name", "fence", "stage")):
        cuts = list(run)
        spans = [Span(text.fence_text(cuts[0], job.unit), "bold")]
        if stage == TRIM and not cuts[0].shave:
            spans.append(Span("trim"))
        if len(cuts) > 1:
            spans.append(Span(f"× {len(cuts)}"))
        if name not in (piece, BAR):
            spans.append(Span(f"{way_of(cuts[0])} {name}", "muted"))
        if freed := [number_at(layout, place, numbers) for cut in cuts for place in cut.frees]:
            spans.append(Span(" ".join(dict.fromkeys(freed))))
        rows.append(ListingRow(Span(cut_range(done + 1, done + len(cuts))), spans))
        done, piece = done + len(cuts), name
    return Listing("Cuts: stop, part" if layout.sheet.material.is_bar else "Cuts: fence, piece, parts freed", rows)


def _ticks(job: Job, layout: Layout, cut: Collection[int]) -> list[Span]:
    """A box for each book that is still to be cut."""
    height, is_bar = job.book_heights[layout.sheet.material], layout.sheet.material.is_bar

    def named(numbers: Sequence[int]) -> str:
        return text.numbered(dict.fromkeys(numbers, is_bar))

    history = [number for number in layout.sheet_numbers if number in cut]
    left = [number for number in layout.sheet_numbers if number not in cut]
    step = height * max(1, ceil(len(left) / height / MOST_BOXES))
    books = [left[at : at + step] for at in range(0, len(left), step)]
    names = [
        named(book) if not at or len(books) <= FEW_BOXES else text.sheet_list(book) for at, book in enumerate(books)
    ]
    done = [Span(f"{named(history)} cut already", "bold", TICKED)] if history else []
    return [*done, *(Span(name, sign=TO_TICK) for name in names)]


def _facts(job: Job, layout: Layout) -> list[Span]:
    passes = counted(len(layout.cuts), "pass", "passes")
    facts = [f"{100 * utilisation_of(job, layout):.1f}% used"]
    if layout.sheet.material.is_bar:
        facts += [passes, *["its width is not to scale"] * (shown_size(layout) != layout.outline.size)]
    else:
        first = f"{'trims, then ' if any(layout.trims) else ''}{layout.sheet.first_cut} first"
        facts += [f"{passes}, {counted(layout.num_turns, 'turn')}", first]
    spans = [Span(text.sheet_size(job, layout), "bold"), Span(f"· {' · '.join(facts)}", "muted")]
    return [*spans, Span(untrimmed, "bold")] if (untrimmed := text.factory_edges(job, layout)) else spans


def legend_of(job: Job, layout: Layout) -> list[Span]:
    """Of the lines and signs that this pattern has. Its bands have a list."""
    is_bar, parts = layout.sheet.material.is_bar, [job.parts[placement.part] for placement in layout.placements]
    stages = sorted({min(cut.stage, DEEPEST_STYLE) for cut in layout.cuts})
    found = [Span("cut" if is_bar and stage else LINE_NAMES[stage], "muted", stage_style(stage)) for stage in stages]
    found += [Span("a cut's number", "muted", "ring")] * bool(stages)
    if any(part.is_machined for part in parts):
        found.append(Span("machining, not for the saw", "muted", "machining"))
    found += [Span("matched set", "muted", "set")] * any(part.match for part in parts)
    found += [Span("grain", "muted", "grain")] * (not is_bar and any(job.grain_of(part) != "none" for part in parts))
    return found


def pattern_page(artist: Artist, layout: Layout, cut: Collection[int], print_code: str) -> PatternPage:
    job, numbers = artist.job, artist.signs.numbers(layout)
    return PatternPage(
        layout,
        title_of(job, layout),
        text.how_often(job, layout),
        [*_facts(job, layout), Span(f"· code {print_code}", "muted")],
        _ticks(job, layout, cut),
        legend_of(job, layout),
        key_of(artist, layout, numbers),
        bands_of(artist, numbers),
        _cuts(job, layout, numbers),
    )
