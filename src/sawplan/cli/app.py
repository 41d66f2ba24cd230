"""The program that the commands belong to, and how it ends on a fault."""

import io
import logging
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer

from sawplan.cli.help import Program
from sawplan.cli.saved_work import SavedWork
from sawplan.cli.terminal import INTERRUPTED, on_ctrl_c, say
from sawplan.model.errors import CheckError, OutputError, SawplanError
from sawplan.wording import explanation

FAILED, BAD_INPUT = 1, 2

app = typer.Typer(
    cls=Program,
    rich_markup_mode=None,
    help="Cut a list of parts from the fewest sheets, edge to edge, by your saw's rules.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"sawplan {version('sawplan')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@contextmanager
def explained(command: Sequence[str] = ()) -> Iterator[SavedWork]:
    """End a command that fails or is interrupted with a message and its exit status. `command` is as it was typed."""
    saved = SavedWork()
    try:
        with on_ctrl_c(signal.default_int_handler):
            yield saved
    except SawplanError as error:
        after = saved.after_failed_write() if isinstance(error, OutputError) else []
        say(" ".join([f"sawplan: {explanation(error, command)}", *after]))
        raise typer.Exit(FAILED if isinstance(error, CheckError) else BAD_INPUT) from error
    except KeyboardInterrupt as error:
        say(" ".join(["Interrupted.", *saved.sentences()]))
        raise typer.Exit(INTERRUPTED) from error


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name must never crash a console that cannot show it
            stream.reconfigure(errors="backslashreplace")
    for library in ("ezdxf", "fontTools", "fpdf"):
        logging.getLogger(library).setLevel(logging.ERROR)
    app(prog_name="sawplan")
