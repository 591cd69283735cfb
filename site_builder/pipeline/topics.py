"""The pages of the menu: which ones a site has, and the analyses behind them."""

from collections.abc import Sequence
from functools import partial

from site_builder.analysis.results import Results, Study
from site_builder.analysis.severity import findings as severity
from site_builder.config import Settings
from site_builder.messages import translatable
from site_builder.progress import step
from site_builder.render.pages.forecasts import forecasts_page
from site_builder.render.pages.methods import methods_page
from site_builder.render.pages.severity.page import severity_page
from site_builder.render.pages.superspreading.page import superspreading_page
from site_builder.render.site import Topic
from site_builder.validation.evidence import study_methods


def study_severity(
    settings: Settings, studies: Sequence[Study], seed: int
) -> severity.Severity | None:
    """None for a site of another disease without surveys of its own."""
    built_in = {study.settings.kind: study.source for study in studies}
    if settings.surveys is None and set(built_in) == {"table"}:
        return None
    with step("Severity"):
        return severity.analyse(settings.surveys, built_in.get("jhu"), seed)


def topics_of(
    everything: Sequence[Results], surveys: severity.Severity | None, seed: int
) -> list[Topic]:
    forecasts = [results.forecasts for results in everything if results.forecasts]
    dispersion = [results.superspreading for results in everything if results.superspreading]
    with step("Checks for the methods page"):
        evidence = study_methods([results.study for results in everything], seed)
    topics = [
        Topic("forecasts.html", translatable("Forecasts"), partial(forecasts_page, forecasts))
    ]
    if dispersion or evidence.about_covid:
        page = partial(superspreading_page, dispersion)
        topics.append(Topic("superspreading.html", translatable("Superspreading"), page))
    if surveys:
        topics.append(
            Topic("severity.html", translatable("Severity"), partial(severity_page, surveys))
        )
    return [
        *topics,
        Topic("methods.html", translatable("Methods"), partial(methods_page, evidence)),
    ]
