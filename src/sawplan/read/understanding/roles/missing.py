"""A quantity, thickness or material that no header names.

A header with the field's word in it is enough, if the cells agree. The cells alone can only raise a doubt.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

from sawplan.read import vocabulary as words
from sawplan.read.measures import count_text
from sawplan.read.tables.json_list import OUTER
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import NONE
from sawplan.read.understanding.headers import IGNORED
from sawplan.read.understanding.outline.proposal import edge_columns, likeliest
from sawplan.read.understanding.questions import Doubt
from sawplan.read.understanding.roles.survey import Pool, Survey
from sawplan.read.vocabulary import HEADERS, QUALIFIERS, fold, tokens

_SCREEN_COLOUR = re.compile(r"#[0-9a-f]{3,8}$|(?:rgb|hsl)a?\(|0x[0-9a-f]{6}", re.IGNORECASE)
# Fields whose words may stand in a header beside a field's own
NEUTRAL = {"id", "name", "type", "kind", "size", "material_type", "unit", "offcut", "placement"}
INCH_BOARDS = (0.125, 0.25, 0.375, 0.5, 0.625, 0.75)


def _counts_parts(title: str) -> bool:
    """As "Qty to cut" does, but not "Hole count" or "Qty per shelf"."""
    fillers = {*words.TOTALS, *(word for own in QUALIFIERS.values() for word in own)}
    said = [word for word in tokens(title) if word not in fillers - {"of"}]
    is_first = bool(said) and any(word.startswith(said[0]) for word in HEADERS["quantity"])
    return is_first and not {"of", "per"} & set(said) and not evidence.like_furniture(title)


def _by_header(
    survey: Survey, name: str, pool: Pool, fits: Callable[[Sequence[str]], object], akin: Collection[str] = ()
) -> bool:
    """True if that settles it, or raises the question. `akin` are fields whose words may stand in the header too."""
    columns = survey.columns
    hinted = [at for at, own in pool.items() if name in survey.hints(at) and fits(own)]
    hinted = [at for at in hinted if columns.headers[at].field not in IGNORED and "cost" not in survey.hints(at)]
    counts_other_things = name == "quantity" and not all(_counts_parts(columns.titles[at]) for at in hinted)
    if len(hinted) == 1 and survey.hints(hinted[0]) <= {name, *NEUTRAL, *akin} and not counts_other_things:
        columns.take(name, hinted[0])
        return True
    hinted = [at for at in hinted if name == "quantity" or len(set(pool[at])) > 1]
    if hinted:
        survey.ask(name, hinted)
    return bool(hinted)


def _unexplained(survey: Survey) -> Pool:
    """Unknown columns with no word of anything else in their header, and that are not four columns of edge marks."""
    explained = {*IGNORED, "banding", "cost", "grain"}
    pool = {at: own for at, own in survey.unknown().items() if not survey.hints(at) & explained}
    edges = edge_columns(pool)
    return {at: own for at, own in pool.items() if at not in edges}


def _restarts(numbers: Sequence[float]) -> bool:
    """Numbering that starts again with each cabinet."""
    is_running = all(after in (before + 1, 1) for before, after in pairwise(numbers))
    return len(numbers) > 3 and numbers[0] == 1 and is_running and 2 * numbers.count(1) <= len(numbers)


def _like_figures(survey: Survey, at: int) -> bool:
    """Tell a column of counts, of which any may be 0 or a dash, from one of dates."""
    return any(count_text(cell).isdecimal() and len(cell) < 8 for cell in survey.cells(at))


def find_delivered(survey: Survey) -> None:
    """Take what came as the quantity of a delivery note. What was ordered counts only if the note says no more."""
    columns = survey.columns
    for titles in (words.DELIVERED, words.ORDERED):
        for at, title in enumerate(columns.titles):
            is_free = "quantity" not in survey.mapping and (titles is words.DELIVERED or survey.lacks("quantity"))
            if is_free and fold(title) in titles and _like_figures(survey, at):
                columns.take("quantity", at)
                columns.legends["quantity"] = dict.fromkeys(("", "-", "–", "—"), "0")  # That row has not come.
                return


def _is_sum_of_money(survey: Survey, at: int) -> bool:
    return "cost" in survey.columns.at and fold(survey.columns.titles[at]) in words.TOTALS


def find_quantity(survey: Survey) -> None:
    # The sheets' numbers are no quantity, and nor is a delivery's sum of money.
    others = {at for at, title in enumerate(survey.columns.titles) if fold(title) in words.SHEET}
    if survey.understanding.is_stock:
        others |= {at for at in survey.columns.unused if _is_sum_of_money(survey, at)}
    inner = {at: own for at, own in survey.unused().items() if not survey.is_outer(at) and at not in others}
    if not survey.lacks("quantity") or _by_header(survey, "quantity", inner, evidence.like_whole_numbers):
        return
    pool = {at: own for at, own in _unexplained(survey).items() if at not in others}
    for at, own in survey.vague("id", words.VAGUE_NUMBERS).items():
        numbers = evidence.values(own)
        if numbers == sorted(set(numbers)):
            continue
        is_no_id = len(set(numbers)) < len(numbers) and numbers != sorted(numbers) and not _restarts(numbers)
        if is_no_id and evidence.like_counts(own) and not any(map(evidence.like_counts, pool.values())):
            survey.columns.take("quantity", at)  # ids would not repeat, and cabinets' numbers would be in order
            return
        pool[at] = own
    counts = {at: own for at, own in pool.items() if evidence.like_counts(own) and set(own) - {"1", ""}}
    full = {at: own for at, own in counts.items() if evidence.share(own, bool) >= evidence.MOST}
    if full:
        best = likeliest("quantity", full)
        is_thickness = all(len(set(own)) == 1 and evidence.like_carcass_thicknesses(own) for own in full.values())
        is_numbering = all(_restarts(evidence.values(own)) and max(evidence.values(own)) > 2 for own in full.values())
        survey.ask("quantity", sorted(full, key=lambda at: at != best), is_likely=not is_thickness and not is_numbering)
    elif counts:
        survey.warn("quantity", next(iter(counts)))


def find_thickness(survey: Survey) -> None:
    def is_thin(cells: Sequence[str]) -> bool:
        return evidence.like_numbers(cells) and evidence.typical(cells) <= evidence.THICKEST

    if not survey.lacks("thickness") or any(record("thickness") for record in survey.records[:20]):
        return
    if _by_header(survey, "thickness", survey.unused(), is_thin, akin=["material"]):
        return
    found = []
    for at, own in _unexplained(survey).items():
        if len(set(own)) > 1 and all(own) and evidence.like_thicknesses(own) and not evidence.like_numbering(own):
            values = evidence.values(own)
            is_board = all(value in evidence.BOARDS_MM or value in INCH_BOARDS for value in values)
            # Small whole numbers are rather the quantity, if that is missing too.
            if is_board and (evidence.like_carcass_thicknesses(own) or not survey.lacks("quantity")):
                found.append(at)
    if found:
        survey.ask("thickness", found)


def _are_yes_and_no(cells: Sequence[str]) -> bool:
    said = set(map(fold, cells)) - {""}
    return bool(said) and all(len(word) > 1 and (word in words.YES or word in words.NO) for word in said)


def _like_names(cells: Sequence[str]) -> bool:
    return evidence.like_text(evidence.filled(cells)) and not _are_yes_and_no(cells)


def says_yes_and_no(survey: Survey, name: str) -> bool:
    """The field's column holds only such words, and the user did not choose it."""
    at = survey.columns.at.get(name)
    return at is not None and name not in survey.mapping and _are_yes_and_no(survey.cells(at))


