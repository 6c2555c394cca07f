"""The checks of ``derivations/chapters/evaluation/lags.py``."""

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from drivennet.derivations.chapters.evaluation.averages import A2, D, gamma
from drivennet.derivations.chapters.evaluation.lags import (
    beta,
    ell,
    k,
    nu,
    omega,
    scaled_bessel,
    scaled_excess,
    w,
    y,
    z,
)
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    M,
    M_net,
    W,
    a,
    c,
    c0,
    c_of,
    g,
    k_inf,
    lambda_max,
    m,
    m_net,
    psi,
    q,
    tau,
)
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles.formulas import special
from drivennet.numerics.doubles.orbit import orbits
from drivennet.numerics.doubles.solution import Solution
from drivennet.numerics.doubles.states import tables_of
from drivennet.verification.checks.evaluation.shared import (
    CHAOS,
    CHAOS_DIGITS,
    SHIFTED,
    expect_positive,
    expect_vanishing,
    known,
    stationary,
    unfolded,
)
from drivennet.verification.comparisons.calculus import along
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.comparisons.generic import is_surely_nonzero
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_relatively_close
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.points.states import ACCURACY


@proof("lag_rate")
def test_lag_rate(statement):
    """The height falls evenly from 1 at c0 to 0 at q, and the relative rate gives the velocity of
    the autocorrelation, with its sign."""
    height, speedup, rate = map(right_side_of, statement, (y, nu, omega))
    expect_vanishing(height.xreplace({c: y * c0 + (1 - y) * q}) - y, "the height")
    square = (rate**2).xreplace({nu: speedup}).xreplace({y: height}) * (c - q) ** 2
    velocity = known("general_lag_velocity").rhs.xreplace({c_of(tau): c})
    expect_vanishing(stationary(square - velocity**2), "the squared velocity")
    expect_positive(-rate / velocity, "the rate of a fall")


@check("lag_rate", "numeric", rejects={"half the speedup": in_part(1, scaled(sp.S.Half))})
def test_the_orbit_in_doubles(statement):
    """The height, the speedup and the rate of an orbit in doubles are these, in the tail's panel
    and in the next, which are summed from opposite ends."""
    point = (np.array([value]) for value in CHAOS)
    ((_, orbit),) = orbits(Solution(tables_of(as_transfer(SHIFTED)), *point, None).states)
    nodes = [0, 1], [9, 9]
    depth, height = orbit.depth[nodes], orbit.height[nodes]
    values = stationary_values(*CHAOS, SHIFTED)
    values |= {
        c: values[c0] - (values[c0] - values[q]) * depth**2,
        y: height,
        nu: orbit.speedup[0][nodes],
        omega: 2 * depth / (height * orbit.pace[0][nodes]),
    }
    for relation in statement:
        expect_equation(unfolded(relation), values, SHIFTED, **ACCURACY)


@cache
def replicas_equation():
    """Its residual, in a stationary state that has the speedup nu at the height y."""
    height, speedup, _ = known("lag_rate")
    mean = solved_for(equation(nu, stationary(speedup.rhs)), f(PRIMITIVE, c, c0))
    replicas = stationary(residual(known("general_replica_overlap")).xreplace({k_inf: c}))
    place = solved_for(equation(height.lhs * (c0 - q), sp.cancel(height.rhs * (c0 - q))), c)
    return sp.cancel(replicas.subs(*mean.args)).subs(*place.args)


@proof("overlap_condition")
def test_overlap(statement):
    """Both sides are positive, and the difference of their squares, times the root that was
    divided out, is the replicas' equation."""
    product = (statement.rhs**2 - statement.lhs**2) * (1 - y) * (c0 - q) ** 2 / 2
    expect_vanishing(unfolded(product) - replicas_equation(), "the overlap")
    for side in statement.args:
        expect_positive(side, "each side")


