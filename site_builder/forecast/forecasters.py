"""The forecasters, as the command line, the data files and the scoreboard know them."""

from dataclasses import dataclass

from site_builder.messages import translatable


@dataclass(frozen=True)
class Forecaster:
    id: str
    name: str
    summary: str  # in plain words that hold for any disease
    needs_k: bool = False


ATLAS = Forecaster(
    "atlas",
    translatable("Atlas"),
    translatable(
        "Carries on recent growth, as far as that has paid off before, and allows for late "
        "reports, holidays, the season and earlier peaks. It takes the width of its intervals from "
        "its own past errors in all of the source’s regions."
    ),
)
BASELINE = Forecaster(
    "baseline",
    translatable("Baseline"),
    translatable(
        "Expects no change from last week, give or take the region’s past changes from one week "
        "to the next. A forecaster is useful only if it does better."
    ),
)
RENEWAL = (
    Forecaster(
        "momentum",
        translatable("Momentum"),
        translatable("Simulates the outbreak day by day with a fixed R and with superspreading."),
        needs_k=True,
    ),
    Forecaster(
        "generation",
        translatable("Generation"),
        translatable(
            "Simulates the outbreak one generation of infections at a time, with a fixed R and "
            "with superspreading."
        ),
        needs_k=True,
    ),
    Forecaster(
        "cori",
        translatable("Cori"),
        translatable("Simulates the outbreak day by day with a fixed R and no superspreading."),
    ),
)
FORECASTERS = {forecaster.id: forecaster for forecaster in (ATLAS, *RENEWAL, BASELINE)}
