"""How a changed list is read: as the plan's own was."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.lengths import decimal
from sawplan.model.messages import Flag, Message
from sawplan.model.settings import READING
from sawplan.read.job.api import MAKE_PARTS
from sawplan.read.job.outcome import Outcome
from sawplan.read.understanding.columns import IfPresent
from sawplan.settings_file import SETTINGS, laid_over, table_of, values_of
from sawplan.write.output import Output

# Those that say how a list is read. The saw's stay as the plan has them.
LIST_SETTINGS = (
    *(name for name, each in SETTINGS.items() if each.group == READING),
    *(name for name in MAKE_PARTS if name != "units"),
)


class NewList(NamedTuple):
    job: Job  # as it was read
    has_ids: bool

    @staticmethod
    def of(outcome: Outcome, command: Sequence[str]) -> NewList:
        return NewList(
            outcome.accepted(command), all("id" in own.columns.at for own in outcome.understanding.records())
        )


def plain_sizes(job: Job) -> dict[str, str]:
    """The settings `sheet` and `bar`, where the stock that is from no list has one size."""
    unlisted, found = [stock for stock in job.stock if stock.listed_at is None and stock.quantity is None], {}
    if len(sizes := {(stock.length, stock.width) for stock in unlisted if not stock.is_bar}) == 1:
        found["sheet"] = "x".join(decimal(side, job.unit) for side in sizes.pop())
    if len(lengths := {stock.length for stock in unlisted if stock.is_bar}) == 1:
        found["bar"] = decimal(lengths.pop(), job.unit)
    return found


def reading_values(job: Job, under: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """To read a changed list as the job's own was read, but for what is `given`."""
    try:
        read_with = dict(json.loads(job.read_with or "{}"))
        read_with["columns"] = {name: IfPresent(title) for name, title in read_with.get("columns", {}).items()}
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"the plan is damaged: {error}") from error
    saw = values_of(table_of(job, Output()) | plain_sizes(job), Path())
    return laid_over(laid_over(laid_over(under, read_with), saw), given)


def require_list(given: Mapping[str, Any]) -> None:
    """Where there is no changed list, nothing may be said of how to read it."""
    names = [name for name in LIST_SETTINGS if given.get(name)]
    if given.get("no_rotation") is False:
        names.append("rotation")
    if names:
        fault = " says how a list is read, so give the list too, with "
        raise InputError(Message(Flag(names[0]), fault, Flag("parts")))