@check("overlap_condition", "numeric", rejects={"a sign": replacing(y + 1, 1 - y)})
def test_the_overlaps_meet_the_condition(statement):
    """The overlap meets the condition, in doubles and from digits=."""
    height, speedup, _ = known("lag_rate")
    condition = unfolded(residual(statement).subs(*speedup.args).subs(*height.args))
    for transfer, digits in [(SHIFTED, None), ("tanh", CHAOS_DIGITS)]:
        point = (3.0, 0.5) if digits is None else CHAOS
        overlap = theory.replica_overlap(*point, transfer=transfer, digits=digits)
        values = stationary_values(*point, transfer) | {c: overlap}
        reason = "an overlap good to 9 digits"
        expect_close(value_of(condition, values, transfer), 0, tolerance=1e-8, reason=reason)


@cache
def schroedinger_over_psi():
    wave = sp.exp(sp.Integral(ell(tau), tau) - k * tau)
    return sp.expand(residual(known("schroedinger_equation")).subs(psi(tau), wave).doit() / wave)


@proof("riccati_equation")
def test_riccati(statement):
    """A solution of the first-order equation gives one of the Schrödinger equation, and the well
    vanishes where the autocorrelation comes to rest."""
    subjects = w(tau), W(tau), E0, ell(tau).diff(tau)
    well, shifted, energy, flow = map(right_side_of, statement, subjects)
    potential = unfolded(shifted.xreplace({w(tau): well}))
    expect_equal(potential, known("general_lyapunov_exponent")[0].rhs, "the quantum potential")
    expect_zero(well.xreplace({c_of(tau): q}), "the well at rest")
    rest = schroedinger_over_psi().xreplace({W(tau): shifted, E: energy, subjects[3]: flow})
    expect_zero(rest, "the Schrödinger equation")


def binding():
    return np.sqrt(theory.decay_time(*CHAOS) ** -2 - theory.ground_state_energy(*CHAOS))


def well_at(lags):
    return theory.decay_time(*CHAOS) ** -2 - theory.quantum_potential(lags, *CHAOS)


@check("riccati_equation", "numeric", rejects={"a sign": in_part(3, replacing(k, -k))})
def test_the_ground_state_in_doubles(statement):
    """The logarithmic derivative of the ground state in doubles solves the equation."""
    lags, rate = np.array([0.3, 1.0, 4.0]), binding()

    def logarithm(lag):
        return np.log(theory.ground_state(lag, *CHAOS)) + rate * lag

    lift, change = (along(psi(tau).diff(tau, n), logarithm, lags, 1e-3) for n in (1, 2))
    values = {k: rate, w(tau): well_at(lags), ell(tau): lift, ell(tau).diff(tau): change}
    reason = "central differences of step 1e-3, on values good to 1e-12"
    expect_equation(statement[3], values, tolerance=1e-5, reason=reason)


@cache
def whole_norm():
    """The integral of psi^2 over all lags, from the Schrödinger equation at two energies."""
    one, other = (sp.Function(name)(tau) for name in ("one", "other"))
    rate = sp.Symbol("k_2", positive=True)
    potential, energy = (known("riccati_equation")[index].rhs for index in (1, 2))
    bends = {}
    for wave, decay in [(one, k), (other, rate)]:
        rest = residual(known("schroedinger_equation")).subs(psi(tau), wave)
        rest = rest.subs({W(tau): potential, E: energy.subs(k, decay)})
        bends |= dict([solved_for(equation(rest, 0), wave.diff(tau, 2)).args])
    wronskian = one * other.diff(tau) - other * one.diff(tau)
    factor = sp.cancel(wronskian.diff(tau).xreplace(bends) / (one * other))
    # The Wronskian vanishes in the tail. At lag 0, psi'/psi = ell - k, and d ell/dk = beta.
    lift = ell(0) + beta(0) * (rate - k)
    slopes = {one.diff(tau): (ell(0) - k) * psi(0), other.diff(tau): (lift - rate) * psi(0)}
    at_start = wronskian.xreplace(slopes | {one: psi(0), other: psi(0)})
    return sp.cancel(-2 * at_start / factor).subs(rate, k)


@proof("ground_state_norm", rejects={"half the line": scaled(2)})
def test_norm(statement):
    """By Green's identity for two solutions whose energies merge, psi^2 integrates to 1."""
    peak = right_side_of(statement, psi(0) ** 2)
    expect_vanishing(whole_norm().xreplace({psi(0) ** 2: peak}) - 1, "the integral over all lags")


