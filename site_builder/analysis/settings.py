"""What a source's settings mean for its regions: assumptions, rules and events."""

from collections.abc import Mapping

import numpy as np

from site_builder.analysis.holidays import check_calendar
from site_builder.analysis.model import Rules
from site_builder.arrays import Bools, Floats
from site_builder.config import Exclusion, SourceSettings, TableSettings
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.rt.generation_time import described, generation_time, misreadings
from site_builder.rt.headline.timing import DELAY, delay_with_mean
from site_builder.rt.model import Assumptions
from site_builder.severity.delays.distributions import death_delay
from site_builder.sources.catalogue.diseases import diseases
from site_builder.sources.model import Event, Region, Source
from site_builder.spelling import nearest


def assumptions_for(settings: SourceSettings, source: Source) -> Assumptions:
    try:
        generation = generation_time(settings.generation_time, settings.generation_time_sd_mean)
    except InputError as error:
        raise InputError(f"[sources.{source.id}], generation_time: {error}") from None
    try:
        delay = delay_weights(settings.delay, settings.delay_days)
    except InputError as error:
        raise InputError(f"[sources.{source.id}], delay: {error}") from None
    note(f"{source.id}: generation time {described(generation)}.")
    for warning in misreadings(generation):
        note(f"Warning: [sources.{source.id}], generation_time: {warning}")
    cited = diseases().get(settings.disease or "", {}).get("generation_time_sd_mean")
    return Assumptions(
        generation,
        settings.covid_presets,
        settings.k,
        source.weekly,
        delay,
        doubt_in_cori=settings.generation_time_sd_mean not in (None, cited),
    )


def delay_weights(spec: str | None, mean_days: int) -> Floats | None:
    """The delay from infection to report. Of a mean alone, the sd is taken to be half."""
    if spec is None and mean_days == 0:
        return None
    return delay_with_mean(mean_days) if spec is None else DELAY.from_day_zero(spec)


def death_delay_for(settings: SourceSettings, source: Source) -> Floats | None:
    try:
        return None if settings.death_delay is None else death_delay(settings.death_delay)
    except InputError as error:
        raise InputError(f"[sources.{source.id}], death_delay: {error}") from None


def rules_for(
    settings: SourceSettings, source: Source, exclusions: Mapping[str, list[Exclusion]], raw: bool
) -> Rules:
    excluded: dict[str, Bools] = {}
    for region in (region for region in source.regions if region.id in exclusions):
        days = excluded[region.id] = np.zeros(region.reported.size, dtype=np.bool_)
        for exclusion in exclusions[region.id]:
            first, last = (region.day_of(day) for day in exclusion.days)
            days[max(first, 0) : max(last + 1, 0)] = True
    raw = raw or (isinstance(settings, TableSettings) and settings.raw)
    if isinstance(settings.holidays, str):
        try:
            check_calendar(settings.holidays)
        except InputError as error:
            raise InputError(f"[sources.{source.id}], holidays: {error}") from None
    return Rules(
        raw,
        settings.incomplete_days,
        excluded,
        settings.holidays,
        settings.max_delay,
        settings.completeness,
    )


def exclusions_by_region(settings: SourceSettings, source: Source) -> dict[str, list[Exclusion]]:
    by_region: dict[str, list[Exclusion]] = {}
    for exclusion in settings.exclude:
        named = exclusion.region
        for region in source.regions if named is None else [_find(source, named, "exclude")]:
            by_region.setdefault(region.id, []).append(exclusion)
    return by_region


def events_for(settings: SourceSettings, source: Source) -> tuple[Event, ...]:
    own = (
        Event(*event.days, event.label, event.region and _find(source, event.region, "events").id)
        for event in settings.events
    )
    return (*source.events, *own)


def _find(source: Source, text: str, key: str) -> Region:
    named = [region for region in source.regions if region.name == text]
    if len(named) == 1:
        return named[0]
    if text in source.by_id:
        return source.by_id[text]
    where = f"[sources.{source.id}], {key}"
    if named:
        ids = ", ".join(repr(region.id) for region in named)
        raise InputError(f"{where}: {len(named)} regions are called {text!r}. Use an id: {ids}.")
    known = [label for region in source.regions for label in (region.name, region.id)]
    raise InputError(f"{where}: found no region {text!r}. The nearest is {nearest(text, known)!r}.")
