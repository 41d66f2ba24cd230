"""A job's Saw, and the shop's defaults. Both are the same form."""

from __future__ import annotations

from functools import cache
from typing import Any

import tomli_w
from fastapi import APIRouter, Response
from markupsafe import Markup

from sawplan.model.errors import InputError
from sawplan.model.lengths import Unit
from sawplan.model.messages import Receipt
from sawplan.model.saws import SAWS
from sawplan.model.settings import OF_ONE_LIST, SETTINGS, Settings
from sawplan.settings_file import FILE_NAME, to_table
from sawplan.shop import saws
from sawplan.shop.inventory import stamp_of
from sawplan.web.fields import FIRST, field_of, fields_by_group, setting_for, typed_change
from sawplan.web.visit import Here, Visit, download, reply
from sawplan.web.wording import STAGE_TITLES
from sawplan.write.formats.html.rules import rule_picture

router = APIRouter()


@cache
def _rules() -> dict[str, tuple[str, Markup]]:
    return {stages: (title, Markup(rule_picture(stages))) for stages, title in STAGE_TITLES.items()}


def _form(settings: Settings, defaults: Settings | None, unit: Unit) -> dict[str, Any]:
    first = [field_of(name, settings, defaults, unit) for name in FIRST]
    stages, groups = field_of("stages", settings, defaults, unit), fields_by_group(settings, defaults, unit)
    every = [*first, stages, *(field for fields in groups.values() for field in fields)]
    return {
        "first": first,
        "stages": stages,
        "groups": groups,
        "changed": [field for field in every if field.usual is not None],
        "given": set(settings.sources),
        "saws": SAWS,
        "kind": saws.kind_of(settings),
        "rules": _rules(),
        "doubt": saws.doubt_about(settings),
    }


def _chosen(visit: Visit, settings: Settings, unit: Unit) -> tuple[Settings, list[str], Receipt]:
    """Return what the user's choice sets, what it unsets, and what to say of it."""
    name, value, receipt = visit.fields.get("name", ""), visit.fields.get("value", ""), Receipt()
    if name == "saw" and value in SAWS:
        changes, unset = saws.changes_for(value, settings, unit)
        if changes.kerf:
            receipt.notes.append(f"The blade is taken as {changes.kerf}. Change that if yours cuts another width.")
        return changes, unset, receipt
    if name in OF_ONE_LIST:
        raise InputError(f"{name} is a setting of one list")
    return *typed_change(name, value, unit), receipt


@router.get("/jobs/{number}/saw")
def show(visit: Here, number: int) -> Response:
    state, defaults = visit.state(number), visit.shop.default_settings()
    form = _form(state.settings, defaults if defaults.sources else None, visit.workshop.job(number).unit())
    return visit.page("saw.html", state, post=f"/jobs/{number}/saw", has_defaults=bool(defaults.sources), **form)


def _save(visit: Visit, number: int, changes: Settings, unset: list[str], receipt: Receipt | None = None) -> Response:
    draft = visit.state(number).draft.with_settings(changes, unset)
    return visit.saved(visit.workshop.job(number).save(draft, visit.seen.revision), receipt)


@router.post("/jobs/{number}/saw")
def change(visit: Here, number: int) -> Response:
    return _save(visit, number, *_chosen(visit, visit.state(number).settings, visit.workshop.job(number).unit()))


@router.post("/jobs/{number}/saw/reset")
def reset(visit: Here, number: int) -> Response:
    """Take one setting, or all, back to the shop's default."""
    defaults, field = visit.shop.default_settings(), visit.fields.get("name")
    names = [setting_for(field).name] if field else [*defaults.values(), *visit.state(number).settings.values()]
    return _save(visit, number, defaults.only(names), names)


@router.post("/jobs/{number}/saw/defaults")
def make_defaults(visit: Here, number: int) -> Response:
    visit.shop.change_defaults(visit.state(number).settings, unset=SETTINGS)
    return reply(Receipt(["New jobs will start from these settings."]))


@router.get("/defaults")
def show_defaults(visit: Here) -> Response:
    defaults = visit.shop.default_settings()
    form, stamp = _form(defaults, None, defaults.usual_unit or "mm"), stamp_of(to_table(defaults))
    return visit.page("defaults.html", post="/defaults", seen=stamp, layouts=visit.shop.layouts(), **form)


@router.post("/defaults")
def change_defaults(visit: Here) -> Response:
    defaults = visit.shop.default_settings()
    changes, unset, receipt = _chosen(visit, defaults, defaults.usual_unit or "mm")
    return reply(receipt, seen=stamp_of(to_table(visit.shop.change_defaults(changes, unset, visit.seen_as_text))))


@router.post("/defaults/forget")
def forget(visit: Here) -> Response:
    return reply(Receipt([f"The layout of {visit.shop.forget(visit.number('layout')).example} is forgotten."]))


@router.get(f"/defaults/{FILE_NAME}")
def settings_file(visit: Here, job: int = 0) -> Response:
    table = to_table(visit.state(job).settings) if job else visit.shop.defaults()
    return download(FILE_NAME, tomli_w.dumps({**table, "shop": str(visit.shop.path.absolute())}).encode())
