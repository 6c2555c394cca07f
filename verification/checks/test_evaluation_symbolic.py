"""The forms for computation, unfolded into Gaussian means and held against the theory."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.evaluation.averages import (
    A1,
    A2,
    AVERAGES,
    B1,
    B2,
    D,
    base,
    eta,
    gamma,
    mean,
    r,
    shift,
    slope,
)
from drivennet.derivations.chapters.evaluation.lags import beta, ell, k, nu, omega, y, z
from drivennet.derivations.chapters.evaluation.states import chi
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    Phi,
    W,
    a,
    c,
    c0,
    c_of,
    g,
    k_inf,
    phi,
    psi,
    q,
    rho,
    sigma,
    tau,
    x,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.variants import in_part, replacing, scaled

known = ledger.statement
DOUBLED = {"a factor 2": scaled(2)}


def unfolded(expression):
    """In terms of the theory's own symbols and means."""
    drive, margin, _ = known("computing_rates")
    expression = expression.xreplace(
        {
            r: drive.rhs,
            eta: margin.rhs,
            gamma: 1 / known("general_decay_time").rhs,
            a: known("general_effective_coupling").rhs,
            rho: known("spectral_radius").rhs,
        }
    )
    for definition in known("slope_covariance"):
        expression = expression.replace(definition.lhs.func, sp.Lambda(c, definition.rhs))
    return expression


def stationary(expression):
    """Unfolded, in a state that conserves the energy and whose static part is at rest."""
    energy = solved_for(known("general_variance_condition"), f(PRIMITIVE, c0, c0))
    rest = solved_for(known("static_variance"), f(VALUE, q, c0))
    return sp.cancel(unfolded(expression).xreplace(dict([energy.args, rest.args])))


def squared(relation):
    return relation.lhs**2 - relation.rhs**2


@check(
    "covariance_averages",
    "symbolic",
    shows="proof",
    rejects={"a lost factor 2": in_part(1, scaled(sp.S.Half)), "a sign": in_part(2, scaled(-1))},
)
def test_remainders_are_integrals(statement):
    """Each remainder and its integral start alike and have the same derivative, for any mean."""
    generic = sp.Function("F")(c)  # f_Phi; by Price's theorem the other means are its derivatives

    def derivative(order, place):
        return generic.diff(c, order + 1).subs(c, place)

    for relation, (_, start, times) in zip(statement, AVERAGES, strict=True):
        difference = sp.Add(
            *(unfolded(side) * (c - start) ** times for side in residual(relation).args)
        )
        difference = difference.xreplace(
            {Mean(order, c0) ** 2: derivative(order, 0) for order in (PRIMITIVE, VALUE, SLOPE)}
        ).replace(PairMean, lambda order, _, place, __: derivative(order, place))
        difference = sp.cancel(difference)
        for _ in range(times):
            expect_zero(difference.subs(c, start).doit(), f"{relation.lhs} at its start")
            difference = difference.diff(c)
        expect_zero(difference, f"the derivative of {relation.lhs}")


@check(
    "hermite_remainders",
    "symbolic",
    shows="proof",
    rejects={"a lost factor 2": in_part(1, scaled(sp.S.Half)), "no slope": replacing(slope, 0)},
)
def test_mean_squares_on_exponentials(statement):
    """The mean squares equal the remainders for any two exponentials, which span all functions."""
    rates = sp.symbols("k_1 k_2", real=True)
    weight, source = sp.symbols("b j", real=True)
    waves = list(zip((1, weight), rates, strict=True))

    def generating(rate):
        return sp.exp(rate**2 * c0 / 2)

    def single(order, _):
        return sum(size * rate ** (order + 1) * generating(rate) for size, rate in waves)

    def pair(order, *_):
        return sum(
            one * other * (first * second) ** (order + 1) * generating(first + second)
            for one, first in waves
            for other, second in waves
        )

    def gaussian(integrand, _):
        primitive = sum(size * sp.exp(rate * x) for size, rate in waves)
        integrand = integrand.subs({Phi(x): primitive, phi(x): primitive.diff(x)})
        body = sp.expand(integrand * sp.sqrt(2 * sp.pi * c0) * sp.exp(x**2 / (2 * c0)))
        polynomial = sp.Poly(body, x, *(sp.exp(rate * x) for rate in rates))
        return sum(
            factor
            * generating(source).diff(source, power).subs(source, m * rates[0] + n * rates[1])
            for (power, m, n), factor in polynomial.terms()
        )

    for relation in statement:
        difference = unfolded(residual(relation)).replace(sp.Integral, gaussian)
        difference = difference.replace(PairMean, pair).replace(Mean, single)
        expect_true(sp.expand(difference) == 0, f"{relation.lhs} is the mean square")


@check("margin_near_onset", "symbolic", shows="proof", rejects={"a sign": replacing(shift, -shift)})
def test_margin(statement):
    """The split form is the margin."""
    expect_zero(unfolded(residual(statement)).subs(slope, base + shift), "the margin")


