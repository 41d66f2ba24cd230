"""A list may be written freehand, a part to a line: "2 x Side 720 x 560", or "Shelf (3): 24 x 11 1/4"."""

from __future__ import annotations

import re
from itertools import islice
from statistics import median

from sawplan.read.grid.table import Row, Table, clean
from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.measures import FoundSize, find_size, is_size, lumber_in, parse, values
from sawplan.read.vocabulary import HARDWARE_WORDS, HEADERS, PIECES, SOLID_WORDS, fold

FREEHAND_KIND = "text, a part to a line"
TITLES = ["name", "quantity", "size"]
MOST_WORDS = 8  # More words beside a size make the line a sentence.
THINNEST_CARCASS = 15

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
_BEFORE_WORD = re.compile(r"(?<![\w/.])(\d+)\s*([^\W\d_]+)\.?")
_AFTER_WORD = re.compile(r"([^\W\d_]+)\s*[:=.]?\s*(\d+)(?![\w/.])")


def _take_count(text: str) -> tuple[str, str]:
    """Return the count that stands among the words beside a size, and the words without it."""
    matches = [match for match in _BEFORE_WORD.finditer(text) if fold(match[2]) in PIECES]
    matches += [match for match in _AFTER_WORD.finditer(text) if fold(match[1]) in HEADERS["quantity"]]
    match = next(iter(matches), None) or next(filter(None, (pattern.search(text) for pattern in _COUNTS)), None)
    if not match:
        return "", text
    return next(group for group in match.groups("") if group.isdigit()), text[: match.start()] + text[match.end() :]


def _count_place(sizes: list[FoundSize]) -> int | None:
    """Tell whether the first or the last of three numbers is a count, as no board is 1 or 2 mm thick."""
    triples = [values(size.sides) for size in sizes if len(size.sides) > 2]
    if not any(max(numbers) > 150 or len(numbers) > 3 for numbers in triples):
        return None
    for place in (0, -1):
        ends = [numbers[place] for numbers in triples]
        if all(end % 1 == 0 and 0 < end < 100 for end in ends) and min(ends) <= 2:
            return place
    return None


def _may_be_counts(sizes: list[FoundSize]) -> bool:
    """Tell whether lines such as "Side 4 x 720 x 560" start with a count, which could also be a thickness."""
    firsts = [values(size.sides)[0] for size in sizes if len(size.sides) == 3 and max(values(size.sides)) > 150]
    has_counts = any(_take_count(f"{size.before} {size.after}".strip())[0] for size in sizes)
    return bool(firsts) and not has_counts and all(first % 1 == 0 and first < THINNEST_CARCASS for first in firsts)


def _as_lengths(sizes: dict[int, FoundSize]) -> dict[int, list[str]]:
    """Read lines such as "660 x 8" as a length and a count, if most would otherwise be long strips under 10 wide."""
    pairs = {number: sorted(size.sides, key=len) for number, size in sizes.items() if len(size.sides) == 2}
    counts = [
        int(count)
        for count, length in pairs.values()
        if count.isdecimal() and len(count) < 3 and parse(length).value > 150
    ]
    if not counts or len(counts) < len(sizes) or median(counts) >= 10:
        return {}
    return {
        number: [f"{size.before} {size.after}".strip(_PUNCTUATION), *pairs[number]] for number, size in sizes.items()
    }


def freehand_tables(text: str, encoding: str) -> list[Table]:
    """Return no table if no line has a size. It gets a header only if every line is plain to read."""
    kind = f"{encoding} {FREEHAND_KIND}"
    unmarked = (re.sub(r"\*\*|`", "", _BULLET.sub("", line, count=1)) for line in text.splitlines())
    lines = {number: line for number, line in enumerate(map(clean, unmarked), 1) if line}
    if not any(map(is_size, islice(lines.values(), HEADER_WITHIN))):
        return []
    candidates = {number: find_size(line) for number, line in lines.items() if is_size(line) and line[0] != "#"}
    sizes = {
        number: size
        for number, size in candidates.items()
        if len(f"{size.before} {size.after}".split()) <= MOST_WORDS
        and not HARDWARE_WORDS.occur_in(f"{size.before} {size.after}")
    }
    if lengths := _as_lengths(sizes):
        rows = [Row(number, lengths.get(number, [line])) for number, line in lines.items()]
        return [Table([Row(0, ["name", "quantity", "length"], True), *rows], kind, has_heading_levels=True)]
    of_sheets = [size for number, size in sizes.items() if not lumber_in(lines[number])]
    rows, is_plain, count_place = [], len(sizes) == len(candidates), _count_place(of_sheets)
    if count_place is None and _may_be_counts(of_sheets):
        is_plain, count_place = False, 0
    for number, line in lines.items():
        if number not in sizes:
            rows.append(Row(number, [line]))
            is_plain &= line.startswith("#") or not _take_count(line)[0]
            continue
        sides, before, after = sizes[number]
        if lumber := lumber_in(line):  # Its words stay with its size, as they may be all that shows it to be a bar.
            section = " ".join([*filter(SOLID_WORDS.occur_in, lumber.rest.split()), lumber.section])
            sides, before, after = [section, lumber.length], lumber.rest, ""
        count, name = _take_count(f"{before} {after}".strip())
        if count_place is not None and len(sides) > 2 and not count:
            count = sides.pop(count_place).split()[0]
        rows.append(Row(number, [" ".join(name.strip(_PUNCTUATION).split()), count or "1", " x ".join(sides)]))
        is_plain &= len(sides) <= 3 and not re.search(r"\d", name)
    header = [Row(0, TITLES, True)] if is_plain else []
    return [Table([*header, *rows], kind, has_heading_levels=True)] if sizes else []
