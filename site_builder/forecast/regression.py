"""A weighted regression that takes its observations a week at a time."""

import numpy as np

from site_builder.arrays import Floats


class RunningRegression:
    """Ridge regression towards prior coefficients, in which old weeks fade.

    It keeps only the normal equations, so a week costs the same however long the history is.
    """

    def __init__(self, prior: Floats, prior_sd: Floats, kept_per_week: float) -> None:
        self.prior = prior
        self._prior_precision = np.diag(prior_sd**-2.0)
        self._kept = kept_per_week
        self._gram = np.zeros((prior.size, prior.size))
        self._moment = np.zeros(prior.size)

    @property
    def coefficients(self) -> Floats:
        return np.linalg.solve(
            self._gram + self._prior_precision, self._moment + self._prior_precision @ self.prior
        ).astype(np.float64)

    def predict(self, predictors: Floats) -> Floats:
        return np.asarray((predictors * self.coefficients).sum(axis=1))

    def add_week(self, predictors: Floats, response: Floats, precision: Floats) -> None:
        weighted = predictors.T * precision
        self._gram = self._kept * self._gram + weighted @ predictors
        self._moment = self._kept * self._moment + weighted @ response
