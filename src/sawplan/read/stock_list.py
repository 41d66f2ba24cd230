"""A stock list's rows become sheets, bars and offcuts. Every row and cell is kept, so that it can be written again."""

from __future__ import annotations

import codecs
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from sawplan.model.errors import InputError, bad_rows, counted
from sawplan.model.lengths import LONGEST, Unit
from sawplan.model.materials import PLANED_OFF, bar_of, kind_given
from sawplan.model.parts import Material
from sawplan.model.prices import PRICE_TITLES, PRICED, SawPrices
from sawplan.model.sections import section_in
from sawplan.model.settings import Settings
from sawplan.model.stock import STOCK_COLUMNS, Stock, TitledCells
from sawplan.model.supply import Rack
from sawplan.read import evidence
from sawplan.read.apply.cells import CellReader, refuse_or_ask, yes_or_no
from sawplan.read.apply.materials import material_name
from sawplan.read.grid.file import File
from sawplan.read.lists import read_list
from sawplan.read.mapping import FOR_STOCK, NONE, TRIM_FIELDS, Columns
from sawplan.read.records import Reason, Record
from sawplan.read.vocabulary import HEADERS, NOT_PANELS, PANELS, UNLIMITED, fold

# These are the columns of a `Stock`.
WRITTEN = (*STOCK_COLUMNS, "id", "trim", *TRIM_FIELDS, *SawPrices._fields, "can_order", "enabled")
SAID_IN_THOSE = (*WRITTEN, "colour", "size", "can_rotate", "fixed", "disabled", "side")
# What is skipped for one of these reasons is no row of the stock.
NO_ROWS = (Reason.RULED_LINE, Reason.TITLE, Reason.TOTAL, Reason.OTHER_TABLE, Reason.NOT_STOCK)


@lru_cache(maxsize=16)
def _other_columns(columns: Columns) -> dict[int, str]:
    """Return the columns that a `Stock` has no field for, each under a title that no other has."""
    titles, taken = {}, set(map(fold, WRITTEN))
    for column in range(len(columns.titles)):
        if columns.role(column) not in SAID_IN_THOSE and column != columns.times_sign:
            title = "kind" if columns.role(column) == "kind" else columns.title(column)
            titles[column] = f"column {column + 1}: {title}" if fold(title) in taken else title
            taken.add(fold(title))
    return titles


def _remarks(record: Record) -> TitledCells:
    columns, kind = record.columns, fold(record("material_type"))
    in_the_name = ["kind", "section"] if record.is_bar else []
    if kind not in PANELS and kind not in NOT_PANELS:
        in_the_name.append("material_type")
    beyond = {column: columns.title(column) for column in range(len(columns.titles), len(record.row.cells))}
    titles = (_other_columns(columns) | beyond).items()
    cells = (
        (title, str(record.row.cell(column))) for column, title in titles if columns.role(column) not in in_the_name
    )
    return tuple((title, cell) for title, cell in cells if cell)


def _name(record: Record) -> str:
    return material_name(record) if "material" in record.columns.places else ""


def _as_bar(record: Record, cells: CellReader, kinds: Mapping[str, str]) -> Material | None:
    """Return the row's bar, if it is one by the user's word, by its own, or by a section that its width agrees with."""
    name = " ".join(dict.fromkeys(filter(None, [_name(record), *record.bar_words])))
    width = cells.length(record, "width") if record("width") and not record.is_round else None
    thickness, section = cells.thickness(record), section_in(name)
    is_named = evidence.names_bar(name) and section and (width or 0) <= section[1] + PLANED_OFF
    kind = (width and kind_given(Material(name, thickness), kinds)) or record.kind
    return bar_of(name, thickness, width) if kind == "bar" or (is_named and not kind) else None


def _saw_prices(record: Record, cells: CellReader) -> SawPrices:
    """Read the prices of sawing. A cell such as "on request" stops no plan, and stays as a remark."""
    prices = {}
    for name in SawPrices._fields:
        with suppress(InputError):
            prices[name] = cells.price(record, name) if record(name) else None
    return SawPrices(**prices)


def _stock(record: Record, cells: CellReader, kinds: Mapping[str, str]) -> Stock:
    length, bar = cells.length(record, "length"), _as_bar(record, cells, kinds)
    width, grain = (bar.bar_width, None) if bar else (cells.length(record, "width"), cells.grain(record))
    is_unlimited = record("quantity") == "∞" or fold(record("quantity")) in UNLIMITED
    is_offcut = bool(yes_or_no(record, "offcut")) or fold(record("type") or record("kind")) in HEADERS["offcut"]
    quantity = None if is_unlimited else cells.count(record)
    if max(length, width) > LONGEST and cells.bare_unit != "mm":
        raise InputError(f"bare sizes are taken as {cells.units_text}, which makes this one huge; add mm to the header")
    trim, bottom, top, left, right = (cells.length(record, n) if record(n) else None for n in ("trim", *TRIM_FIELDS))
    prices = _saw_prices(record, cells)
    no_prices = [(title, str(record(name))) for name, title in PRICE_TITLES.items() if getattr(prices, name) is None]
    stock = Stock(
        length,
        width,
        material=bar or Material(_name(record), cells.thickness(record)),
        quantity=1 if is_offcut and not record("quantity") else quantity,
        cost=cells.price(record, "cost"),
        has_grain=grain in ("length", "width"),
        is_offcut=is_offcut,
        trim=trim,
        trim_left=left,
        trim_right=right,
        trim_bottom=bottom,
        trim_top=top,
        id=str(record("id")),
        remarks=(*_remarks(record), *(pair for pair in no_prices if pair[1])),
        is_enabled=record.verdict == "part",
        saw_prices=prices,
        can_order=bool(yes_or_no(record, "can_order")),
        # A no on an offcut does not speak for the whole material. Release 0.1.0 wrote one where it knew no better.
        is_grain_stated=grain is not None and not (is_offcut and grain == "none"),
    )
    return stock.turned() if grain == "width" else stock  # A sheet's grain always runs along its length.


