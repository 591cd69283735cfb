"""The level in words: its step, and its share of the usual peak as a person would say it."""

from site_builder.analysis.places.activity import Activity, Step
from site_builder.messages import translatable
from site_builder.render.kit.language import Language

_STEPS = {
    Step.VERY_LOW: translatable("Very low level"),
    Step.LOW: translatable("Low level"),
    Step.MODERATE: translatable("Moderate level"),
    Step.HIGH: translatable("High level"),
    Step.VERY_HIGH: translatable("Very high level"),
}
_NO_STEP = translatable("No level")
# Each holds below its limit. No phrase spans two steps.
_SHARES = (
    (0.1, translatable("less than a tenth of %(peak)s")),
    (0.15, translatable("about a tenth of %(peak)s")),
    (0.225, translatable("about a fifth of %(peak)s")),
    (0.3, translatable("about a quarter of %(peak)s")),
    (0.42, translatable("about a third of %(peak)s")),
    (0.58, translatable("about half of %(peak)s")),
    (0.7, translatable("about two thirds of %(peak)s")),
    (0.82, translatable("about three quarters of %(peak)s")),
    (1.1, translatable("about the height of %(peak)s")),
)
_WINTER = (11, 12, 1, 2, 3, 4)  # a wave that peaks in early April is still that winter's


def activity_legend(language: Language) -> list[tuple[str, str]]:
    """Each step's id and words, from the top down."""
    steps = [(step.id, language.gettext(_STEPS[step])) for step in reversed(Step)]
    return [*steps, ("unknown", language.gettext(_NO_STEP))]


def activity_label(activity: Activity | None, language: Language) -> str:
    return language.gettext(_STEPS[activity.step] if activity else _NO_STEP)


def share_in_words(activity: Activity, language: Language) -> str:
    """Such as "about half of a usual winter's peak"."""
    _ = language.gettext
    values = {"peak": _peak(activity, language)}
    for limit, words in _SHARES:
        if activity.share < limit:
            return _(words) % values
    times = language.number(activity.share, 1 if activity.share < 3 else 0)
    return _("about %(times)s times %(peak)s") % {"times": times, **values}


def peak_label(activity: Activity, language: Language) -> str:
    """For the line in a chart."""
    if len(activity.peaks) > 1:
        return language.gettext("Usual peak")
    month = language.date(activity.peaks[0].week_ending, "MMM y")
    return language.gettext("Peak of %(month)s") % {"month": month}


def _peak(activity: Activity, language: Language) -> str:
    """One earlier year is not "usual"."""
    _ = language.gettext
    if len(activity.peaks) == 1:
        month = language.date(activity.peaks[0].week_ending, "MMMM y")
        return _("the peak of %(month)s") % {"month": month}
    if all(peak.week_ending.month in _WINTER for peak in activity.peaks):
        return _("a usual winter’s peak")
    return _("a usual year’s peak")