@check("energy_balance", "symbolic", shows="proof", rejects={"a sign": replacing(g**2, -(g**2))})
def test_energy_balance(statement):
    """Where the static part is at rest, the balance is the condition on the variance."""
    rest = solved_for(known("static_variance"), f(VALUE, q, c0))
    balance = unfolded(-residual(statement)).subs(*rest.args) * (c0 - q) ** 2 / 2
    expect_equal(sp.cancel(balance), residual(known("general_variance_condition")), "the energy")


@check("static_balance", "symbolic", shows="proof", rejects=DOUBLED)
def test_static_balance(statement):
    """The balance is the condition on the static part."""
    expect_equal(unfolded(-residual(statement)), residual(known("static_variance")), "the force")


@check("stable_potential", "symbolic", shows="proof", rejects={"no mean": replacing(mean, 0)})
def test_potential(statement):
    """The factored form is the potential."""
    expect_equal(unfolded(statement.rhs), known("general_potential").rhs, "the potential")


@check(
    "stable_decay_rate", "symbolic", shows="proof", rejects={"no static part": replacing(D(q), 0)}
)
def test_decay_rate(statement):
    """In a stationary state the sum of positive terms is the squared decay rate."""
    for relation in statement:
        expect_zero(stationary(squared(relation)), str(relation.lhs))


@check(
    "stability_margins",
    "symbolic",
    shows="proof",
    rejects={"A_2 for A_1": replacing(A1(c0), A2(c0))},
)
def test_margins(statement):
    """In a stationary state the margins are those of equations 18 and 20."""
    curvature = -residual(known("general_transition_criterion")) / (c0 - q)
    for relation in statement:
        expect_zero(stationary(squared(relation).subs(chi, curvature)), str(relation.lhs))


@check(
    "boundaries_by_variance",
    "symbolic",
    shows="proof",
    rejects={"no mean": replacing(mean, 0), "a lost input": replacing(r, 0)},
)
def test_boundaries(statement):
    """Each relation holds in a stationary state, on the boundary that it is for."""
    anywhere, neutral, *critical = statement
    expect_zero(stationary(residual(anywhere)), "the coupling")
    radius_one = {f(SLOPE, c0, c0): 1 / g**2}
    expect_equal(known("spectral_radius").rhs.xreplace(radius_one), 1, "the instability")
    expect_zero(stationary(residual(neutral)).xreplace(radius_one), "the instability")
    criterion = solved_for(known("general_transition_criterion"), f(VALUE, c0, c0))
    for relation in critical:
        expect_zero(stationary(residual(relation)).subs(*criterion.args), str(relation.lhs))


@check(
    "state_bounds",
    "symbolic",
    rejects={
        "a window half as wide": in_part(1, scaled(sp.Rational(3, 4))),
        "no input": in_part(3, replacing(sigma, 0)),
    },
)
def test_bounds(statement):
    """Every gap is a sum of positive terms, for any cubic covariance of the slope."""
    dynamic, slowness, gain = sp.symbols("delta v s", positive=True)
    covariance = sum(h * c ** (n + 1) for n, h in enumerate(sp.symbols("h_1:4", positive=True)))

    def average(name, place):
        (integral,) = (part.rhs for part in known("covariance_averages") if part.lhs == name(c))
        value = sp.cancel(integral.replace(D, sp.Lambda(c, covariance)).doit())
        return sp.expand(value.subs(c, place))

    # All stationary states, by variables that are free to be any positive numbers.
    total, drive = q + dynamic, 1 / (1 + slowness)
    second = average(A2, total)
    coupling = (1 - drive**2) / (gain**2 + second)
    margin = 1 - coupling * gain**2
    values = {
        mean**2: q * (margin / coupling - average(B1, q)),
        slope: gain,
        eta: margin,
        B1(c0): average(B1, total),
        B2(c0): average(B2, total),
        g: sp.sqrt(coupling),
        sigma: sp.sqrt(drive * dynamic),
        c0: total,
    }
    field = sp.QQ.frac_field(q, dynamic, slowness, gain, *covariance.free_symbols - {c})
    for bound in statement:
        gap = field.from_sympy((bound.gts - bound.lts).xreplace(values))
        signs = {factor > 0 for part in (gap.numer, gap.denom) for factor in part.coeffs()}
        expect_true(len(signs) == 1, f"the gap in {bound} has no negative term")


@check("lag_rate", "symbolic", shows="proof", rejects={"a factor 2": in_part(1, scaled(2))})
def test_lag_rate(statement):
    """The relative rate gives the velocity of the autocorrelation."""
    height, speedup, rate = statement
    square = ((c - q) * omega).subs(*rate.args).subs(*speedup.args).subs(*height.args) ** 2
    velocity = known("general_lag_velocity").rhs.subs(c_of(tau), c)
    expect_zero(stationary(square - velocity**2), "the squared velocity")


