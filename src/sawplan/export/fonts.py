"""Noto fonts for whatever scripts a text uses, so that a PDF prints alike on every machine."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from uharfbuzz import Blob, Face, Font

BASE = "NotoSans[wght].ttf"
CJK = "NotoSansCJK-VF.otf.ttc"
SIMPLIFIED_CHINESE = 2  # its place in the collection
REGULAR = 400


def fonts_for(texts: Iterable[str], scratch: Path) -> list[tuple[Path, set[str]]]:
    """Font files, the main one first, each with the characters that it is there for."""
    wanted = {character for text in texts for character in text} | set(map(chr, range(32, 127)))
    folder = Path(str(files("manimgx_fonts")))
    others = sorted(path for path in folder.glob("NotoSans[A-Z]*.ttf"))
    cjk = Path(str(files("manimgx_fonts_cjk"))) / CJK
    found = []
    for path in (folder / BASE, cjk, *others, *folder.glob("NotoEmoji*.ttf")):
        if wanted:
            face = Face(Blob.from_file_path(str(path)), SIMPLIFIED_CHINESE if path == cjk else 0)
            known = face.unicodes
            if covered := {character for character in wanted if ord(character) in known}:
                found.append((_extract(face, covered, scratch / "cjk.ttf") if path == cjk else path, covered))
                wanted -= covered
    return found


def _extract(face: Face, characters: set[str], target: Path) -> Path:
    """A small static font of these characters: PDF cannot embed a variable one, and the whole takes minutes."""
    font = Font(face)
    font.set_variations({"wght": REGULAR})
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
    builder.setupOS2(sCapHeight=730)
    builder.setupPost()
    builder.save(target)
    return target
