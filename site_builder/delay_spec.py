"""Read a delay as users write it: ``gamma:MEAN,SD``, or weights with commas between them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.errors import InputError

LONGEST_DAYS = 1000
SHORTEST_DAYS = 1e-3  # for a gamma's mean or sd
KEPT_MASS = 0.9999  # of a distribution whose tail has no end


class Gamma(NamedTuple):
    mean: float
    sd: float


@dataclass(frozen=True)
class DelayReader:
    """Reads one sort of delay, and refuses bad ones in its name."""

    what: str  # opens each refusal, such as "Death delay"
    forms: str  # ends it, and says what to write instead

    def refusal(self, spec: str, found: str) -> InputError:
        return InputError(f"{self.what} {spec!r}: {found}. {self.forms}")

    def parse(self, spec: str, *, allow_lone_one: bool = False) -> Gamma | list[float]:
        """The numbers in the text. Their ranges are not yet checked."""
        text = spec.strip().lower()
        try:
            numbers = [float(part) for part in text.removeprefix("gamma:").split(",")]
        except ValueError:
            raise self.refusal(spec, "this is not a known form") from None
        if text.startswith("gamma:"):
            if len(numbers) != 2:
                raise self.refusal(spec, f"a gamma takes 2 numbers, found {len(numbers)}")
            return Gamma(*numbers)
        if len(numbers) == 1 and not (allow_lone_one and numbers[0] == 1):
            # "5" means five days to its author, but would put all the weight on the first day.
            raise self.refusal(spec, "a single number could be a mean or a weight")
        return numbers

    def checked_weights(self, name: str, values: ArrayLike) -> Floats:
        """The weights as given, not yet scaled to add up to 1."""
        try:
            weights = np.asarray(values, dtype=np.float64)
        except (TypeError, ValueError):
            raise self.refusal(name, "the weights are not numbers") from None
        if weights.ndim != 1 or weights.size > LONGEST_DAYS:
            raise self.refusal(name, f"expected a list of at most {LONGEST_DAYS} weights")
        if not ((weights >= 0).all() and 0 < weights.sum() < math.inf):
            raise self.refusal(name, "weights must be finite, 0 or more, and not all 0")
        return weights

    def days_kept(self, name: str, cumulative: Floats) -> int:
        """How many days it takes to hold ``KEPT_MASS``."""
        enough = cumulative >= KEPT_MASS
        if not enough.any():
            raise self.refusal(name, f"it reaches beyond {LONGEST_DAYS} days")
        return int(enough.argmax()) + 1

    def from_day_zero(self, spec: str | ArrayLike) -> Floats:
        """The shares of days 0, 1, 2, ..., from either form of text or from numbers."""
        if isinstance(spec, str):
            parsed = self.parse(spec)
            values = self._rounded_gamma(spec, *parsed) if isinstance(parsed, Gamma) else parsed
            weights = self.checked_weights(spec, values)
        else:
            weights = self.checked_weights("weights", spec)
        return weights / float(weights.sum())

    def _rounded_gamma(self, name: str, mean: float, sd: float) -> Floats:
        """Each delay is rounded to the nearest day, which keeps the mean."""
        from scipy.special import gammainc  # slow to import, and weights need none of it

        if not (SHORTEST_DAYS <= mean < LONGEST_DAYS and SHORTEST_DAYS <= sd < LONGEST_DAYS):
            raise self.refusal(
                name, f"the mean and sd must be above 0 and under {LONGEST_DAYS} days"
            )
        midpoints = np.arange(LONGEST_DAYS) + 0.5
        cdf = np.asarray(gammainc((mean / sd) ** 2, midpoints * mean / sd**2), dtype=np.float64)
        return np.diff(cdf[: self.days_kept(name, cdf)], prepend=0.0)
