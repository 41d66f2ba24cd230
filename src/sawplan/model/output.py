"""Which files are made from a plan, and how."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from sawplan.model.errors import InputError, unknown

DxfVersion = Literal["R2010", "R12"]
LabelSheet = Literal["a4", "letter", "roll"]

FORMATS = ("dxf", "report", "cuts", "offcuts", "ptx", "labels", "contest")
DEFAULT_FORMATS = FORMATS[:4]
_OTHER_NAMES = {"all": FORMATS, "html": ("report",), "pdf": ("labels",), "csv": ("cuts", "offcuts")}
_ALWAYS = ("none", "json", "plan", "placements", "")
LAYERS = ("SHEET", "PARTS", "CUT_TRIM", "CUT_1", "CUT_2", "CUT_3", "OFFCUTS", "LABELS", "DIMENSIONS")
MOST_STACKED = 99


@dataclass(frozen=True)
class Output:
    """`formats` are written beside plan.json and placements.csv. `layers` renames DXF layers.

    `stack_height` is how many sheets the saw cuts at once. Without a `label_sheet`, inch jobs get "letter".
    `outline_cjk` draws Chinese, Japanese and Korean labels as outlines, for CAD programs that have no such font.
    """

    formats: tuple[str, ...] = DEFAULT_FORMATS
    dxf_version: DxfVersion = "R2010"
    layers: Mapping[str, str] = field(default_factory=dict)
    stack_height: int = 1
    label_sheet: LabelSheet | None = None
    outline_cjk: bool = False

    def __post_init__(self) -> None:
        given = self.formats.split(",") if isinstance(self.formats, str) else self.formats
        names = [each for name in given for each in _OTHER_NAMES.get(name.strip().lower(), [name.strip().lower()])]
        for name in names:
            if name not in FORMATS + _ALWAYS:
                raise InputError(unknown("format", name, [*FORMATS, "all", "none"]))
        object.__setattr__(self, "formats", tuple(name for name in FORMATS if name in names))
        object.__setattr__(self, "layers", {role.upper(): name for role, name in self.layers.items()})
        if self.dxf_version not in get_args(DxfVersion):
            raise InputError(unknown("DXF version", self.dxf_version, get_args(DxfVersion)))
        if self.label_sheet is not None and self.label_sheet not in get_args(LabelSheet):
            raise InputError(unknown("label sheet", self.label_sheet, get_args(LabelSheet)))
        if not 1 <= self.stack_height <= MOST_STACKED:
            raise InputError(f"the stack height is a count of sheets from 1 to {MOST_STACKED}")
        self._check_layers()

    def layer(self, role: str) -> str:
        return self.layers.get(role, role)

    def _check_layers(self) -> None:
        is_old = self.dxf_version == "R12"
        allowed = r"[A-Za-z0-9_$-]{1,31}" if is_old else r"(?! )[^<>/\\\":;?*|,=`\x00-\x1f]{1,255}(?<! )"
        for role, name in self.layers.items():
            if role not in LAYERS:
                raise InputError(unknown("layer", role, LAYERS))
            if not re.fullmatch(allowed, name):
                rule = "up to 31 letters, digits, $, - and _" if is_old else 'none of < > / \\ " : ; ? * | , = `'
                raise InputError(f"{name!r} cannot name a layer: DXF {self.dxf_version} allows {rule}")
        if len({self.layer(role).upper() for role in LAYERS}) < len(LAYERS):
            raise InputError("two layers have the same name")
