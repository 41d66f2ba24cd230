"""The prices among the settings, and the others that a plan does not depend on."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from sawplan.model.errors import InputError, nearest, some, unknown
from sawplan.model.job import Job
from sawplan.model.messages import Flag, Message
from sawplan.model.parts import band_key
from sawplan.model.prices import PRICED, SawPrices
from sawplan.read.lengths import length_of


def _price(band: str, given: float | str) -> float:
    if isinstance(given, str) and not re.fullmatch(r"\s*(\d*\.?\d+(e-?\d+)?|\d+,\d\d?)\s*", given):
        raise InputError(Message(Flag("band_price", f"{band}={given}"), ": a price is a number, such as 1.20"))
    return float(given.replace(",", ".") if isinstance(given, str) else given)


def band_prices(given: Mapping[str, float | str]) -> dict[str, float]:
    """Of two spellings of a band, the later holds, as a flag does over sawplan.toml."""
    names = {band_key(band): band for band in given}
    return {band: _price(band, given[band]) for band in names.values()}


def with_settings(job: Job, values: Mapping[str, Any]) -> Job:
    """Of those in `AFTER_THE_PLAN`. A band that is not named keeps its price."""
    changes = dict(values)
    changes["band_price"] = band_prices({**dict(job.band_price), **values.get("band_price", {})})
    if "band_extra" in values:
        changes["band_extra"] = length_of("band_extra", values["band_extra"], job.unit)
    return replace(job, **changes)


def doubts_about_prices(job: Job) -> Iterator[str]:
    yield from _doubts_about_bands(job)
    for material, holding in job.saw_prices.items():
        stated = zip(*(job.stock[at].saw_prices for at in job.stock_for(material)), strict=True)
        for each, prices, price in zip(PRICED, stated, holding, strict=False):
            if len(set(prices) - {None}) > 1:
                label = material.label(job.unit)
                yield f"The stock has several prices of {each} for {label!r}. The first holds, {price:g}."


def overruled_prices(job: Job) -> Iterator[str]:
    """Where a material's own price holds instead of the job's."""
    for name, each in zip(SawPrices._fields, PRICED, strict=True):
        usual = getattr(job, name)
        own = [m.label(job.unit) for m, prices in job.saw_prices.items() if usual and getattr(prices, name) != usual]
        if own:
            yield Message(f"The stock's own price of {each} holds instead of ", Flag(name), f" for {some(own)}.")


def unknown_bands(job: Job, names: Iterable[str]) -> Iterator[str]:
    bands = {band_key(band): band for part in job.parts for band in part.edges if band}
    for name in (name for name in names if band_key(name) not in bands):
        yield Message(
            Flag("band_price"), f": {unknown('band', name, list(bands.values()))}" if bands else ": no part has a band"
        )


def _doubts_about_bands(job: Job) -> Iterator[str]:
    """A shop's list of prices has bands that the job has not, so only a near miss is told."""
    used = {band_key(band): band for part in job.parts for band in part.edges if band} if job.band_price else {}
    priced = {band_key(band): band for band, _ in job.band_price}
    spare = [band for key, band in priced.items() if key not in used]
    for key, band in used.items():
        if key not in priced and (match := nearest(band, spare)):
            yield Message(f"The band {band!r} has no price, but {match!r} has (", Flag("band_price"), ").")
