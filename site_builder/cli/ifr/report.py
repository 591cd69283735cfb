"""What the forms of ``rt-atlas ifr`` share: the test's flags, and intervals as text or JSON."""

import json
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.severity.model import Interval
from site_builder.severity.survey.assay import COVID_ASSAY, Assay

Flags = Mapping[str, Any]


def assay_from(given: Flags) -> Assay | None:
    values = [given[key] for key in vars(COVID_ASSAY)]
    if all(value is None for value in values):
        if not given["corrected"] or given["studies"]:
            return None
        note(
            f"Assuming a COVID-19 antibody test of 2020: {describe_assay(COVID_ASSAY)}. "
            "For another give --sensitivity and --specificity."
        )
        return COVID_ASSAY
    if None in values[:2]:
        raise InputError(
            "Found only a part of the test's errors. Give both --sensitivity and --specificity; "
            "1 means no error."
        )
    return Assay(*(value or 0.0 for value in values))


def describe_assay(assay: Assay) -> str:
    def one(name: str, value: float, sd: float) -> str:
        error = f" ± {100 * sd:.2g}" if sd else ""
        return f"{name} {100 * value:.4g}%{error}"

    sensitivity = one("sensitivity", assay.sensitivity, assay.sensitivity_sd)
    return f"{sensitivity}, {one('specificity', assay.specificity, assay.specificity_sd)}"


def percent(share: float | None, digits: int = 3) -> str:
    if share is None or math.isnan(share):
        return "-"
    magnitude = math.floor(math.log10(abs(100 * share))) if share else digits - 1
    return f"{100 * share:,.{max(digits - 1 - magnitude, 0)}f}%"


def digits_for(interval: Interval) -> int:
    """Enough to tell the ends apart, which among millions takes more than three."""
    if interval.lo is None or not interval.hi or interval.hi <= interval.lo:
        return 3
    return max(3, min(2 + int(math.log10(interval.hi / (interval.hi - interval.lo))), 8))


def ends(interval: Interval) -> list[str]:
    return [percent(end, digits_for(interval)) for end in (interval.lo, interval.hi)]


def headline(label: str, interval: Interval, level: float) -> str:
    if interval.lo is None:
        return f"{label}: undefined. {interval.note}"
    estimate, (lo, hi) = percent(interval.estimate, digits_for(interval)), ends(interval)
    result = f"{label}: {estimate} ({100 * level:g}% interval {lo} to {hi})"
    return f"{result}. {interval.note}" if interval.note else result


def remark(interval: Interval) -> str:
    return f"Undefined. {interval.note}" if interval.lo is None else interval.note


def write_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """``align`` has < or > for each column."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    click.echo()
    for line in lines:
        cells = zip(line, align, widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())


def write_paragraph(text: str) -> None:
    click.echo(f"\n{textwrap.fill(text, 96)}")


def write_json(intervals: Mapping[str, Interval]) -> None:
    """The reasons for nulls go to standard error, as the format has no place for them."""
    for text in dict.fromkeys(filter(None, map(remark, intervals.values()))):
        note(f"{', '.join(key for key, i in intervals.items() if remark(i) == text)}: {text}")
    fields = {key: {"estimate": i.estimate, "lo": i.lo, "hi": i.hi} for key, i in intervals.items()}
    click.echo(json.dumps(fields, indent=2, allow_nan=False))
