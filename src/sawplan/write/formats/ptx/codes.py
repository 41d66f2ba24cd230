"""Short ASCII stand-ins for users' text."""

from __future__ import annotations

import re
from collections import Counter

from anyascii import anyascii

from sawplan.write.formats.ptx.limits import CODE, DESCRIPTION

TAIL = 8  # characters kept from the end of a long text, where a thickness stands


def _plain(text: str) -> str:
    return re.sub(r'[^ -~]+|[,"]|^[=+@-]', "_", anyascii(text).strip()) or "_"


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - TAIL - 1].rstrip()}~{text[-TAIL:].lstrip()}"


def description(text: str) -> str:
    return _shortened(_plain(text), DESCRIPTION) if text else ""


class Codes:
    """Different texts never get the same code, even once a saw has made it capitals and its spaces underscores."""

    def __init__(self) -> None:
        self._codes: dict[object, str] = {}
        self._taken: set[str] = set()
        self._clashes: Counter[str] = Counter()

    def of(self, text: str, owner: object = None) -> str:
        """With an `owner`, equal texts of different owners get different codes too."""
        if text and (text, owner) not in self._codes:
            plain = _plain(text)
            code = first = _shortened(plain, CODE)
            while _as_imported(code) in self._taken:
                self._clashes[_as_imported(first)] += 1
                suffix = f"~{self._clashes[_as_imported(first)] + 1}"
                code = _shortened(plain, CODE - len(suffix)) + suffix
            self._taken.add(_as_imported(code))
            self._codes[text, owner] = code
        return self._codes.get((text, owner), "")


def _as_imported(code: str) -> str:
    return code.upper().replace(" ", "_")
