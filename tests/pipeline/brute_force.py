"""Every plan of a tiny job, by trying each cut at each whole millimetre. Shares no code with the product."""

from collections import Counter
from functools import cache
from itertools import combinations, product
from math import ceil

MM = 40_000


def _splits(items):
    """Each group that holds the first item, with the rest."""
    places = range(1, len(items))
    for count in range(len(items)):
        for others in combinations(places, count):
            yield (items[0], *(items[at] for at in others)), tuple(items[at] for at in places if at not in others)


class Saw:
    """A piece is its size as (room, across): the side that its stage divides, and the other."""

    def __init__(self, job):
        self.kerf, self.recut, self.waste = job.kerf // MM, job.recut_trim // MM, job.min_waste // MM
        self.strips = (job.min_strip // MM, (job.max_strip or 999 * MM) // MM)
        self.first_cut = job.first_cut
        self.last = 9 if job.stages == "any" else int(job.stages[0])
        self.may_trim = job.stages.endswith("+")
        self.divide, self.slices = cache(self._divide), cache(self._slices)

    def _is_slice(self, parts, size, across, stage, trims):
        if stage == 1 and not self.strips[0] <= size <= self.strips[1]:
            return False
        turned = tuple(sorted(part[::-1] for part in parts))
        return self.divide(turned, across, size, stage + 1, trims[1:])

    def _divide(self, parts, room, across, stage, trims):
        """`trims` are those at the sheet's far edges, for this stage and the next."""
        if parts == ((room, across),) and stage > 1:
            return True
        if sum(a * b for a, b in parts) > room * across or any(a > room or b > across for a, b in parts):
            return False
        if stage > self.last + (self.may_trim and len(parts) == 1):
            return False
        if self._is_slice(parts, room, across, stage, trims):
            return True
        return self.slices(parts, room - self.recut * (stage > 2), across, stage, trims)

    def _slices(self, parts, room, across, stage, trims):
        for own, others in set(_splits(parts)):
            for size in range(max(a for a, _ in own), room + 1):
                if others:
                    goes_on = self.slices(others, room - size - self.kerf, across, stage, trims)
                else:
                    beyond = room - size - self.kerf + (trims[0] if trims else 0)
                    goes_on = size == room or not self.waste or beyond >= self.waste
                if goes_on and self._is_slice(own, size, across, stage, trims):
                    return True
        return False

    def cuts(self, parts, length, width, right, top):
        """`parts` are sizes along the sheet's length and width."""
        turned = tuple(sorted(part[::-1] for part in parts))
        return (self.first_cut != "rip" and self.divide(tuple(sorted(parts)), length, width, 1, (right, top))) or (
            self.first_cut != "cross" and self.divide(turned, width, length, 1, (top, right))
        )


def _pieces(job):
    """For each piece, the ways that it may lie. A matched set is one block."""
    found, sets = [], {}
    for part in job.parts:
        size = (part.length // MM, part.width // MM)
        if part.match:
            sets.setdefault(part.match, []).append(size)
        else:
            found += [((size,) if part.grain == "length" else tuple(sorted({size, size[::-1]})), False)] * part.quantity
    for sizes in sets.values():
        block = (sum(a + job.kerf // MM for a, _ in sizes) - job.kerf // MM, max(b for _, b in sizes))
        found.append(((block,), True))
    return tuple(sorted(found))


def every_plan(job):
    """The set of (cost, sheets, cycles) that can be had. Every row of stock has a price."""
    saw, (left, right, bottom, top) = Saw(job), (trim // MM for trim in job.trims)
    sheets = [(row.length // MM, row.width // MM) for row in job.stock]

    def cuts(lying, row, whole=(False, False)):
        length, width = sheets[row]
        length, width = length - (left + right) * (not whole[0]), width - (bottom + top) * (not whole[1])
        return saw.cuts(lying, length, width, right * (not whole[0]), top * (not whole[1]))

    @cache
    def is_oversize(piece):
        rows = (at for at, row in enumerate(job.stock) if row.quantity != 0)
        return job.factory_edges and not piece[1] and not any(cuts([way], at) for at in rows for way in piece[0])

    @cache
    def layouts(pieces, row):
        """The sizes as they lie, for each way in which these pieces come out of one sheet."""
        found, room = set(), (sheets[row][0] - left - right, sheets[row][1] - bottom - top)
        for lying in product(*(ways for ways, _ in pieces)):
            oversize = [size for size, piece in zip(lying, pieces, strict=True) if is_oversize(piece)]
            if cuts(lying, row, tuple(any(size[axis] > room[axis] for size in oversize) for axis in (0, 1))):
                found.add(tuple(sorted(lying)))
        return found

    @cache
    def plans(pieces):
        if not pieces:
            return {()}
        return {
            tuple(sorted([(row, lying), *rest]))
            for own, others in set(_splits(pieces))
            for row in range(len(sheets))
            for lying in layouts(own, row)
            for rest in plans(others)
        }

    found = set()
    for plan in plans(_pieces(job)):
        used = Counter(row for row, _ in plan)
        if all(job.stock[row].quantity is None or count <= job.stock[row].quantity for row, count in used.items()):
            patterns = Counter((sheets[row], lying) for row, lying in plan)
            cycles = sum(ceil(count / (job.stack_height or 1)) for count in patterns.values())
            found.add((sum(job.stock[row].cost for row, _ in plan) + job.cycle_cost * cycles, len(plan), cycles))
    return found
