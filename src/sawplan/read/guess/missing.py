"""A quantity, a thickness, a material or a name is sought where no title plainly names it.

A title with the role's word in it is enough, if the cells agree. The cells alone can only raise a doubt.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.doubts import Doubt
from sawplan.read.grid.json_list import OUTER
from sawplan.read.guess.marks import four_edges
from sawplan.read.guess.proposal import Pool, columns_where, likeliest
from sawplan.read.guess.survey import Survey
from sawplan.read.mapping import CARRIED, IGNORED, NONE, column_of
from sawplan.read.measures import count_text, values
from sawplan.read.vocabulary import HEADERS, QUALIFIERS, fold, tokens

_SCREEN_COLOUR = re.compile(r"#[0-9a-f]{3,8}$|(?:rgb|hsl)a?\(|0x[0-9a-f]{6}", re.IGNORECASE)
# The words of these fields may stand in a title beside a role's own.
NEUTRAL = {"id", "name", "type", "kind", "size", "material_type", "unit", "offcut", "placement"}
EXPLAINED = {*IGNORED, *CARRIED, "banding", "cost", "grain"}
INCH_BOARDS = (0.125, 0.25, 0.375, 0.5, 0.625, 0.75)


def _counts_parts(title: str) -> bool:
    """Tell "Qty to cut" from "Hole count" and "Qty per shelf"."""
    fillers = {*words.TOTALS, *(word for qualifiers in QUALIFIERS.values() for word in qualifiers)}
    rest = [word for word in tokens(title) if word not in fillers - {"of"}]
    is_first = bool(rest) and any(word.startswith(rest[0]) for word in HEADERS["quantity"])
    return is_first and not {"of", "per"} & set(rest) and not evidence.like_furniture(title)


def _by_title(
    survey: Survey, role: str, pool: Pool, fits: Callable[[list[str]], object], akin: Collection[str] = ()
) -> bool:
    """Settle a role by a word in a title, or ask, and tell whether it did. The words of `akin` may stand there too."""
    hinted = [column for column in columns_where(pool, fits) if role in survey.hints(column)]
    hinted = [column for column in hinted if survey.field(column) not in IGNORED and "cost" not in survey.hints(column)]
    counts_others = role == "quantity" and not all(_counts_parts(survey.columns.titles[column]) for column in hinted)
    if len(hinted) == 1 and survey.hints(hinted[0]) <= {role, *NEUTRAL, *akin} and not counts_others:
        survey.columns.take(role, hinted[0])
        return True
    if hinted := [column for column in hinted if role == "quantity" or len(set(pool[column])) > 1]:
        survey.ask(role, hinted)
    return bool(hinted)


def _unexplained(survey: Survey) -> Pool:
    """Return the unknown columns with no word of anything else in their title, other than four columns of edges."""
    edges = four_edges(survey)
    unknown = survey.unknown().items()
    return {column: cells for column, cells in unknown if not survey.hints(column) & EXPLAINED and column not in edges}


def _restarts(cells: Sequence[str]) -> bool:
    """Tell whether these are a numbering that starts again with each cabinet."""
    numbers = values(cells)
    is_running = all(after in (before + 1, 1) for before, after in pairwise(numbers))
    return len(numbers) > 3 and numbers[0] == 1 and is_running and 2 * numbers.count(1) <= len(numbers)


def _possible_counts(pool: Pool) -> Pool:
    return {column: cells for column, cells in pool.items() if evidence.like_counts(cells) and set(cells) - {"1", ""}}


def find_delivered(survey: Survey) -> None:
    """Take what came as the quantity of a delivery note. What was ordered counts only if the note says no more."""
    columns = survey.columns
    for titles in (words.DELIVERED, words.ORDERED):
        is_open = "quantity" not in survey.given and (titles is words.DELIVERED or survey.lacks("quantity"))
        for column, title in enumerate(columns.titles) if is_open else ():
            has_counts = (count_text(cell).isdecimal() and len(cell) < 8 for cell in survey.cells[column])  # No dates.
            if fold(title) in titles and any(has_counts):
                columns.take("quantity", column)
                columns.legends["quantity"] = dict.fromkeys(("", *words.DASHES), "0")  # That row has not come.
                return


def find_quantity(survey: Survey) -> None:
    if not survey.lacks("quantity"):
        return
    # The sheets' numbers are no quantity, and nor is a delivery's sum of money.
    is_invoice = survey.findings.prefix and "cost" in survey.columns.places
    no_counts = words.SHEET | words.TOTALS if is_invoice else words.SHEET
    unused = {column: cells for column, cells in survey.unused().items() if not survey.is_outer(column)}
    unused = {column: cells for column, cells in unused.items() if fold(survey.columns.titles[column]) not in no_counts}
    if _by_title(survey, "quantity", unused, evidence.like_whole_numbers):
        return
    pool = {column: cells for column, cells in _unexplained(survey).items() if column in unused}
    for column, cells in survey.vague("id", words.VAGUE_NUMBERS).items():
        numbers = values(cells)
        is_no_id = len(set(numbers)) < len(numbers) and numbers != sorted(numbers) and not _restarts(cells)
        if is_no_id and evidence.like_counts(cells) and not columns_where(pool, evidence.like_counts):
            survey.columns.take("quantity", column)  # Ids would not repeat, and cabinets' numbers would be in order.
            return
        has_gaps = bool(numbers) and len(numbers) <= numbers[-1] - numbers[0] and numbers[-1] < 10
        if numbers != sorted(set(numbers)) or has_gaps:
            pool[column] = cells
    counts = _possible_counts(pool)
    if full := {column: cells for column, cells in counts.items() if evidence.share(cells, bool) >= evidence.MOST}:
        best = likeliest("quantity", full)
        is_thickness = all(len(set(cells)) == 1 and evidence.like_carcass_thicknesses(cells) for cells in full.values())
        is_numbering = all(_restarts(cells) and max(values(cells)) > 2 for cells in full.values())
        survey.ask("quantity", sorted(full, key=lambda column: column != best), not is_thickness and not is_numbering)


def warn_of_other_counts(survey: Survey) -> None:
    """Name each unused column that could be the quantity, unless the quantity's own title leaves no doubt."""
    quantity = survey.columns.places.get("quantity")
    is_sure = survey.given.get("quantity") == NONE or (quantity is not None and survey.field(quantity) == "quantity")
    for column, cells in _possible_counts(_unexplained(survey)).items():
        is_doubtful = not is_sure or "quantity" in survey.hints(column)
        is_other = column in survey.columns.undecided or cells == survey.cells_of("quantity") or _restarts(cells)
        if is_doubtful and not is_other and not evidence.like_carcass_thicknesses(cells):
            survey.warn_of_unused("quantity", column, "be the quantity")
            if "quantity" in survey.given:  # The user has chosen another, so the next list need not be warned of this.
                survey.columns.undecided.remove(column)


