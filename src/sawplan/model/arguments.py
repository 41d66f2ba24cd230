"""Checking what a program passes, so that a wrong type gets a message like any other bad input."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from reprlib import repr as brief
from types import UnionType
from typing import Any, TypeVar

import msgspec

from sawplan.model.errors import ArgumentError, unknown

Item = TypeVar("Item")

# The words for the types that msgspec names in its messages.
_TYPE_NAMES = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "array": "a list",
    "object": "a table",
}


def _as_builtin(value: object) -> object:
    """Turn numpy's numbers, fractions, ranges and generators into the types that msgspec knows."""
    if value is None or isinstance(value, bool | str | bytes):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, Mapping):
        return {key: _as_builtin(entry) for key, entry in value.items()}
    if isinstance(value, Iterable):
        return list(map(_as_builtin, value))
    return value


def converted(name: str, value: object, hint: Any) -> Any:
    """Return a value as the type that `hint` declares. That may be numbers, text, and lists or tables of those."""
    try:
        return msgspec.convert(_as_builtin(value), hint, strict=isinstance(value, str))
    except msgspec.ValidationError as error:
        expected = re.match(r"Expected `([a-z |]+)`, got `[^`]+`$", str(error))
        if not expected:
            raise ArgumentError(f"{name} cannot be {brief(value)}: {error}") from error
        types = expected[1].split(" | ")
        words = [word for kind, word in _TYPE_NAMES.items() if kind in types]
        if "float" in types and "int" in types:
            words.remove(_TYPE_NAMES["int"])
        raise ArgumentError(f"{name} must be {' or '.join(words)}, not {brief(value)}") from error


def require_instance(name: str, value: object, kind: type | UnionType, in_words: str) -> None:
    if not isinstance(value, kind):
        raise ArgumentError(f"{name} must be {in_words}, not {brief(value)}")


def items_of(name: str, values: Iterable[Item], kind: type[Item]) -> tuple[Item, ...]:
    """Return a list of the model's objects as a tuple."""
    if isinstance(values, Iterable):
        values = tuple(values)
        if all(issubclass(actual, kind) for actual in set(map(type, values))):
            return values
    raise ArgumentError(f"{name} must be a list, each item a {kind.__name__}, not {brief(values)}")


def require_known(function: str, given: Iterable[str], known: Sequence[str]) -> None:
    for name in given:
        if name not in known:
            raise ArgumentError(f"{function}: {unknown('argument', name, known)}")
