"""``rt-atlas ifr`` for one survey."""

import math
from dataclasses import replace

import click

from site_builder.analysis.severity.surveys import with_test_errors
from site_builder.cli.ifr import report
from site_builder.cli.ifr.series import Deaths, deaths_from_series
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.severity.density import Density
from site_builder.severity.model import TOO_MANY_DEATHS, Interval, Survey, check_level
from site_builder.severity.survey.intervals import (
    METHODS,
    RECOMMENDED,
    ifr_intervals,
    implied_infections,
)
from site_builder.severity.survey.posterior import ifr_posterior

_SYSTEMATIC = "bayes_systematic"


def report_survey(given: report.Flags) -> None:
    level, elsewhere = given["level"], given["deaths_elsewhere"]
    check_level(level)
    if elsewhere is not None and not 0 <= elsewhere < math.inf:
        raise InputError(f"--deaths-elsewhere: found {elsewhere:g}. Give a number of 0 or more.")
    published = Survey(0, given["population"], given["positives"], given["tested"])
    if published.tested > published.population:
        note("Warning: more people were tested than the population holds. Check the two counts.")
    assay = report.assay_from(given)
    deaths = deaths_from_series(given) if given["series"] else Deaths(given["deaths"])
    survey = replace(published, deaths=deaths.count, deaths_uncertainty=deaths.uncertainty)
    reason, remarks = deaths.undefined, list(deaths.remarks)
    if assay:
        survey, impossible = with_test_errors(survey, assay, given["corrected"])
        reason = reason or impossible
        test = f"With {report.describe_assay(assay)}"
        remarks += [] if impossible else [_test_remark(test, published, survey)]

    intervals = ifr_intervals(survey, level)
    if assay or deaths.uncertainty or given["max_ifr"] is not None:
        intervals = {_SYSTEMATIC: _systematic(survey, given, remarks)} | intervals
    if given["scale_prior"] != "normal" and not (assay or deaths.uncertainty):
        note("--scale-prior has no effect without test errors or a delay correction.")
    if reason:
        intervals = dict.fromkeys(intervals, Interval(None, note=reason))
    elif survey.positives and not survey.deaths:
        remarks.append("Without a death, only the upper end says something about the rate.")
    if elsewhere is not None:
        remarks.append(_infections_remark(elsewhere, next(iter(intervals.values()))))
    if given["as_json"]:
        for text in remarks:
            note(text)
        report.write_json(intervals)
    else:
        _write_text(survey, intervals, remarks, deaths, level)


def _systematic(survey: Survey, given: report.Flags, remarks: list[str]) -> Interval:
    limit = 1.0 if given["max_ifr"] is None else given["max_ifr"]
    posterior = ifr_posterior(survey, limit, given["scale_prior"])
    if not isinstance(posterior, Density):
        return Interval(survey.ifr, note=posterior)
    if posterior.removed > 1e-3:
        removed = report.percent(posterior.removed, 2)
        remarks.append(f"{removed} of the posterior lay above {100 * limit:g}% and was cut off.")
    return replace(posterior.interval(given["level"]), estimate=survey.ifr)


def _test_remark(test: str, published: Survey, used: Survey) -> str:
    error = report.percent(used.positives_uncertainty, 2)
    if used.positives == published.positives:
        return f"{test}, the positives are uncertain by a further {error}."
    return (
        f"{test}, {published.positives:,} positives stand for {used.positives:,} infected, "
        f"uncertain by a further {error}."
    )


def _infections_remark(deaths: float, ifr: Interval) -> str:
    found = implied_infections(deaths, ifr)
    if found[0] is None or ifr.lo is None:
        return f"{deaths:,.12g} deaths elsewhere imply no number of infections at this rate."
    central, lo, hi = ("any number" if n is None else f"{float(f'{n:.3g}'):,.0f}" for n in found)
    return f"{deaths:,.12g} deaths elsewhere would imply {central} infections ({lo} to {hi})."


def _write_text(
    survey: Survey, intervals: dict[str, Interval], remarks: list[str], deaths: Deaths, level: float
) -> None:
    first = next(iter(intervals))
    click.echo(report.headline("Infection fatality rate", intervals[first], level))
    if intervals[first].estimate is not None:
        prevalence = report.percent(survey.prevalence)
        click.echo(
            f"Deaths: {round(survey.deaths, 1):,.12g} of {survey.population:,} people. Infected: "
            f"{survey.positives:,} of {survey.tested:,} tested ({prevalence})."
        )
    for text in remarks:
        report.write_paragraph(text)
    if intervals[first].estimate is None:
        return

    def row(key: str) -> list[str]:
        name = "Bayes, with systematic errors" if key == _SYSTEMATIC else METHODS[key].name
        mark = " *" if key in METHODS and METHODS[key].deaths_only else ""
        chosen = "Recommended. " if key == first and intervals[key].lo is not None else ""
        remark = report.remark(intervals[key])
        if remark == intervals[first].note == TOO_MANY_DEATHS:
            remark = ""  # said above the table
        return [name + mark, key, *report.ends(intervals[key]), chosen + remark]

    report.write_table(("Method", "Id", "Low", "High", ""), map(row, intervals), "<<>><")
    footnote = (
        "* Ignores the survey's sampling error: far too narrow once deaths outnumber positives."
    )
    if first != RECOMMENDED:
        footnote += " Only the first row has the test's and the delay's uncertainty."
    report.write_paragraph(footnote)
    if deaths.by_delay:
        _write_delays(survey, deaths)


def _write_delays(survey: Survey, deaths: Deaths) -> None:
    infected = survey.population * survey.prevalence
    rows = []
    for days, count, psi in deaths.by_delay:
        uncorrected, corrected = (report.percent(count / infected / bias) for bias in (1, psi))
        rows.append([f"{days} days", f"{count:,.1f}", uncorrected, f"{psi:.2f}", corrected])
    header = ("Counted after", "Deaths", "Uncorrected", "Bias", "Corrected")
    report.write_table(header, rows, ">>>>>")
    report.write_paragraph(
        "Bias is the factor by which counting deaths on that day overstates the rate. The "
        "corrected rates should roughly agree; if not, the delays do not fit this series."
    )
