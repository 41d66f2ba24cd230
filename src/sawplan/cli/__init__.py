"""The command line: arguments and terminal output."""

# They add their commands to the app.
from sawplan.cli import list_commands, plan_commands, shop_commands, stock_command  # noqa: F401
from sawplan.cli.app import main

__all__ = ["main"]
