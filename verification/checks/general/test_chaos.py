"""The checks of ``derivations/chapters/general/chaos.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.general.chaos import cubic_at_zero, slope_at_zero
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.notation import E0, W, c0, g, k_inf, q, sigma, tau, x
from drivennet.derivations.model.transfer import X, as_transfer
from drivennet.numerics import theory
from drivennet.verification.checks.general.shared import (
    ACCURACY,
    GENERAL,
    HALF_KICK,
    expect_agrees,
    expect_reduces,
    general,
    known_check,
    value,
)
from drivennet.verification.checks.potential.shared import expect_kick_spent
from drivennet.verification.checks.schroedinger.shared import expect_exponent, expect_well
from drivennet.verification.checks.transition.shared import expect_sign_of_the_energy, in_the_well
from drivennet.verification.comparisons import simulated
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.expansions import expect_rate
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import (
    expect_equal,
    expect_same_statement,
    expect_zero,
    right_side_of,
)
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import NotApplicable, expect_at_most, expect_true, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import (
    FACTORISED,
    NO_HILL,
    WITHOUT_OFFSETS,
    in_part,
    off_by,
    replacing,
    scaled,
)
from drivennet.verification.oracles.polynomial_means import for_polynomial
from drivennet.verification.oracles.shooting import binding_rate
from drivennet.verification.points.states import at_transition, sample_states
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import replicas, survey
from drivennet.verification.witness.measurement import measured

SHOOTING = {
    "tolerance": 1e-5,
    "reason": "the well is interpolated from 18 means, linearly between 8,000 lags",
}
FOLDING = "tanh(x) + 2*tanh(x)**3"


@cache
def ground_energy(well, rim, state):
    """By shooting, in a well that is interpolated in the angle whose cosine is c/c0."""
    top, time, variance = value(rim, state), state("decay_time"), state("variance")

    def angles(lags):
        return np.arccos(np.minimum(state("autocorrelation", lags) / variance, 1))

    def depths(angle):
        return top - value(well, state, {position: variance * np.cos(angle)})

    # A kink makes the well a square root of c0 - c, which is smooth in that angle.
    widest = np.arccos(state("static_variance") / variance)
    by_angle = np.polynomial.Chebyshev.interpolate(lambda u: depths(u**2), 17, [0, np.sqrt(widest)])
    roots = np.linspace(0, np.sqrt(20 * time), 8000)
    table = by_angle(np.sqrt(angles(roots**2)))
    rate = binding_rate(
        lambda lag: np.interp(np.sqrt(lag), roots, table),
        20 * time,
        1e-9,
        1 + np.sqrt(abs(table).max()),
    )
    return top - rate**2


@check(
    "general_lyapunov_exponent",
    "numeric",
    transfers=GENERAL,
    rejects={"the rate of the squared distance": in_part(2, scaled(2))},
)
def test_the_exponent_matches_shooting(statement, transfer):
    """Shooting in the stated well, with means by direct quadrature, gives the theory's exponent."""
    well, rim, exponent = (part.rhs for part in statement)
    for state in sample_states(transfer):
        found = value(exponent, state, {E0: ground_energy(well, rim, state)})
        expect_agrees(found, state("lyapunov_exponent"), state, **SHOOTING)


test_known_exponent = known_check("general_lyapunov_exponent", "lyapunov_exponent", 2e-7)


@proof("general_lyapunov_exponent", rejects=FACTORISED)
def test_the_replicas_need_no_symmetry(statement):
    """For a function of no symmetry the replicas' equation gives this well and this rate, and
    the motion ends on this rim."""
    well, rim, exponent = statement
    expect_well(well)
    far, moving = sp.Limit(W(tau), tau, sp.oo), in_the_well()
    expect_equal(moving(right_side_of(rim, far)), moving(far), "the rim")
    expect_exponent(exponent)


@general(
    "general_lyapunov_exponent",
    survey,
    rejects={name: in_part(2, shift) for name, shift in off_by("0.05", "an exponent").items()},
)
def test_simulated_exponent(statement, transfer):
    """Tangent vectors grow at this rate in every regime, with and without input."""
    simulated.expect_value(statement[-1].rhs, survey(transfer), "lyapunov_exponent")


@check(
    "general_transition_criterion",
    "numeric",
    transfers=("tanh(x + 1/2)", "hard_tanh"),
    rejects=WITHOUT_OFFSETS,
)
def test_the_exponent_vanishes_on_the_criterion(statement, transfer):
    """The criterion holds at the critical coupling, and the exponent vanishes there."""
    states = [state for noise in (0.1, 0.5, 1.5) for state in at_transition(transfer, noise)]
    if not states:
        raise NotApplicable("there is no transition at sigma = 0.1, 0.5 or 1.5")
    for state in states:
        expect_equation(statement, state.values, transfer, **ACCURACY)
        expect_agrees(state("lyapunov_exponent"), 0, state, **ACCURACY)


test_known_transition = known_check("general_transition_criterion", "critical_coupling")


@proof("general_transition_criterion", rejects=WITHOUT_OFFSETS)
def test_the_criterion_has_no_static_part(statement):
    """For every q the least energy of all trial functions vanishes with it, and it is equation
    20."""
    expect_sign_of_the_energy(-residual(statement))
    expect_same_statement(statement, ledger.statement("transition_criterion"), "equation 20")