def is_our_own(data: bytes) -> bool:
    """Tell by its header whether a file is a stock list that sawplan wrote. The user may have edited its rows since."""
    return data.removeprefix(codecs.BOM_UTF8).startswith(",".join(STOCK_COLUMNS).encode())


def _with_grain_by_name(rows: Sequence[Stock]) -> list[Stock]:
    """Give grain to the rows whose name says so, unless a row of their material states its grain."""
    stated = {row.material for row in rows if row.is_grain_stated}
    return [
        replace(row, has_grain=True) if row.material not in stated and evidence.has_grain_by_name(row.material) else row
        for row in rows
    ]


def _for_stock_list(source: File, settings: Settings) -> Settings:
    """Choose the settings that hold for a stock list. Few of them do for one that sawplan wrote."""
    reading = settings.only(["columns", "decimal", "encoding", "kinds"])
    if not is_our_own(source.data):
        return reading
    ours = {FOR_STOCK + name for name in (*STOCK_COLUMNS, "id", "trim")}
    columns = {name: title for name, title in reading.columns.items() if title == NONE and name not in ours}
    columns |= {FOR_STOCK + name: str(number) for number, name in enumerate(STOCK_COLUMNS, 1)}
    columns.pop(f"{FOR_STOCK}enabled", None)
    encoding = None if source.is_utf8 else reading.encoding  # A spreadsheet may have saved it since.
    return reading.changed(columns=columns, decimal="point", encoding=encoding)


class StockList:
    """A stock list. Its bare sizes are in `list_unit`, or else in `unit` unless the list states another."""

    def __init__(self, source: File, settings: Settings, unit: Unit, list_unit: str | None = None) -> None:
        if saw_file := source.saw_file(settings.encoding):
            raise InputError(f"{source.name} is {saw_file.kind}, and no stock list; give it as the cut list")
        settings = _for_stock_list(source, settings).changed(usual_unit=unit, list_units=list_unit)
        self.understanding = understanding = read_list(source, settings, is_stock=True)
        for record in understanding.records("skipped") if is_our_own(source.data) else ():
            if record.reason in (Reason.TITLE, Reason.TOTAL) and record("unit"):  # Only its material's name misled.
                record.take_back()
                if yes_or_no(record, "enabled") is False:
                    record.skip(Reason.DISABLED)
        self.cells = understanding.cells = CellReader(understanding)  # Rows may have come back.
        self.rows: dict[Record, Stock] = {}
        self.aside: list[Record] = []  # These rows are no sheets, as with hardware.
        for record in () if understanding.questions else understanding.records(None):
            self._read(record)
        self.questions = understanding.questions
        self._tell_of_prices()

    def _tell_of_prices(self) -> None:
        for name, priced in zip(SawPrices._fields, PRICED, strict=True):
            stated = {record: getattr(row.saw_prices, name) for record, row in self.rows.items() if record(name)}
            for title in dict.fromkeys(record.columns.title(record.columns.places[name]) for record in stated):
                self.understanding.notes.append(f"The stock's {title!r} is taken as the price of {priced}.")
            unread = [record for record, price in stated.items() if price is None]
            self.understanding.warn_of(unread, f"The price of {priced} is no number, and is not charged")

    def _read(self, record: Record) -> None:
        is_commented_out = record.reason == Reason.TITLE and record.has_sizes
        if record.verdict == "part" or record.reason == Reason.DISABLED or is_commented_out:
            try:
                self.rows[record] = _stock(record, self.cells, self.understanding.settings.kinds)
            except InputError as error:
                if record.verdict != "part" or (record.is_bar and not record.has_sizes):
                    self.aside.append(record)
                else:
                    refuse_or_ask(self.understanding, record, error)
        elif record.verdict == "skipped" and record.reason not in NO_ROWS:
            self.aside.append(record)

    def _as_written(self, record: Record) -> Iterator[tuple[str, str]]:
        """Yield the cells of a row that is no stock. It is switched off, so that it never stops the next job."""
        cells = {PRICE_TITLES.get(name, name): str(record(name)) for name in WRITTEN} | {"material": _name(record)}
        cells["unit"] = cells["unit"] or record.columns.units.get("length", "") or self.cells.bare_unit
        cells["enabled"] = "no"
        yield from ((title, cell) for title, cell in cells.items() if cell)
        yield from _remarks(record)

    def rack(self) -> Rack:
        """Return the list's rows. Raises InputError if a row cannot be used."""
        understanding = self.understanding
        if faults := understanding.faults():
            raise InputError(bad_rows(understanding.name, faults))
        rows = f"{counted(len(self.rows), 'row')} in {self.cells.units_text}"
        read = f"read {understanding.name} as {understanding.kind}, {rows}"
        return Rack(
            understanding.name,
            _with_grain_by_name(list(self.rows.values())),
            [record.named for record in self.rows],
            aside=[tuple(self._as_written(record)) for record in self.aside],
            notes=[f"Stock: {read}.", *understanding.account("Kept as remarks"), *understanding.notes],
            warnings=list(understanding.warnings),
        )
