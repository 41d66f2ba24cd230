"""Flags made from the declared settings, and their values laid over those of sawplan.toml."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from sawplan.cli.terminal import say
from sawplan.model.errors import InputError
from sawplan.model.settings import FILES, GROUPS, SEARCH, Setting, settings_of
from sawplan.settings_file import SETTINGS, find_settings, laid_over, read_settings

Function = TypeVar("Function", bound=Callable[..., None])


def flag(group: str | None, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=group, show_default=False)


# These are about one run, so they are no settings.
PartsList = Annotated[
    list[str],
    typer.Argument(
        metavar="PARTS...",
        help="The cut list: CSV, text, Markdown, JSON or a workbook; - for standard input. Several share their sheets.",
    ),
]
Scheduler = Annotated[str | None, flag(SEARCH, "Solve on this Dask cluster.", metavar="ADDRESS")]
Out = Annotated[
    Path | None,
    flag(
        FILES, "The folder for the files. Default: output/<name of the cut list>, or a saved plan's own.", metavar="DIR"
    ),
]
Batch = Annotated[int | None, flag(FILES, "Write this batch alone, as a plan of its own.", metavar="N")]
Config = Annotated[
    Path | None, flag(FILES, "Default: the sawplan.toml beside the input, or in this folder.", metavar="FILE")
]
Json = Annotated[bool, flag(FILES, "Print the result as one JSON object.", "--json")]


def _parameter(setting: Setting) -> inspect.Parameter:
    """None stands for "not given", so that sawplan.toml can fill it in."""
    text, name, kind = setting.help, setting.flag, setting.plain_type
    if setting.is_switch:
        name = f"{name}/{setting.off_flag}"
        text += f" {setting.off_flag} overrules sawplan.toml"
        text += ", and grain that only a material's name gives." if setting.name == "no_rotation" else "."
    elif setting.is_table:
        text, kind = f"{text} Repeatable.", list[str]
    elif setting.default not in (None, "") and setting.name != "kerf":  # a plan must be given its kerf
        text += f" Default: {','.join(setting.default) if isinstance(setting.default, tuple) else setting.default}."
    option = flag(setting.group, text, name, metavar=setting.form or "|".join(setting.choices) or None)
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(setting.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def with_flags(*options: type, only: Sequence[str] = ()) -> Callable[[Function], Function]:
    """Give a command a flag for each setting of these options, or `only` those. Their values arrive as its **given."""

    def decorate(command: Function) -> Function:
        signature = inspect.signature(command, eval_str=True)
        settings = sorted((each for own in options for each in settings_of(own)), key=lambda s: GROUPS.index(s.group))
        settings = [each for each in settings if each.name in only or not only]
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        first = [each for each in own if each.default is each.empty]
        last = [each.replace(kind=each.KEYWORD_ONLY) for each in own if each not in first]
        parameters = [*first, *map(_parameter, settings), *last]
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def _pairs(setting: Setting, values: Sequence[str]) -> dict[str, str]:
    pairs = [value.partition("=") if setting.name == "columns" else value.rpartition("=") for value in values]
    for name, _, value in pairs:
        if not name or not value:
            raise InputError(f"{setting.flag} {name or value}: it takes a name, an equals sign and a value")
    return {name.strip(): value.strip() for name, _, value in pairs}


def chosen_values(given: Mapping[str, Any], config: Path | None, beside: Path | None) -> dict[str, Any]:
    """The flags that were given, over the settings file."""
    path = config or find_settings(beside)
    values = read_settings(path) if path else {}
    if path:
        say(f"Settings from {path}.")
    if given.get("shop") and given.get("stock"):
        raise InputError("a shop has its own stock, so leave out --stock. To add that list, use: sawplan stock --add")
    if given.get("sheet"):
        values.pop("stock", None)
    if given.get("stock") and (shop := values.pop("shop", None)):
        say(f"With --stock, the shop {shop} is not used, and the job is not kept.")
    if (given.get("shop") or values.get("shop")) and (stock := values.pop("stock", None)):
        say(f"The shop's stock is used, and not {stock}.")
    return laid_over(values, flagged(given))


def flagged(given: Mapping[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in given.items():
        setting = SETTINGS[name]
        if setting.is_table:
            pairs = _pairs(setting, value or ()).items()
            values[name] = {key.lower() if name == "columns" else key: own for key, own in pairs}
        elif value is not None:
            values[name] = setting.spelt(value) if setting.choices else value
    return values


def as_typed(context: typer.Context) -> Iterator[str]:
    """The command's words, to which more flags can be added."""
    yield from ("sawplan", context.info_name or "")
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        if parameter.param_type_name == "argument":
            yield from map(str, value) if isinstance(value, list | tuple) else [str(value)]
        elif isinstance(value, bool):
            yield from parameter.opts[:1] if value else parameter.secondary_opts[:1]
        elif value is not None:
            for each in value if isinstance(value, list | tuple) else [value]:
                yield from (parameter.opts[0], str(each))
