"""Which files are made from a plan, and how."""

from __future__ import annotations

from dataclasses import dataclass, field

from sawplan.model.arguments import converted
from sawplan.model.errors import InputError, unknown
from sawplan.model.settings import FILES, Layer, Settings, names_in
from sawplan.write.file_options import FileOptions
from sawplan.write.formats import FORMATS

_OTHER_NAMES = {"all": tuple(FORMATS), "html": ("report",), "csv": ("cuts", "offcuts")}
_OTHER_NAMES["pdf"] = ("report-pdf", "labels")  # it meant the labels before there was a report.pdf
_ALWAYS = ("none", "json", "plan", "placements", "")


@dataclass(frozen=True)
class Output(FileOptions):
    """`formats` are written beside plan.json and placements.csv. `layers` renames DXF layers.

    A `stack_height` above 1 stacks the plan's sheets in books of that height, for every format.
    Without a `label_sheet` or a `paper`, inch jobs get "letter".
    `outline_cjk` draws Chinese, Japanese and Korean labels as outlines, for CAD programs that have no such font.
    """

    stack_height: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        converted("stack_height", self.stack_height, int)  # The setting may be None, but this may not.
        given = [name.strip().lower() for name in self.formats]
        names = [name for word in given for name in _OTHER_NAMES.get(word, [word])]
        for name in names:
            if name not in (*FORMATS, *_ALWAYS):
                raise InputError(unknown("format", name, [*FORMATS, "all", "none"]))
        object.__setattr__(self, "formats", tuple(name for name in FORMATS if name in names))

    @staticmethod
    def of(settings: Settings) -> Output:
        return Output(**settings.only(names_in(FILES)).values())

    def as_settings(self, layer: Layer) -> Settings:
        return Settings.of(layer, {name: getattr(self, name) for name in names_in(FILES)})
