"""The checks of ``derivations/chapters/claims/dynamics.py``."""

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from scipy.special import ndtri

from drivennet.derivations import ledger
from drivennet.derivations.chapters.claims.dynamics import g_tau, mu_max
from drivennet.derivations.language.algebra import equation, residual, solved_for, substituted
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import (
    V,
    a,
    c,
    c0,
    c_of,
    g,
    g_c,
    g_nec,
    lambda_max,
    rho,
    sigma,
    tau,
    tau_inf,
    x,
)
from drivennet.numerics import theory
from drivennet.verification.checks.claims.shared import (
    TWICE,
    expect_for_exponential,
    expect_implied,
    expect_remainder,
    growth,
    of_networks,
    outputs_for_exponent,
    surplus,
)
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.comparisons.relations import (
    expect_equation,
    expect_inequality,
    expect_less,
    expect_relations,
    point_of,
)
from drivennet.verification.comparisons.simulated import (
    across_transition,
    expect_sign_of,
    expect_value,
    in_regime,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_at_most,
    expect_close,
    expect_true,
    note,
)
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.variants import (
    FIXED_VARIANCE,
    MEAN_SLOPE,
    in_part,
    scaled,
    turned,
)
from drivennet.verification.oracles import plain_networks
from drivennet.verification.oracles.exponential_means import for_exponential
from drivennet.verification.oracles.plain_branch import tanh_branch
from drivennet.verification.points.sites import CHAOTIC, CRITICAL, EXPANSIVE, points_in
from drivennet.verification.points.states import (
    ACCURACY,
    BOUNDARIES,
    at_transition,
    boundary,
    sample_states,
    states_at,
)
from drivennet.verification.points.tanh_plane import (
    DIFFERENCES,
    along_transition,
    inputs,
    over_the_plane,
    slowest_coupling,
    tanh_plane,
    tanh_values,
)
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed


@cache
def row_growth(state):
    """The growth per product with J diag(phi'), for slopes that are independent of J."""
    generator = np.random.default_rng(options.seed_for("jacobian"))
    size = options.size(600, 3000)
    # Quantiles in place of samples, so that only the couplings are random.
    activity = np.sqrt(state("variance")) * ndtri((np.arange(size) + 0.5) / size)
    slopes = sp.lambdify(x, state.transfer.derivative(1), ["scipy", "numpy"])(activity)
    matrix = generator.normal(0, state.g / np.sqrt(size), (size, size)) * slopes
    vectors = generator.normal(size=(size, 20))
    return (
        np.linalg.norm(np.linalg.multi_dot([*[matrix] * 6, vectors])) / np.linalg.norm(vectors)
    ) ** (1 / 6)


@check("jacobian_spectrum", "numeric", scope="tanh", rejects=MEAN_SLOPE)
def test_powers_of_the_jacobian_grow_with_the_radius(statement, transfer):
    """With independent Gaussian activity, the sixth power of the coupling term grows as the
    radius does."""
    for state in sample_states(transfer):
        values = state.values | {mu_max: row_growth(state) - 1}
        expect_close(
            *(value_of(side, values, transfer) for side in statement.args),
            tolerance=0.03 * row_growth(state),
            reason="six times the scatter of 0.5% between matrices of 600 units",
            at=state.point,
        )


@witnessed("jacobian_spectrum", designs.spectrum, rejects=MEAN_SLOPE)
def test_simulated_eigenvalues(statement, transfer):
    """The eigenvalues of simulated Jacobians reach this far to the right."""
    expect_value(right_side_of(statement, mu_max), designs.spectrum(transfer), "jacobian_edge")


@check("jacobian_spectrum", "simulation", scope="tanh")
def test_the_spectrum_steadies_as_the_network_grows():
    """The radius and the share of unstable eigenvalues vary less over time with 48 units than
    with 12."""
    small, large = (plain_networks.spectrum_scatter(6, 3, units) for units in (12, 48))
    for name in small:
        fall = small[name] - large[name]
        of_networks(f"fall in the scatter of the {name}", fall, 0, 48, g=6, sigma=3).expect_sign(1)
        note(
            f"The {name.replace('_', ' ')} varies by {small[name].mean():.3f} with 12 units, and "
            f"by {large[name].mean():.3f} with 48."
        )