def _numbers_sheets(survey: Survey) -> bool:
    """P1, P2 and so on, under a header that means a sheet as well as a material."""
    for cells in survey.vague("material", words.SHEET | words.PANELS | {"board"}).values():
        matches = [re.fullmatch(r"(\D*)([1-9]\d?)", fold(cell)) for cell in set(cells)]
        starts = {match[1] for match in matches if match}
        numbers = sorted(int(match[2]) for match in matches if match)
        is_plain = all(matches) and len(starts) == 1 and all(len(start) < 2 or start in words.SHEET for start in starts)
        return is_plain and numbers == list(range(1, max(2, len(numbers)) + 1)) and "material" not in survey.mapping
    return False


def find_material(survey: Survey) -> None:
    columns = survey.columns
    if "colour" in columns.at and evidence.share(survey.cells(columns.at["colour"]), _SCREEN_COLOUR.match) >= 0.5:
        del columns.at["colour"]  # another optimiser's colour for drawing the part
    if survey.vague("material", words.STOCK_SHEETS) and says_yes_and_no(survey, "material"):  # it is "in stock"
        del columns.at["material"]
    if _numbers_sheets(survey):
        text = f"{survey.understanding.name}: is {survey.shown(at := columns.at['material'])} the material?"
        answers = survey.answer("no: it numbers the sheets", material=NONE), survey.answer("yes", material=at)
        survey.doubt(Doubt.COLUMN, text, *answers, about=["material", columns.title(at)])
    if not survey.lacks("material") or all(record.is_bar and record("section") for record in survey.records):
        return
    pool = survey.unused()
    at = columns.at.get("id", -1)
    if (
        at >= 0
        and not survey.understanding.is_stock
        and evidence.share(survey.cells(at), evidence.like_material) >= 0.3
    ):
        pool[at] = survey.cells(at)  # as in "Stock id"
    akin = ("colour", "thickness", "note", "quantity", "group")
    if _by_header(survey, "material", pool, _like_names, akin):
        return

    remarks = {at: own for at, own in survey.unused().items() if columns.headers[at].field in ("note", "other")}
    remarks = {at: own for at, own in remarks.items() if evidence.share(own, evidence.names_board) >= evidence.MOST}
    names = _unexplained(survey) | survey.vague("type", HEADERS["type"]) | survey.vague("kind", HEADERS["kind"])
    every = survey.unknown() | remarks | names
    boards = [
        at
        for at, own in every.items()
        if all(own) and len(set(own)) > 1 and "banding" not in survey.hints(at)
        if evidence.share(own, evidence.names_board) >= 0.5
    ]
    few = [
        at
        for at, own in names.items()
        if evidence.like_few_names(own) or (1 < len(set(own)) == len(own) < 4 and evidence.like_text(own))
        if not any(evidence.like_furniture(name) for name in set(own))
    ]
    decors = [at for at in few if evidence.share(list(set(names[at]) - {""}), evidence.like_decor) >= 0.25]
    few = [at for at in few if evidence.like_few_names(names[at]) and not columns.role(at)]
    if sections := [at for at, own in names.items() if evidence.like_sections(own)]:
        columns.take("material", sections[0])
    elif boards or (decors and "colour" not in columns.at):
        survey.ask("material", list(dict.fromkeys(boards + decors)))
    elif few:
        survey.warn("material", few[0])


