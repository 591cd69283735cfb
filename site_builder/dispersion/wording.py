"""Why a day's estimate is withheld or doubtful, in a reader's words."""

from site_builder.dispersion.flags import Flag
from site_builder.messages import translatable

REASONS = {
    Flag.HIGH_COUNTS: translatable("Counts are high, so r is probably too low."),
    Flag.VERY_HIGH_COUNTS: translatable(
        "Counts are so high that r mostly measures differences between areas."
    ),
    Flag.NO_OVERDISPERSION: translatable("No overdispersion is detectable."),
    Flag.NEGATIVE_COUNTS: translatable("Too many counts are negative corrections."),
    Flag.TOO_FEW_CASES: translatable("There are too few cases."),
    Flag.TOO_FEW_AREAS: translatable("Too few areas have cases and daily reports."),
}