@check("expansive_regime", "numeric", transfers=("tanh", "hard_tanh"))
def test_the_transition_is_locally_unstable(statement, transfer):
    """At the transition the radius exceeds one."""
    states = [state for noise in (0.5, 1.5) for state in at_transition(transfer, noise)]
    if not states:
        raise NotApplicable("there is no transition at sigma = 0.5 or 1.5")
    for state in states:
        expect_inequality(statement[1], state.values | {rho: state("spectral_radius")})


@proof("expansive_regime", rejects=TWICE)
def test_the_radius_exceeds_one_at_the_transition(statement):
    """On the criterion, the squared radius is one plus an integral whose integrand is positive."""
    identity, bound = statement
    expect_implied(bound, {rho: 1 + surplus})
    gain = solved_for(ledger.statement("transition_criterion"), g**2).rhs
    values = {rho: ledger.statement("spectral_radius").rhs, g: sp.sqrt(gain)}
    expect_for_exponential(identity, values)
    expect_remainder(right_side_of(identity, rho**2), 1, 1)


@witnessed("expansive_regime", designs.spectrum)
def test_expanding_but_not_chaotic(transfer):
    """In the same runs the Jacobian has unstable eigenvalues and the exponent is negative."""
    (point,) = points_in(transfer, EXPANSIVE)
    edge = in_regime(designs.spectrum(transfer), "jacobian_edge", EXPANSIVE)
    exponent = in_regime(designs.spectrum(transfer), "lyapunov_exponent", EXPANSIVE)
    expect_sign_of(theory.spectral_radius(*point, transfer=transfer) - 1, edge)
    expect_sign_of(theory.lyapunov_exponent(*point, transfer=transfer), exponent)
    both = np.sum((edge.values > 0) & (exponent.values < 0))
    note(
        f"At g = {point.g:g}, sigma = {point.sigma:g} the eigenvalues reach {edge.mean:+.3f} and "
        f"the exponent is {exponent.mean:+.3f}; {both} of {len(edge.values)} networks show both.",
        jacobian_edge=edge.mean,
        exponent=exponent.mean,
    )


@cache
def tanh_boundaries():
    return tanh_values(0, np.geomspace(1e-3, 100, 31))


@check("boundary_order", "numeric", scope="tanh")
def test_between_the_boundaries_the_state_expands_and_is_stable(statement):
    """For tanh and sigma from 0.001 to 100 the order holds, and the states between are
    expansive."""
    edges = tanh_boundaries()
    expect_inequality(statement, edges)
    between = edges[g_nec] + np.outer([0.01, 0.5, 0.99], edges[g_c] - edges[g_nec])
    expansive = sp.Tuple(sp.Gt(rho, 1), sp.Lt(lambda_max, 0))
    expect_relations(expansive, tanh_values(between, edges[sigma]))


@check("boundary_order", "numeric", transfers=("hard_tanh",))
def test_the_order_holds_where_the_state_is_single(statement, transfer):
    """The order holds at inputs where 20 couplings up to the boundaries have one state each."""
    compared = False
    for noise in (0.1, 0.5, 1.5):
        edges = [boundary(coupling, noise, transfer) for coupling in BOUNDARIES]
        if np.isnan(edges).any():
            continue
        couplings = [*edges, *np.linspace(0.1, 1, 18) * max(edges)]
        if all(len(states_at(one, noise, transfer)) == 1 for one in couplings):
            expect_inequality(statement, {sigma: noise, g_nec: edges[0], g_c: edges[1]})
            compared = True
    if not compared:
        raise NotApplicable("it has no two boundaries on a single state at sigma = 0.1, 0.5 or 1.5")


