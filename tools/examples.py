"""Write the manual's simulated tables to docs/examples: ``python -m tools.examples``."""

import csv
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt.generation_time import generation_time
from site_builder.simulate import renewal, seasons

Rows = Iterator[Iterable[object]]

FOLDER = Path(__file__).parents[1] / "docs" / "examples"
_SEED = 1
_MONDAY = date(2024, 1, 1)
_WEEKDAYS = (1.15, 1.2, 1.15, 1.1, 1.05, 0.75, 0.6)
_INFLUENZA = generation_time("gamma:3.2,2.1")
_MPOX = generation_time("gamma:8.5,5.0")
_WINTER = seasons.Season(peak_day=215, peak=1.2e-4, rise_days=26, fall_days=34, floor=0.02)
_STATES = {  # each state's R in the last weeks, and its districts
    "Norvale": (1.2, "Ashby Birch Coldby Dunmere Elder Fenwick Gorse Hale"),
    "Midmark": (1.0, "Ivel Jarne Kelby Lorn Marle Nesby Orme Pell"),
    "Sudley": (0.85, "Quarn Rusk Selde Tarn Ulby Vane Wyre Yarle"),
}


def _day(number: int, start: date = _MONDAY) -> date:
    return start + timedelta(int(number))


def _winters(regions: int, weeks: int, people: Floats, rng: np.random.Generator) -> Floats:
    """Weekly cases by region, from the start of July."""
    rates = seasons.seasonal_rates(_WINTER, (0.8, 1.2, 1.0), regions, 7 * weeks, rng)
    expected = (rates * people[:, None]).reshape(regions, weeks, 7).sum(axis=2)
    return rng.poisson(expected * rng.lognormal(0, 0.05, expected.shape)).astype(np.float64)


def cases(rng: np.random.Generator) -> Rows:
    r = np.interp(np.arange(90), [0, 28, 38, 60, 70], [1.25, 1.25, 0.85, 0.85, 1.15])
    infections = renewal.simulate(r, _INFLUENZA, 30, rng).infections[0]
    yield "date", "cases"
    for day, count in enumerate(renewal.report(infections, rng, _WEEKDAYS)):
        yield _day(day), int(count)


def line_list(rng: np.random.Generator) -> Rows:
    days, start = 84, date(2024, 3, 4)
    r = np.interp(np.arange(days), [0, 35, 45], [1.7, 1.7, 1.2])
    infections = renewal.simulate(r, _MPOX, 0.3, rng).infections[0]
    onsets = np.repeat(np.arange(days), infections.astype(np.int64))
    reports = onsets + rng.negative_binomial(4, 0.5, onsets.size)  # 4 days later, on average
    districts = rng.choice(["Ashby", "Birch", "Coldby"], onsets.size, p=[0.6, 0.3, 0.1])
    has_onset = rng.random(onsets.size) > 0.05
    known = [case for case in np.argsort(reports, kind="stable") if reports[case] < days]
    yield "id", "date_of_onset", "date_of_report", "district"
    for number, case in enumerate(known, 1):
        onset = _day(onsets[case], start) if has_onset[case] else ""
        yield number, onset, _day(reports[case], start), districts[case]


def districts(rng: np.random.Generator) -> Rows:
    days = 84
    yield "date", "state", "district", "population", "cases"
    for state, (last_r, names) in _STATES.items():
        r = np.interp(np.arange(days), [0, 20, 30, 52, 62], [1.12, 1.12, 0.93, 0.93, last_r])
        for name in names.split():
            people = int(round(120_000 * rng.lognormal(0, 0.4), -3))
            outbreak = renewal.simulate(r, _INFLUENZA, people / 3000, rng, k=1)
            for day, count in enumerate(renewal.report(outbreak.infections[0], rng, _WEEKDAYS)):
                yield _day(day), state, name, people, int(count)


def weekly(rng: np.random.Generator) -> Rows:
    start = date(2021, 7, 5)
    counts = _winters(len(_STATES), 156, np.array([1.2e6, 9e5, 6e5]), rng)
    yield "week", "region", "cases"
    for week, of_week in enumerate(counts.T):
        for state, count in zip(_STATES, of_week, strict=True):
            yield f"{_day(7 * week, start):%G-W%V}", state, int(count)


def releases(rng: np.random.Generator) -> Rows:
    """Each Thursday's release lists every week up to the Saturday before."""
    weeks, saturday = 28, date(2023, 7, 8)
    final = _winters(1, weeks, np.array([4e6]), rng)[0]
    by_age = seasons.reported_late(final, (0.7, 0.9, 0.97), rng)
    yield "release", "date", "cases"
    for newest in range(8, weeks):
        for week in range(newest + 1):
            count = by_age[min(newest - week, len(by_age) - 1), week]
            yield _day(7 * newest + 5, saturday), _day(7 * week, saturday), int(count)


def main() -> None:
    for table in (cases, line_list, districts, weekly, releases):
        path = FOLDER / f"{table.__name__.replace('_', '-')}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(table(np.random.default_rng(_SEED)))


if __name__ == "__main__":
    main()
