"""How a plan's files are made. Each format takes what concerns it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sawplan.model.arguments import require_types
from sawplan.model.errors import InputError, unknown
from sawplan.model.job import Job
from sawplan.model.score import require_stack_height
from sawplan.model.settings import FILES, check_choices, setting
from sawplan.write.layers import COLOURS, LAYERS

DxfVersion = Literal["R2010", "R12"]
Paper = Literal["a4", "letter"]
LabelSheet = Literal["a4", "letter", "roll"]


@dataclass(frozen=True)
class FileOptions:
    """`Output` without what it knows of the formats, so that those can import this."""

    formats: tuple[str, ...] = ()
    dxf_version: DxfVersion = setting("R2010", FILES, "R12 is for old machines.")
    layers: Mapping[str, str] = setting({}, FILES, "Rename a DXF layer, as in PARTS=Outlines.", "OLD=NEW")
    stack_height: int = 1
    label_sheet: LabelSheet | None = setting(None, FILES, "Default: a4, or letter in an inch job.")
    outline_cjk: bool = setting(
        False, FILES, "Draw Chinese, Japanese and Korean as outlines, for CAD without such a font."
    )
    paper: Paper | None = setting(None, FILES, "Of report.pdf. Default: as the label sheet.")

    def __post_init__(self) -> None:
        require_types(self, unless=["formats"])
        object.__setattr__(self, "layers", {role.upper(): name for role, name in self.layers.items()})
        object.__setattr__(self, "outline_cjk", bool(self.outline_cjk))
        check_choices(self)
        require_stack_height(self.stack_height)
        self._check_layers()

    def label_sheet_for(self, job: Job) -> LabelSheet:
        return self.label_sheet or self.paper_for(job)

    def paper_for(self, job: Job) -> Paper:
        if self.label_sheet in ("a4", "letter") and not self.paper:
            return "a4" if self.label_sheet == "a4" else "letter"
        return self.paper or ("letter" if job.unit == "in" else "a4")

    def layer(self, role: str) -> str:
        """A layer that the first release did not have gives way to one that was renamed to its name."""
        is_taken = role not in COLOURS and role in map(str.upper, self.layers.values())
        return self.layers.get(role, f"{role}_" if is_taken else role)

    def _check_layers(self) -> None:
        is_old = self.dxf_version == "R12"
        allowed = r"[A-Za-z0-9_$-]{1,31}" if is_old else r"(?! )[^<>/\\\":;?*|,=`\x00-\x1f]{1,255}(?<! )"
        for role, name in self.layers.items():
            if role not in LAYERS:
                raise InputError(unknown("layer", role, LAYERS))
            if not re.fullmatch(allowed, name):
                rule = "up to 31 letters, digits, $, - and _" if is_old else 'none of < > / \\ " : ; ? * | , = `'
                raise InputError(f"{name!r} cannot name a layer: DXF {self.dxf_version} allows {rule}")
        roles = {*COLOURS, *self.layers}
        if len({self.layer(role).upper() for role in roles}) < len(roles):
            raise InputError("two layers have the same name")
