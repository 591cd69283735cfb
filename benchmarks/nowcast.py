"""The nowcast beside a plain chain ladder in pandas, and its cost as the releases add up."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import BenchmarkError, Row, at_most, cpu_seconds, faster
from site_builder.arrays import Floats, Ints
from site_builder.nowcast import nowcast, nowcasts

_DELAYS = 28
_SHARES = 1 - 0.7 ** np.arange(1, _DELAYS + 2)  # of the final count, by delay
_PEER_DAYS = 60  # that it learns from
_MOST_DISAGREEMENT = 0.05

Columns = tuple[Ints, Ints, Floats, Ints]


def measure(mirror: Path) -> Iterator[Row]:
    columns = _releases(days=120, regions=16)
    table = pd.DataFrame(dict(zip(("published", "day", "value", "region"), columns, strict=True)))
    ours, theirs = nowcast(*columns).median[:, -7:], _plain_ladder(table, 119)[:, -7:]
    if abs(ours.sum() / theirs.sum() - 1) > _MOST_DISAGREEMENT:
        raise BenchmarkError("The nowcast and the plain chain ladder disagree on the last week.")
    yield faster(
        "120 simulated releases of 16 regions, each nowcast (the peer gives no intervals)",
        cpu_seconds(lambda: list(nowcasts(*columns)), repeats=2),
        "a chain ladder in pandas",
        cpu_seconds(lambda: [_plain_ladder(table, day) for day in range(120)], repeats=1),
        times=2,
        unit="s",
    )

    few, many = _releases(days=300, regions=16), _releases(days=3000, regions=16)
    ratio = cpu_seconds(lambda: nowcast(*many), 2) / cpu_seconds(lambda: nowcast(*few))
    yield at_most("3,000 releases against 300", ratio, 11, "times")

    districts = _releases(days=250, regions=417)
    seconds = cpu_seconds(lambda: nowcast(*districts), repeats=1)
    yield Row("250 daily releases of 417 regions, the last one nowcast", f"{seconds:.2f} s")


def _releases(days: int, regions: int) -> Columns:
    rng = np.random.default_rng(0)
    counts = rng.poisson(200 * np.diff(_SHARES, prepend=0), (regions, days, _DELAYS + 1))
    region, day, delay = np.indices(counts.shape)
    out = day + delay < days
    return (day + delay)[out], day[out], counts.cumsum(axis=2)[out].astype(float), region[out]


def _plain_ladder(table: pd.DataFrame, today: int) -> Floats:
    """As one would write it: each region's triangle, and the ratios of its column sums."""
    known = table[(table["published"] <= today) & (table["day"] > today - _PEER_DAYS)]
    completed = []
    for _, rows in known.assign(delay=known["published"] - known["day"]).groupby("region"):
        triangle = rows.pivot(index="day", columns="delay", values="value")
        later = triangle.shift(-1, axis=1)
        steps = (later.sum() / triangle.where(later.notna()).sum()).fillna(1)
        to_come = steps[::-1].cumprod()[::-1].to_numpy()[triangle.count(axis=1) - 1]
        completed.append(triangle.ffill(axis=1).iloc[:, -1] * to_come)
    return np.array(completed)
