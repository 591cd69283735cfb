"""From surveys as published to their fatality rates, alone and combined."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from site_builder.errors import InputError
from site_builder.severity.density import Density
from site_builder.severity.model import Interval, Survey
from site_builder.severity.pooling.combining import HEADLINE, Combination, combine_surveys
from site_builder.severity.survey.assay import COVID_ASSAY, Assay, true_prevalence
from site_builder.severity.survey.posterior import ScalePrior
from site_builder.sources.surveys.printed import MAX_IFR, PRINTED_SURVEYS
from site_builder.sources.surveys.reader import SurveyRecord

# When deaths are counted is named by text: a number of days, or one of these.
UNSTATED, BEST = "given", "best"
_VAGUE_SKEW = 1.5  # mean over median


@dataclass(frozen=True, eq=False)
class SurveySet:
    """Surveys, and what holds for those that say nothing of their own test."""

    records: Sequence[SurveyRecord]
    assay: Assay | None = None
    corrected: bool = False
    max_ifr: float = 1.0
    scale_prior: ScalePrior = "normal"

    @property
    def delays(self) -> list[str]:
        first = self.records[0]
        stated = sorted(days for days in first.deaths if days is not None)
        unstated = [UNSTATED] if None in first.deaths else []
        best = [BEST] if first.best_delay is not None else []
        return [*unstated, *map(str, stated), *best]

    @property
    def usual_delay(self) -> str:
        return next(delay for delay in (UNSTATED, "7", *self.delays) if delay in self.delays)


PRINTED = SurveySet(PRINTED_SURVEYS, COVID_ASSAY, max_ifr=MAX_IFR)


@dataclass(frozen=True, eq=False)
class SurveyEstimate:
    record: SurveyRecord
    survey: Survey  # as used: corrected, and with the deaths at one delay
    interval: Interval  # the posterior's mean and ends
    posterior: Density | None

    @property
    def is_vague(self) -> bool:
        """With hardly any deaths or positives, the mean comes from the posterior's far tail."""
        found = self.posterior
        return found is not None and found.mean > _VAGUE_SKEW * float(found.quantile(0.5))


@dataclass(frozen=True, eq=False)
class Comparison:
    estimates: Sequence[SurveyEstimate]
    combination: Combination

    @property
    def usable(self) -> list[SurveyEstimate]:
        return [estimate for estimate in self.estimates if estimate.posterior]

    @property
    def headline(self) -> str:
        """The combination to lead with. Unweighted, one vague survey would decide it."""
        vague = sum(estimate.is_vague for estimate in self.usable)
        return "ot_weighted" if 0 < vague < len(self.usable) else HEADLINE


def compare_surveys(surveys: SurveySet, delay: str, level: float = 0.95) -> Comparison:
    prepared = [_prepare(record, surveys, delay) for record in surveys.records]
    counts = [survey for survey, _ in prepared]
    combination = combine_surveys(counts, level, surveys.max_ifr, surveys.scale_prior)
    estimates = [
        SurveyEstimate(record, survey, posterior.interval(level), posterior)
        if isinstance(posterior, Density)
        else SurveyEstimate(record, survey, Interval(None, note=reason or posterior), None)
        for record, (survey, reason), posterior in zip(
            surveys.records, prepared, combination.posteriors, strict=True
        )
    ]
    return Comparison(estimates, combination)


def with_test_errors(survey: Survey, assay: Assay, corrected: bool) -> tuple[Survey, str]:
    """Where no prevalence follows, the survey has no positives, and the text says why."""
    found = true_prevalence(survey.positives, survey.tested, assay, already_corrected=corrected)
    both = math.hypot(survey.positives_uncertainty, found.uncertainty)
    return replace(survey, positives=found.positives, positives_uncertainty=both), found.note


def _prepare(record: SurveyRecord, surveys: SurveySet, delay: str) -> tuple[Survey, str]:
    uncertain = delay == BEST or record.best_delay is None
    try:
        survey = Survey(
            _deaths(record, delay),
            record.population,
            record.positives,
            record.tested,
            record.deaths_uncertainty if uncertain else 0.0,
            record.positives_uncertainty,
        )
        assay = Assay(*record.assay) if record.assay else surveys.assay
    except InputError as error:
        raise InputError(f"{record.where}: {error}") from None
    corrected = surveys.corrected if record.corrected is None else record.corrected
    return with_test_errors(survey, assay, corrected) if assay else (survey, "")


def _deaths(record: SurveyRecord, delay: str) -> float:
    if delay != BEST:
        return record.deaths[None if delay == UNSTATED else int(delay)]
    from scipy.interpolate import PchipInterpolator  # slow to import, and rarely needed

    # The paper prints the best delay but not its deaths.
    days = sorted(days for days in record.deaths if days is not None)
    curve = PchipInterpolator(days, [record.deaths[day] for day in days])
    return float(curve(min(record.best_delay or 0, days[-1])))
