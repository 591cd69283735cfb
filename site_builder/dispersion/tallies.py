"""Bootstrap samples of counts, kept as how often each count occurs.

A statistic of a tally is one matrix product, whose cost does not grow with the number of areas.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # loads ``stats`` on first use, which takes most of a second
from scipy.sparse import csr_array

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel

# Tables of every count up to the largest are quickest, unless an outlier makes them this long.
_LONGEST_TABLE = 4000
_NEGLIGIBLE_TAIL = 1e-12
_GUIDE_STEPS = 4096


@dataclass(frozen=True, eq=False)
class Tally:
    size: int  # of each sample
    values: Floats
    times: Floats | csr_array  # a row per sample and a column per value

    def means(self, terms: Floats) -> Floats:
        """Each sample's means of functions of the count; ``terms`` has a row per value."""
        return np.asarray(self.times @ terms) / self.size


def tally_rows(samples: Ints) -> Tally:
    rows, size = samples.shape
    lowest, highest = int(samples.min()), int(samples.max())
    if highest - lowest < _LONGEST_TABLE:
        values = np.arange(lowest, highest + 1, dtype=np.float64)
        return Tally(size, values, _count_rows(samples, lowest, values.size))
    found, index = np.unique(samples.ravel(), return_inverse=True)
    times = csr_array((np.ones(index.size), index, np.arange(rows + 1) * size))
    return Tally(size, found.astype(np.float64), times)


def draw_like(sample: Ints, draws: int, rng: np.random.Generator) -> Ints:
    """Rows from the negative binomial distribution with the sample's mean and variance."""
    mean, variance = sample.mean(), sample.var()
    size, success, shape = mean**2 / (variance - mean), mean / variance, (draws, sample.size)
    if scipy.stats.nbinom.sf(_LONGEST_TABLE, size, success) > _NEGLIGIBLE_TAIL:
        return rng.negative_binomial(size, success, shape)
    counts = np.arange(scipy.stats.nbinom.isf(_NEGLIGIBLE_TAIL, size, success))
    return _invert(
        np.append(np.cumsum(scipy.stats.nbinom.pmf(counts, size, success)), 2), rng.random(shape)
    )


@kernel
def _count_rows(samples: Ints, lowest: int, values: int) -> Floats:
    times = np.zeros((len(samples), values))
    for row in range(len(samples)):
        for count in samples[row]:
            times[row, count - lowest] += 1
    return times


@kernel
def _invert(cumulative: Floats, uniform: Floats) -> Ints:
    """The first count whose ``cumulative`` exceeds each number. The last must be above 1."""
    guide = np.searchsorted(cumulative, np.arange(_GUIDE_STEPS) / _GUIDE_STEPS)
    counts = np.empty(uniform.shape, np.int64)
    for row in range(uniform.shape[0]):
        for column in range(uniform.shape[1]):
            level = uniform[row, column]
            count = guide[int(level * _GUIDE_STEPS)]
            while cumulative[count] <= level:
                count += 1
            counts[row, column] = count
    return counts
