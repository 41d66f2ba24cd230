"""Which of a file's tables hold the list, and where their headers are."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, starmap
from operator import attrgetter

from sawplan.model.errors import InputError, some
from sawplan.model.messages import Flag, Text, compose, joined
from sawplan.read import vocabulary as words
from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.tables.table import Table
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import NONE
from sawplan.read.understanding.data import Record, Understanding, brief
from sawplan.read.understanding.outline.header_rows import Found, HeadedTable, first_header
from sawplan.read.understanding.outline.proposal import propose
from sawplan.read.understanding.questions import Answer, Doubt
from sawplan.read.vocabulary import fold, tokens


def _is_stock(table: Table) -> bool:
    return fold(table.worksheet) in words.STOCK_SHEETS or words.STOCK_HEADINGS.occur_in(table.worksheet)


def _is_other(table: Table, found: Found) -> bool:
    """Banding, hardware, a summary or whole cabinets, by its name. Or a worksheet with a header and no sizes."""
    name = fold(table.worksheet)
    kinds = words.NOT_CUT | words.BAND_WORDS | words.SUMMARY_WORDS | words.CABINET_WORDS
    return name in kinds or name.removesuffix("s") in kinds or not _sizes(table, found)


def _sizes(table: Table, found: Found) -> list[tuple[float, float]]:
    """Of its first rows."""
    records = (Record(row, found.columns) for row in table.rows[found.at :])
    return [
        (r.number("length") or 0, r.number("width") or 0) for r in islice(filter(attrgetter("has_sizes"), records), 50)
    ]


def _is_of_bars(table: Table, found: Found) -> bool:
    return found.columns.is_of_lengths or fold(table.worksheet) in words.BARS


def _names_bars(table: Table, found: Found) -> bool:
    names = (Record(row, found.columns)(name) for row in table.rows[found.at :][:5] for name in ("material", "section"))
    return (words.BARS | words.LUMBER | words.BAR_TYPES) & set(tokens(table.worksheet)) != set() or any(
        map(evidence.names_bar, names)
    )


def choose(understanding: Understanding, tables: list[Table]) -> list[HeadedTable]:
    """Empty if a question comes first. Worksheets that are plainly of bars are read beside the chosen ones."""
    names, wanted, is_stock = (
        [table.worksheet for table in tables],
        understanding.settings.worksheet,
        understanding.is_stock,
    )
    if wanted not in (None, "all") and any(names):
        tables = [table for table in tables if fold(table.worksheet) == fold(wanted or "")]
        if not tables:
            raise InputError(f"{understanding.name} has no visible worksheet {wanted!r}; it has {some(names)}")
    headed = [
        HeadedTable(table, found) for table in tables if (found := first_header(table.rows, understanding.mapping))
    ]
    own = [pair for pair in headed if _is_stock(pair.table) == is_stock and not _is_other(*pair)]
    bars, usable = [pair for pair in own if _is_of_bars(*pair)], [pair for pair in own if not _is_of_bars(*pair)]
    if not is_stock:  # a list of whole sheets beside another is the stock
        usable = [pair for pair in usable if not all(starmap(evidence.is_sheet_size, _sizes(*pair)))] or usable
    if not usable:
        unknown = [table for table in tables if table not in [each for each, _ in headed] and not _is_stock(table)]
        if not is_stock and len(tables) > 1 and _ask_mapping(understanding, unknown, is_one_of_many=True):
            return []
        usable, bars = bars or [pair for pair in headed if _is_stock(pair.table) == is_stock] or headed, []
    if not usable:
        if not _ask_mapping(understanding, tables, len(tables) > 1):
            raise InputError(_no_sizes(understanding, tables))
        return []
    named = [pair for pair in usable if not pair.header.columns.are_inferred]
    # Beside a worksheet that is called "Parts", bare sizes are stock.
    if any(fold(table.worksheet) in words.PARTS | words.PIECES for table, _ in usable):
        named = [pair for pair in named if pair.header.columns.at.keys() & {"name", "id", "quantity"}] or named
    if len(named) == 1 < len(usable) and wanted != "all":
        others = some([pair.table.worksheet for pair in usable if pair is not named[0]])
        doubt = f"Only {named[0].table.worksheet} is read, but {others} may hold parts too"
        understanding.warn(compose(f"{doubt} (", Flag("worksheet", "all"), ")."))
        usable = named
    if len(usable) > 1 and wanted != "all":
        _ask_worksheet(understanding, [table.worksheet for table, _ in usable], is_stock)
        return []
    usable += [pair for pair in bars if not is_stock and _names_bars(*pair)]
    if unread := [name for name in names if name and name not in [table.worksheet for table, _ in usable]]:
        understanding.notes.append(f"{'Lists' if tables[0].kind == 'JSON' else 'Worksheets'} not read: {some(unread)}.")
    return usable


def _ask_worksheet(understanding: Understanding, names: Sequence[str], is_stock: bool) -> None:
    text = f"{understanding.name} has sizes on several worksheets ({some(names)})"
    if is_stock:
        raise InputError(f'{text}; call the right one "Stock"')
    answers = [Answer(f"only {name}", {"worksheet": name}) for name in names]
    understanding.ask(
        Doubt.WORKSHEET, f"{text}. Which hold the parts?", Answer("all of them", {"worksheet": "all"}), *answers
    )


def _ask_mapping(understanding: Understanding, tables: Sequence[Table], is_one_of_many: bool) -> bool:
    proposals = [(table, found) for table in tables if (found := propose(table.rows, understanding.mapping))]
    if not proposals or {"length", "width"} <= understanding.mapping.keys() or "size" in understanding.mapping:
        return False
    cells_read = [len(likeliest.rows) * len(likeliest.roles) for _, (likeliest, *_) in proposals]
    table, found = proposals[cells_read.index(max(cells_read))]
    columns, _, rows = found[0]
    settings = {"worksheet": table.worksheet} if is_one_of_many and tokens(table.worksheet) else {}

    def answer(roles: dict[str, int]) -> Answer:
        described = [f"{name} = {columns.title(at)} ({brief(rows[0].cell(at))})" for name, at in roles.items()]
        bars = {} if roles.keys() & {"width", "size"} else {"width": NONE}
        mapping = {name: str(at + 1) for name, at in roles.items()} | bars
        return Answer("bars: " * len(bars) + ", ".join(described), settings, mapping)

    where = f"{understanding.name}, worksheet {table.worksheet}" if settings else understanding.name
    cause = "no header names a length and a width" if any(columns.titles) else "there is no header"
    text = f"{where}: {cause}. Going by row {rows[0].number} and those below, are these the columns?"
    understanding.ask(Doubt.COLUMNS, text, *(answer(each.roles) for each in found))
    return True


def _no_sizes(understanding: Understanding, tables: Sequence[Table]) -> Text:
    rows = [(row, table.worksheet) for table in tables for row in table.rows[:HEADER_WITHIN]]
    if not rows:
        return f"{understanding.name} is empty"
    widest, worksheet = max(rows, key=lambda pair: len(pair[0].filled))
    place = f"{worksheet} row {widest.number}".strip()
    return compose(
        f"{understanding.name}: no header names a length and a width, and no columns look like them; {place} has "
        f"{some([repr(brief(cell)) for cell in widest.filled])}. Name them with ",
        joined(" ", [understanding.column_flag(side, "HEADER") for side in ("length", "width")]),
        ", or by number, as in ",
        understanding.column_flag("length", 1),
    )
