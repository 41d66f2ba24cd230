"""How a plan's files are made. Each format takes what concerns it."""

from __future__ import annotations

import re
from dataclasses import dataclass

from sawplan.model.errors import InputError, nearest, unknown
from sawplan.model.job import Job
from sawplan.model.rules import DEEPEST
from sawplan.model.settings import FileSettings, LabelSheet, Paper

CUT_LAYERS = ("CUT_TRIM", *(f"CUT_{stage}" for stage in range(1, DEEPEST + 1)))  # These are by stage.
GEOMETRY = ("SHEET", "PARTS", "OFFCUTS", *CUT_LAYERS)  # Machines read these, and the parts' own layers.
FOR_PEOPLE = ("LABELS", "DIMENSIONS", "STAGES", "ORDER", "GRAIN", "BANDING", "MATCH", "FINISHED")
ON_PAPER = ("TITLE", "VIEWPORTS")
LAYERS = (*GEOMETRY, *FOR_PEOPLE, *ON_PAPER)
DROPPED = "none"
LONGEST_LAYER_NAME = 255


def name_of_machining(layer: str) -> str:
    """Keep the name of a layer of a part's drawing, unless the machining would then be mixed with something else."""
    name = re.sub(r'[<>/\\":;?*|,=`\x00-\x1f]', "_", layer).strip()[:LONGEST_LAYER_NAME]
    if name in ("", "0"):
        return "MACHINING"
    return f"MACHINING_{name}" if name.upper() in LAYERS else name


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

    def unknown_layers(self, job: Job) -> list[str]:
        """Return a message for each renamed layer that neither the drawings nor the job's parts have."""
        known = [*LAYERS, *job.machining_layers]
        roles = self.layers.keys() - {
            *map(str.upper, known),
            *(name_of_machining(name).upper() for name in job.machining_layers),
        }
        return [unknown("layer", role, known) for role in sorted(roles)]

    def require_layers_in(self, job: Job) -> None:
        if faults := self.unknown_layers(job):
            raise InputError(faults[0])

    def _check_layers(self) -> None:
        is_old = self.dxf_version == "R12"
        allowed = r"[A-Za-z0-9_$-]{1,31}" if is_old else r"(?! )[^<>/\\\":;?*|,=`\x00-\x1f]{1,255}(?<! )"
        for role, name in self.layers.items():
            if role not in LAYERS and nearest(role, LAYERS, cutoff=0.85):  # Any other may be a layer of a part's.
                raise InputError(unknown("layer", role, LAYERS))
            if not re.fullmatch(allowed, name):
                rule = "up to 31 letters, digits, $, - and _" if is_old else 'none of < > / \\ " : ; ? * | , = `'
                raise InputError(f"{name!r} cannot name a layer: DXF {self.dxf_version} allows {rule}")
