"""Files that imitate faults met in real ones, through the command."""

import csv
import io
import re

import pytest
from click.testing import CliRunner

from site_builder.cli import main

SPRING = ("2025-03-03", "2025-04-11")
WINTER = ("2025-01-06", "2025-02-19")


def estimate(shared, sample, flags):
    (path,) = (shared / "samples" / "outbreak-files").glob(f"{sample}-*")
    return CliRunner().invoke(main, ["estimate", str(path), "--method", "cori", *flags.split()])


@pytest.mark.parametrize(
    ("sample", "flags", "span", "cases", "regions", "note"),
    [
        ("c1", "", ("2025-01-06", "2025-03-06"), 1788, 1, ""),
        ("c3", "--line-list", SPRING, 200, 1, "12 rows .* no date"),
        ("d1", "--line-list --date-column date_onset", SPRING, 186, 1, "14 rows .* no date"),
        ("d2", "--line-list", SPRING, 182, 1, "18 rows .* no date"),
        ("d3", "--line-list", SPRING, 200, 3, "Unknown"),
        ("d3", "--line-list --one-series", SPRING, 200, 1, ""),
        ("e1", "--line-list", ("2025-01-06", "2025-11-02"), 242, 1, "row 157.*256 days after"),
        ("e2", "--line-list", WINTER, 242, 1, "swapped day and month"),
        ("e3", "", ("1955-03-02", "1955-04-10"), 1144, 1, "serial.*1955.*2025-03-03"),
        ("e3", "--first-date 2025-03-03", SPRING, 1144, 1, ""),
        ("f1", "", ("2025-10-26", "2026-02-28"), 3774, 1, "MMWR"),
        ("f2", "", ("2026-01-04", "2026-04-25"), 3266, 1, "MMWR"),
        ("f3", "", ("2015-11-08", "2016-02-27"), 3180, 1, "MMWR"),
        ("f4", "", ("2025-01-05", "2025-04-26"), 3049, 1, "first day"),
        ("f5", "--date-column semana", ("2024-01-01", "2024-04-21"), 3049, 1, ""),
        ("g1", "", SPRING, 1578, 1, ""),
        ("g2", "", SPRING, 1578, 1, "HXL"),
        ("g3", "--line-list", SPRING, 320, 2, "'state' is taken as the region.*--one-series"),
        ("g3", "--line-list --one-series", SPRING, 320, 1, ""),
        ("g4", "", SPRING, 5152, 1, "look cumulative: 35 of 39"),
        ("i1", "--absent zero", ("2024-12-30", "2025-05-18"), 1580, 10, ""),
        ("i2", "", ("1", "40"), 797, 1, "--first-date"),
        ("i2", "--first-date 2025-03-03", SPRING, 797, 1, ""),
        ("i3", "--date-column week_start --wide", ("2025-01-05", "2025-04-26"), 2395, 2, ""),
        ("i4", "", SPRING, 1208, 1, ""),
        ("i5", "--encoding shift_jis", SPRING, 1208, 1, ""),
    ],
)
def test_a_sample_is_read(shared, sample, flags, span, cases, regions, note):
    result = estimate(shared, sample, flags)
    assert result.exit_code == 0, result.output
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert tuple(row.get("date") or row["day"] for row in (rows[0], rows[-1])) == span
    assert sum(float(row["cases"] or 0) for row in rows) == pytest.approx(cases, abs=0.5)
    assert len({row.get("region") for row in rows}) == regions
    assert re.search(note, result.stderr)


@pytest.mark.parametrize(
    ("sample", "message"), [("c2", "row 2,"), ("g5", "ill on each day"), ("i5", "--encoding")]
)
def test_a_sample_is_refused(shared, sample, message):
    result = estimate(shared, sample, "")
    assert result.exit_code == 2
    assert message in result.stderr
