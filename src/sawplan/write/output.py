"""Which files are made from a plan, and how."""

from __future__ import annotations

from dataclasses import dataclass

from sawplan.model.arguments import require_type
from sawplan.model.errors import InputError, unknown
from sawplan.model.job import Job
from sawplan.model.settings import FILES, setting
from sawplan.write.file_options import FileOptions
from sawplan.write.formats import FORMATS, chosen
from sawplan.write.formats.format import Format

DEFAULT_FORMATS = tuple(name for name, each in FORMATS.items() if each.is_default)
_OTHER_NAMES = {"all": tuple(FORMATS), "html": ("report",), "csv": ("cuts", "offcuts")}
_OTHER_NAMES["pdf"] = ("report-pdf", "labels")  # it meant the labels before there was a report.pdf
_ALWAYS = ("none", "json", "plan", "placements", "")


@dataclass(frozen=True)
class Output(FileOptions):
    """`formats` are written beside plan.json and placements.csv. `layers` renames DXF layers.

    `stack_height` is for a job that was planned without books: the PTX file has its identical sheets cut so many at
    once. Without a `label_sheet` or a `paper`, inch jobs get "letter".
    `outline_cjk` draws Chinese, Japanese and Korean labels as outlines, for CAD programs that have no such font.
    """

    formats: tuple[str, ...] = setting(
        DEFAULT_FORMATS, FILES, f"Some of {', '.join(FORMATS)}; pdf for both PDF files; all, or none.", "LIST"
    )

    def __post_init__(self) -> None:
        require_type("formats", self.formats, str | tuple[str, ...])
        given = self.formats.split(",") if isinstance(self.formats, str) else self.formats
        names = [each for name in given for each in _OTHER_NAMES.get(name.strip().lower(), [name.strip().lower()])]
        for name in names:
            if name not in (*FORMATS, *_ALWAYS):
                raise InputError(unknown("format", name, [*FORMATS, "all", "none"]))
        object.__setattr__(self, "formats", tuple(name for name in FORMATS if name in names))
        super().__post_init__()

    def chosen(self, job: Job) -> list[Format]:
        return chosen(self, job)
