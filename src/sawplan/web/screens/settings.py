"""A job's Saw, and the shop's defaults. Both are the same form."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

import tomli_w
from fastapi import APIRouter, Response
from markupsafe import Markup

from sawplan.model.errors import InputError
from sawplan.model.saws import SAWS
from sawplan.settings_file import FILE_NAME, SETTINGS
from sawplan.shop import saws
from sawplan.shop.draft import is_the_lists
from sawplan.shop.receipt import Receipt
from sawplan.shop.stockroom import stamp_of
from sawplan.web.fields import FIRST, field_of, fields_by_group, stored
from sawplan.web.visit import Here, Visit, download, reply
from sawplan.web.wording import STAGE_TITLES
from sawplan.write.formats.html.rules import rule_picture

router = APIRouter()


@cache
def _rules() -> dict[str, tuple[str, Markup]]:
    return {stages: (title, Markup(rule_picture(stages))) for stages, title in STAGE_TITLES.items()}


def _form(table: Mapping[str, Any], defaults: Mapping[str, Any] | None) -> dict[str, Any]:
    first, stages = [field_of(name, table, defaults) for name in FIRST], field_of("stages", table, defaults)
    groups = fields_by_group(table, defaults)
    every = [*first, stages, *(field for fields in groups.values() for field in fields)]
    changed = [field for field in every if field.usual is not None]
    kinds = {"saws": SAWS, "kind": saws.kind_of(table), "rules": _rules(), "doubt": saws.doubt_about(table)}
    return {"first": first, "stages": stages, "groups": groups, "changed": changed, "given": set(table), **kinds}


def _chosen(visit: Visit, table: Mapping[str, Any]) -> tuple[dict[str, Any], Receipt]:
    name, value = visit.fields.get("name", ""), visit.fields.get("value", "")
    if name == "saw" and value in SAWS:
        values = saws.settings_for(value, table)
        guessed = f"The blade is taken as {values.get('kerf')}. Change that if yours cuts another width."
        return values, Receipt([guessed] * ("kerf" in values))
    if name in SETTINGS and is_the_lists(name):
        raise InputError(f"{name} is a setting of one list")
    return {name: stored(name, value)}, Receipt()


@router.get("/jobs/{number}/saw")
def show(visit: Here, number: int) -> Response:
    standing, defaults = visit.shop.standing(number), visit.shop.defaults()
    post = f"/jobs/{number}/saw"
    return visit.page(
        "saw.html", standing, post=post, has_defaults=bool(defaults), **_form(standing.draft.settings, defaults or None)
    )


def _save(visit: Visit, number: int, values: Mapping[str, Any], receipt: Receipt | None = None) -> Response:
    draft = visit.shop.standing(number).draft.with_settings(values)
    revision = visit.workshop.job(number).save(draft, visit.seen.revision)
    return visit.saved(revision, receipt)


@router.post("/jobs/{number}/saw")
def change(visit: Here, number: int) -> Response:
    return _save(visit, number, *_chosen(visit, visit.shop.standing(number).draft.settings))


@router.post("/jobs/{number}/saw/reset")
def reset(visit: Here, number: int) -> Response:
    """One setting, or all."""
    defaults, name = visit.shop.defaults(), visit.fields.get("name")
    names = [name] if name else [*defaults, *visit.shop.standing(number).draft.settings]
    return _save(visit, number, {own: defaults.get(own) for own in names})


@router.post("/jobs/{number}/saw/defaults")
def make_defaults(visit: Here, number: int) -> Response:
    visit.shop.change_defaults(dict.fromkeys(visit.shop.defaults()) | visit.shop.standing(number).draft.settings)
    return reply(Receipt(["New jobs will start from these settings."]))


@router.get("/defaults")
def show_defaults(visit: Here) -> Response:
    table = visit.shop.defaults()
    return visit.page(
        "defaults.html", post="/defaults", seen=stamp_of(table), layouts=visit.shop.layouts(), **_form(table, None)
    )


@router.post("/defaults")
def change_defaults(visit: Here) -> Response:
    values, receipt = _chosen(visit, visit.shop.defaults())
    return reply(receipt, seen=stamp_of(visit.shop.change_defaults(values, visit.seen_as_text)))


@router.post("/defaults/forget")
def forget(visit: Here) -> Response:
    return reply(Receipt([f"The layout of {visit.shop.forget(visit.number('layout')).example} is forgotten."]))


@router.get(f"/defaults/{FILE_NAME}")
def settings_file(visit: Here, job: int = 0) -> Response:
    table = visit.shop.standing(job).draft.settings if job else visit.shop.defaults()
    return download(FILE_NAME, tomli_w.dumps({**table, "shop": str(visit.shop.path.absolute())}).encode())
