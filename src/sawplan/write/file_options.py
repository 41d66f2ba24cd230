"""How a plan's files are made. Each format takes what concerns it."""

from __future__ import annotations

import re
from dataclasses import dataclass

from sawplan.model.errors import InputError, unknown
from sawplan.model.job import Job
from sawplan.model.rules import DEEPEST
from sawplan.model.settings import FileSettings, LabelSheet, Paper

COLOURS = {
    "SHEET": 8,
    "PARTS": 4,
    "CUT_TRIM": 6,
    "CUT_1": 1,
    "CUT_2": 30,
    "CUT_3": 150,
    "OFFCUTS": 3,
    "LABELS": 7,
    "DIMENSIONS": 9,
}
# A drawing has these only if a plan has such cuts.
DEEPER = {f"CUT_{stage}": (92, 190, 232)[(stage - 4) % 3] for stage in range(4, DEEPEST + 1)}
# For people only. A mark on STAGES or ORDER has the colour of its cut's layer.
MARKS = {"STAGES": 7, "ORDER": 7, "GRAIN": 7, "BANDING": 42, "MATCH": 211}
FINISHED = {"FINISHED": 51}  # a drawing has it only if a part is not sawn to its finished size
LAYERS = (*COLOURS, *DEEPER, *MARKS, *FINISHED)
GEOMETRY = [role for role in (*COLOURS, *DEEPER) if role not in ("LABELS", "DIMENSIONS")]  # what machines read


def cut_layer(stage: int) -> str:
    return f"CUT_{stage or 'TRIM'}"


def colour_of(stage: int) -> int:
    return COLOURS.get(cut_layer(stage)) or DEEPER[cut_layer(stage)]


@dataclass(frozen=True)
class FileOptions(FileSettings):
    """`Output` without what it knows of the formats, so that those can import this."""

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "layers", {role.upper(): name for role, name in self.layers.items()})
        self._check_layers()

    def label_sheet_for(self, job: Job) -> LabelSheet:
        return self.label_sheet or self.paper_for(job)

    def paper_for(self, job: Job) -> Paper:
        if self.label_sheet in ("a4", "letter") and not self.paper:
            return "a4" if self.label_sheet == "a4" else "letter"
        return self.paper or ("letter" if job.unit == "in" else "a4")

    def layer(self, role: str) -> str:
        """Return the name of the DXF layer that has this role."""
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