@cache
def response_at_origin():
    """beta(0), from a complex step in k of the first-order equation."""
    lags = np.linspace(0, np.sqrt(120), 1500) ** 2
    well, rate = CubicSpline(lags, well_at(lags)), binding() + 1e-20j
    flow = sp.lambdify([ell(tau), w(tau), k], known("riccati_equation")[3].rhs)
    path = solve_ivp(
        lambda lag, lift: flow(lift, well(lag), rate),
        (lags[-1], 0),
        [0j],
        method="DOP853",
        rtol=1e-10,
        atol=1e-13,
    )
    return path.y[0, -1].imag / rate.imag


@check("ground_state_norm", "numeric", rejects={"half the line": scaled(2)})
def test_the_peaks_of_both_engines(statement):
    """The ground state starts at this value, in doubles and from digits=."""
    for digits in (None, CHAOS_DIGITS):
        peak = theory.ground_state(0, *CHAOS, digits=digits)
        values = {psi(0): peak, k: binding(), beta(0): response_at_origin()}
        expect_equation(statement, values, tolerance=1e-7, reason="a well splined at 1,500 lags")


@proof("stable_exponent", rejects={"no binding": replacing(k, 0)})
def test_exponent(statement):
    """The quotient is the exponent of equation C11."""
    difference = right_side_of(statement, lambda_max) - known("general_lyapunov_exponent")[-1].rhs
    energy = known("riccati_equation")[2].rhs
    expect_vanishing(stationary(difference.xreplace({E0: energy})), "the exponent")


@proof("stable_capacities")
def test_capacities(statement):
    """In a stationary state the stable forms are the two capacities, signs included."""
    total, network, logarithm = map(right_side_of, statement, (M, M_net, sp.log(M_net)))
    for value, step in [
        (total, "general_memory_capacity"),
        (network, "general_network_memory_capacity"),
        (sp.exp(logarithm), "general_network_memory_capacity"),
    ]:
        expect_vanishing(stationary(value - known(step).rhs), step)


@excuses("stable_capacities")
def average_at_its_start(statement):
    """At q, where it starts, the average of D is D itself."""
    return [(D(q), A2(q))]


@cache
def excess_over(step, curve, *definitions):
    """The ratio of a curve to that of a step, less 1. A step function is 1 at these lags."""
    for name, body in definitions:
        curve = curve.replace(name, lambda place, body=body: body.xreplace({z: place}))
    expected = known(step).rhs.replace(sp.Heaviside, lambda *_: sp.S.One)
    ratio = (unfolded(curve) / expected).xreplace({f(SLOPE, q, c0): (a / g) ** 2})
    if is_surely_nonzero(ratio - 1):
        return ratio - 1
    return sp.powsimp(ratio).replace(sp.exp, lambda power: sp.exp(sp.cancel(power))) - 1


@proof("stable_memory_curves", rejects={"a lost factor 2": replacing(gamma**2, gamma**2 / 2)})
def test_memory_curves(statement):
    """The scaled forms are the two memory curves."""
    subjects = scaled_bessel(z), scaled_excess(z), m(tau), m_net(tau)
    bessel, excess, *curves = map(right_side_of, statement, subjects)
    steps = "general_memory_curve", "general_network_memory_curve"
    definitions = (scaled_bessel, bessel), (scaled_excess, excess)
    for step, curve, definition in zip(steps, curves, definitions, strict=True):
        expect_zero(excess_over(step, curve, definition), step)


@check(
    "stable_memory_curves",
    "numeric",
    rejects={"no excess": in_part(1, replacing(sp.besseli(0, z), sp.besseli(0, z) + 1))},
)
def test_the_scaled_bessel_functions(statement):
    """The two functions in doubles are these, on both sides of where the series takes over."""
    places = np.array([1e-9, 0.3, 1.99, 2.01, 30, 1e4])
    functions = special.scaled_bessel, special.scaled_bessel_excess
    for relation, function in zip(statement[:2], functions, strict=True):
        expected = [float(relation.rhs.subs(z, sp.Float(place, 40))) for place in places]
        expect_relatively_close(function(places), expected, tolerance=1e-14, reason="rounding")
