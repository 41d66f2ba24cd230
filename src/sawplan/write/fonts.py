"""Noto fonts for whatever scripts a text uses, so that a PDF prints alike on every machine."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from functools import cache, lru_cache
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.misc.bezierTools import cubicPointAtTC
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen, RecordingPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

from sawplan.model.errors import OutputError
from sawplan.write.shaping import can_shape

BASE = "NotoSans[wght].ttf"
CJK = "NotoSansCJK-VF.otf.ttc"
SIMPLIFIED_CHINESE = 2  # its place in the collection
REGULAR, BOLD = 400, 700
EM, CAPITAL_HEIGHT = 1000, 730  # in the fonts' units


def _font_file(package: str, name: str) -> Path:
    try:
        if (path := Path(str(files(package))) / name).is_file():
            return path
    except ModuleNotFoundError:
        pass
    raise OutputError(f"the font {name} is missing from the package {package.replace('_', '-')}; install sawplan again")


class _Outlines(NamedTuple):
    """One weight of a font. `draw` draws a character with a pen, and returns its width."""

    characters: Container[int]
    draw: Callable[[str, Any], int]


def _by_harfbuzz(path: Path, number: int, weight: int) -> _Outlines:
    from uharfbuzz import Blob, Face, Font

    font = Font(face := Face(Blob.from_file_path(str(path)), number))
    font.set_variations({"wght": weight})

    def draw(character: str, pen: Any) -> int:
        glyph = font.get_nominal_glyph(ord(character)) or 0
        font.draw_glyph_with_pen(glyph, pen)
        return int(font.get_glyph_h_advance(glyph))

    return _Outlines(face.unicodes, draw)


def _by_fonttools(path: Path, number: int, weight: int) -> _Outlines:
    """Some seconds slower."""
    font = TTFont(BytesIO(path.read_bytes()), fontNumber=number, lazy=True)
    names = font.getBestCmap()

    @cache
    def glyphs() -> Any:
        return font.getGlyphSet(location={"wght": weight})

    def draw(character: str, pen: Any) -> int:
        glyph = glyphs()[names.get(ord(character), ".notdef")]
        whole = DecomposingRecordingPen(glyphs())  # an accent is a glyph of its own
        glyph.draw(whole)
        whole.replay(pen)
        return round(float(glyph.width))

    return _Outlines(names, draw)


def _open(path: Path, number: int = 0, weight: int = REGULAR) -> _Outlines:
    return (_by_harfbuzz if can_shape() else _by_fonttools)(path, number, weight)


@cache
def _cjk() -> _Outlines:
    return _open(_font_file("manimgx_fonts_cjk", CJK), SIMPLIFIED_CHINESE)


def outlines(text: str) -> tuple[list[list[complex]], float]:
    """A line of CJK text as closed polygons, and its width, in heights of a capital letter."""
    contours: list[list[complex]] = []
    start = 0
    for character in text:
        pen = RecordingPen()
        width = _cjk().draw(character, pen)
        for step, arguments in pen.value:
            points = [complex(start + x, y) / CAPITAL_HEIGHT for x, y in arguments]
            if step == "moveTo":
                contours.append([])
            if step == "curveTo":
                contours[-1] += [cubicPointAtTC(contours[-1][-1], *points, t) for t in (1 / 3, 2 / 3)]
            contours[-1] += points[-1:]
        start += width
    return contours, start / CAPITAL_HEIGHT


def fonts_for(texts: Iterable[str], scratch: Path) -> list[tuple[Path, set[str]]]:
    """Font files, the main one first, each with the characters that it is there for."""
    wanted = {character for text in texts for character in text} | set(map(chr, range(32, 127)))
    folder = _font_file("manimgx_fonts", BASE).parent
    others = sorted(path for path in folder.glob("NotoSans[A-Z]*.ttf"))
    found = []
    for path in (folder / BASE, None, *others, *folder.glob("NotoEmoji*.ttf")):
        if wanted:
            known = (_open(path) if path else _cjk()).characters
            if covered := {character for character in wanted if ord(character) in known}:
                if not path:
                    (path := scratch / "cjk.ttf").write_bytes(_extract(_cjk(), covered, "SawplanCJK"))
                found.append((path, covered))
                wanted -= covered
    return found


def bold_font(characters: set[str], scratch: Path) -> Path:
    """Of the main font."""
    (path := scratch / "bold.ttf").write_bytes(_bold(frozenset(characters)))
    return path


@lru_cache(maxsize=1)  # the labels take what the report took
def _bold(characters: frozenset[str]) -> bytes:
    return _extract(_open(_font_file("manimgx_fonts", BASE), weight=BOLD), characters, "SawplanBold")


def _extract(font: _Outlines, characters: Iterable[str], family: str) -> bytes:
    """A small static font of these characters: PDF cannot embed a variable one, and the whole takes minutes."""
    names = {ord(character): f"u{ord(character):05X}" for character in sorted(characters)}
    glyphs, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (EM, 0)}
    for code, name in names.items():
        pen = TTGlyphPen(None)
        width = font.draw(chr(code), Cu2QuPen(pen, max_err=1, reverse_direction=True))
        glyphs[name] = pen.glyph()
        metrics[name] = (width, min((x for x, _ in glyphs[name].coordinates), default=0))
    builder = FontBuilder(EM, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(names)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=880, descent=-120)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "fullName": family})
    builder.setupOS2(sCapHeight=CAPITAL_HEIGHT)
    builder.setupPost()
    builder.save(file := BytesIO())
    return file.getvalue()
