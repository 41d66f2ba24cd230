"""What a report consists of. Its texts are plain, and each renderer makes them safe."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from sawplan.layout.geometry import Layout
from sawplan.model.messages import Text
from sawplan.model.parts import Material
from sawplan.write.drawing.flow import Span
from sawplan.write.drawing.listings import Listing

CODES_TITLE = "Current print codes, by pattern"


class TableRow(NamedTuple):
    """A heading has one cell. A row that starts a step has a box to tick."""

    cells: Sequence[str]
    kind: Literal["", "heading", "sum", "step"] = ""


class ReportTable(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[TableRow]
    figures: Sequence[int] = ()  # the columns that are set flush right
    note: str = ""


class Alert(NamedTuple):
    title: str
    lines: Sequence[Text]  # The page words them in its own way.
    is_warning: bool = False


class Figure(NamedTuple):
    value: str
    caption: str


class Requisite(NamedTuple):
    """Something to buy, or to fetch from the stock."""

    spans: Sequence[Span]
    material: Material | None = None


class Summary(NamedTuple):
    title: str
    alerts: list[Alert]
    intro: list[Span]
    figures: list[Figure]
    remarks: list[str]
    comparison: ReportTable | None
    needs: dict[str, list[Requisite]]  # by their heading
    costs: list[ReportTable]
    batches: ReportTable | None
    notes: Sequence[str]


class PatternPage(NamedTuple):
    layout: Layout
    title: str
    how_often: str
    facts: list[Span]
    ticks: list[Span]
    legend: list[Span]
    parts: Listing
    bands: Listing
    cuts: Listing

    @property
    def listings(self) -> list[Listing]:
        return [listing for listing in (self.parts, self.bands, self.cuts) if listing.rows]


class Chapter(NamedTuple):
    """The patterns of one material in one batch. In the fence order it has the list of its settings."""

    title: str
    material: Material
    intro: str
    layouts: list[Layout]
    settings: ReportTable | None
