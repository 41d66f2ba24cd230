"""A list written freehand, a part to a line: "2 x Side 720 x 560", "Shelf (3): 24 x 11 1/4", "720x560 - 2 pcs"."""

from __future__ import annotations

import re
from itertools import islice
from statistics import median

from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.measures import FoundSize, find_size, is_size, lumber_in, parse, try_parse
from sawplan.read.tables.table import Row, Table, clean
from sawplan.read.vocabulary import HARDWARE_WORDS, HEADERS, PIECES, SOLID_WORDS, fold

TITLES = ["name", "quantity", "size"]
MOST_WORDS = 8  # beside a size: more make it a sentence

_BULLET = re.compile(r"\s*(?:[-*+•]\s+(?:\[.\]\s*)?|\d+[.)]\s+)?")
_PUNCTUATION = " \t,;:=@|-–—"
_COUNTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"\(\s*[x×]?\s*(\d+)\s*[x×]?\s*\)",
        r"(?:^|(?<=[\s,]))[x×]\s?(\d+)(?![\w/.])",
        r"(?<![\w/.])(\d+)\s?(?:[x×](?!\w)|@)",
        r"^(\d+)(?=[\s,;:-]|$)(?! ?(?:mm|cm|in)\b| \d+/)",
        r"[-–—=,;:]\s*(\d+)$",
    )
]
_WITH_WORD = re.compile(r"(?<![\w/.])(\d+)\s*([^\W\d_]+)\.?|([^\W\d_]+)\s*[:=.]?\s*(\d+)(?![\w/.])")


def _take_count(text: str) -> tuple[str, str]:
    """The count in the words beside a size, and the words without it."""
    matches = [
        match
        for match in _WITH_WORD.finditer(text)
        if fold(match[2] or "") in PIECES or fold(match[3] or "") in HEADERS["quantity"]
    ]
    match = next(iter(matches), None) or next(filter(None, (pattern.search(text) for pattern in _COUNTS)), None)
    if not match:
        return "", text
    return next(group for group in match.groups("") if group.isdigit()), text[: match.start()] + text[match.end() :]


def _count_place(sizes: list[FoundSize]) -> int | None:
    """Whether the first or the last of three numbers is a count: no board is 1 or 2 mm thick."""
    long = [size.sides for size in sizes if len(size.sides) > 2]
    for at in (0, -1):
        ends = [measure.value if (measure := try_parse(sides[at])) else 0 for sides in long]
        longest = max((measure.value for sides in long for measure in map(try_parse, sides) if measure), default=0)
        is_metric = longest > 150 or any(len(sides) > 3 for sides in long)
        if long and is_metric and all(end % 1 == 0 and 0 < end < 100 for end in ends) and min(ends) <= 2:
            return at
    return None


def _as_lengths(sizes: dict[int, FoundSize]) -> dict[int, list[str]]:
    """Lines such as "660 x 8" are a length and a count, if most would otherwise be strips of under 10 by over 150."""
    pairs = {at: sorted(size.sides, key=len) for at, size in sizes.items() if len(size.sides) == 2}
    small = [
        int(count)
        for count, length in pairs.values()
        if count.isdecimal() and len(count) < 3 and parse(length).value > 150
    ]
    if not small or len(small) < len(sizes) or median(small) >= 10:
        return {}
    return {at: [f"{sizes[at].before} {sizes[at].after}".strip(_PUNCTUATION), *pair] for at, pair in pairs.items()}


def freehand_table(text: str, label: str) -> Table | None:
    """None if no line has a size. It gets a header only if every line is plain to read; otherwise the user is asked."""
    every = (re.sub(r"\*\*|`", "", line[_BULLET.match(line).end() :]) for line in text.splitlines())  # type: ignore[union-attr]
    lines = [(number, line) for number, raw in enumerate(every, 1) if (line := clean(raw))]
    if not any(is_size(line) for _, line in islice(lines, HEADER_WITHIN)):
        return None
    found = {number: find_size(line) for number, line in lines if is_size(line) and not line.startswith("#")}
    lumber = {number: own for number, line in lines if number in found and (own := lumber_in(line))}
    sizes = {
        number: size
        for number, size in found.items()
        if len(f"{size.before} {size.after}".split()) <= MOST_WORDS
        and not HARDWARE_WORDS.occur_in(f"{size.before} {size.after}")
    }
    if counted := _as_lengths(sizes):
        rows = [Row(number, counted.get(number, [line])) for number, line in lines]
        return Table([Row(0, ["name", "quantity", "length"], True), *rows], f"{label} text, a part to a line")
    count_place = _count_place([size for number, size in sizes.items() if number not in lumber])
    rows, is_plain = [], len(sizes) == len(found)
    for number, line in lines:
        if number not in sizes:
            rows.append(Row(number, [line]))
            is_plain &= line.startswith("#") or not _take_count(line)[0]
            continue
        sides, before, after = sizes[number]
        if own := lumber.get(number):  # its words stay with its size, as they may be all that shows it to be a bar
            section = " ".join([*filter(SOLID_WORDS.occur_in, own.rest.split()), own.section])
            sides, before, after = [section, own.length], own.rest, ""
        count, name = _take_count(f"{before} {after}".strip())
        if count_place is not None and len(sides) > 2 and not count:
            count = sides.pop(count_place).split()[0]
        rows.append(Row(number, [" ".join(name.strip(_PUNCTUATION).split()), count or "1", " x ".join(sides)]))
        is_plain &= len(sides) <= 3 and not re.search(r"\d", name)
    return (
        Table([Row(0, TITLES, True), *rows] if is_plain else rows, f"{label} text, a part to a line") if sizes else None
    )
