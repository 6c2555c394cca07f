"""A large reservoir over all pairs of times, with every mean by a double quadrature.

There is no window, no series and no table, and the states are filtered in one time after the other
instead of by the ledger's recursion. The cost grows with the square of the number of samples.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial.legendre import leggauss

Function = Callable[[np.ndarray], np.ndarray]
_EDGES = np.array([-7, -3.5, -1.75, 0, 1.75, 3.5, 7])
_AT_REST = 1e-60  # a variance, so that half of the units on a kink lie on either side
_NODES, _WEIGHTS = leggauss(8)


def _normal_rule(cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For a standard normal variable, with panels that end at the cuts along the last axis."""
    fixed = np.broadcast_to(_EDGES, (*cuts.shape[:-1], _EDGES.size))
    edges = np.sort(np.concatenate([fixed, np.clip(cuts, -7, 7)], axis=-1))
    halves, shape = np.diff(edges)[..., None] / 2, (*cuts.shape[:-1], -1)
    z = edges[..., :-1, None] + halves * (_NODES + 1)
    weights = halves * _WEIGHTS * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return z.reshape(shape), weights.reshape(shape)


def pair_means(
    functions: Sequence[Function], cuts: Sequence[float], *moments: np.ndarray | float
) -> np.ndarray:
    """The mean of u(x) u(y) for each function u, which is smooth between the cuts.

    The moments are the covariance, both variances and both means, and they broadcast.
    """
    covariance, first, second, one, other = (x[..., None] for x in np.broadcast_arrays(*moments))
    places, spread = np.array(cuts, float), np.sqrt(first) + 1e-100
    shared = covariance / spread
    own = np.sqrt(np.maximum(second - shared**2, 0))[..., None] + 1e-100
    crossings = [(places - one) / spread, (places - other) / np.where(shared, shared, 1e-100)]
    z, outer = _normal_rule(np.concatenate(crossings, axis=-1))
    centre = (other + shared * z)[..., None]
    w, inner = _normal_rule((places - centre) / own)
    x, y = one + spread * z, centre + own * w
    return np.array([(outer * u(x) * (inner * u(y)).sum(-1)).sum(-1) for u in functions])


def solve(
    functions: Sequence[Function],
    cuts: Sequence[float],
    offsets: np.ndarray,
    shares: np.ndarray,
    g: float,
    leak: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The local exponent and the mean square state after each row of offsets (time, kind).

    The functions are phi and its slope. The displacement is the one that an endless past at the
    first sample's slopes leaves. It is then a pure growth, whose past sums to a geometric series.
    """
    states, tangents, kept = np.array([_AT_REST]), np.ones(1), 1 - leak
    variances, squares, first = [_AT_REST], [1.0], 0.0
    for time, now in enumerate(offsets):
        moments = states[:, None], variances[-1], np.c_[variances]
        means = pair_means(functions, cuts, *(g**2 * x for x in moments), now, offsets[: time + 1])
        outputs, slopes = means @ shares
        first = first or np.sqrt(slopes[0]) + 1e-12
        drives = g**2 * slopes * tangents
        states = _next_row(states, outputs, 0.0, kept, leak)
        tangents = _next_row(tangents, drives, drives[0] / (g * first), kept, leak)
        variances.append(states[-1])
        squares.append(tangents[-1])
    return np.diff(np.log(squares)) / 2, np.array(variances[1:])


def _next_row(
    row: np.ndarray, drives: np.ndarray, start: float, kept: float, leak: float
) -> np.ndarray:
    """<r(t + 1) r(s)> from <r(t) r(s)>, the drives' <f(t) f(s)>, and <f(t) r(0)>."""
    mixed = [start]
    for drive in drives:
        mixed.append(kept * mixed[-1] + leak * drive)
    following = kept * row + leak * np.array(mixed[:-1])
    return np.append(following, kept * following[-1] + leak * mixed[-1])