def find_thickness(survey: Survey) -> None:
    def is_thin(cells: list[str]) -> bool:
        return evidence.like_numbers(cells) and evidence.typical(cells) <= evidence.THICKEST

    def is_of_boards(cells: list[str]) -> bool:
        if (
            len(set(cells)) < 2
            or not all(cells)
            or not evidence.like_thicknesses(cells)
            or evidence.like_numbering(cells)
        ):
            return False
        # Small whole numbers are rather the quantity, if that is missing too or the materials' names have numbers.
        may_be_thin = not survey.lacks("quantity") and not are_names_numbered
        are_usual = all(number in (*evidence.BOARDS_MM, *INCH_BOARDS) for number in values(cells))
        return are_usual and (may_be_thin or evidence.like_carcass_thicknesses(cells))

    if not survey.lacks("thickness") or any(record("thickness") for record in survey.records[:20]):
        return
    are_names_numbered = all(re.search(r"\b\d\d?(?:mm)?\b", record("material")) for record in survey.records)
    if _by_title(survey, "thickness", survey.unused(), is_thin, akin=["material"]):
        return
    if candidates := columns_where(_unexplained(survey), is_of_boards):
        survey.ask("thickness", candidates)


def _like_names(cells: list[str]) -> bool:
    return evidence.like_text(evidence.filled(cells)) and not evidence.like_yes_and_no(cells)


def _like_sheet_numbers(cells: list[str]) -> bool:
    """Tell whether these are P1, P2 and so on."""
    matches = [re.fullmatch(r"(\D*)([1-9]\d?)", fold(cell)) for cell in set(cells)]
    starts = {match[1] for match in matches if match}
    numbers = sorted(int(match[2]) for match in matches if match)
    is_plain = all(matches) and len(starts) == 1 and all(len(start) < 2 or start in words.SHEET for start in starts)
    return is_plain and numbers == list(range(1, max(2, len(numbers)) + 1))


def doubt_material(survey: Survey) -> None:
    """Take back a colour that is only for drawing, and a "Stock" that says yes or no. Ask about numbered sheets."""
    columns = survey.columns
    if evidence.share(survey.cells_of("colour"), _SCREEN_COLOUR.match) >= 0.5:
        del columns.places["colour"]
    if columns_where(survey.vague("material", words.STOCK_SHEETS), evidence.like_yes_and_no):
        del columns.places["material"]
    for column in columns_where(survey.vague("material", words.SHEET | words.PANELS | {"board"}), _like_sheet_numbers):
        answers = survey.answer("no: it numbers the sheets", material=NONE), survey.answer("yes", material=column)
        text = f": is {survey.shown(column)} the material?"
        survey.doubt(Doubt.COLUMN, text, *answers, about=["material", columns.title(column)])


