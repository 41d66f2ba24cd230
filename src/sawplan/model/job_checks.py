"""What a job must be before it is planned. Whether its parts fit is in `fitting.py`."""

from __future__ import annotations

from collections import Counter
from math import inf
from typing import TYPE_CHECKING, get_args

from sawplan.model.arguments import converted, items_of
from sawplan.model.errors import ArgumentError, InputError, counted, listing
from sawplan.model.fitting import require_fit
from sawplan.model.lengths import MM, SQUARE_METRE, Unit, require_allowance, require_length
from sawplan.model.messages import Flag
from sawplan.model.parts import MOST_PIECES, Material, Part
from sawplan.model.prices import checked_price
from sawplan.model.score import require_stack_height
from sawplan.model.settings import SETTINGS
from sawplan.model.stock import Stock

if TYPE_CHECKING:
    from sawplan.model.job import Job

MOST_ALLOWANCE = 500 * MM  # of the least waste and the recut trim; more could overflow the kernels' integers


def checked_fields(job: Job) -> dict[str, object]:
    """Return the job's parts, stock and rules in the types that it declares, or raise InputError."""
    checked: dict[str, object] = {
        "parts": items_of("parts", job.parts, Part),
        "stock": items_of("stock", job.stock, Stock),
        "min_offcut": converted("min_offcut", job.min_offcut, tuple[int, int]),
        "cycle_cost": checked_price(Flag("cycle_cost"), job.cycle_cost) or 0.0,
    }
    for name in ("factory_edges", "stages", "first_cut", "cut_order", "stack_height", "batch_parts", "batch_area"):
        if (value := getattr(job, name)) is not SETTINGS[name].default:
            checked[name] = SETTINGS[name].checked(value)
    for name in ("trim", "min_strip", "min_waste", "recut_trim"):
        if getattr(job, name) is None:
            raise ArgumentError(f"{name} must be whole ticks, not None; for none, say 0")
    return checked


def require_sound(job: Job) -> None:
    """Raise InputError with the first kind of fault that the job has."""
    for check in (_check_settings, _check_books, _check_stock, _check_bars, require_fit, _check_orders):
        check(job)


def _check_settings(job: Job) -> None:
    if not job.parts:
        raise InputError("there are no parts to cut")
    if job.num_pieces > MOST_PIECES:
        raise InputError(f"{job.num_pieces:,} pieces are more than the limit of {MOST_PIECES:,}")
    require_allowance("kerf", job.kerf)
    for trim in (job.trim, *job.trims):
        require_allowance("trim", trim)
    require_allowance("the narrowest strip", job.min_strip)
    for name, length in (("the least waste", job.min_waste), ("the recut trim", job.recut_trim)):
        require_allowance(name, length)
        if length > MOST_ALLOWANCE:
            raise InputError(f"{name} is above the limit of {MOST_ALLOWANCE // MM} mm")
    if job.max_strip is not None:
        require_length("the widest strip", job.max_strip, shortest=max(MM // 10, job.min_strip))
    for side in job.min_offcut:
        require_length("the smallest offcut", side)
    if job.unit not in get_args(Unit):
        raise InputError(f"unit must be one of {', '.join(get_args(Unit))}, not {job.unit!r}")
    for name, limit in (("parts", job.batch_parts), ("area", job.batch_area)):
        if limit is not None and not 0 < limit < inf:
            raise InputError(f"a batch's {name} must be a number above zero, not {limit}")


def _check_books(job: Job) -> None:
    if job.stack_height is not None:
        require_stack_height(job.stack_height)
    if job.cut_height is not None:
        require_length("the cut height", job.cut_height)


def _check_stock(job: Job) -> None:
    if not job.stock:
        raise InputError("there is no stock to cut from")
    if len(job.materials) > 1 and any(s.material is None and s.quantity is not None for s in job.stock):
        raise InputError("stock with a quantity must name its material, as the job has several")


def _check_bars(job: Job) -> None:
    widths: dict[Material, int] = {}
    rows: list[Part | Stock] = [*job.parts, *job.stock] if job.has_bars else []
    for each in rows:
        material = each.material
        if material and material.is_bar and widths.setdefault(material, each.width) != each.width:
            raise InputError(f"{material.label(job.unit)} is a bar, so its parts and stock must have one width")
    for name, members in job.sets.items():
        if any(job.parts[at].material.is_bar for at in members):
            raise InputError(f"the matched set {name!r} has a part of a bar; only sheets have matched sets")


def _check_orders(job: Job) -> None:
    if not job.has_batches:
        return
    pieces: Counter[str] = Counter()
    areas: Counter[str] = Counter()
    for part in (part for part in job.parts if not part.extra):
        order = part.order_name
        pieces[order] += part.quantity
        areas[order] += part.quantity * part.area
    lines = [
        f"{order} has {counted(pieces[order], 'part')} and {areas[order] / SQUARE_METRE:.6g} m²"
        for order in pieces
        if pieces[order] > (job.batch_parts or inf) or areas[order] > job.batch_area_limit
    ]
    if lines:
        raise InputError(listing("an order is never split, and these alone break a batch's limits:", lines))