def find_larger_quantity(survey: Survey) -> None:
    """A total beside a quantity per cabinet, or a count of cabinets."""
    understanding, columns = survey.understanding, survey.columns
    own = evidence.values(survey.cells(columns.at["quantity"])) if "quantity" in columns.at else []
    outer_names = [survey.cells(at) for at, title in enumerate(columns.titles) if title == f"{OUTER}name"]
    for at, cells in survey.unused().items() if own and all(own) else ():
        title, numbers = columns.titles[at], evidence.values(cells)
        if len(numbers) != len(own) or numbers == own or not evidence.like_whole_numbers(cells):
            continue
        pairs = list(zip(own, numbers, strict=True))
        is_count = "quantity" in survey.hints(at) and not columns.headers[at].unit
        if is_count and words.TOTALS.occur_in(title) and all(total % each == 0 for each, total in pairs):
            if "quantity" not in survey.mapping:
                understanding.warn(
                    f"The quantity is taken from {title!r}, not from {columns.title(columns.at['quantity'])!r}."
                )
                columns.take("quantity", at)
            return
        is_of_cabinets = is_count and (survey.is_outer(at) or words.CABINET_WORDS.occur_in(title))
        if survey.is_outer(at) and any(evidence.names_sheet(own[0]) for own in outer_names):
            continue  # it counts the sheets that they are cut from
        if not (is_of_cabinets or fold(title) in words.SETS) or max(numbers) == 1 or not survey.lacks("sets"):
            continue
        if all(each % sets == 0 or sets % each == 0 for each, sets in pairs) and not survey.is_outer(at):
            survey.warn("sets", at, "multiply the quantities")
        else:
            survey.doubt(
                Doubt.SETS_COLUMN,
                f"{understanding.name}: does {survey.shown(at)} multiply the quantities?",
                survey.answer("yes: they are per cabinet", sets=at),
                survey.answer("no: they are totals", sets=NONE),
                about=[title],
            )
