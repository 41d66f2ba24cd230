"""Keeping users' text as text: on one line, in file names and in spreadsheets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import groupby

from anyascii import anyascii

from sawplan.layout.geometry import Cut, Layout
from sawplan.layout.sequence import count_settings
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.lengths import Unit, readable
from sawplan.model.parts import Part
from sawplan.model.plan import Plan
from sawplan.model.prices import PRICED, SawPrices
from sawplan.model.rules import STAGE_NAMES
from sawplan.model.stock import has_prices

# Controls, line and paragraph separators, direction overrides and lone surrogates
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+")
_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
_NEGATIVE = re.compile(r"-\d+(\.\d+)?")


def one_line(text: str, longest: int | None = None) -> str:
    text = text if text.isprintable() else _UNPRINTABLE.sub(" ", text)
    return text if longest is None or len(text) <= longest else text[: longest - 3] + "..."


def inert(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running a cell as a formula."""
    return f"'{text}" if text and _FORMULA.match(text) and not _NEGATIVE.fullmatch(text) else text


@lru_cache(maxsize=2**10)
def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", anyascii(text).lower())[:40].strip("-")


def file_stem(job: Job, layout: Layout, number: int, digits: int) -> str:
    """Starts with a number, so it is unique and never a reserved name, whatever the material is called."""
    material = slug(layout.sheet.material.label(job.unit))
    return f"{batch_prefix(job, layout.sheet.batch)}{number:0{digits}d}-{material}".rstrip("-")


def batch_prefix(job: Job, batch: int) -> str:
    return f"batch{batch:02d}-" if job.has_batches else ""


def how_often(job: Job, layout: Layout) -> str:
    count, height = layout.num_sheets, job.book_heights[layout.sheet.material]
    if height == 1 or count == 1:
        return "cut once" if count == 1 else f"cut {count:,} times"
    full, rest = divmod(count, height)
    books = [f"{counted(full, 'book')} of {height}"] * bool(full) + [f"1{'' if full else ' book'} of {rest}"] * bool(
        rest
    )
    return f"{count:,} sheets, in {' and '.join(books)}"


def sheet_list(numbers: Iterable[int]) -> str:
    """As in 1, 3-5."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(sorted(numbers)), lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def numbered(are_bars: Mapping[int, bool]) -> str:
    """As in "sheets 1, 3-5 and bar 9"."""
    kinds = {kind: [at for at, is_bar in are_bars.items() if is_bar == (kind == "bar")] for kind in ("sheet", "bar")}
    return " and ".join(f"{kind}{'s' * (len(own) > 1)} {sheet_list(own)}" for kind, own in kinds.items() if own)


def sheets_and_bars(num_sheets: int, num_bars: int) -> str:
    found = [counted(num_sheets, "sheet")] if num_sheets or not num_bars else []
    return " and ".join([*found, counted(num_bars, "bar")] if num_bars else found)


def on_sheets(numbers: Sequence[int]) -> str:
    return f"{'sheets' if len(numbers) > 1 else 'sheet'} {sheet_list(numbers)}"


def sheet_size(job: Job, layout: Layout) -> str:
    stock = job.stock[layout.sheet.stock]
    ids = dict.fromkeys(job.stock[run.sheet.stock].id for run in layout.runs)
    kind = f"offcut {', '.join(filter(None, ids))}" if stock.is_offcut else "bar" * stock.is_bar
    return one_line(f"{stock.size_text(job.unit)} {job.unit} {kind}".strip(), 80)


def fence_text(cut: Cut, unit: Unit) -> str:
    """Return what stands in a list of fence settings: the number to set, or how much of the edge to shave."""
    return f"shave {readable(cut.shave, unit)}" if cut.shave else readable(cut.fence, unit)


def shave_text(cut: Cut, unit: Unit) -> str:
    return f"{fence_text(cut, unit)} {unit} off the edge"


def factory_edges(job: Job, layout: Layout) -> str:
    """Empty unless the sheet has lost a trim."""
    if not job.factory_edges:
        return ""
    wanted = job.trims_of(job.stock[layout.sheet.stock])
    ends, sides = layout.trims.ends != wanted.ends, layout.trims.sides != wanted.sides
    where = "all round" if ends and sides else "at both ends" if ends else "along both sides"
    return f"Factory edges stay {where}: no trim there" if ends or sides else ""


def saw_line(job: Job) -> str:
    """The kerf, the trim and the rules."""

    def said(length: int) -> str:
        return f"{readable(length, job.unit)} {job.unit}"

    if not job.has_sheets:
        ends = " and ".join(map(said, dict.fromkeys(job.trims.ends)))
        facts = ["Bars cut to length", *[f"kerf {said(job.blade)}"] * bool(job.blade)]
        return ", ".join(facts + [f"end trims {ends}"] * any(job.trims.ends)) + "."
    trims = [f"{said(trim)} {side}" for side, trim in job.trims._asdict().items() if trim]
    facts = [STAGE_NAMES[job.stages].capitalize()]
    if job.blade:
        facts.append(f"kerf {said(job.blade)}")
    if trims:
        facts.append(f"trim {said(job.trims.left)}" if len(set(job.trims)) == 1 else f"trims ({', '.join(trims)})")
    if job.min_strip:
        facts.append(f"strips of at least {said(job.min_strip)}")
    if job.max_strip:
        facts.append(f"strips of at most {said(job.max_strip)}")
    if job.min_waste:
        facts.append(f"waste of at least {said(job.min_waste)}")
    if job.recut_trim:
        facts.append(f"recut trim {said(job.recut_trim)}")
    if job.has_books:
        heights = [height for material, height in job.book_heights.items() if not material.is_bar]
        low, high = min(heights), max(heights)
        facts.append(f"books of {high}" if low == high else f"books of {low} to {high}, by thickness")
    if job.has_cycle_cost:
        costs = sorted({job.cycle_cost_of(material) for material in job.materials if not material.is_bar})
        cost = f"{costs[0]:g}" + f" to {costs[-1]:g}" * (len(costs) > 1)
        facts.append(f"a cycle at {cost}{'' if has_prices(job.stock) else ' sheets'}")
    return ", ".join(facts) + "."


def order_line(plan: Plan, layouts: Sequence[Layout]) -> str:
    """Empty unless the passes are in the fence order."""
    if plan.job.cut_order != "fence":
        return ""
    usual = counted(count_settings(plan, layouts, "sheet"), "setting")
    return f"All sheets of a material go through each stage together. Sheet by sheet, it would take {usual}."


def finding_words(job: Job) -> list[str]:
    """For each part, those that somebody may look for it by."""
    return [f"{p.id}\n{p.name}\n{p.order}\n{p.size_text(job.unit)}\n{p.finished_text(job.unit)}" for p in job.parts]


def own_id(part: Part) -> str:
    """To stand beside its order, with which the id of a part from one of several lists starts."""
    return part.id.removeprefix(f"{part.order} ")


def price_text(price: float) -> str:
    """With more than two decimals only where it has them."""
    return f"{price:,.2f}" if round(price, 2) == price else f"{price:,.6f}".rstrip("0")


def money_text(amount: float | None) -> str:
    return "" if amount is None else f"{amount:,.2f}"


def saw_prices_text(prices: SawPrices) -> str:
    kinds = zip(prices, PRICED, strict=True)
    return " and ".join(f"{price_text(price)} {each}" for price, each in kinds if price is not None)


def cost_doubts(plan: Plan) -> str:
    """What must be said beside its cost, where some stock has no price."""
    job = plan.job
    unpriced = {stock for sheet in plan.patterns if (stock := job.stock[sheet.stock]).cost is None}
    estimated = sorted({stock.is_bar for stock in unpriced if job.price_of(stock)})
    kinds = " and ".join("bars" if is_bar else "sheets" for is_bar in estimated)
    doubts = [f"partly estimated, as some {kinds} have no price"] * bool(estimated)
    return "; ".join(doubts + ["without the bars, which have no price"] * (None in map(job.price_of, unpriced)))


def verdict(job: Job, num_sheets: int, bound: int, is_met: bool) -> str:
    """How far from the best possible some sheets are, under the job's rule."""
    rule = f"in {STAGE_NAMES[job.stages]}"
    if job.has_cycle_cost and is_met:
        return f"Optimal: {rule}, no plan costs less, sheets and cycles together."
    if job.has_cycle_cost and num_sheets <= bound:
        return f"No plan {rule} takes fewer sheets, though one might cost less, sheets and cycles together."
    if is_met:
        return f"Optimal: {rule}, no plan {'takes fewer sheets' if num_sheets == bound else 'costs less'}."
    if num_sheets <= bound:
        return f"No plan {rule} takes fewer sheets, though another mix of sizes might cost less."
    least = f"at least {bound:,} are needed {rule}" + (", even without batches" if job.has_batches else "")
    return f"A better plan could save {counted(num_sheets - bound, 'sheet')} at most: {least}."


