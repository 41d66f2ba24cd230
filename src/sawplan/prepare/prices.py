"""The prices among the settings are read, and those that look mistaken are warned of."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

from sawplan.model.errors import InputError, nearest, some, unknown
from sawplan.model.job import Job
from sawplan.model.lengths import Unit
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.parts import band_key
from sawplan.model.prices import PRICED, Prices, SawPrices
from sawplan.model.settings import Settings
from sawplan.prepare.lengths import length_of


def _price(band: str, given: float | str) -> float:
    if isinstance(given, str) and not re.fullmatch(r"\s*(\d*\.?\d+(e-?\d+)?|\d+,\d\d?)\s*", given):
        raise InputError(compose(Flag("band_price", f"{band}={given}"), ": a price is a number, such as 1.20"))
    return float(given.replace(",", ".") if isinstance(given, str) else given)


def band_prices(given: Mapping[str, float | str]) -> dict[str, float]:
    """Read the bands' prices. Of two spellings of a band the later holds, as a flag does over sawplan.toml."""
    names = {band_key(band): band for band in given}
    return {band: _price(band, given[band]) for band in names.values()}


def prices_in(settings: Settings, unit: Unit) -> Prices:
    return Prices(
        settings.pass_price,
        settings.metre_price,
        tuple(band_prices(settings.band_price).items()),
        length_of("band_extra", settings.band_extra, unit),
        settings.charge,
    )


def doubts_about_prices(job: Job) -> Iterator[Text]:
    yield from _doubts_about_bands(job)
    for material, holding in job.saw_prices.items():
        stated = zip(*(job.stock[place].saw_prices for place in job.stock_for(material)), strict=True)
        for priced, prices, price in zip(PRICED, stated, holding, strict=False):
            if len(set(prices) - {None}) > 1:
                label = material.label(job.unit)
                yield f"The stock has several prices of {priced} for {label!r}. The first holds, {price:g}."


def overruled_prices(job: Job) -> Iterator[Text]:
    """Say where a material's own price holds instead of the job's."""
    of_the_job = (job.prices.pass_price, job.prices.metre_price, job.cycle_cost)
    for name, priced, usual in zip(SawPrices._fields, PRICED, of_the_job, strict=True):
        labels = [m.label(job.unit) for m, prices in job.saw_prices.items() if usual and getattr(prices, name) != usual]
        if labels:
            yield compose(f"The stock's own price of {priced} holds instead of ", Flag(name), f" for {some(labels)}.")


def unknown_bands(job: Job, names: Iterable[str]) -> Iterator[Text]:
    bands = {band_key(band): band for part in job.parts for band in part.edges if band}
    for name in (name for name in names if band_key(name) not in bands):
        yield compose(
            Flag("band_price"), f": {unknown('band', name, list(bands.values()))}" if bands else ": no part has a band"
        )


def _doubts_about_bands(job: Job) -> Iterator[Text]:
    """A shop's list of prices has bands that the job has not, so only a near miss is told."""
    used = {band_key(band): band for part in job.parts for band in part.edges if band} if job.prices.band_price else {}
    priced = {band_key(band): band for band, _ in job.prices.band_price}
    spare = [band for key, band in priced.items() if key not in used]
    for key, band in used.items():
        if key not in priced and (match := nearest(band, spare)):
            yield compose(f"The band {band!r} has no price, but {match!r} has (", Flag("band_price"), ").")
