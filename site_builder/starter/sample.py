"""A new site's sample table: simulated influenza in the demo's regions."""

from datetime import date, timedelta

import numpy as np

from site_builder.simulate.renewal import report
from site_builder.simulate.seasons import Season, seasonal_rates
from site_builder.sources.publishers.demo_country import REGIONS, districts

_WINTER = Season(peak_day=212, peak=24e-5, rise_days=27, fall_days=36, floor=0.05)  # from 1 July
_SIZES = (0.9, 1.1, 1.2)  # the two earlier winters give the present one a level
_WEEKDAYS = (1.15, 1.2, 1.15, 1.1, 1.05, 0.75, 0.6)


def sample_table(today: date) -> str:
    """Daily cases up to ``today``, as the text of a CSV file."""
    july = date(today.year - (today.month < 7) - len(_SIZES) + 1, 7, 1)
    monday = july - timedelta(july.weekday())
    days = (today - monday).days + 1
    places = districts()
    people = [sum(each.population for each in places if each.region == own) for own in REGIONS]
    rng = np.random.default_rng(0)
    expected = np.c_[people] * seasonal_rates(_WINTER, _SIZES, len(people), days, rng)
    cases = report(expected, rng, _WEEKDAYS, noise=0.05)
    return "date,region,cases\n" + "".join(
        f"{monday + timedelta(day)},{name},{cases[row, day]:.0f}\n"
        for day in range(days)
        for row, name in enumerate(REGIONS)
    )
