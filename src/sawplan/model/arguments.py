"""A wrong type from a program gets a message, as any other bad input does."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from functools import cache
from numbers import Integral, Real
from reprlib import repr as brief
from types import NoneType, UnionType
from typing import IO, Any, Literal, Union, get_args, get_origin, get_type_hints

from sawplan.model.errors import ArgumentError, unknown

_NAMES: dict[Any, str] = {
    NoneType: "None",
    str: "text",
    int: "a whole number",
    float: "a number",
    os.PathLike: "a path",
    IO: "a file opened with 'rb'",
    Callable: "a function",
}


def _is_a(value: Any, hint: Any) -> bool:
    """As far as Python would take it for one: a Decimal is a number, a list a tuple, and anything true or false."""
    if type(value) is hint:
        return True
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return any(_is_a(value, each) for each in inner)
    if kind is tuple:
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            return False
        if not isinstance(value, tuple | list):  # looking into it might use it up
            return True
        if inner[-1] is not ...:
            return len(value) == len(inner) and all(map(_is_a, value, inner))
        return set(map(type, value)) <= {inner[0]} or all(_is_a(each, inner[0]) for each in value)
    if kind is Mapping:
        return isinstance(value, Mapping) and all(_is_a(pair, tuple[*inner]) for pair in value.items())  # type: ignore[valid-type]
    if kind in _LOOSER:
        return _LOOSER[kind](value)
    return kind is Literal or isinstance(value, kind)  # choices are checked by value


_LOOSER: dict[Any, Callable[[Any], bool]] = {
    bool: lambda value: True,
    int: lambda value: isinstance(value, Integral) or (isinstance(value, Real) and value % 1 == 0),
    float: lambda value: hasattr(value, "__float__"),
    IO: lambda value: hasattr(value, "read"),
}


def _said(hint: Any) -> str:
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return " or ".join(dict.fromkeys(map(_said, inner)))
    if kind is tuple:
        return f"a list, each item {_said(inner[0])}" if inner[-1] is ... else f"{len(inner)} values"
    if kind is Mapping:
        return f"a dict of names, each with {_said(inner[1])}"
    return _NAMES.get(kind) or f"{'an' if kind.__name__[0] in 'AEIOU' else 'a'} {kind.__name__}"


def require_type(name: str, value: object, hint: Any) -> None:
    if not _is_a(value, hint):
        raise ArgumentError(f"{name} must be {_said(hint)}, not {brief(value)}")


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {each.name: hints[each.name] for each in fields(kind)}


def require_types(model: object, unless: Iterable[str] = ()) -> None:
    """Each field of a dataclass must be of the type that it declares."""
    kind: type = type(model)
    for name, hint in _hints(kind).items():
        if name not in unless:
            require_type(name, getattr(model, name), hint)


def require_known(function: str, given: Iterable[str], known: Sequence[str]) -> None:
    if name := next((name for name in given if name not in known), None):
        raise ArgumentError(f"{function}: {unknown('argument', name, known)}")
