"""What a PDF page shows."""

from functools import cache
from math import hypot

import pypdfium2
from pypdfium2 import raw

from sawplan import Output, export, read_parts, solve
from tests.helpers import DATA

CASES = DATA / "paper"


@cache
def small_parts(**options):
    job = read_parts(CASES / "small-parts.csv", stock=CASES / "small-parts.stock.csv", kerf=3, trim=10, **options)
    return solve(job)


def pages_of(plan, folder, name="report-pdf", **options):
    return pypdfium2.PdfDocument(export(plan, folder, Output((name,), **options))[-1].read_bytes())


def text_of(page):
    return " ".join(page.get_textpage().get_text_range().split())


def letters(page):
    """Each with its size in points and its box: left, bottom, right and top."""
    text, matrix = page.get_textpage(), raw.FS_MATRIX()
    for at in range(text.count_chars()):
        if (letter := chr(raw.FPDFText_GetUnicode(text, at))).strip():
            raw.FPDFText_GetMatrix(text, at, matrix)
            yield letter, raw.FPDFText_GetFontSize(text, at) * hypot(matrix.c, matrix.d), text.get_charbox(at)


def smallest_text(page):
    return round(min(size for _, size, _ in letters(page)), 2)
