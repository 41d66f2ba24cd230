"""--help as plain lists by group. Typer's own shows Python's types, in columns that leave the text no room.

A command with many flags shows the few that most people need, and all of them under --help-all.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand, TyperGroup

NAMES_WIDTH = 26
ALL = "--help-all"


class Brief(NamedTuple):
    flags: str
    examples: dict[str, str]  # each after what it is for


BRIEFS = {
    "solve": Brief(
        "--saw --kerf --trim --sheet --stock --shop --no-rotation --time-limit --formats --out",
        {
            "Blade 3.2 mm, 10 mm off each edge": "kitchen.csv --kerf 3.2 --trim 10 --sheet 2800x2070",
            "Pages and labels for a track saw": "kitchen.csv --saw track --formats pdf",
            "From your stock, with its prices and offcuts": "kitchen.csv --kerf 3.2 --stock stock.csv",
            "In books up to 80 mm high, for a beam saw": "kitchen.csv --kerf 4.4 --cut-height 80 --formats ptx",
        },
    ),
    "read": Brief(
        "--column --units --skip-rows --keep-rows --kind --worksheet --json",
        {
            "Check the totals before you plan": "kitchen.csv",
            "Say which column is which": "kitchen.csv --column quantity=Pcs --skip-rows 12-15",
        },
    ),
    "replan": Brief(
        "--keep --cut --again --parts --from-dxf --shop --time-limit --out",
        {
            "Three sheets are cut, and a part is spoiled": 'output/kitchen --cut 1-3 --again "Base side"',
            "The customer has changed the list": "output/kitchen --parts kitchen.csv",
        },
    ),
}


def _names(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    return f"{', '.join([*parameter.opts, *parameter.secondary_opts])} {parameter.metavar or ''}".strip()


def _options(parameters: Sequence[Any], brief: Brief | None) -> dict[str, list[tuple[str, str]]]:
    """List the options by their groups."""
    if brief:
        by_flag = {parameter.opts[0]: (_names(parameter), parameter.help) for parameter in parameters}
        return {"Usual options": [by_flag[flag] for flag in brief.flags.split()]}
    groups: dict[str, list[tuple[str, str]]] = {}
    for parameter in parameters:
        groups.setdefault(getattr(parameter, "rich_help_panel", None) or "Options", []).append(
            (_names(parameter), parameter.help)
        )
    return groups


def _write(command: Any, context: Any, formatter: Any, brief: Brief | None = None) -> None:
    parameters = command.get_params(context)
    arguments = [parameter for parameter in parameters if parameter.param_type_name == "argument"]
    commands = getattr(command, "commands", {})
    groups = {
        "Commands": [(name, subcommand.help) for name, subcommand in commands.items()],
        "Arguments": [(_names(parameter), parameter.help) for parameter in arguments],
        **_options([parameter for parameter in parameters if parameter not in arguments], brief),
    }
    words = ["COMMAND"] if commands else map(_names, arguments)
    formatter.write_usage(context.command_path, " ".join([*words, "[OPTIONS]"]))
    formatter.write_paragraph()
    formatter.write_text(command.help)
    for group, rows in groups.items():
        if rows:
            with formatter.section(group):
                formatter.write_dl(rows, col_max=NAMES_WIDTH)
    if brief:
        with formatter.section("Examples"):
            for purpose, example in brief.examples.items():
                formatter.write(f"  {purpose}:\n    {context.command_path} {example}\n")  # unwrapped, to be copied
        formatter.write_paragraph()
        formatter.write_text(f"For all other options: {context.command_path} {ALL}")


def _show_all(context: typer.Context, is_asked: bool) -> None:
    if is_asked:
        _write(context.command, context, formatter := context.make_formatter())
        print(formatter.getvalue(), end="")
        raise typer.Exit


HelpAll = Annotated[bool, typer.Option(ALL, is_eager=True, callback=_show_all, help="Show every option and exit.")]


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write(self, ctx, formatter, BRIEFS.get(self.name or ""))


class Program(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write(self, ctx, formatter)
