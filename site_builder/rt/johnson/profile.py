"""The momentum model's log posterior density of log R, maximised over the log momenta.

Each step's momentum theta is Gamma(a, rate k / R) with a = k * cases, and the observed cases y are
Poisson with mean W theta. A primal-dual Newton method finds the maximum. Its dual variable z is the
ratio of observed to expected cases; at the maximum theta = a / d, with the tilted rate
d = k / R + c - W'z and c the column sums of W.

A window is too small to fill a processor's vector registers, so a block of them is solved at once:
each array has a column ("lane") per window, and each innermost loop runs along the lanes. Lanes
never mix, and one that has converged stands still, so no result depends on its neighbours.
"""

import math
from functools import lru_cache

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.johnson.window import PRIOR_SCALE, PRIOR_SHAPE, Layout, Windows

_VECTOR, _MOST_LANES = 8, 64
_MOST_PASSES = 200
_TOLERANCE = 0.01
_TO_BOUNDARY = 0.9  # how much of the way to zero one step may take a positive variable


class Profile:
    """The profile of each window, evaluated from that window's last kept solution."""

    def __init__(self, windows: Windows, k: float, r: Floats) -> None:
        self._matrices = _matrices(windows.layout)
        self._c = windows.layout.transmission.sum(axis=0)[:, None]
        self._k, self._a, self._y = k, k * windows.infectors, windows.infected
        self.theta = r[:, None] * windows.infectors
        self.z = (windows.infected > 0).astype(np.float64)

    def at(self, r: Floats, rows: Ints, *, keep: bool) -> Floats:
        """Value, slope and curvature in log R, for each of ``rows`` at its ``r``.

        They are NaN where the method did not converge. With ``keep``, later calls start from here.
        """
        lanes = _blocks(rows.size)
        state = self._a, self._y, self.theta, self.z
        a, y, theta, z = (part[rows[lanes]].transpose(0, 2, 1).copy() for part in state)
        r = r[lanes]
        rate = self._k / r
        inverse_d, sums = np.empty_like(a), np.zeros((len(lanes), 3, lanes.shape[1]))
        _maximise(*self._matrices, a, y, rate[:, None] + self._c, rate, theta, z, inverse_d, sums)
        if keep:
            self.theta[rows[lanes]] = theta.transpose(0, 2, 1)
            self.z[rows[lanes]] = z.transpose(0, 2, 1)
        decrement, total, spread = sums.transpose(1, 0, 2)
        fit = _sum_of_logs(a, inverse_d * rate[:, None]) - _sum_of_logs(y, z) - decrement / 2
        pull = PRIOR_SCALE / r + rate * total
        value = fit - PRIOR_SHAPE * np.log(r) - PRIOR_SCALE / r
        slope = pull - PRIOR_SHAPE - a.sum(axis=1)
        curvature = np.maximum(pull - rate**2 * spread, 1)
        return np.reshape([value, slope, curvature], (3, lanes.size))[:, : rows.size]


@lru_cache(maxsize=8)
def _matrices(layout: Layout) -> tuple[Floats, Floats, Floats]:
    """W, W', and the matrix that turns D into the lower triangle of W diag(D) W', row by row."""
    w = layout.transmission
    rows, columns = np.tril_indices(w.shape[0])
    return w, w.T.copy(), w[rows] * w[columns]


