"""The page that ``rt-atlas estimate --plot`` writes."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from site_builder.cli import main
from site_builder.render.report import charts
from site_builder.sources.table import reader

RISING = np.round(100 * np.exp(0.05 * np.arange(50)))


def table(freq="D", **regions):
    return pd.concat(
        pd.DataFrame(
            {"date": pd.date_range("2021-01-03", periods=len(cases), freq=freq), "cases": cases}
            | ({"region": name} if len(regions) > 1 else {})
        )
        for name, cases in regions.items()
    )


@pytest.fixture
def plot(tmp_path):
    def page(frame, *flags):
        file, html = tmp_path / "ward.csv", tmp_path / "r.html"
        frame.to_csv(file, index=False)
        result = CliRunner().invoke(main, ["estimate", str(file), "--plot", str(html), *flags])
        assert result.exit_code == 0, result.output
        assert len(result.stdout.splitlines()) > len(frame)
        return html.read_text(encoding="utf-8")

    return page


def verdicts(page):
    return re.findall(r'<p class="verdict[^>]*>(.*?)</p>', page)


def test_one_series_gets_its_answer_on_a_page_that_needs_nothing_else(plot, tmp_path):
    page = plot(table(a=RISING), "--generation-time", "gamma:5,2", "--level", "0.9")
    assert verdicts(page) == ["Growing"]
    assert "double about every 14 days" in page
    assert f"7 days: {RISING[-7:].sum():,.0f}, after {RISING[-14:-7].sum():,.0f}" in page
    assert "90% interval" in page
    assert "mean 5.0 days" in page
    assert not re.search(r"<script|<link|src=|url\(|https?:|nan", page)
    assert len(page) < 20_000


def test_the_marks_stand_where_the_axis_says(plot):
    page = plot(table(a=RISING), "--method", "cori", "--generation-time", "1")
    curve, r = (part.split("</figure>")[0] for part in page.split('<svg class="chart"')[1:])

    def value(chart, y):
        top = re.search(r'y="0.0%" dy="4">([\d.,]+)', chart)[1].replace(",", "")
        return float(top) * (1 - float(y) / charts.HEIGHT)

    bars = re.findall(r"V(\d+)h", curve)
    assert [value(curve, y) for y in bars] == pytest.approx(RISING, abs=2)
    x, y = re.search(r'class="lead" d="M(\d+) (\d+)', r).groups()
    assert (x, value(r, y)) == ("70", pytest.approx(np.exp(0.05), abs=0.01))
    assert value(r, re.search(r'class="one" d="M0 (\d+)', r)[1]) == pytest.approx(1, abs=0.01)


def test_a_backlog_is_shown_as_repaired_and_does_not_flatten_the_curve(plot):
    page = plot(table(a=[*[40] * 30, 2000, *[40] * 30]), "--method", "cori")
    assert "As repaired" in page
    assert "cut off; it reaches 2,000" in page


def test_made_up_dates_are_shown_as_day_numbers(monkeypatch, tmp_path):
    read = reader.read_table
    zero = date(2021, 1, 2)
    monkeypatch.setattr(reader, "read_table", lambda *given: replace(read(*given), day_zero=zero))
    text = table(a=np.where(np.arange(50) == 20, np.nan, RISING)).to_csv(index=False)
    flags = ["estimate", "-", "--method", "cori,rki", "--plot", str(tmp_path / "r.html")]
    result = CliRunner().invoke(main, flags, input=text)
    assert result.stdout.startswith("day,cases,")
    assert result.stdout.splitlines()[-1].startswith("50,")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(words in page for words in ("up to day 50", "on day 21", ">Day 40<"))
    assert not re.search("2021|Jan|Feb", page)


def test_regions_are_compared_and_their_names_stay_text(plot):
    name = '<script>alert("{{ 1 }}")</script>'
    page = plot(table(**{name: RISING, "東京": RISING[::-1], "none": 0 * RISING}))
    assert verdicts(page) == ["Growing", "Declining", "Too few cases"]
    assert "Of 3 regions, 1 is growing" in page
    assert "<script" not in page
    assert "&lt;script&gt;alert(&#34;{{ 1 }}" in page
    assert "東京" in page


def test_warnings_travel_with_the_page_and_folders_do_not(plot, tmp_path):
    page = plot(table("7D", a=RISING[:15]), "--generation-time", "6,2")
    assert re.search(r'class="warning">[^<]*gamma:6,2', page)
    assert "ward.csv: " in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize(
    ("cases", "flags", "verdict", "reason"),
    [
        ([50], [], "No estimate", "too early"),
        (RISING, ["--method", "wallinga_teunis"], "No estimate", "wait for later cases"),
        ([40] * 40, ["--method", "cori"], "No clear trend", "holds 1"),
        ([5, 6], ["--incomplete-days", "2"], "No estimate", "no usable counts"),
    ],
)
def test_no_verdict_is_given_without_grounds(plot, cases, flags, verdict, reason):
    page = plot(table(a=cases), *flags)
    assert verdicts(page) == [verdict]
    assert reason in page


def test_many_long_series_stay_small_enough_to_mail(plot):
    counts = np.random.default_rng(0).poisson(50, (110, 420))
    page = plot(table(**{f"area {n}": row for n, row in enumerate(counts)}), "--method", "rki")
    assert (page.count('scope="row"'), len(verdicts(page))) == (110, 100)
    assert len(page) < 1e6


def test_the_page_never_takes_the_place_of_the_table(tmp_path):
    file = tmp_path / "cases.html"
    table(a=RISING).to_csv(file, index=False)
    before = file.read_text("utf-8")
    for target, message in ((file, "the table itself"), (tmp_path / "no" / "r.html", "another")):
        result = CliRunner().invoke(main, ["estimate", str(file), "--plot", str(target)])
        assert (result.exit_code, message in result.stderr) == (2, True)
    assert file.read_text("utf-8") == before


def test_a_preset_is_named_with_its_delay(plot):
    page = plot(table(a=RISING), "--disease", "mpox")
    assert re.search(r"<li>The preset for mpox .*gamma:8.5,5.0.* 6 days from infection", page)
    assert "6 days from" not in plot(table(a=RISING), "--disease", "mpox", "--delay-days", "2")


def test_a_verdict_against_the_last_two_weeks_is_explained(plot):
    flags = "--method", "cori", "--window", "21", "--generation-time", "gamma:5,2"
    page = plot(table(a=[*RISING, *[RISING[-5] * 0.9 // 1] * 7]), *flags)
    assert verdicts(page) == ["Growing"]
    assert "That is a fall, but" in page
    assert "That is a" not in plot(table(a=RISING), *flags)