@check("overlap_condition", "symbolic", shows="proof", rejects={"a sign": replacing(y + 1, 1 - y)})
def test_overlap(statement):
    """The simple condition, times the root that was divided out, is the replicas' equation."""
    height, speedup, _ = known("lag_rate")
    product = (-squared(statement) * (1 - y) * (c0 - q) ** 2 / 2).subs(nu, speedup.rhs)
    replicas = residual(known("general_replica_overlap")).subs(k_inf, c)
    expect_zero(stationary(product.subs(*height.args) - replicas), "the overlap")


@check(
    "riccati_equation",
    "symbolic",
    shows="proof",
    rejects={"a sign": in_part(3, replacing(k, -k)), "a deeper well": in_part(0, scaled(2))},
)
def test_riccati(statement):
    """A solution of the first-order equation gives one of the Schrödinger equation."""
    well, shifted, energy, flow = statement
    potential = unfolded(shifted.rhs.subs(*well.args))
    expect_equal(potential, known("general_lyapunov_exponent")[0].rhs, "the quantum potential")
    wave = sp.exp(sp.Integral(ell(tau), tau) - k * tau)
    equation = residual(known("schroedinger_equation")).subs(psi(tau), wave).doit()
    equation = equation.subs({W(tau): shifted.rhs, E: energy.rhs}).subs(*flow.args)
    expect_zero(sp.expand(equation / wave), "the Schrödinger equation")


@check("ground_state_norm", "symbolic", shows="proof", rejects={"half the line": scaled(2)})
def test_norm(statement):
    """The Wronskian of the state and its derivative by the energy integrates psi^2 to 1."""
    wave, decay = sp.Function("wave")(tau, k), sp.Function("decay")(tau, k)
    flow = known("riccati_equation")[3].rhs.subs(ell(tau), decay)
    wronskian = wave**2 * (decay - k).diff(k)
    change = wronskian.diff(tau).subs(decay.diff(tau, k), flow.diff(k))
    change = change.subs(wave.diff(tau), (decay - k) * wave)
    expect_equal(change, 2 * k * wave**2, "the Wronskian's derivative")
    # It vanishes in the tail, so its value at lag 0 is minus the integral over half the line.
    at_start = wronskian.subs(decay.diff(k), beta(0)).subs(wave**2, statement.rhs)
    expect_equal(-2 * at_start / (2 * k), 1, "the integral over all lags")


@check("stable_exponent", "symbolic", shows="proof", rejects={"no binding": replacing(k, 0)})
def test_exponent(statement):
    """The quotient is the exponent of equation C11."""
    energy = known("riccati_equation")[2].rhs.subs(*known("stable_decay_rate")[2].args)
    difference = statement.rhs - known("general_lyapunov_exponent")[-1].rhs
    expect_zero(sp.together(difference.subs(E0, energy)).as_numer_denom()[0], "the exponent")


@check(
    "stable_capacities",
    "symbolic",
    shows="proof",
    rejects={
        "a sign": in_part(1, replacing(gamma + 1, 1 - gamma)),
        "a factor 2": in_part(0, scaled(2)),
    },
)
def test_capacities(statement):
    """The stable forms are the two capacities."""
    total, network, logarithm = statement
    dynamic = sp.Symbol("delta", positive=True)
    excess = solved_for(sp.Eq(gamma**2, known("stable_decay_rate")[0].rhs ** 2), A2(c0))
    exponential = sp.exp(logarithm.rhs).subs(*excess.args)
    for value, step in [
        (total.rhs, "general_memory_capacity"),
        (network.rhs.subs(a**2, 1 - gamma**2), "general_network_memory_capacity"),
        (
            exponential.replace(sp.Add, lambda *terms: sp.expand(sum(terms))),
            "general_network_memory_capacity",
        ),
    ]:
        expected = known(step).rhs.subs(f(SLOPE, q, c0), (1 - gamma**2) / g**2)
        expected = expected.subs({sigma: sp.sqrt(r * dynamic), c0: q + dynamic})
        expect_zero(sp.cancel(value - expected), step)


@check(
    "stable_memory_curves",
    "symbolic",
    shows="proof",
    rejects={
        "a lost factor 2": replacing(gamma**2, gamma**2 / 2),
        "a sign": in_part(1, scaled(-1)),
    },
)
def test_memory_curves(statement):
    """The scaled forms are the two memory curves."""
    steps = "general_memory_curve", "general_network_memory_curve"
    for special, curve, step in zip(statement[:2], statement[2:], steps, strict=True):
        value = unfolded(curve.rhs.replace(special.lhs.func, sp.Lambda(z, special.rhs)))
        ratio = value / known(step).rhs.replace(sp.Heaviside, lambda *_: sp.S.One)
        ratio = sp.powsimp(sp.factor(ratio.subs(f(SLOPE, q, c0), (a / g) ** 2)))
        expect_equal(ratio.replace(sp.exp, lambda power: sp.exp(sp.cancel(power))), 1, step)