def find_material(survey: Survey) -> None:
    def like_boards(cells: list[str]) -> bool:
        return all(cells) and len(set(cells)) > 1 and evidence.share(cells, evidence.names_board) >= 0.5

    def like_few_materials(cells: list[str]) -> bool:
        are_few = evidence.like_few_names(cells) or (
            1 < len(set(cells)) == len(cells) < 4 and evidence.like_text(cells)
        )
        return are_few and not any(map(evidence.like_furniture, set(cells)))

    columns, unused = survey.columns, survey.unused()
    if not survey.lacks("material") or all(record.is_bar and record("section") for record in survey.records):
        return
    ids = survey.cells_of("id")
    has_stock_ids = not survey.findings.prefix and evidence.share(ids, evidence.like_material) >= 0.3
    pool = unused | {columns.places["id"]: ids} if has_stock_ids else unused
    if _by_title(survey, "material", pool, _like_names, akin=("colour", "thickness", "note", "quantity", "group")):
        return
    remarks = {
        column: cells
        for column, cells in unused.items()
        if survey.field(column) in ("note", "other") and evidence.share(cells, evidence.names_board) >= evidence.MOST
    }
    names = _unexplained(survey) | survey.vague("type", HEADERS["type"]) | survey.vague("kind", HEADERS["kind"])
    boards = columns_where(survey.unknown() | remarks | names, like_boards)
    boards = [column for column in boards if "banding" not in survey.hints(column)]
    few = columns_where(names, like_few_materials)
    decors = [column for column in few if evidence.share(list(set(names[column]) - {""}), evidence.like_decor) >= 0.25]
    few = [column for column in few if evidence.like_few_names(names[column]) and not columns.role(column)]
    if sections := columns_where(names, evidence.like_sections):
        columns.take("material", sections[0])
    elif boards or (decors and "colour" not in columns.places):
        survey.ask("material", list(dict.fromkeys(boards + decors)))
    elif few:
        survey.warn_of_unused("material", few[0], "be the material")


def find_larger_quantity(survey: Survey) -> None:
    """Look for a total beside a quantity per cabinet, or for a count of cabinets."""
    columns, quantities = survey.columns, values(survey.cells_of("quantity"))
    outer_name = column_of(f"{OUTER}name", [title if title.startswith(OUTER) else "" for title in columns.titles])
    is_under_sheet = outer_name is not None and evidence.names_sheet(survey.cells[outer_name][0])
    for column, cells in survey.unused().items() if quantities and all(quantities) else ():
        title, numbers, is_outer = columns.titles[column], values(cells), survey.is_outer(column)
        if len(numbers) != len(quantities) or numbers == quantities or not evidence.like_whole_numbers(cells):
            continue
        pairs = list(zip(quantities, numbers, strict=True))
        is_count = "quantity" in survey.hints(column) and not columns.headers[column].unit
        if is_count and words.TOTALS.occur_in(title) and all(total % quantity == 0 for quantity, total in pairs):
            if "quantity" not in survey.given:
                earlier = columns.places["quantity"]
                survey.findings.warn(f"The quantity is taken from {title!r}, not from {columns.title(earlier)!r}.")
                columns.take("quantity", column)
                columns.undecided |= {column, earlier}
            return
        is_of_sets = fold(title) in words.SETS or (is_count and (is_outer or words.CABINET_WORDS.occur_in(title)))
        if not is_of_sets or max(numbers) == 1 or not survey.lacks("sets") or (is_outer and is_under_sheet):
            continue
        if all(quantity % sets == 0 or sets % quantity == 0 for quantity, sets in pairs) and not is_outer:
            survey.warn_of_unused("sets", column, "multiply the quantities")
        else:
            survey.doubt(
                Doubt.SETS_COLUMN,
                f": does {survey.shown(column)} multiply the quantities?",
                survey.answer("yes: they are per cabinet", sets=column),
                survey.answer("no: they are totals", sets=NONE),
                about=[title],
            )


def find_texts(survey: Survey) -> None:
    """Find the name, the room, the cabinet and the note. Only a label shows these, so a wrong one does no harm."""
    columns = survey.columns
    named = {
        column: cells
        for column, cells in survey.unknown().items()
        if "name" in survey.hints(column) or columns.titles[column] == "key"
    }
    if survey.lacks("name") and (name := likeliest("name", named)) is not None:
        columns.take("name", name)
    for column in columns_where(survey.unused(), any):
        is_cabinet = words.CABINET_WORDS.occur_in(columns.titles[column])
        is_outer_cabinet = is_cabinet and survey.is_outer(column) and "quantity" not in survey.hints(column)
        roles = ["note"] if survey.field(column) == "note" else []
        if survey.field(column) == "group" or is_outer_cabinet:
            roles = ["cabinet", "room"] if is_cabinet else ["room", "cabinet"]
        if role := next(filter(survey.lacks, roles), None):
            columns.take(role, column)
