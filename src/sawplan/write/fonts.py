"""Noto fonts for whatever scripts a text uses, so that a PDF prints alike on every machine."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.misc.bezierTools import cubicPointAtTC
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import RecordingPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from uharfbuzz import Blob, Face, Font

from sawplan.model.errors import OutputError

BASE = "NotoSans[wght].ttf"
CJK = "NotoSansCJK-VF.otf.ttc"
SIMPLIFIED_CHINESE = 2  # its place in the collection
REGULAR = 400
CAPITAL_HEIGHT = 730  # in the CJK font's units


def _font_file(package: str, name: str) -> Path:
    try:
        if (path := Path(str(files(package))) / name).is_file():
            return path
    except ModuleNotFoundError:
        pass
    raise OutputError(f"the font {name} is missing from the package {package.replace('_', '-')}; install sawplan again")


@cache
def _cjk_face() -> Face:
    return Face(Blob.from_file_path(str(_font_file("manimgx_fonts_cjk", CJK))), SIMPLIFIED_CHINESE)


def _cjk_font() -> Font:
    font = Font(_cjk_face())
    font.set_variations({"wght": REGULAR})
    return font


def outlines(text: str) -> tuple[list[list[complex]], float]:
    """A line of CJK text as closed polygons, and its width, in heights of a capital letter."""
    font = _cjk_font()
    contours: list[list[complex]] = []
    start = 0
    for glyph in (font.get_nominal_glyph(ord(character)) or 0 for character in text):
        pen = RecordingPen()
        font.draw_glyph_with_pen(glyph, pen)
        for step, arguments in pen.value:
            points = [complex(start + x, y) / CAPITAL_HEIGHT for x, y in arguments]
            if step == "moveTo":
                contours.append([])
            if step == "curveTo":
                contours[-1] += [cubicPointAtTC(contours[-1][-1], *points, t) for t in (1 / 3, 2 / 3)]
            contours[-1] += points[-1:]
        start += font.get_glyph_h_advance(glyph)
    return contours, start / CAPITAL_HEIGHT


def fonts_for(texts: Iterable[str], scratch: Path) -> list[tuple[Path, set[str]]]:
    """Font files, the main one first, each with the characters that it is there for."""
    wanted = {character for text in texts for character in text} | set(map(chr, range(32, 127)))
    folder = _font_file("manimgx_fonts", BASE).parent
    others = sorted(path for path in folder.glob("NotoSans[A-Z]*.ttf"))
    found = []
    for path in (folder / BASE, None, *others, *folder.glob("NotoEmoji*.ttf")):
        if wanted:
            known = (Face(Blob.from_file_path(str(path))) if path else _cjk_face()).unicodes
            if covered := {character for character in wanted if ord(character) in known}:
                found.append((path or _extract_cjk(covered, scratch / "cjk.ttf"), covered))
                wanted -= covered
    return found


def _extract_cjk(characters: set[str], target: Path) -> Path:
    """A small static font of these characters: PDF cannot embed a variable one, and the whole takes minutes."""
    font, face = _cjk_font(), _cjk_face()
    names = {ord(character): f"u{ord(character):05X}" for character in sorted(characters)}
    glyphs, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (face.upem, 0)}
    for code, name in names.items():
        glyph, pen = font.get_nominal_glyph(code), TTGlyphPen(None)
        font.draw_glyph_with_pen(glyph, Cu2QuPen(pen, max_err=1, reverse_direction=True))
        glyphs[name] = pen.glyph()
        metrics[name] = (font.get_glyph_h_advance(glyph), min((x for x, _ in glyphs[name].coordinates), default=0))
    builder = FontBuilder(face.upem, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(names)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=880, descent=-120)
    builder.setupNameTable({"familyName": "LabelCJK", "styleName": "Regular", "fullName": "LabelCJK"})
    builder.setupOS2(sCapHeight=CAPITAL_HEIGHT)
    builder.setupPost()
    builder.save(target)
    return target
