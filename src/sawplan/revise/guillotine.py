"""From blocks that lie roughly where they should, to a sheet's tree of cuts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import shapely

from sawplan.model.errors import InputError, some
from sawplan.model.job import Job
from sawplan.model.lengths import MM
from sawplan.model.plan import Sheet
from sawplan.model.rules import STAGE_NAMES
from sawplan.pipeline.arranging import ArrangedStrip, Arrangement
from sawplan.pipeline.groups import Block
from sawplan.write.formats.dxf.outlines import Outline

# How far a cut may run inside an outline's edge, from exact to a hand's worst: an inch between two neighbours
SLACKS = (MM / 4, 2 * MM, 5 * MM, 12.7 * MM)
MOST_JOINED = 12  # bands that may be one strip
NO_CUT, TOO_DEEP, TOO_LARGE = range(3)  # faults, from the first that is found to the last


class _FaultError(Exception):
    def __init__(self, kind: int, blocks: Iterable[int]) -> None:
        self.kind, self.blocks = kind, list(blocks)


class _Piled(NamedTuple):
    """Strips, one above the other."""

    height: int
    strips: list[ArrangedStrip]


def _span(outline: Outline, axis: int, slack: float) -> tuple[float, float]:
    centre, length = outline.along(axis)
    half = length / 2 - min(slack, length / 3)
    return centre - half, centre + half


class _Cutter:
    def __init__(self, job: Job, like: Sheet, blocks: Sequence[Block], outlines: Sequence[Outline]) -> None:
        self.outlines, self.arrangement = outlines, Arrangement(job, like, blocks)
        self._spans = {
            (axis, slack): [_span(outline, axis, slack) for outline in outlines] for axis in (0, 1) for slack in SLACKS
        }

    def _split(self, blocks: Sequence[int], axis: int, slack: float) -> list[list[int]]:
        """At every line that crosses no outline."""
        groups: list[list[int]] = []
        spans, end = self._spans[axis, slack], -inf
        for place in sorted(blocks, key=spans.__getitem__):
            low, high = spans[place]
            if low >= end:
                groups.append([])
            groups[-1].append(place)
            end = max(end, high)
        return groups

    def _row(self, blocks: Sequence[int], along: int, slack: float) -> ArrangedStrip:
        stacks = [self._split(group, 1 - along, slack) for group in self._split(blocks, along, slack)]
        if len(blocks) > 1 and len(stacks) == len(stacks[0]) == 1:
            raise _FaultError(NO_CUT, blocks)
        return [[self._row(own, along, slack) if len(own) > 1 else own[0] for own in stack] for stack in stacks]

    def _strip(self, blocks: Sequence[int], is_cross: bool) -> _Piled | _FaultError:
        """The lowest one strip that holds them."""
        found, faults, last_row = [], [], None
        for slack in SLACKS:
            try:
                row = self._row(blocks, int(is_cross), slack)
            except _FaultError as fault:
                faults.append(fault)
                continue
            if row == last_row:
                continue
            last_row = row
            is_too_deep, is_too_large, height = self.arrangement.measure(row, is_cross)
            if is_too_deep or is_too_large:
                faults.append(_FaultError(TOO_DEEP if is_too_deep else TOO_LARGE, blocks))
            else:
                found.append(_Piled(height, [row]))
        return min(found, key=lambda own: own.height) if found else max(reversed(faults), key=lambda own: own.kind)

    def sheet(self, is_cross: bool) -> Sheet | _FaultError:
        """Joints that happen to line up look like a cut of the first stage, so neighbouring bands may be one strip."""
        everything = range(len(self.outlines))
        bands = self._split(everything, 1 - is_cross, SLACKS[-1])
        lowest = {0: _Piled(0, [])}  # by how many bands are in its strips
        alone = [self._strip(band, is_cross) for band in bands]
        for end in range(1, len(bands) + 1):
            for start in (start for start in range(end - 1, max(-1, end - 1 - MOST_JOINED), -1) if start in lowest):
                joined = [at for band in bands[start:end] for at in band]
                strip = alone[start] if end - start == 1 else self._strip(joined, is_cross)
                if isinstance(strip, _Piled):
                    piled = _Piled(lowest[start].height + strip.height, lowest[start].strips + strip.strips)
                    if end not in lowest or piled.height < lowest[end].height:
                        lowest[end] = piled
        if len(bands) not in lowest:
            return min((own for own in alone if isinstance(own, _FaultError)), key=lambda own: own.kind)
        apart = [strip for own in alone if isinstance(own, _Piled) for strip in own.strips]
        choices = [lowest[len(bands)].strips, *[apart] * (len(apart) == len(bands))]
        sheets = (self.arrangement.of_rows(strips, is_cross) for strips in choices)
        return next(filter(None, sheets), None) or _FaultError(TOO_LARGE, everything)


def _overlaps(outlines: Sequence[Outline], slack: float) -> list[tuple[int, int]]:
    """Return the places of each two outlines that overlap by more than the slack on both sides."""
    spans = [[_span(outline, axis, slack) for axis in (0, 1)] for outline in outlines]
    boxes = [shapely.box(left, bottom, right, top) for (left, right), (bottom, top) in spans]
    return sorted(
        (one, other)
        for one, other in shapely.STRtree(boxes).query(boxes).T.tolist()
        if one < other and not boxes[one].touches(boxes[other])
    )


def sheet_from(job: Job, like: Sheet, blocks: Sequence[Block], outlines: Sequence[Outline]) -> Sheet:
    """With the gaps closed towards the lower left corner. Raises InputError with the parts and the cause."""

    def names(places: Iterable[int]) -> list[str]:
        return [job.parts[blocks[at].lead.part].label for at in places]

    if pairs := _overlaps(outlines, SLACKS[-1]):
        raise InputError(some([" overlaps ".join(names(pair)) for pair in pairs]))
    rules, cutter, faults = job.rules_for(like.material), _Cutter(job, like, blocks, outlines), []
    for first_cut in sorted(("rip", "cross"), key=lambda own: own != like.first_cut):
        if rules.first_cut in ("any", first_cut):
            if isinstance(found := cutter.sheet(first_cut == "cross"), Sheet):
                return found
            faults.append(found)
    fault, kind = max(faults, key=lambda own: own.kind), like.material.kind
    involved = some(list(dict.fromkeys(sorted(names(fault.blocks)))))
    if fault.kind == NO_CUT:
        raise InputError(f"no edge-to-edge cut parts {involved}")
    if fault.kind == TOO_DEEP and not like.material.is_bar:
        raise InputError(f"too many stages: {involved} cannot be cut in {STAGE_NAMES[rules.stages]} as they lie")
    limits: list[tuple[str, object]] = [("the kerf", job.blade), ("the trim", any(job.trims_of(job.stock[like.stock])))]
    limits += [("the strips' limits", rules.min_strip or rules.max_strip), ("the least waste", rules.min_waste)]
    allowed = ", ".join(name for name, is_set in [*limits, ("the recut trim", rules.recut_trim)] if is_set)
    touching = [" overlaps ".join(names(pair)) for pair in _overlaps(outlines, SLACKS[0])]
    cause = f"with the gaps closed, the {kind} has no room for {involved}" + f", allowing for {allowed}" * bool(allowed)
    raise InputError(cause + f" ({some(touching)})" * bool(touching))
