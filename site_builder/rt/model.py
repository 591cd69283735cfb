"""What every estimator takes and gives, and how it presents itself to the rest of the product."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import NormalDist
from typing import Literal

from site_builder.arrays import Bools, Floats
from site_builder.rt.generation_time import GenerationTime
from site_builder.rt.windows import WEEK

LEVEL = 0.95  # of an interval, unless another is asked for
Z_95 = 1.959963984540054  # the normal distribution's 97.5% quantile


class Withheld(StrEnum):
    """Why a day has no R, in the words of the output."""

    UNKNOWN_DAYS = "unknown days"
    INCOMPLETE = "incomplete"
    SPIKE = "unconfirmed spike"
    JUMP = "sudden jump"
    TOO_EARLY = "too early"
    TOO_RECENT = "too recent"
    TOO_FEW_CASES = "too few cases"
    TOO_UNCERTAIN = "too uncertain"


# The days on which each reason holds. Of several, the first is given; of none, TOO_UNCERTAIN.
Reasons = Mapping[Withheld, Bools]


@dataclass(frozen=True, eq=False)
class Estimate:
    """R and its interval (95% unless asked otherwise) for each report date; NaN where withheld."""

    r: Floats
    lo: Floats
    hi: Floats
    extra: Mapping[str, Floats] = field(default_factory=dict)  # by-products, by column name


@dataclass(frozen=True, eq=False)
class Counts:
    """One region's usable counts on consecutive days; NaN where unknown."""

    cases: Floats  # all cases, the imported ones too
    imported: Floats | None = None
    # How many days share each day's report: 1 for a day's own count, n for a total spread over
    # n days, infinite for a count estimated from its neighbours. None means 1 throughout.
    span: Floats | None = None
    holidays: Bools | None = None
    # The sd of the log of each count that a nowcast has completed, and 0 on complete days.
    doubt: Floats | None = None


@dataclass(frozen=True, eq=False)
class Assumptions:
    """What is taken as known about the disease and the data."""

    generation: GenerationTime
    # True: the papers' COVID-19 lags and momentum weights. False: all follow ``generation``.
    covid_presets: bool = True
    k: float | Literal["random"] | None = None  # offspring dispersion
    weekly: bool = False  # the daily counts were rebuilt from weekly totals
    delay: Floats | None = None  # from infection to report: the shares of days 0, 1, ...
    level: float = LEVEL
    window: int = WEEK  # days, for the methods that have ``Method.has_window``
    # Whether ``cori`` allows for ``generation.sd_mean``. A doubt that only came with a cited
    # generation time leaves it as it is, since readers hold it against EpiEstim's plain result.
    doubt_in_cori: bool = False

    @property
    def probabilities(self) -> tuple[float, float, float]:
        """Of an estimate and its two bounds."""
        tail = round((1 - self.level) / 2, 15)
        return 0.5, tail, 1 - tail

    @property
    def z(self) -> float:
        """How many standard deviations a normal interval reaches to each side."""
        return Z_95 if self.level == LEVEL else NormalDist().inv_cdf(self.probabilities[2])

    def lag(self, covid_days: int) -> int:
        """A method's fixed generation length in days, given the one that its paper uses."""
        return covid_days if self.covid_presets else max(1, round(self.generation.mean))


def middle_of_window(assumptions: Assumptions) -> float:
    """In days before its last."""
    whole, half = divmod(assumptions.window - 1, 2)
    return whole + 0.5 if half else whole


@dataclass(frozen=True)
class Method:
    """An estimator as the command line, data files, charts and methods page know it."""

    id: str
    name: str
    summary: str  # in plain words that hold for any disease
    formula: str  # LaTeX
    citation: str
    run: Callable[[Counts, Assumptions, int], Estimate]  # the integer is a seed
    lag_days: Callable[[Assumptions], float]  # from the middle of its window to the report date
    needs_daily_counts: bool = False
    needs_k: bool = False
    looks_ahead: bool = False  # recent values change as days arrive
    # The ``extra`` column that is 1 on days which stay in the data files but are not drawn.
    undrawn_flag: str | None = None
    has_window: bool = False  # it follows ``Assumptions.window``
    # Apart from ``run``, so that a site, which does not ask, does not pay for it.
    explain: Callable[[Counts, Assumptions], Reasons] = lambda _counts, _assumptions: {}

    def applies(self, assumptions: Assumptions) -> bool:
        if self.needs_k and assumptions.k is None:
            return False
        return not (self.needs_daily_counts and assumptions.weekly)
