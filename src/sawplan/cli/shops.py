"""Finding and opening the shop that a command means."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from sawplan.cli.flags import flag
from sawplan.cli.terminal import say
from sawplan.model.errors import InputError, some
from sawplan.read.job.outcome import command_line
from sawplan.settings_file import find_settings, read_settings
from sawplan.shop.jobs import KeptJob
from sawplan.shop.layouts import ListLayout
from sawplan.shop.office import Office

ShopFile = Annotated[
    Path | None,
    flag(
        None, "Default: the shop in this folder's sawplan.toml, else your own, which the page uses too.", metavar="FILE"
    ),
]


def shop_path(given: Path | None) -> Path | None:
    """None is the user's own shop."""
    settings = None if given else find_settings(None)
    named = read_settings(settings).get("shop") if settings else None
    return Path(named) if named else given


def open_shop(path: Path | None, must_exist: bool = False) -> Office:
    if must_exist and path and not path.exists():
        raise InputError(f"there is no shop {path}")
    shop = Office(path)
    for notice in shop.notices:
        say(notice)
    return shop


def kept_lines(shop: Office, job: KeptJob) -> list[str]:
    done = command_line(["sawplan", "done", str(job.number), "--shop", str(shop.path)])
    lines = [f"Kept as job {job.number}, with its stock reserved. Once it is cut, run: {done}"]
    twins = [
        str(each.number) for each in shop.jobs() if each.name == job.name and each.state == "planned" and each != job
    ]
    if twins:
        lines.append(
            f"An earlier job of that name has stock reserved too: {some(twins)}. "
            "If it is not to be cut, free that with sawplan jobs --delete."
        )
    return lines


def learnt_line(layout: ListLayout) -> str:
    return f"The next list with the header of {layout.example} is read in the same way: {layout.said}."
