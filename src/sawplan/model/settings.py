"""How a setting is declared: once, as a field of a dataclass of options.

The flags, the keys of sawplan.toml, the page's form and the arguments in Python all come from that field.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields
from functools import cache, wraps
from types import NoneType, UnionType
from typing import Any, Concatenate, Literal, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

from sawplan.model.arguments import require_known
from sawplan.model.errors import InputError, unknown
from sawplan.model.messages import Flag, Message, flag_of

P = ParamSpec("P")
First = TypeVar("First")
Options = TypeVar("Options")
Returned = TypeVar("Returned")

SAW, RULES, PARTS, SEARCH = "Sheets and saw", "The saw's rules", "Parts and batches", "Search"
COSTS, FILES, READING = "Costs", "Files", "Reading the list"
GROUPS = (SAW, RULES, PARTS, COSTS, SEARCH, FILES, READING)  # in the order in which they are shown

# Forms that are more than a word in the help
LENGTH, SIZE, FILE = "LENGTH", "LxW", "FILE"
AUTO = "auto"
LENGTH_OR_AUTO, NAMED_LENGTH, NAMED_PRICE = f"{LENGTH}|{AUTO}", "NAME=THICKNESS", "NAME=X"


@dataclass(frozen=True)
class Setting:
    name: str
    type: Any
    default: Any
    group: str
    help: str
    form: str  # how a value is written

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def types(self) -> tuple[Any, ...]:
        """The alternatives in its type, without None."""
        found = get_args(self.type) if get_origin(self.type) in (Union, UnionType) else (self.type,)
        return tuple(each for each in found if each is not NoneType)

    @property
    def choices(self) -> tuple[str, ...]:
        return next((get_args(each) for each in self.types if get_origin(each) is Literal), ())

    @property
    def is_switch(self) -> bool:
        return self.types == (bool,)

    @property
    def is_table(self) -> bool:
        """Names with values: a table in sawplan.toml, and a flag that can be repeated."""
        return get_origin(self.types[0]) is Mapping

    @property
    def off_flag(self) -> str:
        """What turns a switch off again, where sawplan.toml has it on."""
        name = self.flag.removeprefix("--")
        return f"--{name.removeprefix('no-')}" if name.startswith("no-") else f"--no-{name}"

    @property
    def plain_type(self) -> type:
        """What a flag's text is converted to. Anything richer stays text until it is used."""
        return self.types[0] if self.types in ((bool,), (int,), (float,)) else str

    def spelt(self, value: str) -> str:
        """A choice as it is declared, in whatever letter case it was typed."""
        return next((choice for choice in self.choices if choice.lower() == value.lower()), value)


def setting(default: Any, group: str, help: str, form: str = "") -> Any:
    """A dataclass field that is a setting."""
    about = {"setting": (group, help, form)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=about)
    return field(default=default, metadata=about)


@cache
def settings_of(options: type) -> tuple[Setting, ...]:
    types = get_type_hints(options)

    def declared(each: Field[Any]) -> Setting:
        group, text, form = each.metadata["setting"]
        default = {} if each.default is MISSING else each.default
        return Setting(each.name, types[each.name], default, group, text, form)

    return tuple(declared(each) for each in fields(options) if "setting" in each.metadata)


def build(options: type[Options], values: Mapping[str, Any]) -> Options:
    """Options from those of the values that are theirs."""
    own = {each.name for each in fields(options)}  # type: ignore[arg-type]  # always a dataclass
    return options(**{name: value for name, value in values.items() if name in own})


def check_choices(options: object) -> None:
    kind: type = type(options)
    for each in settings_of(kind):
        value = getattr(options, each.name)
        if each.choices and value not in each.choices and value != each.default:
            raise InputError(Message(Flag(each.name), ": ", unknown("value", str(value), each.choices)))


def with_keywords(
    options: Callable[P, Options], complete: Callable[[Mapping[str, Any]], Mapping[str, Any]] = dict
) -> Callable[[Callable[[First, Options], Returned]], Callable[Concatenate[First, P], Returned]]:
    """Make `function(first, options)` a public function that takes the options' fields as keyword arguments.

    `complete` gets the arguments that were given, and may add others that follow from them.
    """

    def decorate(function: Callable[[First, Options], Returned]) -> Callable[Concatenate[First, P], Returned]:
        inner = inspect.signature(function)
        first = next(iter(inner.parameters.values()))
        signature = inner.replace(parameters=[first, *inspect.signature(options).parameters.values()])

        @wraps(function)
        def public(*arguments: Any, **keywords: Any) -> Returned:
            require_known(function.__name__, keywords, list(signature.parameters))
            given = signature.bind(*arguments, **keywords).arguments
            return function(given.pop(first.name), options(**complete(given)))  # type: ignore[call-arg]

        public.__signature__ = signature  # type: ignore[attr-defined]
        return public

    return decorate
