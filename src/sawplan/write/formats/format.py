"""What a format consists of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from sawplan.layout.geometry import Layout, still_to_cut
from sawplan.model.job import Job
from sawplan.model.plan import Plan
from sawplan.model.search import Progress, ignore
from sawplan.write.file_options import FileOptions

PLAN_FILE = "plan.json"

Content = bytes | Iterator[bytes]  # a large file comes in chunks, so that it is never in memory at once
Files = Iterable[tuple[str, Content]]  # by their paths in the output folder


def chunks(content: Content) -> Iterable[bytes]:
    return [content] if isinstance(content, bytes) else content


def whole(content: Content) -> bytes:
    return b"".join(chunks(content))


@dataclass(frozen=True)
class Source:
    """What files are made from: a plan that has passed the check."""

    plan: Plan
    layouts: Sequence[Layout]
    output: FileOptions
    progress: Callable[[Progress], None] = ignore

    @property
    def job(self) -> Job:
        return self.plan.job

    @property
    def to_cut(self) -> list[Layout]:
        """Without the sheets that are history, which the job's stock list has lost already."""
        return still_to_cut(self.layouts, self.plan.cut)

    @property
    def sheet_layouts(self) -> list[Layout]:
        """For a panel saw, which cuts no bars."""
        return [layout for layout in self.to_cut if not layout.sheet.material.is_bar]


@dataclass(frozen=True)
class Format:
    title: str  # for people
    file: str  # its one file's name, or a pattern for several
    write: Callable[[Source], Files]
    read_back: Callable[[Source, Path], Iterable[str]] | None = None  # how the files in a folder differ from the plan
    require: Callable[[Job], None] | None = None  # raises InputError, before any search, if it cannot hold the job
    applies: Callable[[Job], bool] = lambda job: True
    folders: tuple[str, ...] = ()  # These are within the plan's folder, with an outer one before those in it.
    effort: float = 1  # the time that it takes, where a table takes 1. Two processes share a large plan's by that

    def owns(self, path: str) -> bool:
        return fnmatchcase(path, self.file)
