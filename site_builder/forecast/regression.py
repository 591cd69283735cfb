"""A weighted regression that takes its observations a week at a time."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.jit import kernel


class RunningRegression:
    """Ridge regression towards prior coefficients, in which old weeks fade.

    It keeps only the normal equations, so a week costs the same however long the history is.
    ``shared`` is the correlation of one week's errors. With it, what holds for all rows alike is
    learned more slowly than what tells them apart.
    """

    def __init__(
        self, prior: Floats, prior_sd: Floats, kept_per_week: float, shared: float = 0.0
    ) -> None:
        self._shared = shared
        self._prior = prior
        self._solved: Floats | None = None
        self._prior_precision = prior_sd**-2.0
        self._kept = kept_per_week
        self._gram = np.zeros((prior.size, prior.size))
        self._moment = np.zeros(prior.size)

    @property
    def coefficients(self) -> Floats:
        if self._solved is None:
            moment = self._moment + self._prior_precision * self._prior
            self._solved = _solve(self._gram, self._prior_precision, moment)
        return self._solved

    def assume(self, prior: Floats) -> None:
        self._prior, self._solved = prior, None

    def predict(self, predictors: Floats) -> Floats:
        """From a row of predictors each. Any that are missing at its end count as 0."""
        return np.asarray(
            np.einsum("rt,t->r", predictors, self.coefficients[: predictors.shape[1]])
        )

    def add_week(self, predictors: Floats, response: Floats, precision: Floats) -> None:
        weighted = predictors.T * precision
        self._gram = self._kept * self._gram + weighted @ predictors
        self._moment = self._kept * self._moment + weighted @ response
        if self._shared and precision.size > 1:
            # Generalised least squares, with one error that all of the week's rows have in common.
            total, sums = float(precision.sum()), precision @ predictors
            others = self._shared * (total**2 / float(precision @ precision) - 1)
            discount = sums * (others / (1 + others) / total)
            self._gram -= discount[:, None] * sums
            self._moment -= discount * (precision @ response)
        self._solved = None


@kernel
def _solve(gram: Floats, ridge: Floats, moment: Floats) -> Floats:
    """By elimination, which needs no pivoting here. LAPACK's call costs more than so few terms."""
    matrix, solved, size = gram.copy(), moment.copy(), moment.size
    for pivot in range(size):
        matrix[pivot, pivot] += ridge[pivot]
        for row in range(pivot + 1, size):
            factor = matrix[pivot, row] / matrix[pivot, pivot]
            solved[row] -= factor * solved[pivot]
            for column in range(row, size):
                matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            solved[row] -= matrix[row, column] * solved[column]
        solved[row] /= matrix[row, row]
    return solved
