"""The public `replan`."""

from __future__ import annotations

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from sawplan.model.arguments import require_known, require_type
from sawplan.model.errors import ArgumentError
from sawplan.model.options import JobOptions, PathsOrFiles, Reading, SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.settings import build
from sawplan.read.job.api import files_of
from sawplan.revise.numbers import Sheets
from sawplan.revise.reading import LIST_SETTINGS, require_list
from sawplan.revise.recuts import Again
from sawplan.revise.replan import revise
from sawplan.revise.request import Request, drawings_of
from sawplan.shop.api import Shop
from sawplan.shop.office import Office
from sawplan.shop.plans import Checked
from sawplan.shop.replanning import ChangedList
from sawplan.write.api import PathLike, folder_of, load_plan
from sawplan.write.old_trims import has_old_paper


def replan(
    plan: Plan | PathLike | int,
    *,
    keep: Sheets | None = None,
    cut: Sheets | None = None,
    again: Again = (),
    parts: PathsOrFiles | None = None,
    from_dxf: bool | PathLike = False,
    shop: Shop | None = None,
    **settings: Any,
) -> Plan:
    """Change a plan, or the one in a folder, as `sawplan replan` does. Writes no file: `export` the result.

    With a `shop`, `plan` is a job's number or name, and the result becomes that job's plan.
    `keep` and `cut` are sheets, as in "1,3-5" or [1, 3]. `again` names spoiled parts, as in "7", ["7=2"] or {"7": 2}.
    `parts` is the changed list, as a path or a binary file.
    `from_dxf` is true, or the folder with the drawings if `plan` is none.
    The other arguments are those of `solve`, and those of `read_parts` that say how a list is read.
    `sheet` and `bar` are what to buy of a material whose stock has a limit.
    The result's `changes` say what is new, and what to print again.
    """
    require_known(
        "replan", settings, [*(each.name for each in fields(SearchOptions)), *LIST_SETTINGS, "reading", "sheet", "bar"]
    )
    require_type("plan", plan, int | str if shop else Plan | PathLike)
    require_type("shop", shop, Shop | None)
    require_type("reading", reading := settings.pop("reading", None), Reading | None)
    given = {name: value for name, value in vars(reading or Reading()).items() if value} | settings
    changed = None
    if parts is not None:
        files = files_of(parts)
        command = ["sawplan", "replan", "DIR|JOB", *(word for file in files for word in ("--parts", file.name))]
        changed = ChangedList(files, command, given)
    else:
        require_list(given)
    sizes = build(JobOptions, {name: given.get(name) for name in ("sheet", "bar")})

    job = Office(shop.path).replanning(plan) if shop and isinstance(plan, int | str) else None
    folder = None if job or isinstance(plan, Plan | int) else Path(plan)
    earlier = job.plan if job else plan if isinstance(plan, Plan) else load_plan(folder or "")
    search = build(SearchOptions, (job.values if job else {}) | given)
    is_paper_old = folder is not None and has_old_paper(folder_of(folder))
    request = Request(keep, cut, again, search=search, sheet=sizes.sheet, bar=sizes.bar, is_paper_old=is_paper_old)
    if from_dxf:
        if not (folder := Path(from_dxf) if isinstance(from_dxf, str | os.PathLike) else folder):
            raise ArgumentError("from_dxf must be the folder with the drawings, as the plan is not given by one")
        request = replace(request, drawings=drawings_of(earlier, folder))
    if not job:
        return revise(earlier, replace(request, read=changed.read if changed else None)).plan
    revision = job.revise(request, changed)
    job.keep(Checked(revision.plan, revision.layouts))
    return revision.plan
