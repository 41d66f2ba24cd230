"""A plan's patterns as thumbnails, by material. Those beyond the first few are fetched as they scroll into view."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from sawplan.layout.geometry import Layout
from sawplan.web.pictures import thumbnail
from sawplan.web.result import Result, holds_any
from sawplan.write import text
from sawplan.write.report.data import Chapter

AT_ONCE = 60


class Shown(NamedTuple):
    """`place` is the chapter's in the report."""

    place: int
    chapter: Chapter
    layouts: list[Layout]
    is_later: bool


def _chapters(result: Result, lit: set[int] | None, only: int | None) -> Iterator[Shown]:
    count = 0
    for place, chapter in enumerate(result.report.chapters):
        layouts = (
            [own for own in chapter.layouts if lit is None or holds_any(own, lit)] if only in (None, place) else []
        )
        if layouts:
            count += len(layouts)
            yield Shown(place, chapter, layouts, only is None and count > AT_ONCE)


def gallery_of(result: Result, find: str, only: int | None) -> dict[str, Any]:
    """What gallery.html needs. With something to `find`, it has only the patterns with such a part."""
    lit = result.parts_with(find) if find.strip() else None
    return {
        "chapters": list(_chapters(result, lit, only)),
        "thumbnail": partial(thumbnail, result, lit=lit or ()),
        "how_often": partial(text.how_often, result.job),
        "sheet_size": partial(text.sheet_size, result.job),
        "code_of": result.report.code_of,
        "find": find,
        "version": result.version.digest[:12],
    }
