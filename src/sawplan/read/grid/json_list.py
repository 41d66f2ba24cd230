"""In JSON, each list of objects is a table. The keys are its header, and the items are its rows from 1."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from sawplan.model.errors import InputError
from sawplan.read.grid.table import Row, Table, cell_of, require_few_columns
from sawplan.read.limits import LONGEST_TITLE, MOST_COLUMNS, MOST_JSON_OBJECTS, MOST_JSON_VALUES
from sawplan.read.vocabulary import HEADERS, fold

OUTER = "../"  # This stands before the key of a value that is on an object around the list.

JsonRow = dict[str, str]

_SIDES = {word for side in ("length", "width", "height", "depth") for word in HEADERS[side]}
_NOT_JSON = re.compile(r"^[ \t]*(?:```|//).*", re.MULTILINE)  # This is a Markdown fence, or a comment.
_START = re.compile(r'\s*(?:\[\s*[\[{\]]|\{\s*["}])')


def json_tables(text: str, name: str) -> list[Table]:
    """Return no table if the text is not JSON."""
    text = _NOT_JSON.sub("", text)
    if not _START.match(text):
        return []
    lists = _Lists(name)
    if text.count("{") + text.count("[") > MOST_JSON_OBJECTS or text.count(",") > MOST_JSON_VALUES:
        raise lists.too_large()
    try:
        lists.collect(_load(text), "", {}, 0)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: it is not valid JSON ({error.msg})") from error
    except (RecursionError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is JSON, but nested too deeply or with too long a number") from error
    if not lists.items:
        raise InputError(f"{name} is JSON, but has no list of parts")
    if len(lists.items) > MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} lists with different keys")
    return list(map(lists.table, lists.items))


def _load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        try:
            return [json.loads(line) for line in text.splitlines() if line.strip()]  # It may have an object a line.
        except json.JSONDecodeError:
            raise error from None


def _text(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    return cell_of(value.encode(errors="replace").decode() if isinstance(value, str) else value)


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list)


def _members(value: Any) -> dict[Any, Any]:
    """Return a list's objects or rows by their places, or else an object's values that are alike, by their keys."""
    if isinstance(value, list):
        return {place: member for place, member in enumerate(value) if _is_nested(member)}
    objects = {key: member for key, member in value.items() if isinstance(member, dict)}
    last = next(reversed(objects.values()), {})
    alike = {key: member for key, member in objects.items() if len(member.keys() & last.keys()) > 1}
    return alike if len(alike) > 1 else {}


def _cells_of(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Yield an item's values, and those of the objects inside it, but not its lists of other items."""
    if isinstance(value, dict):
        for inner, member in value.items():
            if not isinstance(member, list) or not _members(member):
                yield from _cells_of(member, f"{key[:LONGEST_TITLE]} {_text(inner)}".strip())
    elif isinstance(value, list) and not key:
        yield from ((str(place), _text(member)) for place, member in enumerate(value) if not _is_nested(member))
    elif isinstance(value, list):
        are_numbers = all(type(member) in (int, float) for member in value)
        yield key, (" x " if are_numbers else ", ").join(map(_text, value))
    else:
        yield key, _text(value)


def _outer_cells(value: dict[str, Any]) -> Iterator[tuple[str, str]]:
    return ((OUTER + _text(key), _text(member)) for key, member in value.items() if not _is_nested(member))


class _Lists:
    """The items of a file's lists, by the list's key and by their shape. Every cell counts towards the limits."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.items: dict[str, dict[object, list[JsonRow]]] = {}
        self._num_copied = self._num_cells = 0

    def too_large(self) -> InputError:
        limits = f"{MOST_JSON_OBJECTS:,} objects and lists, or {MOST_JSON_VALUES:,} cells"
        return InputError(f"{self.name} has more than the limit for JSON of {limits}; save it as CSV")

    def _joined(self, cells: Iterable[tuple[str, str]], outer: JsonRow) -> JsonRow:
        """Make a row of an object's cells and of those around it, which every item has a copy of."""
        row = dict(islice(cells, MOST_COLUMNS + 1))
        row |= {key: cell for key, cell in outer.items() if key not in row}
        require_few_columns(len(row), self.name, 1)
        self._num_copied += len(row)
        if self._num_copied > MOST_JSON_VALUES:
            raise self.too_large()
        return row

    def collect(self, value: Any, path: str, outer: JsonRow, depth: int) -> None:
        """Find the items in a value. What the objects around them say, such as a unit, comes along."""
        members = _members(value)
        keys = {key for member in members.values() if isinstance(member, dict) for key in member}
        shape = (depth, frozenset(_SIDES.intersection(fold(_text(key)) for key in islice(keys, MOST_COLUMNS))))
        if isinstance(value, dict) and any(map(_is_nested, value.values())):
            outer = self._joined(_outer_cells(value), outer)
            for key, member in value.items():
                if _is_nested(member) and key not in members:
                    self.collect(member, _text(key), outer, depth + 1)
        for key, member in members.items():
            cells = chain(_cells_of(member), [("key", _text(key))] if isinstance(key, str) else [])
            around = outer if isinstance(member, dict) else {}
            if len(row := self._joined(cells, around)) > len(around):
                self.items.setdefault(path, {}).setdefault(shape, []).append(row)
            for name, inner in member.items() if isinstance(member, dict) else ():
                if isinstance(inner, list) and _members(inner):
                    called = (OUTER + path, row.get("name") or row.get("key", ""))
                    self.collect(inner, _text(name), self._joined([*_outer_cells(member), called], outer), depth + 2)

    def table(self, path: str) -> Table:
        """Put the lists that have one key but different shapes one after the other, each under its own header."""
        rows: list[Row] = []
        for items in self.items[path].values():
            keys = list(dict.fromkeys(key for item in items for key in item))
            require_few_columns(len(keys), self.name, 1)
            self._num_cells += len(items) * len(keys)
            if self._num_cells > MOST_JSON_VALUES:
                raise self.too_large()
            start = rows[-1].number + 1 if rows else 0
            if not keys[0].isdigit():
                rows.append(Row(start, keys, True))
            rows += [Row(number, [item.get(key, "") for key in keys]) for number, item in enumerate(items, start + 1)]
        return Table([row for row in rows if any(row.cells)], "JSON", worksheet=path)
