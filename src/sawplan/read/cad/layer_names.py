"""What the name of a layer or a block says of the things in it."""

from __future__ import annotations

import re
from functools import lru_cache

from sawplan.read.vocabulary import tokens

# A name means one of the first two only if it has no other word, as "FRAME_GROOVE" is machining.
_NOTES = (
    r"dims?|dimensions?|text|notes?|anno|annot\w*|defpoints|cent(er|re)(lines?|marks?)|construction|hatch|"
    "title|titleblock|tblk|ttlb|bemassung|schriftfeld|cotes?|cotas?|quote|размеры|штамп|标注"
)
_FRAME = "frame|border|rahmen|cadre|marco|cornice|ramka|рамка|图框|format|paper"
_FILLERS = r"[a-z]|\d+|a\d|iso|ansi|din|sheet|drawing|block|lines?|layer"
_OUTLINE = "outline|outer|outside|perimeter|parts?|werkstk"
_CONTOUR = "contou?r|kontur|contorno|контур|轮廓"  # A cut-out may be called so too.
_MACHINING = (
    r"drill\w*|holes?|bore|bohr\w*|grooves?|nut|dado|pockets?|tasche|cutouts?|inner|inside|interior|engrav\w*|"
    "glass|glazing|openings?|sink|recess|rebate|slots?|v?carve"
)


def _has_only(name: str, words: str, beside: str) -> bool:
    telling = [word for word in tokens(name) if not re.fullmatch(beside, word)]
    return bool(telling) and all(re.fullmatch(words, word) for word in telling)


@lru_cache(maxsize=2**10)
def means_notes(name: str) -> bool:
    """Tell whether it is for dimensions, text or a title block."""
    return _has_only(name, _NOTES, f"{_FILLERS}|{_FRAME}")


@lru_cache(maxsize=2**10)
def means_frame(name: str) -> bool:
    return _has_only(name, _FRAME, _FILLERS)


def means_machining(name: str | None) -> bool:
    words = tokens(name or "")
    return any(re.fullmatch(_MACHINING, word) for word in (*words, "".join(words[:2])))


def means_outline(name: str | None) -> bool:
    return any(re.fullmatch(_OUTLINE, word) for word in tokens(name or "")) and not means_machining(name)


def means_contour(name: str | None) -> bool:
    return any(re.fullmatch(_CONTOUR, word) for word in tokens(name or ""))


def means_panel(name: str | None) -> bool:
    """Tell whether it may be the panel of a door, whose frame is then the part."""
    return "panel" in tokens(name or "")
