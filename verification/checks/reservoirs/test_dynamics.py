"""The checks of ``derivations/chapters/reservoirs/dynamics.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.reservoirs.definitions import C_slope, R, r, rho_J
from drivennet.derivations.chapters.reservoirs.dynamics import lambda_step, rho_c, tau_forget
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.notation import Field, phi_prime, x
from drivennet.derivations.language.notation import C_phi, C_y, T, ell, epsilon, g, i, phi, s, t
from drivennet.verification.checks.maps.shared import by_leak
from drivennet.verification.checks.reservoirs.shared import (
    expect_simulated,
    for_exponentials,
    from_rest,
)
from drivennet.verification.comparisons.symbolic import (
    expect_equal,
    expect_same_statement,
    expect_zero,
    right_side_of,
)
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles.lattice import expect_identity, lattices

ONE_LEAK = {"one factor of the leak for two": in_part(0, replacing(ell**2, ell))}


@proof("reservoir_covariance", rejects=ONE_LEAK)
def test_every_reservoir_obeys_the_recursion(statement):
    """The second moments of any reservoir that starts from rest obey it, whatever its outputs."""
    for lattice in lattices():
        defined = lattice.defining(*ledger.statement("reservoir_moments"))
        for relation in statement:
            for place in lattice.places(t, s):
                difference = from_rest(lattice, defined(residual(relation), place))
                expect_identity(difference, 0, "the recursion")


@excuses("reservoir_covariance")
def symmetry(statement):
    """A second moment is symmetric in its two times."""
    return [
        (moment, moment.func(s, t)) for moment in statement.atoms(R, C_phi) if moment.args == (t, s)
    ]


@check(
    "reservoir_covariance",
    "simulation",
    scope="tanh",
    rejects={"outputs 1% too strong": in_part(0, replacing(ell**2, 1.01 * ell**2))},
)
def test_large_reservoirs_follow_the_recursion(statement):
    """From rest, the closed recursion gives the second moments of reservoirs of which a fifth is
    driven."""
    expect_simulated(R, "states' moment", reservoir_covariance=statement)


@cache
def between_replicas():
    """The states' recursion for two reservoirs that are epsilon y apart, to first order, and the
    moment of the slopes. Both are for one kind of unit and any two exponentials."""
    outputs, slopes = ledger.statement("reservoir_outputs")

    def one_kind(mean):
        return for_exponentials(mean.rhs.function)

    closed = residual(ledger.statement("reservoir_covariance")[0])
    closed = closed.xreplace({outputs.lhs: one_kind(outputs)})
    # Each replica by itself keeps its moments, and so its variances.
    between = [moment for moment in closed.atoms(R) if moment.has(t) and moment.has(s)]
    nearby = closed.xreplace({one: one - epsilon * C_y(*one.args) / 2 for one in between})
    return -2 * nearby.diff(epsilon).subs(epsilon, 0), one_kind(slopes)


@proof("reservoir_tangent_covariance", rejects=ONE_LEAK)
def test_it_is_the_distance_of_two_replicas(statement):
    """It is the recursion of the states, for two replicas that are close, to first order in their
    squared distance. The border is that of the map which the arguments obey."""
    expected, slopes = between_replicas()
    mean = {C_slope(t, s): slopes, C_slope(s, t): slopes}
    difference = residual(statement[0]).xreplace(mean) - expected
    names = {one: sp.Symbol(str(one)) for one in expected.atoms(Field, sp.Indexed)}
    expect_zero(difference.xreplace(names), "the recursion")
    expect_same_statement(statement[1], ledger.statement("map_tangent_covariance")[1], "the border")


@excuses("reservoir_tangent_covariance")
def symmetries(statement):
    """A second moment is symmetric in its two times."""
    return [(moment(t, s), moment(s, t)) for moment in (C_y, C_slope)]


@check(
    "reservoir_tangent_covariance",
    "simulation",
    scope="tanh",
    rejects={"a coupling 1% too strong": replacing(g, 1.01 * g)},
)
def test_displacements_follow_the_recursion(statement):
    """It gives the second moments of a displacement in reservoirs of which a fifth is driven."""
    expect_simulated(C_y, "displacement's moment", reservoir_tangent_covariance=statement)


@proof("reservoir_forgetting_time", rejects={"the time of the square": in_part(1, scaled(0.5))})
def test_the_local_exponents_add_up(statement):
    """By induction over the samples it is the mean of the local exponents, and at a constant local
    exponent a displacement shrinks by e in this time."""
    local, mean = ledger.statement("reservoir_local_exponent")
    (total,) = mean.atoms(sp.Sum)
    ((_, first, last),) = total.limits
    logarithm = sp.Function("l", real=True)

    def positive(expression):
        return sp.expand_log(expression.replace(C_y, lambda *times: sp.exp(logarithm(*times))))

    summed = positive(right_side_of(statement[0], mean.lhs) * total / mean.rhs)
    added = positive(local.rhs.subs(t, last + 1))
    expect_equal(summed.subs(T, T + 1) - summed, added, "what a sample adds")
    expect_zero(sp.expand(summed).subs(T, *sp.solve(last + 1 - first, T)), "the empty sum")

    def length(time):
        return sp.exp(lambda_step * time)

    steady = local.rhs.replace(C_y, lambda one, other: length(one) * length(other))
    expect_equal(sp.expand_log(steady), lambda_step, "the local exponent")
    expect_equal(sp.log(length(right_side_of(statement[1], tau_forget))), -1, "the shrinking")


@cache
def eigenvalue_at_rest(slope, coupling):
    """The Jacobian's eigenvalue at rest, for this eigenvalue of the couplings."""
    state, update = r(t, unit=i), ledger.statement("reservoir_equation")[0].rhs
    linear = update.replace(phi, lambda argument: slope * argument)
    return by_leak(linear.xreplace({x(t, unit=i): coupling * state})).diff(state)


@cache
def is_positive(fraction):
    return all(sp.expand(part).is_positive for part in sp.fraction(sp.together(fraction)))


@proof("quiet_reservoir", rejects={"the exponent without a leak": in_part(0, replacing(ell, 1))})
def test_the_jacobian_at_rest_has_this_radius(statement):
    """For either sign of the slope, it is the logarithm of the largest modulus of the Jacobian's
    eigenvalues, if those of the couplings fill a disc. It vanishes at this edge."""
    size, kept, turn = sp.symbols("a b u", positive=True)
    exponent, edge = map(right_side_of, statement, (lambda_step, rho_c))
    # Every leak below one is 1 / (1 + kept). A modulus is largest on the rim of the disc, and this
    # runs over its upper half.
    leak, rim = {ell: 1 / (1 + kept)}, (1 + sp.I * turn) / (1 - sp.I * turn)
    for sign in (1, -1):
        slope = {phi_prime(0): sign * size}
        farthest, other, mirrored = (
            eigenvalue_at_rest(sign * size, sign * rho_J * point).xreplace(leak)
            for point in (1, rim, 1 / rim)
        )
        expect_equal(exponent.xreplace(slope | leak), sp.log(farthest), "the exponent")
        expect_equal(farthest.xreplace({rho_J: edge.xreplace(slope)}), 1, "the growth at the edge")
        expect_true(is_positive(farthest**2 - other * mirrored), "no other eigenvalue is as large")
