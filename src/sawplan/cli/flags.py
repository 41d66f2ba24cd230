"""Flags made from the declared settings, and their values laid over those of sawplan.toml."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from sawplan.cli.terminal import say
from sawplan.model.errors import InputError
from sawplan.model.settings import (
    FILES,
    FLAGS,
    LIST,
    NO_SETTINGS,
    SEARCH,
    SETTINGS,
    Layer,
    Setting,
    Settings,
    merge,
)
from sawplan.prepare.lists import files_of
from sawplan.read.grid.file import File
from sawplan.settings_file import find_settings, read_settings

Function = TypeVar("Function", bound=Callable[..., None])


def flag(group: str | None, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=group, show_default=False)


# These are about one run, so they are no settings.
PartsList = Annotated[
    list[str],
    typer.Argument(
        metavar="PARTS...",
        help="The cut list: CSV, text, Markdown, JSON or a workbook; - for standard input. Several share their sheets. "
        "A DXF file is one part.",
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


def _off_flag(setting: Setting) -> str:
    """Return the flag that turns a switch off again, where sawplan.toml has it on."""
    name = setting.flag.removeprefix("--")
    return f"--{name.removeprefix('no-')}" if name.startswith("no-") else f"--no-{name}"


def _parameter(setting: Setting) -> inspect.Parameter:
    """Make a setting's flag. Its value is None unless it is given, so that another layer can fill it in."""
    text, name, kind = setting.help, setting.flag, setting.plain_type
    if setting.is_switch:
        name = f"{name}/{_off_flag(setting)}"
        text += f" {_off_flag(setting)} overrules sawplan.toml"
        text += ", and grain that only a material's name gives." if setting.name == "no_rotation" else "."
    elif setting.is_table:
        text, kind = f"{text} Repeatable.", list[str]
    elif setting.default not in (None, ""):
        text += f" Default: {','.join(setting.default) if setting.form == LIST else setting.default}."
    option = flag(setting.group, text, name, metavar=setting.form or "|".join(setting.choices) or None)
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(setting.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def with_flags(*names: str) -> Callable[[Function], Function]:
    """Give a command a flag for each of these settings. Their values arrive as its **given."""

    def decorate(command: Function) -> Function:
        signature = inspect.signature(command, eval_str=True)
        written = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
        arguments = [parameter for parameter in written if parameter.default is parameter.empty]
        options = [
            parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in written if parameter not in arguments
        ]
        parameters = [*arguments, *(_parameter(SETTINGS[name]) for name in FLAGS if name in names), *options]
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def _table(setting: Setting, entries: Sequence[str]) -> dict[str, str]:
    table = {}
    for entry in entries:
        # A header may have an equals sign, and so may the name of a band or a material.
        name, _, value = entry.partition("=") if setting.name == "columns" else entry.rpartition("=")
        if not name or not value:
            raise InputError(f"{setting.flag} {name or value}: it takes a name, an equals sign and a value")
        table[name.strip().lower() if setting.name == "columns" else name.strip()] = value.strip()
    return table


def settings_of(given: Mapping[str, Any]) -> Settings:
    """Return the flags that were given as one layer."""
    tables = {name: _table(SETTINGS[name], value or ()) for name, value in given.items() if SETTINGS[name].is_table}
    return Settings.of(Layer.USER, {**given, **tables})


def settings_in_file(config: Path | None, beside: Path | None) -> Settings:
    if not (path := config or find_settings(beside)):
        return NO_SETTINGS
    settings = read_settings(path)
    say(f"Settings from {path}.")
    return settings


def with_one_source_of_stock(in_file: Settings, flags: Settings) -> Settings:
    """Merge the flags with the file. A job takes its stock from a shop or from a list, and never from both."""
    if flags.shop and flags.stock:
        raise InputError("a shop has its own stock, so leave out --stock. To add that list, use: sawplan stock --add")
    if flags.sheet:
        in_file = in_file.without(["stock"])
    if flags.stock and in_file.shop:
        say(f"With --stock, the shop {in_file.shop} is not used, and the job is not kept.")
        in_file = in_file.without(["shop"])
    if (flags.shop or in_file.shop) and in_file.stock:
        say(f"The shop's stock is used, and not {in_file.stock}.")
        in_file = in_file.without(["stock"])
    return merge([in_file, flags])


def files_named(names: Sequence[str]) -> list[File]:
    return files_of([sys.stdin.buffer if name == "-" else Path(name) for name in names])


def as_typed(context: typer.Context) -> list[str]:
    """Return the command's words, to which more flags can be added."""
    words = ["sawplan", context.info_name or ""]
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        values = value if isinstance(value, list | tuple) else [value]
        if parameter.param_type_name == "argument":
            words += map(str, values)
        elif isinstance(value, bool):
            words += parameter.opts[:1] if value else parameter.secondary_opts[:1]
        elif value is not None:
            words += [word for entry in values for word in (parameter.opts[0], str(entry))]
    return words
