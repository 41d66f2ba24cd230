"""JSON: each list of objects is a table, with the keys as its header and the items as rows from 1."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from sawplan.model.errors import InputError
from sawplan.read.limits import MOST_CELLS, MOST_ROWS
from sawplan.read.tables.table import Row, Table, cell_of
from sawplan.read.tables.text import require_few_columns
from sawplan.read.vocabulary import HEADERS, fold

OUTER = "../"  # before the key of a value that stands on an object around the list

JsonRow = dict[str, str]

_SIDES = {word for side in ("length", "width", "height", "depth") for word in HEADERS[side]}
_NOT_JSON = re.compile(r"^[ \t]*(?:```|//).*", re.MULTILINE)  # a Markdown fence around it, or a comment
_START = re.compile(r'\s*(?:\[\s*[\[{\]]|\{\s*["}])')


def json_tables(text: str, name: str) -> list[Table] | None:
    """None if the text is not JSON."""
    text = _NOT_JSON.sub("", text)
    if not _START.match(text):
        return None
    lists: dict[str, dict[object, list[JsonRow]]] = {}
    try:
        for path, shape, item in _items(_load(text), "", {}):
            lists.setdefault(path, {}).setdefault(shape, []).append(item)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: it is not valid JSON ({error.msg})") from error
    except (RecursionError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is JSON, but nested too deeply or with too long a number") from error
    if not lists:
        raise InputError(f"{name} is JSON, but has no list of parts")
    return [_table(list(runs.values()), path, name) for path, runs in lists.items()]


def _load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        try:
            return [json.loads(line) for line in text.splitlines() if line.strip()]  # one object a line
        except json.JSONDecodeError:
            raise error from None


def _text(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    return cell_of(value.encode(errors="replace").decode() if isinstance(value, str) else value)


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list)


def _members(value: Any) -> dict[Any, Any]:
    """A list's objects or rows; or those of an object's values that are objects alike, each under its name."""
    if isinstance(value, list):
        return {at: member for at, member in enumerate(value) if _is_nested(member)}
    objects = {key: member for key, member in value.items() if isinstance(member, dict)}
    last = next(reversed(objects.values()), {})
    alike = {key: member for key, member in objects.items() if len(member.keys() & last.keys()) > 1}
    return alike if len(alike) > 1 else {}


def _own_cells(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """An item's values, those of objects inside it too, but not its lists of other items."""
    if isinstance(value, dict):
        for inner, member in value.items():
            if not isinstance(member, list) or not _members(member):
                yield from _own_cells(member, f"{key} {_text(inner)}".strip())
    elif isinstance(value, list) and not key:
        yield from ((str(at), _text(member)) for at, member in enumerate(value) if not _is_nested(member))
    elif isinstance(value, list):
        are_numbers = all(type(member) in (int, float) for member in value)
        yield key, (" x " if are_numbers else ", ").join(map(_text, value))
    else:
        yield key, _text(value)


def _items(value: Any, path: str, outer: JsonRow, depth: int = 0) -> Iterator[tuple[str, object, JsonRow]]:
    """Each item with its list's key and shape. What the objects around it say, such as a unit, comes along."""
    members = _members(value)
    keys = {fold(_text(key)) for member in members.values() if isinstance(member, dict) for key in member}
    shape = (depth, frozenset(keys & _SIDES))
    if isinstance(value, dict):
        outer = outer | _said_by(value)
        for key, member in value.items():
            if _is_nested(member) and key not in members:
                yield from _items(member, _text(key), outer, depth + 1)
    for key, member in members.items():
        own = dict(_own_cells(member)) | ({"key": _text(key)} if isinstance(key, str) else {})
        if own:
            yield path, shape, own | (outer if isinstance(member, dict) else {})
        if isinstance(member, dict):
            around = outer | _said_by(member) | {OUTER + path: own.get("name") or own.get("key", "")}
            for name, inner in member.items():
                if isinstance(inner, list):
                    yield from _items(inner, _text(name), around, depth + 2)


def _said_by(value: dict[str, Any]) -> JsonRow:
    return {OUTER + _text(key): _text(member) for key, member in value.items() if not _is_nested(member)}


def _table(runs: list[list[JsonRow]], path: str, name: str) -> Table:
    """Lists of one name but of different shapes follow each other, each under its own header."""
    rows: list[Row] = []
    num_cells = 0
    for items in runs:
        keys, start = list(dict.fromkeys(key for item in items for key in item)), rows[-1].number + 1 if rows else 0
        require_few_columns(keys, name, 1)
        if start + len(items) > MOST_ROWS or (num_cells := num_cells + len(items) * len(keys)) > MOST_CELLS:
            raise InputError(f"{name} has more than the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
        rows += [] if keys[0].isdigit() else [Row(start, keys, True)]
        rows += [Row(number, [item.get(key, "") for key in keys]) for number, item in enumerate(items, start + 1)]
    return Table([row for row in rows if any(row.cells)], "JSON", "", path)
