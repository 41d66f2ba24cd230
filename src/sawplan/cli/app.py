"""The program that the commands belong to, and how it ends on a fault."""

from __future__ import annotations

import io
import logging
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from sawplan.cli.help import Program
from sawplan.cli.terminal import INTERRUPTED, on_ctrl_c, say
from sawplan.model.errors import CheckError, OutputError, SawplanError
from sawplan.shop.job import ShopJob
from sawplan.shop.shop import Shop
from sawplan.wording import command_line, explanation
from sawplan.write.folder import Folder


@dataclass
class SavedWork:
    """A command names the folder, the shop and the job that it writes to. They know how far they have got."""

    folder: Folder | None = None
    shop: Shop | None = None
    new_job: ShopJob | None = None
    replanned_job: ShopJob | None = None

    def folder_at(self, path: Path) -> Folder:
        """Return the folder for the command's files, and watch it from now on."""
        self.folder = Folder(path)
        return self.folder

    def after_failed_write(self) -> list[str]:
        """Say what the shop has that the folder has not."""
        job = self.replanned_job
        if not (job and job.store.has_committed and self.folder and not self.folder.is_replaced):
            return []
        every_sheet = f"1-{max(job.todays_plan().plan.by_number, default=1)}"
        words = ["replan", str(job.store.number), "--keep", every_sheet, "--shop", str(job.store.db.path)]
        command = command_line(["sawplan", *words, "--out", str(self.folder.path)])
        return ["The shop has the new plan.", f"To write its files, run: {command}"]

    def _of_the_shop(self) -> list[str]:
        if job := self.new_job:
            if job.store.number:
                return [f"The shop has kept it as job {job.store.number}, with its stock reserved."]
            return ["The shop has not kept the job."]
        if job := self.replanned_job:
            if job.store.has_committed:
                return self.after_failed_write() or ["The shop has the new plan."]
            return ["The shop is as it was."]
        if self.shop:
            return ["The shop has saved the change." if self.shop.has_saved else "The shop is as it was."]
        return []

    def sentences(self) -> list[str]:
        sentences = []
        if self.folder:
            sentences.append(self.folder.condition())
            if self.folder.is_replaced and (set_aside := self.folder.set_aside):
                sentences.append(f"The work that they replaced is kept in {set_aside.folder}.")
        return [*sentences, *self._of_the_shop()]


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
