"""PTX (Pattern Exchange) files for beam saws: one per material and batch. See docs/output.md."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from sawplan.model.errors import InputError
from sawplan.write.formats.format import Files, Format, Source
from sawplan.write.formats.ptx.compare import ptx_faults
from sawplan.write.formats.ptx.limits import require_within_limits, runs
from sawplan.write.formats.ptx.records import files


def write(source: Source) -> Files:
    return files(source.job, source.sheet_layouts)


def read_back(source: Source, folder: Path) -> Iterator[str]:
    for path, run in runs(source.job, source.sheet_layouts).items():
        # The first release did not cut long names short, so a file is known by its number.
        number = re.sub(r"(ptx/(?:batch\d+-)?\d+).*", r"\1", path)
        found = folder / path if (folder / path).exists() else next(folder.glob(f"{number}-*.ptx"), folder / path)
        try:
            yield from ptx_faults(source.job, run, found.read_bytes(), path)
        except OSError as error:
            yield f"{path} cannot be read: {error.strerror}"
        except InputError as error:
            yield str(error)


FORMAT = Format(
    "PTX",
    "ptx/*.ptx",
    write,
    read_back,
    require_within_limits,
    applies=lambda job: job.has_sheets,
    folders=("ptx",),
    effort=2,
)
