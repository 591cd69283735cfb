"""A table's series as regions: side by side for the commands, and as a tree for a site."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.messages import translatable
from site_builder.progress import note
from site_builder.sources.model import Region, on_calendar
from site_builder.sources.places import find_place, place_name, placed
from site_builder.sources.releases import added_up
from site_builder.sources.table import headers
from site_builder.sources.table.records import Records
from site_builder.sources.table.regions.ids import region_ids
from site_builder.sources.table.regions.keys import RegionKey
from site_builder.sources.table.regions.totals import refuse_remainder, total_among
from site_builder.sources.table.series import Series
from site_builder.spelling import nearest

ALL_REGIONS = translatable("All regions")
_DEEPEST = 20


def side_by_side(series: dict[RegionKey, Series]) -> tuple[Region, ...]:
    """The file's own regions and no others, each under its full name."""
    ids = region_ids(series)
    return tuple(
        _region("all" if not key else ids[key], " / ".join(key), None, own, None)
        for key, own in series.items()
    )


def as_tree(
    series: dict[RegionKey, Series],
    records: Records,
    name: str,
    total: str | None,
    where: str,
    covers: str | None = None,
) -> tuple[Region, ...]:
    """Regions under one top region, which is the place that the table ``covers``.

    A parent without rows of its own is the sum of its children.
    """
    if list(series) == [()]:
        alone = _region("all", name, None, series[()], records.populations.get(()))
        return (_as_place(alone, covers) if covers else alone,)
    parents = _parents(series, records, total, where)
    within: dict[RegionKey | None, list[RegionKey]] = {}
    for key in sorted(parents):
        within.setdefault(parents[key], []).append(key)
    ids = _ids(parents, records.names)
    # Ohio's Delaware County is not the state of Delaware.
    places = _places(parents, records, None if covers and "-" in covers else covers, where)
    reached: set[str] = set()

    def grow(key: RegionKey, parent: str | None, depth: int) -> Iterator[Region]:
        if depth > _DEEPEST:
            raise InputError(f"{where}: regions nest over {_DEEPEST} deep. Check parent_column.")
        own_id = ids[key or ("all",)]
        reached.add(own_id)
        below = [list(grow(child, own_id, depth + 1)) for child in within.get(key, [])]
        children = [branch[0] for branch in below]
        population = records.populations.get(key)
        label = records.names.get(key, key[-1]) if key else ALL_REGIONS
        if key in series:
            region = _region(own_id, label, parent, series[key], population)
            refuse_remainder(region, children, where, row_per_case=records.row_per_case)
            yield region
        elif not records.row_per_case and (whole := _childless_total(below)):
            note(f"{where}: {whole.name!r} is taken as the total of the regions beside it.")
            below = [branch for branch in below if branch[0] is not whole]
            yield replace(whole, id=own_id, name=label if key else whole.name, parent=parent)
        else:
            people = [child.population for child in children if child.population]
            population = population or (sum(people) if len(people) == len(children) else None)
            parts = tuple(child.id for child in children)
            yield _region(own_id, label, parent, _sum(children), population, parts)
        for branch in below:
            yield from branch

    regions = tuple(region for top in within.get(None, []) for region in grow(top, None, 0))
    if len(reached) < len(parents):
        lost = next(key for key in sorted(parents) if ids[key or ("all",)] not in reached)
        raise InputError(
            f"{where}: following the parents of {' / '.join(lost)!r} leads in a circle. "
            "Correct parent_column."
        )
    by_id = {ids[key]: place for key, place in places.items()}
    top, *rest = (placed(region, by_id.get(region.id)) for region in regions)
    if covers and (top.place in (None, covers) or "-" in covers):
        top = _as_place(top, covers)
    elif top.place is None and any(region.kind == "country" for region in rest):
        top = replace(top, kind="area")
    return (top, *rest)


def _as_place(top: Region, code: str) -> Region:
    has_own_name = top.id != "all" and not headers.is_total(top.name)
    name = top.name if has_own_name and "-" in code else place_name(code)
    return replace(placed(top, code), name=name or code.upper())


