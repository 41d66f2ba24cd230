"""Unbounded knapsacks over fronts of undominated (length, value) points, so decimal sizes cost no finer grid."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.jit import Kernel, Records, inlined

# `item` is the last one added: the rest of the load is the front's best point within the remaining length.
POINT = np.dtype([("value", "f8"), ("length", "i4"), ("item", "i4")], align=True)
OVERFLOW = -1


@inlined
def _best_within(front: Records, size: int, length: int) -> int:
    low, high = 0, size
    while high - low > 1:
        middle = (low + high) // 2
        if front[middle].length <= length:
            low = middle
        else:
            high = middle
    return low


@inlined
def _add(front: Records, spare: Records, size: int, item: Records, capacity: int, least_gain: float) -> int:
    """Allow any number of one more item. Returns the front's new size."""
    start = _best_within(front, size, item.length - 1) + 1
    for at in range(start, size):
        spare[at] = front[at]
    old, base, end = start, 0, start
    while True:
        reach = front[base].length + item.length if base < end else capacity + 1
        if old < size and spare[old].length <= reach:
            length, value, last = spare[old].length, spare[old].value, spare[old].item
            old += 1
        elif reach <= capacity:
            length, value, last = reach, front[base].value + item.value, item.item
            base += 1
        else:
            return end
        if value > front[end - 1].value + least_gain:
            if length > front[end - 1].length:
                if end == len(spare):
                    return OVERFLOW
                end += 1
            front[end - 1].length, front[end - 1].value, front[end - 1].item = length, value, last


@Kernel
def fronts(
    items: Records,
    ends: NDArray[np.int64],
    capacity: int,
    least_gain: float,
    out: Records,
    spare: Records,
    out_ends: NDArray[np.int64],
    is_cumulative: bool,
) -> int:
    """A front for each run of items, or for all up to its end, one after the other in `out`. Returns the work done."""
    first = used = work = size = 0
    for run in range(len(ends)):
        front = out[used:]
        if len(front) < len(spare):
            return OVERFLOW
        front[0].length, front[0].value, front[0].item = 0, 0.0, -1
        size = size if is_cumulative and run else 1
        for at in range(1, size):
            front[at] = out[used - size + at]
        for at in range(first, ends[run]):
            if items[at].value > front[_best_within(front, size, items[at].length)].value + least_gain:
                size = _add(front, spare, size, items[at], capacity, least_gain)
                if size == OVERFLOW:
                    return OVERFLOW
                work += size
        first = ends[run]
        used += size
        out_ends[run] = used
    return work


@Kernel
def records(
    items: Records, capacity: int, least_gain: float, front: Records, spare: Records, loads: Records, best: Records
) -> tuple[int, int]:
    """Add the items in order, and note each that raises the best load. Returns how many did, and the work done.

    A record holds that item, the load's value and, as its length, where the load ends in `loads`.
    There, each entry is an item with its count as the length. Items must be numbered by their place.
    """
    front[0].length, front[0].value, front[0].item = 0, 0.0, -1
    size = 1
    found = used = work = 0
    for index in range(len(items)):
        if items[index].value <= front[_best_within(front, size, items[index].length)].value + least_gain:
            continue
        before = front[size - 1].value
        size = _add(front, spare, size, items[index], capacity, least_gain)
        if size == OVERFLOW:
            return OVERFLOW, work
        work += size
        if front[size - 1].value > before:
            start, at = used, size - 1
            while at:
                last = front[at].item
                if used == start or loads[used - 1].item != last:
                    if used == len(loads):
                        return OVERFLOW, work
                    loads[used].item, loads[used].length = last, 0
                    used += 1
                loads[used - 1].length += 1
                at = _best_within(front, size, front[at].length - items[last].length)
            best[found].item, best[found].value, best[found].length = index, front[size - 1].value, used
            found += 1
    return found, work
