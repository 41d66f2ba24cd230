"""Bytes to text. General detectors guess badly on a few short names, so the candidates are weighed here."""

from __future__ import annotations

import codecs
import re

from sawplan.model.errors import InputError
from sawplan.read.headers import recognise
from sawplan.read.vocabulary import MATERIAL_WORDS, fold

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"), (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"), (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)  # fmt: skip
_CODE_PAGES = {"cp1252": "Windows-1252", "cp1251": "Windows-1251", "gb18030": "GBK"}
_BINARY = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SIGNS = set("\xa0«»°±²³µ·¼½¾×Øø€£–—‘’“”„…™®©№ºª´•")
SAMPLE = 20_000
CLEAR_LEAD = 0.15  # in the share of plausible bytes


def _is_plausible(word: str, codec: str) -> bool:
    if codec == "gb18030":  # the common characters and the punctuation of GB 2312
        pairs = [character.encode(codec) for character in word if not character.isascii()]
        return all(
            len(pair) == 2 and pair[1] >= 0xA1 and (pair[0] in (0xA1, 0xA3) or 0xB0 <= pair[0] <= 0xD7)
            for pair in pairs
        )
    letters = "".join(character for character in word if character not in _SIGNS)
    if not letters or letters.isascii():
        return len(word) - len(letters) == 1
    if (
        len(word) - len(letters) > 1
        or not letters.isalpha()
        or letters not in (letters.lower(), letters.upper(), letters.capitalize())
    ):
        return False
    if codec == "cp1251":
        return bool(re.fullmatch("[А-яЁёІіЇїЄє]+", letters))
    return len(letters) == 1 or not re.search("[^\0-\x7f]{3}|^[^\0-\x7f]+$", letters)


def _score(text: str, codec: str) -> float:
    """Known headers and trade words, plus the share of the other bytes that make believable words."""
    words = re.findall("[^\0-\x7f]+" if codec == "gb18030" else "[A-Za-z\x80-\U0010ffff]+", text)
    weights = [(sum(not c.isascii() for c in word), word) for word in words if not word.isascii()]
    share = sum(weight for weight, word in weights if _is_plausible(word, codec)) / sum(
        w for w, _ in weights or [(1, "")]
    )
    cells = {cell for cell in re.split("[,;\t|\r\n]", text[:3000]) if not cell.isascii()}
    folded = fold(text)
    known = sum(bool(recognise(cell).field) for cell in cells if len(cell.encode()) > 4)
    return share + 0.5 * (known + any(word in folded for word in MATERIAL_WORDS if not word.isascii()))


def _guess(data: bytes, name: str) -> tuple[str, str]:
    sample = data[:SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be", "UTF-16"
    if len(_BINARY.findall(sample.decode("latin-1"))) > 2 + len(sample) / 50:
        return "latin-1", ""
    try:
        data.decode("utf-8")
        return "utf-8", "UTF-8"
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
        row = data.count(b"\n", 0, start) + 1
    scores = []
    for codec in _CODE_PAGES:
        try:
            scores.append((_score(data[start:].decode(codec)[:SAMPLE], codec), codec))
        except UnicodeDecodeError:
            continue
    scores.sort(reverse=True)
    if scores and scores[0][0] >= 0.5 and (len(scores) == 1 or scores[0][0] - scores[1][0] >= CLEAR_LEAD):
        return scores[0][1], _CODE_PAGES[scores[0][1]]
    raise InputError(
        f"{name}, row {row}: the text is not UTF-8, and its encoding is not clear; "
        "name it with --encoding (such as cp1252, cp1251 or gbk)"
    )


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, str]:
    """The text, and its encoding's name."""
    marked = next(((codec, label) for mark, codec, label in _MARKS if data.startswith(mark)), None)
    codec, label = marked or ((encoding, encoding) if encoding else _guess(data, name))
    try:
        text = data.decode(codec).replace("\ufeff", "").rstrip("\x1a\0")
        text.encode()  # some codecs let lone surrogates through
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, row {row}: the text is not valid {label}; the file may be damaged") from error
    if not label:
        raise InputError(f"{name} is not a cut list: it is neither text nor an xlsx, xls or ods workbook")
    return text, label
