"""--help as plain lists by group. Typer's own shows Python's types, in columns that leave the text no room."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand, TyperGroup

NAMES_WIDTH = 26


def _names(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    return f"{', '.join([*parameter.opts, *parameter.secondary_opts])} {parameter.metavar or ''}".strip()


def _write(command: Any, context: Any, formatter: Any) -> None:
    parameters = command.get_params(context)
    arguments = [each for each in parameters if each.param_type_name == "argument"]
    commands = getattr(command, "commands", {})
    groups = {
        "Commands": [(name, each.help) for name, each in commands.items()],
        "Arguments": [(_names(each), each.help) for each in arguments],
    }
    for each in parameters:
        if each not in arguments:
            group = getattr(each, "rich_help_panel", None) or "Options"
            groups.setdefault(group, []).append((_names(each), each.help))
    words = ["COMMAND"] if commands else map(_names, arguments)
    formatter.write_usage(context.command_path, " ".join([*words, "[OPTIONS]"]))
    formatter.write_paragraph()
    formatter.write_text(command.help)
    for group, rows in groups.items():
        if rows:
            with formatter.section(group):
                formatter.write_dl(rows, col_max=NAMES_WIDTH)


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write(self, ctx, formatter)


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write(self, ctx, formatter)
