"""The command line: arguments and terminal output."""

from sawplan.cli import list_commands, plan_commands, shop_commands  # noqa: F401  # they add their commands to the app
from sawplan.cli.app import main

__all__ = ["main"]
