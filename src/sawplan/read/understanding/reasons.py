"""Why a row is not a part. Code compares these; the words are only for showing."""

from __future__ import annotations

from enum import StrEnum, auto

from sawplan.model.messages import Flag, Text, compose


class Reason(StrEnum):
    # Of a row that is skipped
    RULED_LINE = auto()
    TITLE = auto()
    TOTAL = auto()
    SUMMARY = auto()
    OTHER_TABLE = auto()
    CABINET_TITLE = auto()
    CABINET_TABLE = auto()
    OUTER_SIZE = auto()
    ASSEMBLY = auto()
    NO_SIZES = auto()
    DETAIL = auto()
    HARDWARE = auto()
    BAR = auto()
    TEMPLATE = auto()
    NONE_WANTED = auto()
    NOT_PANEL = auto()
    NO_TYPE = auto()
    DISABLED = auto()
    REPEATED = auto()
    STOCK = auto()
    NOT_STOCK = auto()
    BY_USER = auto()
    # Of a bad row, whose detail says all
    BAD_CELL = auto()
    MISSHAPEN = auto()
    MISPLACED = auto()
    MISFIT = auto()
    NEEDS_FACTORY_EDGES = auto()


WORDS: dict[Reason, Text] = {
    Reason.RULED_LINE: "a ruled line",
    Reason.TITLE: "a title or note",
    Reason.TOTAL: "a total",
    Reason.SUMMARY: "a summary",
    Reason.OTHER_TABLE: "another table",
    Reason.CABINET_TITLE: "a cabinet's title",
    Reason.CABINET_TABLE: "a table of cabinets",
    Reason.OUTER_SIZE: "a cabinet's outer size",
    Reason.NO_SIZES: "no sizes",
    Reason.DETAIL: "details of a part",
    Reason.HARDWARE: "hardware",
    Reason.ASSEMBLY: "an assembly",
    Reason.BAR: compose("a bar with no stock length (", Flag("bar"), ")"),
    Reason.TEMPLATE: "an empty row of a template",
    Reason.NONE_WANTED: "a quantity of 0",
    Reason.NOT_PANEL: "not a panel",
    Reason.NO_TYPE: "not a panel (no type)",
    Reason.DISABLED: "disabled",
    Reason.REPEATED: "the same parts again",
    Reason.STOCK: compose("stock (use it with ", Flag("stock"), ")"),
    Reason.NOT_STOCK: "not under the stock's heading",
    Reason.BY_USER: compose("by ", Flag("skip_rows")),
}
