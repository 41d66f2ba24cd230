"""Finding and opening the shop that a command means."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from sawplan.cli.flags import flag
from sawplan.cli.terminal import print_warnings, printable, say
from sawplan.model.errors import InputError, some
from sawplan.model.messages import Receipt, flag_of
from sawplan.settings_file import find_settings, read_settings
from sawplan.shop import released
from sawplan.shop.shop import Shop, default_path
from sawplan.wording import command_line

HOW_TO_START = "To start one, use sawplan stock --add, sawplan solve --shop or sawplan serve."

ShopFile = Annotated[
    Path | None,
    flag(
        None,
        "Default: the shop in this folder's sawplan.toml, else your own, which the page uses too.",
        "--shop",
        metavar="FILE",
    ),
]


def shop_path(given: Path | None) -> Path | None:
    """Return the path of the shop that is named. None stands for the user's own shop."""
    settings = None if given else find_settings(None)
    named = read_settings(settings).shop if settings else None
    return Path(named) if named else given


def shop_exists(path: Path | None) -> bool:
    """Tell whether opening this shop finds something. The user's own may still have to take over a draft.json."""
    file = path or default_path()
    with suppress(OSError):
        if file.resolve() == default_path().resolve() and default_path().with_name(released.FILE_NAME).is_file():
            return True
    try:
        return file.stat().st_size > 0
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:  # Opening it gives the message that names the cause.
        return True


def open_shop(path: Path | None, may_make: bool = False) -> Shop:
    """Open a shop. Only a command that puts something into it may make one, so a mistyped name is noticed."""
    if not may_make and not shop_exists(path):
        raise InputError(f"there is no shop {path or default_path()}. {HOW_TO_START}")
    shop = Shop(path)
    for notice in shop.notices:
        say(notice)
    return shop


def open_to_list(path: Path | None) -> Shop | None:
    """Open a shop to list what it holds. Return None if no shop was named and the user has none yet."""
    if path is None and not shop_exists(None):
        say(f"There is no shop yet in {default_path()}. {HOW_TO_START}")
        return None
    return open_shop(path)


def kept_lines(shop: Shop, number: int) -> list[str]:
    done = command_line(["sawplan", "done", str(number), "--shop", str(shop.path)])
    lines = [f"Kept as job {number}, with its stock reserved. Once it is cut, run: {done}"]
    if num_to_buy := len(shop.job(number).state().shortfall.to_buy):
        to_order = command_line(["sawplan", "stock", "--to-order", "--shop", str(shop.path)])
        lines.append(f"Not on hand: {num_to_buy:,} of its sheets and bars. For the purchase list, run: {to_order}")
    jobs = {job.number: job for job in shop.jobs()}
    name = jobs.pop(number).name if number in jobs else None
    if twins := [str(job.number) for job in jobs.values() if job.name == name and job.state == "planned"]:
        lines.append(
            f"An earlier job of that name has stock reserved too: {some(twins)}. "
            "If it is not to be cut, free that with sawplan jobs --delete."
        )
    return lines


def print_receipt(receipt: Receipt) -> None:
    for note in receipt.notes:
        print(printable(note))
    print_warnings(receipt.warnings)


def only_one(**given: object) -> None:
    """Refuse several actions at once. Each is a transaction, and a command must not do half of its work."""
    if len(names := [flag_of(name) for name, value in given.items() if value is not None]) > 1:
        raise InputError(f"give {' and '.join(names)} in separate commands")