@check("boundary_order", "numeric", shows="counterexample")
def test_coexisting_states_reverse_the_order(statement):
    """For tanh(x) + 2 tanh(x)^3 at sigma = 0.1, g_nec = 0.80826 exceeds g_c = 0.74648."""
    noise, steep = 0.1, designs.BISTABLE
    found = [coupling(noise, transfer=steep) for coupling in BOUNDARIES]
    expect_close(found, [0.80826, 0.74648], tolerance=5e-6, reason="half a unit in the last digit")
    expect_inequality(turned(statement), {sigma: noise, g_nec: found[0], g_c: found[1]})
    branch = tanh_branch(noise, largest=4, cubic=2)
    variances = np.linspace(branch.instability(), branch.transition(), 9)
    couplings = np.array([branch.coupling(one) for one in variances])
    expect_close(found, couplings[[0, -1]], **ACCURACY)
    # The cause: the usual order holds along the variance, but the coupling falls along it.
    radius = branch.radius(variances[-1])
    expect_less([variances[0], 1], [variances[-1], radius])
    expect_less(couplings[1:], couplings[:-1])
    for coupling, variance in zip(couplings, variances, strict=True):
        states = theory.stationary_states(coupling, noise, transfer=steep)
        expect_true(len(states) == 3, "three states coexist", {"g": coupling})
        expect_close(states[1].variance, variance, **ACCURACY)
    note(
        f"Both boundaries lie on the middle one of three states, whose variance grows from "
        f"{variances[0]:.4f} at g_nec = {found[0]:.5f} to {variances[-1]:.4f} at g_c = "
        f"{found[1]:.5f}. At the transition the radius is {radius:.4f}.",
        instability=found[0],
        transition=found[1],
    )


@check("curvature_sign", "numeric")
def test_the_curvature_tells_the_regime(statement, transfer):
    """Differences of the autocorrelation give the curvature, whose sign is opposite to the
    exponent's."""
    step = 1e-3
    for state in sample_states(transfer):
        values = state.values | {lambda_max: state("lyapunov_exponent")}
        expect_equation(statement[1], values, transfer, tolerance=0, reason="signs")
        bend = np.diff(state("autocorrelation", [0, step, 2 * step]), 2)[0] / step**2
        reason = "a one-sided difference of step 1e-3; the third derivative is sigma^2 (rho^2 - 1)"
        expect_close(
            value_of(statement[0].rhs, values, transfer),
            bend,
            tolerance=2 * step * state.sigma**2 * (1 + state("spectral_radius") ** 2),
            reason=reason,
            at=state.point,
        )
    if transfer.is_tanh:
        expect_equation(statement[1], tanh_plane(), tolerance=0, reason="signs")


def with_limits_taken(expression):
    """Come to each limit's point from its side, so that a kink there is resolved."""

    def taken(body, variable, point, side):
        near = point + surplus if side.name == "+" else point - surplus
        return body.xreplace({variable: near}).xreplace({surplus: sp.S.Zero})

    return expression.replace(sp.Limit, taken)


@cache
def filtered_noise():
    """c(tau) of a leaky unit whose recurrent input has one exponential mode, and the input for
    which it starts at c0. Any other input is a sum of modes."""
    (lag, rate), earlier = sp.symbols("lag rate", positive=True), sp.Symbol("earlier", real=True)
    # The leak's kernel is exp(-|lag - earlier|)/2, and the mode is exp(-(1 + rate) |earlier|).
    pieces = [
        (earlier - lag + (1 + rate) * earlier, -sp.oo, 0),
        (earlier - lag - (1 + rate) * earlier, 0, lag),
        (lag - earlier - (1 + rate) * earlier, lag, sp.oo),
    ]
    passed = sum(
        sign * sp.exp(sp.expand(exponent.subs(earlier, end))) / exponent.diff(earlier)
        for exponent, *ends in pieces
        for sign, end in zip((-1, 1), ends, strict=True)
        if end not in (sp.oo, -sp.oo)
    )
    curve = sigma**2 * sp.exp(-lag) + g**2 * f(VALUE, c0, c0) * passed / 2
    curve = curve.subs(*solved_for(equation(curve.subs(lag, 0), c0), sigma**2).args)
    return equation(c_of(tau), curve.subs(lag, sp.Abs(tau)))


