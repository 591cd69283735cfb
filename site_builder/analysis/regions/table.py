"""The estimates of a user's table as rows, with notes on what was repaired or left out."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from site_builder.analysis.counts.repair_notes import in_places
from site_builder.analysis.model import Completed, Dataset
from site_builder.analysis.regions.estimates import Estimates, estimate_region
from site_builder.analysis.regions.withheld import why_withheld
from site_builder.errors import InputError
from site_builder.progress import note, step
from site_builder.rt.johnson.momentum import METHOD as MOMENTUM
from site_builder.rt.johnson.sampler import ess_warning, exact_momentum
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Counts, Estimate, Method, Withheld
from site_builder.sources.model import Region
from site_builder.spelling import nearest

WHY = "_withheld"  # ends the name of the column that holds a method's reasons


def choose_methods(text: str | None, exact: bool) -> list[Method]:
    """The methods that ``--method`` names, in its order."""
    if text is None:
        return [MOMENTUM if exact else METHODS[HEADLINE]]
    names = dict.fromkeys(name.strip().lower() for name in text.split(","))
    for name in names:
        if name not in METHODS and name != "all":
            raise InputError(
                f"--method: found {name!r}. The nearest name is {nearest(name, METHODS)}. "
                f"Give all, or some of {', '.join(METHODS)}."
            )
    if "all" in names:
        return list(METHODS.values())
    if exact and MOMENTUM.id not in names:
        raise InputError(
            f"--exact is for the momentum model, but --method is {text!r}. "
            "Add momentum to it, or leave out --exact."
        )
    return [METHODS[name] for name in names]


def usable_methods(chosen: Sequence[Method], assumptions: Assumptions, exact: bool) -> list[Method]:
    """Refuse a method that was asked for and does not apply; of all methods, leave those out."""
    left_out: dict[str, list[str]] = {}
    for method in chosen:
        if method.applies(assumptions):
            continue
        if method.needs_daily_counts and assumptions.weekly:
            reason = f"daily counts are needed, but the table is weekly. Use {HEADLINE} or cori."
        else:
            reason = "the disease's dispersion is needed. Give --k, as a number or 'random'."
        if len(chosen) < len(METHODS) or (exact and method is MOMENTUM):
            raise InputError(f"--method {method.id}: {reason}")
        left_out.setdefault(reason, []).append(method.id)
    for reason, names in left_out.items():
        note(f"Leaving out {', '.join(names)}: {reason}")
    return [method for method in chosen if method.applies(assumptions)]


def estimate_places(
    dataset: Dataset, methods: Sequence[Method], seed: int, exact: bool
) -> Iterator[Estimates]:
    """Each place's estimates in turn, made when they are asked for."""
    if exact:
        return iter(_sample(dataset, methods, seed))
    return (estimate_region(dataset, place.id, seed, methods) for place in dataset.source.places)


def estimate_table(
    dataset: Dataset, results: Iterator[Estimates], with_regions: bool
) -> tuple[list[str], Iterator[tuple[object, ...]]]:
    """The header and the rows. What was withheld is summed up after the last row."""
    places, first = dataset.source.places, next(results)

    def rows() -> Iterator[tuple[object, ...]]:
        empty = []
        withheld: dict[str, Counter[str]] = {method: Counter() for method in first.by_method}
        for place, estimates in zip(places, chain([first], results), strict=True):
            columns = _columns(dataset, place, estimates)
            names = [repeat(place.name, estimates.cases.size)] if with_regions else []
            yield from zip(*names, *(column.tolist() for column in columns.values()), strict=True)
            for method, counter in withheld.items():
                counter.update(columns[method + WHY].tolist())
            if all(np.isnan(estimate.r).all() for estimate in estimates.by_method.values()):
                empty.append(place)
        _note_withheld(withheld)
        if any(rows[Withheld.JUMP] for rows in withheld.values()):
            note(
                "The counts end on a jump, which may be one cluster or the start of a rise. "
                f"{HEADLINE} waits for more days; --method cori takes the jump as it is."
            )
        if empty:
            note(
                f"No estimate on any day{in_places(empty)}: the series is too short, or has too "
                "few cases. Most methods need two weeks, and about 10 cases a week."
            )

    return [*(["region"] if with_regions else []), *_columns(dataset, places[0], first)], rows()


def _columns(dataset: Dataset, place: Region, estimates: Estimates) -> dict[str, NDArray[Any]]:
    days, zero = np.arange(estimates.cases.size), dataset.source.day_zero
    columns: dict[str, NDArray[Any]] = (
        {"date": (np.datetime64(place.start) + days).astype(str)}
        if zero is None
        else {"day": days - place.day_of(zero)}
    )
    columns |= {"cases": estimates.cases, **estimates.columns}
    for method in estimates.by_method:
        columns[method + WHY] = why_withheld(dataset, place, estimates, method)
    if dataset.source.release_dates:
        nothing = np.full(days.size, np.nan)
        made = dataset.repaired[place.id].nowcast or Completed(nothing, nothing, nothing)
        columns["reported"] = place.reported
        columns |= {"nowcast": made.value, "nowcast_lo": made.lo, "nowcast_hi": made.hi}
    return columns


def _note_withheld(withheld: Mapping[str, Counter[str]]) -> None:
    for method, rows in withheld.items():
        if parts := [f"{reason} ({rows[reason]:,})" for reason in Withheld if rows[reason]]:
            note(
                f"{method} is withheld in {rows.total() - rows['']:,} of {rows.total():,} rows: "
                f"{', '.join(parts)}. See the column {method}{WHY}."
            )


def _sample(dataset: Dataset, methods: Sequence[Method], seed: int) -> list[Estimates]:
    """Every region's estimates, with the sampler in place of the fast momentum method."""
    places = dataset.source.places
    with step("Sampling", sum(place.reported.size for place in places)) as advance:

        def run(counts: Counts, assumptions: Assumptions, seed: int) -> Estimate:
            jobs = os.cpu_count() or 1
            return exact_momentum(counts, assumptions, seed, jobs=jobs, advance=advance)

        exact = [replace(method, run=run) if method is MOMENTUM else method for method in methods]
        results = [estimate_region(dataset, place.id, seed, exact) for place in places]
    sizes = np.concatenate([estimates.columns["momentum_ess"] for estimates in results])
    if not np.isnan(sizes).all():
        median, lowest = np.nanmedian(sizes), np.nanmin(sizes)
        note(f"Effective sample size: median {median:,.0f}, lowest {lowest:,.0f}.")
    for place, estimates in zip(places, results, strict=True):
        if warning := ess_warning(estimates.by_method[MOMENTUM.id]):
            note(f"Warning{in_places([place])}: {warning}")
    return results
