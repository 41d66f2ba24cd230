"""What the open jobs need of each item, which of it is on hand for them, and what must be ordered.

All of it is worked out each time from the uncut sheets and the movements. A sheet only records whether its job has
come to count on the stock for it. If such a sheet is gone it is missing, and any other is bought for the job.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from sawplan.model.errors import ShortageError, counted, listing, some
from sawplan.model.lengths import Unit
from sawplan.model.messages import Text
from sawplan.model.parts import Material
from sawplan.model.progress import Shortfall
from sawplan.model.stock import Stock
from sawplan.model.supply import Rack
from sawplan.shop.ledger import Ledger, key_of

_NEEDS = """
    SELECT item, job, count(*), sum(is_counted_on), sum(is_unfit) FROM sheets
    WHERE cut IS NULL AND {} GROUP BY item, job ORDER BY item, job
"""
_IS_OPEN = "job IN (SELECT number FROM jobs WHERE NOT is_held AND deleted IS NULL)"


class Claim(NamedTuple):
    """What one job needs of one item. It has `covered` of those on hand, and `unfit` sheets no longer fit the item."""

    needed: int
    counted_on: int
    unfit: int
    covered: int = 0

    @property
    def lacking(self) -> int:
        return self.needed - self.covered

    @property
    def missing(self) -> int:
        return max(self.unfit, self.counted_on - self.covered)

    @property
    def reserved(self) -> int:
        return max(self.covered, min(self.counted_on, self.needed - self.unfit))

    def covered_from(self, free: int, most: int) -> Claim:
        """Cover more of it from what is `free`, up to `most` in all."""
        return self._replace(covered=max(self.covered, min(self.covered + free, most, self.needed - self.unfit)))


class Purchase(NamedTuple):
    """A line of the purchase list. `jobs` are the open jobs that need the item, and `item.cost` is its price."""

    item: Stock
    quantity: int
    jobs: tuple[int, ...]
    unit: Unit

    @property
    def amount(self) -> float | None:
        return None if self.item.cost is None else round(self.quantity * self.item.cost, 2)


def _shared(on_hand: int, claims: dict[int, Claim]) -> dict[int, Claim]:
    """Deal an item out, oldest job first: what each counts on, and then what it would have to buy."""
    for is_first_round in (True, False):
        for job, claim in claims.items():
            if on_hand and claim.lacking:
                claims[job] = claim.covered_from(on_hand, claim.counted_on if is_first_round else claim.needed)
                on_hand -= claims[job].covered - claim.covered
    return claims


class Claims:
    """The claims of the open jobs at one moment. With `job` or `keys`, only those items are looked at."""

    def __init__(self, ledger: Ledger, job: int | None = None, keys: Iterable[int] | None = None) -> None:
        self._ledger, self._db, self.item = ledger, ledger.db, cache(ledger.item)
        items = "1"
        if job is not None:
            items = f"item IN (SELECT item FROM sheets WHERE job = {job:d} AND cut IS NULL)"
        elif keys is not None:
            items = f"item IN ({', '.join(f'{key:d}' for key in keys)})"
        needs: dict[int, dict[int, Claim]] = defaultdict(dict)
        for key, number, *figures in self._db.execute(_NEEDS.format(f"{items} AND {_IS_OPEN}")):
            needs[key][number] = Claim(*figures)
        self.by_item = {key: _shared(self.item(key).quantity or 0, claims) for key, claims in needs.items()}

    def unit_of(self, key: int) -> Unit:
        return self._ledger.unit_of(self.item(key))

    def _covered(self, key: int, without: int | None = None) -> int:
        return sum(claim.covered for job, claim in self.by_item.get(key, {}).items() if job != without)

    def of_job(self, job: int) -> dict[int, Claim]:
        """Return a job's claims, by the item. One that is on hold could have what nobody else has."""
        claims = {}
        for key, _, *figures in self._db.execute(_NEEDS.format("job = ?"), (job,)):
            if not (claim := self.by_item.get(key, {}).get(job)):
                claim = self._from_what_is_left(key, job, Claim(*figures))
                if self.item(key).can_order:  # The job has only kept count of its shortage.
                    claim = claim._replace(counted_on=min(claim.needed, claim.covered + claim.counted_on))
            claims[key] = claim
        return claims

    def _from_what_is_left(self, key: int, job: int, claim: Claim) -> Claim:
        return claim.covered_from((self.item(key).quantity or 0) - self._covered(key, job), claim.needed)

    def reserved(self) -> Counter[int]:
        """Count what is reserved of each item. That is more than is on hand where sheets are missing."""
        return Counter({key: sum(claim.reserved for claim in claims.values()) for key, claims in self.by_item.items()})

    def missing_by_job(self) -> Counter[int]:
        missing: Counter[int] = Counter()
        for claims in self.by_item.values():
            missing.update({job: claim.missing for job, claim in claims.items() if claim.missing})
        return missing

    def _to_buy(self, key: int, claim: Claim) -> int:
        return claim.lacking if self.item(key).can_order else claim.lacking - claim.missing

    def purchases(self) -> list[Purchase]:
        """Return the purchase list, by material and then from the largest size."""
        lines = []
        for key, claims in self.by_item.items():
            if quantity := sum(self._to_buy(key, claim) for claim in claims.values()):
                lines.append(Purchase(self.item(key), quantity, tuple(claims), self.unit_of(key)))
        lines.sort(key=lambda line: ((line.item.material or Material()).label(line.unit).casefold(), -line.item.area))
        return lines

    def shortfall(self, job: int) -> Shortfall:
        """Say which of a job's sheets are not on hand. Those are the last ones of each item."""
        to_buy, missing = [], []
        query = "SELECT number FROM sheets WHERE job = ? AND item = ? AND cut IS NULL ORDER BY is_unfit, number"
        for key, claim in self.of_job(job).items():
            if claim.lacking:
                lacking = [number for (number,) in self._db.execute(query, (job, key))][claim.covered :]
                missing += lacking[: claim.missing]
                to_buy += lacking[claim.lacking - self._to_buy(key, claim) :]
        return Shortfall(tuple(sorted(to_buy)), tuple(sorted(missing)))

    # Counting on the stock

    def count_on(self, job: int, key: int, count: int) -> None:
        """Let a job count on so many of an item, for its first uncut sheets."""
        uncut = "job = :job AND item = :key AND cut IS NULL"
        first = f"number IN (SELECT number FROM sheets WHERE {uncut} ORDER BY number LIMIT :count)"
        update = f"UPDATE sheets SET is_counted_on = {first} WHERE {uncut} AND is_counted_on != ({first})"
        self._db.execute(update, {"job": job, "key": key, "count": max(0, count)})

    def secure(self) -> None:
        """Let the jobs count on what has come for them. A later loss is then a shortage, and no newcomer takes it."""
        for key, claims in self.by_item.items():
            for job, claim in claims.items():
                if claim.covered > claim.counted_on:
                    self.count_on(job, key, claim.covered)

    def admit(self, job: int, shortages: Mapping[int, int]) -> None:
        """Let a job count on what the others leave, and order the rest. Raises ShortageError if that cannot be done.

        These claims must be from before the job got its sheets. It keeps the `shortages`, which are by the item.
        """
        lacks = []
        for key, _, *figures in self._db.execute(_NEEDS.format("job = ?"), (job,)).fetchall():
            claim = self._from_what_is_left(key, job, Claim(*figures))
            if self.item(key).can_order:
                # An older job's shortage would be made good from a newer job's sheets, so that one is only to order.
                is_newest = all(other <= job or not rival.covered for other, rival in self.by_item.get(key, {}).items())
                self.count_on(job, key, claim.covered + (shortages.get(key, 0) if is_newest else 0))
            elif claim.missing:
                lacks.append(self.lack(job, key, claim.missing, claim))
        if lacks:
            raise ShortageError(listing("missing from the stock:", lacks))

    def shortages_of(self, job: int) -> dict[int, int]:
        return {key: claim.missing for key, claim in self.of_job(job).items() if claim.missing}

    def release(self, job: int, shortages: Mapping[int, int]) -> None:
        """Let a job that reserves nothing count on nothing that can be ordered. Only its `shortages` stay."""
        for key in self.of_job(job):
            if self.item(key).can_order:
                self.count_on(job, key, shortages.get(key, 0))

    def follow_ordering(self, item: Stock) -> None:
        """Take note that an item can now be ordered, or no longer. If not, every job must count on the stock for it."""
        key = key_of(item)
        self._db.execute(
            "UPDATE sheets SET is_counted_on = ? WHERE item = ? AND cut IS NULL", (not item.can_order, key)
        )
        if item.can_order:
            for job, claim in self.by_item.get(key, {}).items():
                self.count_on(job, key, claim.covered)

    # In words

    def _titles(self, jobs: Iterable[int]) -> str:
        query = "SELECT name FROM jobs WHERE number = ?"
        return some([f"job {job} ({self._db.execute(query, (job,)).fetchone()[0]})" for job in jobs])

    def lack(self, job: int, key: int, count: int, claim: Claim) -> str:
        item = self.item(key)
        if claim.unfit:
            return f"{count:,} of {self._ledger.describe(item)}: it was measured again, and the parts no longer fit"
        rivals = [other for other, its_claim in self.by_item.get(key, {}).items() if its_claim.covered and other != job]
        reserved = f", reserved for {self._titles(rivals)}" if rivals else ""
        return f"{count:,} of {self._ledger.describe(item)}: {item.quantity:,} on hand{reserved}"

    def lacks_of(self, job: int) -> list[str]:
        return [self.lack(job, key, claim.missing, claim) for key, claim in self.of_job(job).items() if claim.missing]

    def shortage_of(self, key: int) -> str:
        """Say how many of an item are missing, and for which jobs. The text is empty if none is."""
        missing = {job: claim.missing for job, claim in self.by_item.get(key, {}).items() if claim.missing}
        if not missing:
            return ""
        if any(claim.unfit for claim in self.by_item[key].values()):
            return f"too small for {self._titles(missing)}"
        return f"{counted(sum(missing.values()), self.item(key).kind)} short for {self._titles(missing)}"

    def shortages(self) -> list[Text]:
        """Return a warning for each item that a job counts on in vain."""
        texts = {key: self.shortage_of(key) for key in self.by_item}
        return [f"{self._ledger.describe(self.item(key))} is {text}." for key, text in texts.items() if text]

    def rack(self, job: int | None) -> Rack:
        """Return the stock that a job may be planned on."""
        ledger, rows = self._ledger, list(self._ledger.items.values())
        materials = ledger.materials
        return Rack(
            "the shop",
            rows,
            list(map(ledger.describe, rows)),
            is_shop=True,
            reserved={key: covered for key in self.by_item if (covered := self._covered(key, job))},
            grains={material: materials.has_grain(material) for material in materials.stocked},
            spellings=materials.spellings,
        )
