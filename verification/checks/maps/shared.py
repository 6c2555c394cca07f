"""What the checks of maps share: a unit's response to one mode, and states of the plain solver."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import solved_for
from drivennet.derivations.language.fields.notation import Average, alpha, eta, x, xi
from drivennet.derivations.language.notation import (
    C_xi,
    a,
    b,
    c0,
    c_of,
    ell,
    g,
    k,
    q,
    r,
    rho,
    sigma,
    t,
    tau_inf,
    tau_net,
    tau_s,
)
from drivennet.numerics import theory
from drivennet.verification.comparisons.symbolic import expect_equal, right_side_of
from drivennet.verification.harness.footprints import cache
from drivennet.verification.oracles import plain_map
from drivennet.verification.oracles.plain_map import PlainMap

# Powers of these split and merge freely. An identity that is polynomial in b extends to b = 0.
KEPT, z, w = sp.symbols("b z w", positive=True)
LAG = sp.Symbol("k", real=True)
PLAIN = {"tolerance": 1e-8, "reason": "the plain solver is good to 1e-9, and errors add up"}
BOX = 60  # time constants; about ten decay times, and the error falls at twice that rate
STEPS = (4, 6, 8, 10, 12, 16)  # per time constant, in the maps that are extrapolated
EXTRAPOLATED = {
    "tolerance": 3e-6,
    "reason": "the product of the six leaks, times a sixth Taylor coefficient below one",
}
LEAKS = (0.1, 0.5, 0.75, 0.9)


def generic(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace({b: KEPT, k: LAG})


def by_leak(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace({b: ledger.statement("map_equation")[1].rhs})


@cache
def _noise_of_a_path() -> sp.Eq:
    return solved_for(ledger.statement("map_effective_units")[0], xi(t))


def input_for(factor: sp.Expr) -> sp.Expr:
    """The input that keeps a unit on the path factor^t, at t = 0."""
    path = {x(t + 1, replica=alpha): factor, x(t, replica=alpha): 1, eta(t, replica=alpha): 0}
    return generic(_noise_of_a_path().rhs.xreplace(path))


def recurrent_weight() -> sp.Expr:
    """The input that is worth one unit of recurrent noise."""
    return -_noise_of_a_path().rhs.coeff(eta(t, replica=alpha))


@cache
def output_weight() -> sp.Expr:
    """The factor with which the outputs' correlation adds to that of the input."""
    statistics = ledger.statement("map_effective_units")[1]
    return recurrent_weight() ** 2 * statistics.rhs.replace(Average, lambda _: sp.S.One)


def expect_the_slower_tail(relation: sp.Eq, forced: sp.Expr) -> None:
    """Of the network's own tail and the one that the input forces, the slower is left."""
    time = right_side_of(relation, tau_inf)
    for times in ({tau_net: z, tau_s: z + w}, {tau_net: z + w, tau_s: z}):
        own, other = (one.xreplace(times) for one in (tau_net, forced))
        slower = own if (1 / own - 1 / other).factor().is_negative else other
        expect_equal(time.xreplace(times), slower, "the decay time")


def state(coupling: float, noise: float, leak: float, time: float = 0.0) -> PlainMap:
    return plain_map.solve(coupling, noise, leak, time, "tanh", BOX)


@cache
def at_instability(noise: float, leak: float, time: float = 0.0) -> PlainMap:
    """The plain solver's state at the theory's boundary."""
    coupling = theory.instability_coupling(noise, leak=leak, correlation_time=time)
    return state(coupling, noise, leak, time)


@cache
def at_transition(noise: float, leak: float, time: float = 0.0) -> PlainMap:
    coupling = theory.critical_coupling(noise, leak=leak, correlation_time=time)
    return state(coupling, noise, leak, time)


def values_of(solved: PlainMap, time: float = 0.0, lags: Iterable[int] = range(4)) -> dict:
    """A state's parameters, and its autocorrelation and its input's at the first lags."""
    values: dict[sp.Expr, Any] = {
        g: solved.g,
        sigma: solved.sigma,
        ell: solved.leak,
        b: 1 - solved.leak,
        r: float(np.exp(-solved.leak / time)) if time else 0.0,
        c0: solved.variance,
        q: solved.static_variance,
        a: float(np.sqrt(solved.gains[-1])),
        rho: solved.spectral_radius,
    }
    law = ledger.statement("map_correlated_input").rhs
    for lag in lags:
        values[c_of(lag)] = solved.lags[lag]
        values[C_xi(lag)] = float(law.subs(k, lag).xreplace(values))
    return values
