"""Bytes to text. General detectors guess badly on a few short names (docs/benchmarks.md), so each language's own
encodings are weighed here, by its letters and the words of the trade."""

from __future__ import annotations

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, compose
from sawplan.read.vocabulary import LANGUAGES, Language, Words, fold

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
_LABELS = {"gb18030": "GBK", "cp932": "Shift-JIS", "cp949": "Korean (CP949)", "big5": "Big5"}
_BINARY = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SIGNS = set("\xa0«»°±²³µ·¼½¾×Øø€£–—‘’“”„…™®©№ºª´•")
_JOINERS = "\xa0·×–—‘’…´"  # the only signs that stand between letters
# The byte pairs of a script's common characters and its punctuation
_COMMON = {
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "big5": rb"[\xa1\xa4-\xc5][\x40-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "euc_jp": rb"[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
}
# Korean syllables as letters: the frequent ones have a plain first consonant, vowel and ending.
_PLAIN_KOREAN = re.compile("(?:[ᄀᄂᄃᄅᄆᄇᄉᄋᄌᄎ-ᄒ][ᅡᅢᅥ-ᅧᅩᅪᅭᅮᅯᅱ-ᅳᅵ][ᆨᆫᆯᆷᆸᆺᆼ]?)+")
_NORDIC = "åäæöø"  # Windows-1252 serves more languages than there are files for
_HEBREW_ENDINGS = "ךםןףץ"

SAMPLE = 20_000
USUAL = ("cp1252", "cp1251", "gb18030")  # these win a tie
USUAL_LEAD, CLEAR_LEAD = 0.1, 0.15  # in the share of plausible bytes
KNOWN_WORD, OWN_HEADERS, KOREAN_LEAD = 0.5, 0.4, 0.3
RARER = 0.2  # for an encoding that is not its language's first


class Decoded(NamedTuple):
    text: str
    label: str  # the encoding, for people
    rivals: tuple[str, ...] = ()  # if the encoding is a guess: it, then others that fit about as well
    is_unclear: bool = False  # too close to go on without asking
    row: int = 0  # the first that is not UTF-8


def _is_plausible(word: str, codec: str, language: Language) -> bool:
    if codec in _COMMON:
        return all(re.fullmatch(_COMMON[codec], character.encode(codec, "replace")) for character in word)
    letters = "".join(character for character in word if character not in _SIGNS or character in language.letters)
    signs = [at for at, character in enumerate(word) if character not in letters]
    if len(signs) > 1 or any(0 < at < len(word) - 1 and word[at] not in _JOINERS for at in signs):
        return False
    own = [letter for letter in letters.replace("İ", "I").lower() if not letter.isascii()]
    if not own:
        return True
    if letters not in (letters.lower(), letters.upper(), letters[0] + letters[1:].lower()):
        return False
    if not all(letter in language.letters or (codec == "cp1252" and letter in _NORDIC) for letter in own):
        return False
    if own[0] >= "\u0370":  # not Latin
        return len(own) == len(letters) and not any(letter in _HEBREW_ENDINGS for letter in own[:-1])
    longest_run = 2 if codec == "cp1252" else 3
    return len(letters) == 1 or (len(own) < len(letters) and not re.search(f"[^\0-\x7f]{{{longest_run + 1}}}", letters))


@cache
def _vocabulary(at: int) -> tuple[frozenset[str], frozenset[str], Words]:
    """A language's headers, those that English has not, and its names for parts and boards."""
    language = LANGUAGES[at]
    tables = (language.tables.get(name, {}) for name in ("headers", "opencutlist"))
    headers = frozenset(word for table in tables for words in table.values() for word in words)
    keys = ("material_words", "decor_words", "colour_words", "part_words")
    own = frozenset(word for word in headers - _vocabulary(0)[0] if len(word) > 3) if at else frozenset()
    return headers, own, Words(word for key in keys for word in language.words("values", key))


def _score(text: str, codec: str, at: int) -> float:
    """The share of the bytes that make believable words, plus known headers and trade words."""
    headers, own_headers, trade = _vocabulary(at)
    text = unicodedata.normalize("NFC", text)  # Vietnamese is saved with its accents apart
    pattern = "[^\0-\x7f]+" if codec in _COMMON else "[A-Za-z\x80-\U0010ffff]+"
    words = [word for word in dict.fromkeys(re.findall(pattern, text)) if not word.isascii()]
    weights = {word: sum(not character.isascii() for character in word) for word in words[:500]}
    believable = sum(weight for word, weight in weights.items() if _is_plausible(word, codec, LANGUAGES[at]))
    share = believable / max(1, sum(weights.values()))
    cells = {re.split(r"[(\[]", cell)[0].strip(' "') for cell in re.split("[,;\t|\r\n]", text[:3000])}
    known = sum(fold(cell) in headers for cell in cells if not cell.isascii() and len(cell.encode()) > 4)
    known += any(trade.occur_in(word) for word in weights if len(word) > 1)
    score = share + KNOWN_WORD * known + OWN_HEADERS * share * (sum(fold(cell) in own_headers for cell in cells) > 1)
    if codec == "cp949" and share == 1 and sum(weights.values()) > 3:  # all such bytes are common Chinese too
        plain = sum(len(word) for word in weights if _PLAIN_KOREAN.fullmatch(fold(word)))
        score += KOREAN_LEAD * (plain >= 0.75 * sum(weights.values()))
    return score + USUAL_LEAD * (codec in USUAL) - RARER * (codec != LANGUAGES[at].encodings[0])


def _legacy(data: bytes, start: int, name: str) -> Decoded:
    row = data.count(b"\n", 0, start) + 1
    header = data[: min(start, 1000)].partition(b"\n")[0]
    samples: dict[str, str] = {}
    for codec in dict.fromkeys([*USUAL, *(codec for language in LANGUAGES for codec in language.encodings)]):
        with suppress(UnicodeDecodeError):
            samples[codec] = header.decode(codec) + "\n" + data[start:].decode(codec)[:SAMPLE]
    best: dict[str, tuple[float, str]] = {}  # by text, as encodings that agree are no rivals
    for at, language in enumerate(LANGUAGES):
        for codec in filter(samples.__contains__, language.encodings):
            text = samples[codec]
            best[text] = max(best.get(text, (0.0, codec)), (_score(text, codec, at), codec))
    ranked = sorted(best.values(), reverse=True)
    if not ranked:
        fault = f"{name}, row {row}: the text is in no encoding that sawplan knows"
        raise InputError(compose(f"{fault}; name it with ", Flag("encoding")))
    score, codec = ranked[0]
    close = [other for points, other in ranked[1:] if score - points < CLEAR_LEAD]
    is_unclear = score < 0.5 + USUAL_LEAD or any(other in USUAL or codec not in USUAL for other in close)
    if not is_unclear and codec not in _COMMON:  # between alphabets, the usual one is far likelier
        close = []
    rivals = (codec, *(close or [other for _, other in ranked[1:3]])) if close or is_unclear else ()
    return _decoded(data, name, codec, label_of(codec))._replace(rivals=rivals, is_unclear=is_unclear, row=row)


def label_of(codec: str) -> str:
    return _LABELS.get(codec) or codec.replace("cp125", "Windows-125")


def _decoded(data: bytes, name: str, codec: str, label: str) -> Decoded:
    try:
        text = data.decode(codec).replace("\ufeff", "").rstrip("\x1a\0")
        text.encode()  # some codecs let lone surrogates through
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, row {row}: the text is not valid {label}; the file may be damaged") from error
    return Decoded(text, label)


def decode(data: bytes, name: str, encoding: str | None) -> Decoded:
    for mark, codec, label in _MARKS:
        if data.startswith(mark):
            return _decoded(data, name, codec, label)
    if encoding:
        return _decoded(data, name, encoding, encoding)
    sample = data[:SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return _decoded(data, name, "utf-16-le" if odd > even else "utf-16-be", "UTF-16")
    if len(_BINARY.findall(sample.decode("latin-1"))) > 2 + len(sample) / 50:
        raise InputError(f"{name} is not a cut list: it is neither text nor an xlsx, xls or ods workbook")
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        text = data.decode("utf-8", errors="replace")
        if len(re.findall("[^\0-\x7f\ufffd]", text)) > 4 * text.count("\ufffd"):
            return _decoded(data, name, "utf-8", "UTF-8")  # it is UTF-8, but damaged: this names the row
        return _legacy(data, data.rfind(b"\n", 0, error.start) + 1, name)
    return _decoded(data, name, "utf-8", "UTF-8")
