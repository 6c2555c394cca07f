"""The theory of tanh on a grid over the plane, with its derivatives by the coupling."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.language import notation as n
from drivennet.numerics import theory
from drivennet.verification.harness.options import options

STEP = 1e-5
DIFFERENCES = {
    "tolerance": 1e-6,
    "reason": "central differences of relative step 1e-5, on values good to 1e-12",
}


def tanh_values(g: Any, sigma: Any) -> dict[sp.Expr, Any]:
    """The theory's values for tanh, and their derivatives by g from differences."""
    g, sigma = np.broadcast_arrays(g, sigma)
    around = np.multiply.outer([1 - STEP, 1, 1 + STEP], g)
    decay = theory.decay_time(around, sigma)
    network = theory.network_memory_capacity(around, sigma)
    triples = {
        n.c0: theory.variance(around, sigma),
        n.tau_inf: decay,
        n.a: np.sqrt(1 - decay**-2),
        n.M: theory.memory_capacity(around, sigma),
        n.M_net: network,
        sp.log(n.M_net): np.log(network),
    }
    values = {n.g: g, n.sigma: sigma}
    for quantity, (below, middle, above) in triples.items():
        values |= {quantity: middle, sp.Derivative(quantity, n.g): (above - below) / (2 * STEP * g)}
    return values


def inputs() -> np.ndarray:
    """Input amplitudes from 0.05 to 10."""
    return np.geomspace(0.05, 10, options.size(12, 48))


@cache
def tanh_plane() -> dict[sp.Expr, Any]:
    """A grid of inputs and of couplings from 0.2 to 6 times g_c, jittered by the audit's seed."""
    generator = np.random.default_rng(options.seed_for("plane"))
    sigma = inputs()
    ratios = np.array([0.2, 0.4, 0.6, 0.8, 0.95, 1.05, 1.3, 2, 3.5, 6])[:, None]
    jitter = generator.uniform(0.97, 1.03, (len(ratios), len(sigma)))
    values = tanh_values(ratios * jitter * theory.critical_coupling(sigma), sigma)
    return values | {n.lambda_max: theory.lyapunov_exponent(values[n.g], sigma)}
