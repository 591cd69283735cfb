"""The page on the infection fatality rate."""

from functools import partial

import plotly.graph_objects as go

from site_builder.analysis.severity.example import SURVEY_DAY
from site_builder.analysis.severity.findings import COVERAGE_SIZES, CovidDepth, Severity
from site_builder.analysis.severity.surveys import BEST, UNSTATED
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Page
from site_builder.render.pages.severity import delays, intervals, surveys
from site_builder.severity.pooling.combining import COMBINERS
from site_builder.severity.survey.intervals import METHODS, RECOMMENDED


def severity_page(severity: Severity, language: Language) -> Page:
    _ = language.gettext
    usual = severity.comparisons[severity.delay]
    figures = surveys.survey_figures(severity, language) if usual.usable else {}
    figures |= intervals.interval_figures(severity, language)
    if severity.covid:
        figures |= _covid_figures(severity.covid, language)
    source = severity.covid.example.source if severity.covid else None
    return Page(
        path="severity.html",
        template="severity/page.html",
        title=_("How deadly is an infection?"),
        description=_("The share of infected people who die, estimated from surveys."),
        context={
            "severity": severity,
            "covid": severity.covid,
            "usual": usual,
            "estimates": [usual.estimates[index] for index in surveys.by_rate(usual)],
            "rate": partial(surveys.rate, language),
            "survey_name": partial(surveys.survey_name, language, severity),
            "delays": {delay: _delay_label(delay, language) for delay in severity.comparisons},
            "sizes": [(str(size), language.number(size)) for size in COVERAGE_SIZES],
            "combiners": COMBINERS,
            "headline": severity.headline,
            "methods": METHODS,
            "recommended": RECOMMENDED,
            "survey_day": SURVEY_DAY,
        },
        figures=figures,
        sources=[source] if source else [],
    )


def _covid_figures(covid: CovidDepth, language: Language) -> dict[str, go.Figure]:
    _ = language.gettext
    return delays.delay_figures(covid, language) | {
        "ends": intervals.ends_by_deaths(covid, language),
        "regions:joint": intervals.regions(covid.joint, _("Infected"), _("Died"), language),
        "regions:likelihood": intervals.regions(
            covid.likelihood, _("Mean fatality rate"), _("Spread between places"), language
        ),
    }


def _delay_label(delay: str, language: Language) -> str:
    _ = language.gettext
    if delay in (BEST, UNSTATED):
        return _("Best") if delay == BEST else _("As given")
    return language.ngettext("%(n)s day", "%(n)s days", int(delay)) % {"n": delay}
