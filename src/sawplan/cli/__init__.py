"""The command line: arguments and terminal output."""

from sawplan.cli.commands import main

__all__ = ["main"]