def _blocks(size: int) -> Ints:
    """Deal the numbers below ``size`` to blocks (rows) of lanes, repeating the last to fill up."""
    lanes = min(_MOST_LANES, (size // _VECTOR + 1) * _VECTOR)
    return np.minimum(np.arange(math.ceil(size / lanes) * lanes), size - 1).reshape(-1, lanes)


def _sum_of_logs(weights: Floats, x: Floats) -> Floats:
    """Sum weights * log(x) within each lane. Where a weight is 0, so is x."""
    with np.errstate(invalid="ignore"):  # a lane that did not converge
        return np.asarray((weights * np.log(np.where(weights == 0, x + 1, x))).sum(axis=1))


@kernel
def _multiply(matrix: Floats, x: Floats) -> Floats:
    """matrix @ x, four columns at a time, skipping the zeros outside the band."""
    last = matrix.shape[1] - 1
    out = np.zeros((matrix.shape[0], x.shape[1]))
    for i in range(matrix.shape[0]):
        j = 0
        while j <= last:
            if matrix[i, j] == 0:
                j += 1
                continue
            j1, j2, j3 = min(j + 1, last), min(j + 2, last), min(j + 3, last)
            w0, w1 = matrix[i, j], matrix[i, j1] * (j1 > j)
            w2, w3 = matrix[i, j2] * (j2 > j1), matrix[i, j3] * (j3 > j2)
            for n in range(out.shape[1]):
                out[i, n] += (w0 * x[j, n] + w1 * x[j1, n]) + (w2 * x[j2, n] + w3 * x[j3, n])
            j += 4
    return out


@kernel
def _add_products(sums: Floats, x: Floats, y: Floats) -> None:
    """Add each lane's scalar product of x and y to ``sums``."""
    for j in range(x.shape[0]):
        for n in range(x.shape[1]):
            sums[0, n] += x[j, n] * y[j, n]


@kernel
def _factor(m: Floats, size: int) -> Floats:
    """Factor a packed lower triangle, which is used up, as L diag(pivots) L'.

    The result is L, with the pivots' inverses in place of its diagonal of ones.
    """
    lanes = m.shape[1]
    lower, column = np.empty(m.shape), np.empty((size, lanes))
    for p in range(size):
        diagonal = p * (p + 3) // 2
        for n in range(lanes):
            column[p, n] = lower[diagonal, n] = 1 / m[diagonal, n]
        for i in range(p + 1, size):
            row = i * (i + 1) // 2
            for n in range(lanes):
                lower[row + p, n] = m[row + p, n] * column[p, n]
            for n in range(lanes):
                column[i, n] = m[row + p, n]
            for j in range(p + 1, i + 1):
                for n in range(lanes):
                    m[row + j, n] -= lower[row + p, n] * column[j, n]
    return lower


@kernel
def _solve(lower: Floats, right: Floats) -> Floats:
    """Solve the factored system: forwards, then backwards."""
    size, lanes = right.shape
    x, known = np.zeros((size, lanes)), np.empty((size, lanes))
    for i in range(size):
        for n in range(lanes):
            known[i, n] = right[i, n] - x[i, n]
            x[i, n] = known[i, n] * lower[i * (i + 3) // 2, n]
        for j in range(i + 1, size):
            for n in range(lanes):
                x[j, n] += lower[j * (j + 1) // 2 + i, n] * known[i, n]
    for i in range(size - 1, -1, -1):
        for n in range(lanes):
            known[i, n] = x[i, n]
        for j in range(i):
            for n in range(lanes):
                x[j, n] -= lower[i * (i + 1) // 2 + j, n] * known[i, n]
    return x


@kernel
def _start_inside(a: Floats, b: Floats, rate: Floats, tilt: Floats, z: Floats) -> None:
    """Shrink z where it would make a tilted rate d = b - tilt negative."""
    for n in range(a.shape[1]):
        shrink = 1.0
        for j in range(a.shape[0]):
            if tilt[j, n] >= b[j, n] and a[j, n] > 0:
                shrink = min(shrink, (b[j, n] - rate[n] / 2) / tilt[j, n])
        for s in range(z.shape[0] if shrink < 1 else 0):
            z[s, n] *= shrink


# Below, a momentum without cases (a = theta = 0) and a day without them (y = z = 0) take no part:
# their ratios are 0 / 0, and a comparison with NaN is false.


@kernel
def _tilt(
    a: Floats, b: Floats, tilt: Floats, theta: Floats, inverse_d: Floats, error: Floats
) -> tuple[Floats, Floats]:
    """Fill ``inverse_d``; give theta's target a / d and its variance D = theta / d."""
    target, variance = np.empty(a.shape), np.empty(a.shape)
    for j in range(a.shape[0]):
        for n in range(a.shape[1]):
            inverse = 1 / (b[j, n] - tilt[j, n])
            inverse_d[j, n] = inverse if a[j, n] > 0 else 0.0
        for n in range(a.shape[1]):
            target[j, n] = a[j, n] * inverse_d[j, n]
            variance[j, n] = theta[j, n] * inverse_d[j, n]
        for n in range(a.shape[1]):
            error[0, n] = max(error[0, n], abs(theta[j, n] / target[j, n] - 1))
    return target, variance


@kernel
def _observe(y: Floats, z: Floats, expected: Floats, m: Floats, v: Floats, error: Floats) -> None:
    """Add expected / z to m's diagonal, and turn v into y / z - v."""
    for s in range(y.shape[0]):
        diagonal = s * (s + 3) // 2
        for n in range(y.shape[1]):
            noise, gap = expected[s, n] / z[s, n], y[s, n] / z[s, n] - v[s, n]
            m[diagonal, n] += noise if z[s, n] > 0 else math.inf
            v[s, n] = gap if z[s, n] > 0 else 0.0
        for n in range(y.shape[1]):
            error[0, n] = max(error[0, n], abs(expected[s, n] * z[s, n] / y[s, n] - 1))


@kernel
def _limit(fall: Floats, x: Floats, change: Floats) -> None:
    """Raise ``fall`` to the largest share of an x that its change takes away."""
    for j in range(x.shape[0]):
        for n in range(x.shape[1]):
            fall[0, n] = max(fall[0, n], -change[j, n] / x[j, n])


@kernel
def _move(x: Floats, change: Floats, step: Floats) -> None:
    for j in range(x.shape[0]):
        for n in range(x.shape[1]):
            x[j, n] += step[0, n] * change[j, n]


@kernel
def _maximise(
    w: Floats,
    transposed: Floats,
    pairs: Floats,
    all_a: Floats,
    all_y: Floats,
    all_b: Floats,
    rates: Floats,
    all_theta: Floats,
    all_z: Floats,
    all_inverse_d: Floats,
    all_sums: Floats,
) -> None:
    """Move theta and z to the maximum, block by block. b is k / R + c, and the rate is k / R.

    Each lane's sums become the Newton decrement, the sum of theta, and that sum's variance.
    """
    blocks, sources, lanes = all_a.shape
    for block in range(blocks):
        a, y, b, theta, z = all_a[block], all_y[block], all_b[block], all_theta[block], all_z[block]
        inverse_d, sums = all_inverse_d[block], all_sums[block]
        _start_inside(a, b, rates[block], _multiply(transposed, z), z)
        for passes in range(1, _MOST_PASSES + 1):
            error, decrement = np.zeros((1, lanes)), np.zeros((1, lanes))
            target, variance = _tilt(a, b, _multiply(transposed, z), theta, inverse_d, error)
            m, v = _multiply(pairs, variance), _multiply(w, target)
            _observe(y, z, _multiply(w, theta), m, v, error)
            lower = _factor(m, y.shape[0])
            dz = _solve(lower, v)
            _add_products(decrement, v, dz)
            moving = 0
            for n in range(lanes):
                error[0, n] = max(decrement[0, n], error[0, n])
                moving += error[0, n] >= _TOLERANCE
            if moving == 0 or passes == _MOST_PASSES:
                break
            dtheta, step = _multiply(transposed, dz), np.zeros((1, lanes))
            for j in range(sources):
                for n in range(lanes):
                    step[0, n] = max(step[0, n], dtheta[j, n] * inverse_d[j, n])
                for n in range(lanes):
                    dtheta[j, n] = target[j, n] - theta[j, n] + variance[j, n] * dtheta[j, n]
            _limit(step, theta, dtheta)
            _limit(step, z, dz)
            for n in range(lanes):
                full = _TO_BOUNDARY / max(_TO_BOUNDARY, step[0, n])
                step[0, n] = full if error[0, n] >= _TOLERANCE else 0.0
            _move(theta, dtheta, step)
            _move(z, dz, step)
        e = _multiply(w, variance)
        total, explained = np.zeros((1, lanes)), np.zeros((1, lanes))
        _add_products(total, e, dz)
        _add_products(explained, e, _solve(lower, e))
        for n in range(lanes):
            failed = 0.0 if error[0, n] < _TOLERANCE else math.nan
            sums[0, n] = decrement[0, n] + failed
            sums[1, n], sums[2, n] = total[0, n] + failed, -explained[0, n]
        for j in range(sources):
            for n in range(lanes):
                sums[1, n] += target[j, n]
                sums[2, n] += variance[j, n]
