"""Recognising the files of release 0.1.0, which printed each first trim with its kerf included.

A sawyer who sets those numbers cuts parts too short, so whoever meets such files is told to print them again.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from sawplan.layout.geometry import Cut, Layout
from sawplan.model.job import Job
from sawplan.write.folder import Folder
from sawplan.write.formats import FORMATS, cuts
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import differences, encode

OLD_TRIMS = "An earlier release wrote the old pages, on which the settings of the first trims include the kerf."
FORMATS_WITH_FENCE_SETTINGS = ("cuts", "report", "report-pdf")


def has_old_paper(folder: Path) -> bool:
    """Tell whether that release wrote any of the folder's files that show fence settings. It kept no digests."""
    digests = Folder(folder).digests()
    files = (FORMATS[name].file for name in FORMATS_WITH_FENCE_SETTINGS)
    return any(file in digests and digests[file] is None for file in files)


def affected_patterns(job: Job, layouts: Iterable[Layout]) -> list[Layout]:
    """Return the patterns for which that release printed other fence settings than today's."""
    if not job.blade:
        return []
    return [layout for layout in layouts if any(map(layout.is_first_trim, layout.cuts))]


def _as_printed_then(layout: Layout, kerf: int) -> Layout:
    def with_kerf(cut: Cut) -> Cut:
        return cut._replace(fence=cut.shave or cut.fence + kerf, shave=0) if layout.is_first_trim(cut) else cut

    variants = tuple(_as_printed_then(variant, kerf) for variant in layout.variants)
    return replace(layout, cuts=tuple(map(with_kerf, layout.cuts)), variants=variants)


def is_old_cuts_table(source: Source, folder: Path) -> bool:
    """Tell whether the folder's cuts.csv is this plan's in every cell, but with the first trims of that release."""
    if Folder(folder).digests().get(cuts.FORMAT.file) or not affected_patterns(source.job, source.layouts):
        return False
    layouts = [_as_printed_then(layout, source.job.blade) for layout in source.layouts]
    old_table = encode(cuts.table(replace(source, layouts=layouts)))
    return not any(differences(folder / cuts.FORMAT.file, old_table))