@cache
def for_filtered_noise(limit):
    return with_limits_taken(substituted(limit, filtered_noise()))


@proof("curvature_sign")
def test_the_exponent_has_the_sign_opposite_to_the_curvature(statement):
    """A leaky unit that filters its inputs has this curvature. Solved for the recurrent input at
    a given exponent, Green's identity gives these signs."""
    curvature, signs = statement
    limits = {limit: for_filtered_noise(limit) for limit in curvature.atoms(sp.Limit)}
    expect_zero(residual(curvature).xreplace(limits), "the curvature")
    outputs, difference = outputs_for_exponent(), residual(signs).subs(lambda_max, growth - 1)
    # First an example on each side of the transition, in which every mean has a value.
    example = for_exponential(difference.xreplace({g: g * sp.sqrt(outputs / f(VALUE, c0, c0))}))
    for value in (0.999, 1.001):
        numbers = dict.fromkeys(example.free_symbols, sp.Float(0.7)) | {growth: sp.Float(value)}
        expect_true(example.xreplace(numbers) == 0, "the signs agree", {"exponent": value - 1})
    difference = difference.xreplace({f(VALUE, c0, c0): outputs})
    for value in (1 / (1 + surplus), sp.S.One, 1 + surplus):
        case = difference.xreplace({growth: value})
        expect_zero(case.replace(sp.sign, lambda inner: sp.sign(sp.factor(inner))), "the signs")


@excuses("curvature_sign")
def evenness(statement):
    """The autocorrelation is even, so its curvature is the same on both sides of zero lag."""
    limit = statement[0].lhs
    return [(limit, sp.Limit(*limit.args[:3], "-"))]


@witnessed("curvature_sign", designs.survey, rejects={"the opposite sign": in_part(0, scaled(-1))})
def test_simulated_curvature(statement, transfer):
    """The simulated autocorrelation has this curvature at zero lag in every regime."""
    expect_value(statement[0].rhs, designs.survey(transfer), "curvature")


@witnessed("curvature_sign", designs.survey)
def test_curvature_changes_sign(statement, transfer):
    """Simulated curvature and exponent vanish together, and have opposite signs on each side."""
    (critical,) = points_in(transfer, CRITICAL)
    for quantity in ("curvature", "lyapunov_exponent"):
        across_transition(transfer, quantity, critical.g).expect(0.0)
    for regime in (EXPANSIVE, CHAOTIC):
        (point,) = points_in(transfer, regime)
        exponent = theory.lyapunov_exponent(*point, transfer=transfer)
        expect_sign_of(exponent, in_regime(designs.survey(transfer), "lyapunov_exponent", regime))
        curvature = in_regime(designs.survey(transfer), "curvature", regime)
        size = abs(value_of(statement[0].rhs, stationary_values(*point, transfer), transfer))
        expect_sign_of(-np.sign(exponent) * size, curvature)


@check("potential_minimum", "numeric", scope="tanh")
def test_the_potential_has_a_minimum_exactly_in_chaos(statement):
    """Over the plane, the potential has one interior minimum in a chaotic state and none
    otherwise."""
    plane = tanh_plane()
    # Graded toward c0, where the minimum is born.
    places = np.multiply.outer(1 - np.geomspace(0.99, 1e-5, 30), plane[c0])
    falling = np.diff(theory.potential(places, plane[g], plane[sigma]), axis=0) < 0
    minima = (falling[:-1] & ~falling[1:]).sum(axis=0)
    for count in (plane[lambda_max] > 0, value_of(statement[0].rhs, plane) > 0):
        expect_close(minima, count.astype(int), tolerance=0, reason="a count", at=point_of(plane))


