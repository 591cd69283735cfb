"""The momentum model's exact posterior, by slice sampling.

Johnson et al. pair a Gibbs step for R with a hand-tuned Metropolis step for the momenta. Slice
updates of the log momenta have the same target and need no tuning.
"""

import math
from collections.abc import Callable

import numpy as np

from site_builder.arrays import Floats
from site_builder.jit import kernel
from site_builder.parallel import in_threads, seed_for
from site_builder.rt.johnson.dispersion import k_values
from site_builder.rt.johnson.momentum import PRIOR_DOMINATED
from site_builder.rt.johnson.window import (
    PRIOR_SCALE,
    PRIOR_SHAPE,
    Windows,
    cut_windows,
    layout_for,
    on_days,
    weekly_means,
)
from site_builder.rt.model import Assumptions, Counts, Estimate

DRAWS = 20_000
_BURN_IN = 500
_ESS = "momentum_ess"
_LOWEST_SOUND_ESS = 1000
_WIDEST_SLICE = 200.0
_MOST_STEPS_OUT = 100
_MOST_SHRINKS = 200  # by then the slice is narrower than the rounding of its density
_TINY = 1e-300  # keeps the log finite where every momentum has underflowed


def exact_momentum(
    counts: Counts,
    assumptions: Assumptions,
    seed: int,
    *,
    jobs: int = 1,
    advance: Callable[[float], None] | None = None,
    draws: int = DRAWS,
) -> Estimate:
    """Sample every day's posterior. ``advance`` is told of the series' days as they are done."""
    ks, size = k_values(assumptions.k), counts.cases.size
    windows = cut_windows(*weekly_means(counts), layout_for(assumptions))

    def summarise(row: int) -> list[float]:
        day, each = str(windows.days[row]), math.ceil(draws / len(ks))
        chains = [sample(windows, row, k, each, seed_for(seed, day, repr(k)))[0] for k in ks]
        ess = sum(effective_sample_size(np.log(chain)) for chain in chains)
        return [*np.quantile(chains, assumptions.probabilities), round(ess)]

    found = np.empty((len(assumptions.probabilities) + 1, windows.days.size))
    for row, summary in enumerate(in_threads(summarise, range(windows.days.size), jobs)):
        found[:, row] = summary
        if advance:
            advance(1)
    if advance:
        advance(size - windows.days.size)
    columns = np.vstack([found, windows.prior_dominated(float(np.median(ks)))])
    r, lo, hi, ess, dominated = on_days(columns, windows.days, size)
    return Estimate(r, lo, hi, {PRIOR_DOMINATED: dominated, _ESS: ess})


def ess_warning(estimate: Estimate) -> str | None:
    """What to tell the user if the sampler mixed too slowly on some days."""
    ess = estimate.extra[_ESS]
    poor = ess[ess < _LOWEST_SOUND_ESS]
    if poor.size == 0:
        return None
    return (
        f"The effective sample size is under {_LOWEST_SOUND_ESS:,} on {poor.size} "
        f"{'day' if poor.size == 1 else 'days'} (lowest {poor.min():.0f}; see {_ESS}). Those "
        "intervals are rough. The usual cause is a backlog after days without cases, or a large k."
    )


def sample(windows: Windows, row: int, k: float, draws: int, seed: int) -> tuple[Floats, Floats]:
    """Draws of one window's R, and of its momenta (a row per draw)."""
    cases, y = windows.infectors[row], windows.infected[row]
    start = (y.sum() + 1) / (windows.exposure[row] + 1)
    r, theta = np.empty(draws), np.empty((draws, cases.size))
    rng = np.random.default_rng(seed)
    _run_chain(windows.layout.transmission, k * cases, y, k, start, rng, r, theta)
    return r, theta


def effective_sample_size(chain: Floats) -> float:
    """How many independent draws the chain is worth, by Geyer's (1992) initial sequence."""
    spectrum = np.abs(np.fft.rfft(chain - chain.mean(), 2 * chain.size)) ** 2
    covariance = np.fft.irfft(spectrum)[: chain.size // 2 * 2]
    pairs = np.minimum.accumulate(covariance[0::2] + covariance[1::2])
    time = 2 * pairs[pairs > 0].sum() / covariance[0] - 1
    return float(chain.size / max(time, 1.0))


@kernel
def _log_density(
    phi: float, a: float, b: float, y: Floats, share: Floats, others: Floats, terms: int
) -> float:
    """Of one log momentum, given the ``others``' part in the days to which it adds a ``share``."""
    theta = math.exp(phi)
    total = a * phi - b * theta
    for s in range(terms):
        total += y[s] * math.log(others[s] + share[s] * theta + _TINY)
    return total


@kernel
def _slice(
    phi: float,
    a: float,
    b: float,
    y: Floats,
    share: Floats,
    others: Floats,
    terms: int,
    rng: np.random.Generator,
) -> float:
    """One update by stepping out and shrinking (Neal 2003)."""
    level = _log_density(phi, a, b, y, share, others, terms) + math.log1p(-rng.random())
    width = min(_WIDEST_SLICE, 2.5 * math.sqrt(1 / a + 1 / (a * a)))
    left = phi - width * rng.random()
    right = left + width
    # A limit on the steps leaves the target unchanged if it is split between the sides at random.
    leftwards = int(_MOST_STEPS_OUT * rng.random())
    for _ in range(leftwards):
        if not _log_density(left, a, b, y, share, others, terms) > level:
            break
        left -= width
    for _ in range(_MOST_STEPS_OUT - 1 - leftwards):
        if not _log_density(right, a, b, y, share, others, terms) > level:
            break
        right += width
    for _ in range(_MOST_SHRINKS):
        trial = left + (right - left) * rng.random()
        if _log_density(trial, a, b, y, share, others, terms) >= level:
            return trial
        if trial < phi:
            left = trial
        else:
            right = trial
    return phi


@kernel
def _run_chain(
    w: Floats,
    a: Floats,
    y: Floats,
    k: float,
    r: float,
    rng: np.random.Generator,
    r_draws: Floats,
    theta_draws: Floats,
) -> None:
    observed, sources = w.shape
    lags = sources - observed + 1
    # The state is phi = log theta, as theta itself underflows where a is small.
    phi, theta = np.empty(sources), np.empty(sources)
    counted, share, others = np.empty(observed), np.empty(observed), np.empty(observed)
    shape = PRIOR_SHAPE
    for j in range(sources):
        theta[j] = r * a[j] / k
        phi[j] = math.log(theta[j] + _TINY)
        shape += a[j]
    for sweep in range(-_BURN_IN, r_draws.size):
        total = 0.0
        for j in range(sources):
            if a[j] == 0:
                continue
            # The others are summed afresh: taking theta[j] off the whole would cancel badly.
            theta[j], b, terms = 0.0, k / r, 0
            for s in range(max(0, j - lags + 1), min(observed, j + 1)):
                b += w[s, j]
                if y[s] > 0:
                    rest = 0.0
                    for i in range(s, s + lags):
                        rest += w[s, i] * theta[i]
                    counted[terms], share[terms], others[terms] = y[s], w[s, j], rest
                    terms += 1
            phi[j] = _slice(phi[j], a[j], b, counted, share, others, terms, rng)
            theta[j] = math.exp(phi[j])
            total += theta[j]
        r = (PRIOR_SCALE + k * total) / rng.standard_gamma(shape)
        if sweep >= 0:
            r_draws[sweep] = r
            for j in range(sources):
                theta_draws[sweep, j] = theta[j]