def bars_verdict(num_bars: int, bound: int, is_met: bool) -> str:
    if is_met:
        return f"Optimal: no plan {'takes fewer bars' if num_bars == bound else 'costs less'}."
    if num_bars <= bound:
        return "No plan takes fewer bars, though another mix of lengths might cost less."
    return f"A better plan could save {counted(num_bars - bound, 'bar')} at most: at least {bound:,} are needed."


def verdicts(plan: Plan) -> str:
    """On the sheets and on the bars, each by themselves."""
    job, found = plan.job, []
    are_met = [all(each.is_met for each in plan.bounds if each.material.is_bar == is_bar) for is_bar in (False, True)]
    if job.has_sheets:
        found.append(verdict(job, plan.num_sheets, plan.lower_bound, are_met[0]))
    if job.has_books:
        found.append(cycles_verdict(plan.num_cycles, plan.least_cycles))
    if job.has_bars:
        found.append(bars_verdict(plan.num_bars, plan.least_bars, are_met[1]))
    return " ".join(found)


def cycles_verdict(num_cycles: int, least: int) -> str:
    """Optimal says nothing of cycles that have no price, so they have a sentence of their own."""
    if num_cycles <= least:
        return "No plan takes fewer cycles."
    return f"The cycles are not proven the fewest: their lower bound is {least:,}."


def beside_original(plan: Plan, num_passes: int) -> list[list[str]]:
    """Rows of a table with its header. None unless both plans cut every part."""
    if not (original := plan.job.report.original) or plan.uncut:
        return []
    figures = {"The file's own plan": original[:3], "This plan": (plan.num_sheets, plan.num_cycles, num_passes)}
    rows = ([name, *("" if count is None else f"{count:,}" for count in own)] for name, own in figures.items())
    return [["", "Sheets", "Cycles", "Passes"], *rows]


def deeper_original(job: Job) -> str:
    """Empty unless the other plan had more stages than this one may."""
    stages = job.report.original and job.report.original.stages
    if not stages or stages <= job.rules.deepest:
        return ""
    return f"The file's own plan cuts in {stages} stages, and this one in {STAGE_NAMES[job.stages]}."