def _ids(keys: Iterable[RegionKey], names: dict[RegionKey, str]) -> dict[RegionKey, str]:
    """From the regions' names where these tell them apart, else from their codes."""
    own = {key or ("all",): key or ("all",) for key in keys}
    named = {key: (*key[:-1], names.get(key, key[-1])) for key in own}
    chosen = named if len(set(named.values())) == len(own) else own
    ids = region_ids(chosen.values())
    return {key: ids[chosen[key]] for key in own}


def _places(
    parents: dict[RegionKey, RegionKey | None], records: Records, country: str | None, where: str
) -> dict[RegionKey, str]:
    """By the column of codes; without one, the regions just below a country go by their names."""
    texts = {key: text for key, text in records.places.items() if key in parents}
    if country and not texts:
        wide = (key for key, up in parents.items() if key and (up is None or parents[up] is None))
        texts = {key: records.names.get(key, key[-1]) for key in wide}
    found = {key: place for key, text in texts.items() if (place := find_place(text, country))}
    unknown = [texts[key] for key in texts if key not in found and parents[key] is not None]
    if unknown and records.places:
        note(
            f"{where}: warning: {len(unknown)} values of place_column, such as {min(unknown)!r}, "
            "are no country or state. Write ISO 3166 codes such as DE or DE-BY, or set country."
        )
    # A state's code beside each of its districts does not make them the state.
    uses = Counter(found.values())
    return {key: place for key, place in found.items() if uses[place] == 1}


def _childless_total(branches: list[list[Region]]) -> Region | None:
    total = total_among([branch[0] for branch in branches])
    return total if any(len(b) == 1 and b[0] is total for b in branches) else None


def _parents(
    keys: Iterable[RegionKey], records: Records, total: str | None, where: str
) -> dict[RegionKey, RegionKey | None]:
    parents: dict[RegionKey, RegionKey | None] = {}
    waiting = list(keys)
    top = _total_key(waiting, total, where)
    while waiting:
        key = waiting.pop()
        named = (records.parents[key],) if key in records.parents else None
        parent = key[:-1] or (named if named != key else None)
        parents[key] = None if key == top else parent
        if parent and key != top and parent not in parents:
            waiting.append(parent)
    roots = [key for key, parent in parents.items() if parent is None]
    if len(roots) > 1:
        top = top or ()
        parents.update(dict.fromkeys(roots, top) | {top: None})
    return parents


def _total_key(keys: list[RegionKey], total: str | None, where: str) -> RegionKey | None:
    if total is None:
        return next((key for key in keys if len(key) == 1 and headers.is_total(key[0])), None)
    for key in keys:
        if key[-1] == total:
            return key
    meant = nearest(total, [key[-1] for key in keys])
    raise InputError(f"{where}: total_region {total!r} is no region. The nearest is {meant!r}.")


def _region(
    region_id: str,
    name: str,
    parent: str | None,
    series: Series,
    population: int | None,
    parts: tuple[str, ...] = (),
) -> Region:
    return Region(
        id=region_id,
        name=name,
        parent=parent,
        kind="region",
        start=series.start,
        reported=series.reported,
        population=population,
        deaths=series.deaths,
        imported=series.imported,
        parts=parts,
        sure_zeros=series.sure_zeros,
        releases=series.releases,
    )


def _sum(regions: Sequence[Region]) -> Series:
    start: date = min(region.start for region in regions)
    days = (max(region.last_date for region in regions) - start).days + 1

    def added(field: str) -> Floats:
        total = np.full(days, np.nan)
        for region in regions:
            values = on_calendar(getattr(region, field), region.start, start, days)
            total = np.where(np.isnan(total), values, total + np.nan_to_num(values))
        return total

    imported = None if regions[0].imported is None else added("imported")
    deaths = None if regions[0].deaths is None else added("deaths")
    histories = [region.releases for region in regions if region.releases is not None]
    releases = added_up(histories) if histories else None
    return Series(start, added("reported"), imported, deaths, None, releases)