@proof("potential_minimum")
def test_the_slope_of_the_potential_is_convex(statement):
    """The slope starts from zero downward, is convex, and ends at the left side of the
    criterion."""
    explicit = equation(V(c, c0), for_exponential(ledger.statement("potential").rhs))
    end, bend = statement
    start = V(c, c0).diff(c), V(c, c0).diff(c, 2)
    stiffness = ledger.statement("decay_time").rhs ** -2
    for relation in (
        end,
        bend,
        equation(sp.Limit(start[0], c, 0), 0),
        equation(sp.Limit(start[1], c, 0), -stiffness),
    ):
        expect_for_exponential(
            equation(*(of_potential(side, explicit) for side in relation.args)), {}
        )
    expect_true((bend.rhs / f(2, c, c0)).is_positive, "that is a positive multiple of f_phi''")
    expect_equal(end.rhs, residual(ledger.statement("transition_criterion")), "its end")


@cache
def of_potential(side, explicit):
    return with_limits_taken(substituted(side, explicit)) if side.has(V) else side


@check("exponent_bends", "numeric")
def test_the_exponent_is_concave_at_the_transition(statement):
    """For sigma from 0.1 to 100, the second difference of the exponent at the transition is
    negative."""
    expect_relations(statement, *along_transition(0.1, 100, 25))


@check("exponent_bends", "numeric", shows="counterexample")
def test_with_very_weak_input_the_exponent_is_convex(statement):
    """For sigma from 0.001 to 0.05, the second difference at the transition is positive."""
    expect_relations(turned(statement), *along_transition(1e-3, 0.05, 6))

    def bend(noise):
        return value_of(statement.lhs, tanh_values(theory.critical_coupling(noise), noise))

    start = brentq(bend, 0.05, 0.1, xtol=1e-5)
    note(f"The exponent bends down at the transition for sigma > {start:.3f}.", lower_end=start)


@check("effective_coupling_peak", "numeric", rejects=FIXED_VARIANCE)
def test_the_effective_coupling_rises_and_then_falls(statement):
    """Differences give the derivative, which changes sign once for g from 0.1 to 1,000. The mean
    slope falls throughout."""
    expect_relations(statement, *over_the_plane(), **DIFFERENCES)
    noise = inputs()
    scan = tanh_values(np.geomspace(0.1, 1000, 60)[:, None], noise)
    expect_inequality(sp.Lt(sp.Derivative(a / g, g), 0, evaluate=False), scan)
    rising = scan[sp.Derivative(a, g)] > 0
    expect_true(rising[0].all(), "the effective coupling rises at first")
    changes = (rising[1:] != rising[:-1]).sum(axis=0)
    expect_close(changes, 1, tolerance=0, reason="a count", at={"sigma": noise})


@check("decay_time_peak", "numeric")
def test_the_decay_time_peaks_in_the_chaotic_regime(statement):
    """For sigma from 0.05 to 10 the peak lies above the transition, and gets lower as the input
    grows."""
    expect_relations(statement[0], *over_the_plane(), **DIFFERENCES)
    line = along_transition(0.05, 10, options.size(12, 48))[-1]
    expect_inequality(statement[1], line)
    noise, peak, critical = line[sigma], line[g_tau], line[g_c]
    height = theory.decay_time(peak, noise)
    expect_at_most(height[1:], height[:-1], reason="an inequality", at={"sigma": noise[1:]})
    note(
        f"The peak falls from {height[0]:.3g} at sigma = 0.05 to {height[-1]:.3g} at sigma = 10.",
        sigma=noise,
        peak=peak,
        transition=critical,
        height=height,
    )


@check("decay_time_peak", "numeric", shows="counterexample")
def test_with_strong_input_the_peak_is_far_from_the_transition():
    """At sigma = 2 the decay time still grows at twice the critical coupling."""
    critical = theory.critical_coupling(2)
    expect_inequality(
        sp.Gt(sp.Derivative(tau_inf, g), 0, evaluate=False), tanh_values(2 * critical, 2)
    )
    limit = brentq(
        lambda noise: slowest_coupling(noise) / theory.critical_coupling(noise) - 1.1,
        0.1,
        1,
        xtol=1e-4,
    )
    note(
        f"The peak lies within 10% of the critical coupling for sigma < {limit:.2f}. At sigma = 2 "
        f"it is at g = {slowest_coupling(2):.2f}, and the transition at {critical:.2f}.",
        upper_end=limit,
    )
