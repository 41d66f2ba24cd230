"""A user's text as a DXF file can hold it."""

from __future__ import annotations

import re

from sawplan.write.text import one_line

# AutoCAD goes by a style's font file. LibreCAD goes by its name, and this one has its widest choice of scripts.
STYLE, KOREAN_STYLE = "UNICODE", "KOREAN"
CHINESE = re.compile("[\u2e80-\u312f\u3190-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")  # and Japanese
KOREAN = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7ff]")
CAPITAL = 0.68  # DXF goes by the height of the capitals, which is this share of a text's size, as CAD fonts are wide.
LONGEST_TEXT = 255
SURELY_SHORT = LONGEST_TEXT // len("[U+10FFFF]")

_CONTROL = re.compile(r"%(?=%|<)|\^|\\(?=\S)")
_BEYOND_R12 = re.compile("[\U00010000-\U0010ffff]")


def escape(text: str, is_old: bool) -> str:
    """%%, ^ and a backslash start control codes in TEXT, and programs differ on their escapes: a space ends each.

    R12 can spell only four hexadecimal digits, so a character beyond those is written as its code.
    """
    text = _CONTROL.sub(r"\g<0> ", text)
    return _BEYOND_R12.sub(lambda match: f"[U+{ord(match[0]):X}]", text) if is_old else text


def is_too_long(text: str, is_old: bool) -> bool:
    """In R12, a letter that is not Western takes seven characters."""
    if len(text) <= SURELY_SHORT:
        return False
    escaped = escape(text, is_old)
    return len(escaped.encode("cp1252", errors="dxfreplace") if is_old else escaped) > LONGEST_TEXT


def pieces_of(text: str, is_old: bool) -> list[str]:
    """Split a line that is too long for one entity, at a space if there is one near its middle."""
    if not is_too_long(text, is_old):
        return [text]
    middle = text.rfind(" ", len(text) // 4, 3 * len(text) // 4) + 1 or len(text) // 2
    return [*pieces_of(text[:middle], is_old), *pieces_of(text[middle:], is_old)]


def as_attribute(text: str, is_old: bool) -> str:
    """Put a text on one line, and shorten it if an attribute cannot hold it. Its end stays, as a thickness is there."""
    text = shortened = one_line(text)
    kept = min(len(text), LONGEST_TEXT)
    while is_too_long(shortened, is_old):
        kept -= 1 + kept // 20
        shortened = f"{text[: kept - kept // 4]}...{text[-(kept // 4) :]}"
    return shortened
