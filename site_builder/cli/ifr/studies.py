"""``rt-atlas ifr --studies``: a table of surveys, combined."""

from dataclasses import replace
from pathlib import Path

import click

from site_builder.analysis.severity import surveys as analysis
from site_builder.cli.ifr import report
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.severity.model import Interval
from site_builder.severity.pooling.combining import COMBINERS, population_mean, random_effects
from site_builder.sources.surveys.reader import read_surveys


def report_studies(given: report.Flags) -> None:
    surveys = _surveys(given)
    delay = given["delay"] or surveys.usual_delay
    if delay not in surveys.delays:
        raise InputError(
            f"--delay: found {delay!r}, but the surveys have deaths only for: "
            f"{', '.join(surveys.delays)}. Choose one, or add a column such as deaths_14."
        )
    if len(surveys.delays) > 1:
        note(f"Using the deaths at delay {delay}. --delay takes: {', '.join(surveys.delays)}.")
    comparison = analysis.compare_surveys(surveys, delay, given["level"])
    if not given["as_json"]:
        _write_text(comparison, given["level"])
        return
    for estimate in comparison.estimates:
        if remark := _remark(estimate):
            note(f"{estimate.record.name}: {remark}")
    report.write_json(comparison.combination.intervals)


def _surveys(given: report.Flags) -> analysis.SurveySet:
    surveys = analysis.PRINTED
    if given["studies"] != "mieskolainen" or Path(given["studies"]).is_file():
        surveys = analysis.SurveySet(read_surveys(given["studies"], given["sheet"]))
    return replace(
        surveys,
        assay=report.assay_from(given) or surveys.assay,
        corrected=given["corrected"],
        max_ifr=surveys.max_ifr if given["max_ifr"] is None else given["max_ifr"],
        scale_prior=given["scale_prior"],
    )


def _remark(estimate: analysis.SurveyEstimate) -> str:
    if estimate.posterior is None:
        return f"Left out. {estimate.interval.note}"
    removed = estimate.posterior.removed
    limit = 100 * estimate.posterior.rates[-1]
    cut = f"{report.percent(removed, 2)} cut off above {limit:g}%." if removed > 1e-3 else ""
    vague = "Too few deaths or positives for a reliable mean. " if estimate.is_vague else ""
    return (vague + cut).strip()


def _rates(interval: Interval, mode: float | None) -> list[str]:
    digits = report.digits_for(interval)
    centres = (report.percent(rate, digits) for rate in (mode, interval.estimate))
    return [*centres, *report.ends(interval)]


def _write_text(comparison: analysis.Comparison, level: float) -> None:
    combined, usable = comparison.combination, len(comparison.usable)
    method = COMBINERS[comparison.headline].name.lower()
    surveys = "survey" if usable == 1 else "surveys"
    label = f"Infection fatality rate, {method} of {usable} {surveys}"
    click.echo(report.headline(label, combined.intervals[comparison.headline], level))
    columns = ("Mode", "Mean", "Low", "High", "")
    rows = (
        [
            estimate.record.name,
            f"{round(estimate.survey.deaths, 1):,.12g}",
            f"{estimate.survey.positives:,}/{estimate.survey.tested:,}"
            if estimate.posterior
            else "-",
            *_rates(estimate.interval, estimate.posterior.mode if estimate.posterior else None),
            _remark(estimate),
        ]
        for estimate in comparison.estimates
    )
    report.write_table(("Survey", "Deaths", "Infected", *columns), rows, "<>>>>>><")
    if not usable:
        return
    methods = (
        [
            COMBINERS[key].name,
            key,
            *_rates(interval, combined.modes.get(key)),
            f"{COMBINERS[key].meaning}. {report.remark(interval)}",
        ]
        for key, interval in combined.intervals.items()
    )
    report.write_table(("Combined", "Id", *columns), methods, "<<>>>><")
    if usable > 1:
        report.write_paragraph(_differences(comparison, level))


def _differences(comparison: analysis.Comparison, level: float) -> str:
    combined, degrees = comparison.combination, len(comparison.usable) - 1
    effects = random_effects(combined.posteriors)
    spread = " to ".join(map(report.percent, effects.spread_interval(level)))
    mean = " to ".join(map(report.percent, effects.mean_interval(level)))
    pooled = population_mean(
        [estimate.survey for estimate in comparison.estimates], combined.posteriors
    )
    misfit = combined.misfit or 0.0
    verdict = "fits" if combined.one_rate_fits else "does not fit"
    return (
        f"One rate everywhere {verdict} the counts (deviance {misfit:,.1f}, where {degrees} is "
        f"expected). The sd between places is {report.percent(effects.likeliest_spread)} "
        f"({spread}); allowing for its uncertainty, their mean is {mean}. Weighted by population, "
        f"the mean is {report.percent(pooled)}."
    )
