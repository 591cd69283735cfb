"""The light chart, read back from pages and held against the data files."""

import re

import numpy as np
import pytest

from tests.sites import rows_of


def chart_of(page):
    """Each path's numbers, and what one unit of height counts, going by the axis' labels."""
    chart = re.search(r'<div class="count-chart.*?</div>', page.read_text("utf-8"))[0]
    y, label = re.findall(r'y="([\d.]+)%" dy="4">([\d,]+)<', chart)[-1]
    height = float(re.search(r'viewBox="0 0 \d+ (\d+)"', chart)[1])
    unit = float(label.replace(",", "")) / (1 - float(y) / 100) / height
    return dict(re.findall(r'<path class="(\w+)" d="([^"]*)"', chart)), unit


def heights(path):
    return np.array([float(each) for each in re.findall(r"V([1-9]\d*)", path)])


def test_daily_bars_are_the_counts_of_the_csv(demo_site):
    paths, unit = chart_of(demo_site / "demo/fictionia.html")
    drawn = unit * heights(paths["bars"])
    rows = rows_of(demo_site / "data/demo/fictionia.csv")[-drawn.size :]
    assert drawn.size > 150
    assert drawn == pytest.approx([float(row["cases"]) for row in rows], abs=unit)


def test_late_reports_stand_around_what_is_reported_so_far(demo_site):
    paths, unit = chart_of(demo_site / "demo-flu/fictionia.html")
    last = rows_of(demo_site / "data/demo-flu/fictionia.csv")[-1]
    expected, low, high = re.search(r"V(\d+)h[\d.]+V0M\d+ (\d+)V(\d+)$", paths["late"]).groups()
    drawn = unit * np.array([heights(paths["bars"])[-1], expected, low, high], dtype=float)
    columns = ("reported", "nowcast", "nowcast_lo", "nowcast_hi")
    assert drawn == pytest.approx([float(last[name]) for name in columns], abs=unit)
    assert paths["median"].split()[1] == expected