@general(
    "general_transition_criterion",
    survey,
    rejects={"a recurrent variance 10% too high": replacing(g**2, 1.1 * g**2)},
)
def test_simulated_transition(statement, transfer):
    """The simulated exponent crosses zero at the coupling that solves the criterion."""
    simulated.expect_transition(statement, transfer)


@check("general_replica_overlap", "numeric", transfers=GENERAL, rejects=NO_HILL)
def test_the_overlap_is_the_smaller_root(statement, transfer):
    """The overlap solves the condition, exceeds q, and is below c0 exactly in a chaotic state."""
    for state in sample_states(transfer):
        overlap = state("replica_overlap")
        expect_equation(statement, state.values | {k_inf: overlap}, transfer, **ACCURACY)
        expect_at_most(state("static_variance"), overlap, reason="an inequality", at=state.point)
        apart, chaotic = overlap < state("variance"), state("lyapunov_exponent") > 0
        expect_true(apart == chaotic, "the replicas part exactly if chaotic", state.point)


@proof("general_replica_overlap", rejects=NO_HILL | HALF_KICK)
def test_the_overlap_starts_a_path_to_the_hilltop(statement):
    """The work from the overlap to q equals the kinetic energy, and q = 0 gives the odd case."""
    expect_kick_spent(statement, start=k_inf, end=q, step="replica_covariance")
    expect_reduces(statement, ledger.statement("replica_overlap"))


@general(
    "general_replica_overlap",
    replicas,
    rejects={"an overlap that decays to zero": lambda _: equation(k_inf, 0)},
)
def test_simulated_overlap(statement, transfer):
    """Two simulated copies with the same input settle at this overlap."""
    simulated.expect_overlap(statement, replicas(transfer))


@check("coexisting_states", "numeric")
def test_a_steepening_function_has_three_states(statement):
    """For tanh x + 2 tanh^3 x, the middle one of three states lies on the stated branch."""
    folding = as_transfer(FOLDING)
    taylor = {
        symbol: float(folding.derivative(order).subs(X, 0))
        for symbol, order in [(slope_at_zero, 1), (cubic_at_zero, 3)]
    }
    couplings = 1 - np.array([4e-3, 2e-3, 1e-3])
    found = [theory.stationary_states(coupling, 1e-9, transfer=folding) for coupling in couplings]
    expect_true(all(len(states) == 3 for states in found), "three states coexist just below g = 1")
    middle = np.array([states[1].variance for states in found])
    expect_rate(
        value_of(statement.rhs.removeO(), taylor | {c0: middle}) - couplings, middle, 2, "g"
    )
    variances = [state.variance for state in theory.stationary_states(0.75, 0.1, transfer=folding)]
    expect_true(len(variances) == 3, "three states coexist with input too")
    listed = ", ".join(f"{variance:.4g}" for variance in variances)
    note(
        f"For {FOLDING} at g = 0.75 and sigma = 0.1 the variances are {listed}.",
        variances=variances,
    )


@cache
def balance_of_a_quintic(condition):
    """Without input and over c0^2. Higher powers of x enter it at the order c0^3."""
    quintic = slope_at_zero * x + cubic_at_zero * x**3 / 6 + sp.Symbol("b_5") * x**5
    return sp.expand(for_polynomial(residual(condition), quintic).subs(sigma, 0) / c0**2)


@proof("coexisting_states")
def test_the_branch_solves_the_variance_condition(statement):
    """With the exact moments of an odd quintic, the variance condition holds up to the stated
    remainder, at a positive coupling."""
    series = right_side_of(statement, g)
    coupling, remainder = series.removeO(), series.getO()
    balance = balance_of_a_quintic(ledger.statement("variance_condition"))
    left_over = balance.xreplace({g: coupling})
    if remainder is None:
        expect_zero(left_over, "the balance")
    else:
        for power in range(sp.degree(remainder.expr, c0)):
            expect_zero(left_over.xreplace({c0: 0}), f"the order {power} in c0")
            left_over = left_over.diff(c0)
    onset = coupling.subs({c0: 0, slope_at_zero: sp.Dummy(positive=True)})
    expect_true(onset.is_positive, "the coupling is positive")


@witnessed("coexisting_states", designs.two_starts, transfer=designs.BISTABLE, scope="tanh")
def test_simulated_coexistence():
    """The same networks settle in the lowest or the highest of three states, by their start."""
    transfer = as_transfer(designs.BISTABLE)
    starts = designs.two_starts(transfer)
    (point,) = starts[0].points
    states = [state.variance for state in theory.stationary_states(*point, transfer=transfer)]
    expect_true(len(states) == 3, f"the theory has three states; it has {states}")
    ends = [measured(start, "variance")[0] for start in starts]
    ends[0].expect(states[0])
    ends[1].expect(states[2])
    note(
        f"For {transfer.text} at g = {point.g:g}, sigma = {point.sigma:g} the theory's variances "
        f"are {', '.join(f'{state:.3g}' for state in states)}. Networks started small reach "
        f"{ends[0].mean:.3g}, and started large {ends[1].mean:.3g}.",
        states=states,
        reached=np.array([end.mean for end in ends]),
    )
