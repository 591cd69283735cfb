"""The backtest's versions of a source against their definition: a repair of the cut data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from site_builder.analysis.counts import past_counts as looking_back
from site_builder.analysis.counts.past_counts import past_counts
from site_builder.analysis.counts.published import Published
from site_builder.analysis.model import Rules
from site_builder.cleaning.versions import clean_versions
from site_builder.simulate.renewal import in_weekly_totals
from site_builder.sources.as_of import cut
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import on_calendar
from tests.cleaning.faults import added, held_back, outbreaks, replaced, rhythm
from tests.cleaning.regions import day, region, repair, source, total

DAYS = 50
LENGTH = 420


def untidy(weekly):
    cases = outbreaks(7, days=LENGTH)
    series = [
        added(cases[0], {100: 9000, 103: -9000, 200: 50_000, 300: -20_000}),
        rhythm(cases[1], 150, {6}, 0.1, stop=360),
        replaced(held_back(cases[2], range(40, 100)), 330, 90, 0),
        replaced(rhythm(cases[3], 5, {2, 3, 4, 5, 6}), 250, 20, np.nan),
        4 * cases[4],
        *cases[5:],
    ]
    series = [in_weekly_totals(np.nan_to_num(each)) for each in series] if weekly else series
    a, b, c, d, e = map(region, "abcde", series)
    inner = total("inner", a, b, c)
    late, early = region("late", series[5][210:], day(210)), region("early", series[6][:280])
    return source(total("all", inner, d, e), inner, a, b, c, d, e, late, early, weekly=weekly)


def looked_back(dataset, origins):
    published = Published(dataset, origins)
    return dict(past_counts(dataset, dataset.source.regions, origins, DAYS, published))


def assert_as_if_cut(made, rules, origins):
    found = looked_back(repair(made, rules), origins)
    assert set(found) == set(made.regions)
    for row, origin in enumerate(origins):
        then = cut(made, origin)
        excluded = {
            key: days[: then.by_id[key].reported.size]
            for key, days in (rules.excluded or {}).items()
        }
        repaired = repair(then, Rules(rules.raw, rules.incomplete_days, excluded)).repaired
        first = origin - (day(DAYS - 1) - day(0))
        for each, past in found.items():
            if each.id not in repaired:
                assert np.isnan(past.cases[row]).all()
                continue
            counts = repaired[each.id].counts
            cases, span = (
                on_calendar(values, each.start, first, DAYS)
                for values in (counts.cases, counts.span)
            )
            where = f"{each.id} on {origin}"
            assert_allclose(past.cases[row], cases, rtol=1e-9, atol=1e-9, err_msg=where)
            assert_allclose(past.span[row], np.where(np.isnan(span), np.inf, span), err_msg=where)


@pytest.mark.parametrize("weekly", [False, True], ids=["daily", "weekly"])
@pytest.mark.parametrize(
    "rules",
    [
        Rules(),
        Rules(raw=True),
        Rules(incomplete_days=3),
        Rules(excluded={key: np.arange(LENGTH) % 90 == 80 for key in ("a", "inner", "all")}),
    ],
    ids=["plain", "raw", "incomplete", "excluded"],
)
def test_each_version_is_a_repair_of_the_data_cut_at_its_date(weekly, rules):
    assert_as_if_cut(untidy(weekly), rules, [day(n) for n in range(10, LENGTH, 13)])


def test_so_it_is_in_the_untidiest_real_source(mirror, tmp_path):
    jhu = read_feed("jhu", Downloader(tmp_path, str(mirror), False, False))
    assert_as_if_cut(jhu, Rules(), [jhu.regions[0].date_of(n) for n in (500, 950, 1100)])


def test_a_failure_costs_one_regions_versions(monkeypatch, capsys):
    def breaking(reported, *rest):
        if reported.flat[0] == 401:
            raise IndexError("unforeseen")
        return clean_versions(reported, *rest)

    monkeypatch.setattr(looking_back, "clean_versions", breaking)
    a, b = region("a", np.full(98, 401)), region("b", np.full(98, 400))
    made = source(total("all", a, b), a, b)
    found = looked_back(repair(made), [day(60), day(97)])
    assert np.isnan(found[a].cases).all()
    assert_allclose(found[b].cases, 400)
    assert_allclose(found[made.by_id["all"]].cases, 801)
    assert "test/a: repairing for the forecasts failed" in capsys.readouterr().err
