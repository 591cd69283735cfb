"""The estimators beside EpiEstim, epyestim and covidstat, on German districts' real counts.

Costs are CPU time per region and day, intervals included.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.report import BenchmarkError, Row, cpu_seconds, faster
from site_builder import rt
from site_builder.arrays import Floats
from site_builder.rt.methods import METHODS
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.windows import days_before, window_sum

_UNIT = "µs/day"
_CALLS = 50  # one call is too short for the clock
_TOLERANCE = 1e-6
_HOTZ, _CEREDA = rt.generation_time("hotz"), rt.generation_time("cereda")


def measure(mirror: Path) -> Iterator[Row]:
    series = peers.districts(mirror)
    for name, peer, times in (
        ("EpiEstim", peers.epiestim, 1000),
        ("epyestim", peers.from_pypi, 10),
    ):
        cost = _peer_cost(name, peer, "cori", _cori_values, series)
        yield faster("cori", _cost(rt.cori, series), name, cost, times, _UNIT)

    smallest = series[:1]  # EpiEstim's cost grows with the cases
    cost = _peer_cost("EpiEstim", peers.epiestim, "wallinga_teunis", _case_r_values, smallest)
    ours = _cost(rt.wallinga_teunis, smallest)
    yield faster("wallinga_teunis, smallest district", ours, "EpiEstim", cost, 2000, _UNIT)

    cost = _peer_cost("covidstat", peers.from_pypi, "growth", _growth_values, series)
    ours = _cost(lambda cases, _: rt.growth(cases, _CEREDA), series)
    yield faster("growth", ours, "covidstat", cost, 500, _UNIT)

    assumptions = Assumptions(_HOTZ)
    for method in METHODS.values():
        if method.applies(assumptions) and method.id not in ("cori", "wallinga_teunis", "growth"):
            ours = _cost(
                lambda cases, _, run=method.run: run(Counts(cases), assumptions, 0), series
            )
            yield Row(method.id, f"{ours:.3g} {_UNIT}")


def _cost(estimator: Callable[..., rt.Estimate], series: Sequence[Floats]) -> float:
    def calls() -> None:
        for cases in [*series] * _CALLS:
            estimator(cases, _HOTZ)

    return 1e6 * cpu_seconds(calls) / _CALLS / sum(map(len, series))


def _peer_cost(
    name: str,
    peer: Callable[[str, Floats, Floats], peers.PeerResult],
    method: str,
    our_values: Callable[[Floats], Floats],
    series: Sequence[Floats],
) -> float:
    """The peer's cost, once its values have been found to agree with ours."""
    seconds = 0.0
    for cases in series:
        theirs = peer(method, cases, _HOTZ.weights)
        gaps = np.abs(our_values(cases)[-len(theirs.values) :] - theirs.values)
        compared = gaps[~np.isnan(gaps)]  # the peers withhold less
        if compared.size < gaps.size / 2 or compared.max() > _TOLERANCE:
            raise BenchmarkError(
                f"{method} differs from {name} by up to {compared.max(initial=0):.2g}, "
                f"on {compared.size} of {gaps.size} values."
            )
        seconds += theirs.seconds
    return 1e6 * seconds / sum(map(len, series))


def _cori_values(cases: Floats) -> Floats:
    estimate = rt.cori(cases, _HOTZ)
    return np.column_stack((estimate.r, estimate.lo, estimate.hi))


def _case_r_values(cases: Floats) -> Floats:
    return rt.wallinga_teunis(cases, _HOTZ).r[:, None]


def _growth_values(cases: Floats) -> Floats:
    """covidstat fits 14-day means, which the paper does not, and ends its window a day early."""
    return days_before(rt.growth(window_sum(cases, 14) / 14, _CEREDA).r, 1)[:, None]
