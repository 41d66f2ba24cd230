"""What a user can say about a file that does not say it itself."""

from __future__ import annotations

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sawplan.model.errors import InputError, unknown


@dataclass(frozen=True)
class Reading:
    """Each of these settles something that a file leaves ambiguous; none is needed otherwise.

    `columns` maps a field ("length", "quantity", ...) to a header, a column's number from 1, or "none".
    `decimal` is the decimal mark. `worksheet` names one of a workbook's, or "all".
    `vertical_grain` is the side of a part that a grain called "vertical" runs along.
    `usual_unit` holds for a file that states none, where `units` would hold for every job.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    worksheet: str | None = None
    vertical_grain: Literal["length", "width"] | None = None
    usual_unit: Literal["mm", "cm", "in"] | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(unknown("decimal mark", self.decimal, ["point", "comma"]))
        if self.vertical_grain not in (None, "length", "width"):
            raise InputError(unknown("side for vertical grain", self.vertical_grain, ["length", "width"]))
        if self.usual_unit not in (None, "mm", "cm", "in"):
            raise InputError(unknown("unit", self.usual_unit, ["mm", "cm", "in"]))
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError) as error:
                common = ["utf-8", "utf-16", "gbk", "cp1252", "cp1251"]
                raise InputError(unknown("encoding", self.encoding, common)) from error
