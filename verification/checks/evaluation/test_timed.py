"""The checks of ``derivations/chapters/evaluation/timed.py``."""

import math

import numpy as np
import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import B1, D, eta, gamma, mean, r
from drivennet.derivations.chapters.evaluation.timed import (
    I_flow,
    I_map,
    I_white,
    Y,
    binding,
    force,
    lambda_0,
    network_paths,
    p,
    paths,
    well,
    y,
)
from drivennet.derivations.language import notation
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import (
    C_xi,
    L,
    M,
    M_net,
    a,
    b,
    c,
    c0,
    c_of,
    ell,
    g,
    k,
    lambda_max,
    m,
    m_net,
    psi,
    q,
    sigma,
    tau,
    tau_net,
    tau_s,
)
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles.formulas import special
from drivennet.numerics.doubles.solution import Solution
from drivennet.numerics.doubles.states import tables_of
from drivennet.numerics.theory.timing import models
from drivennet.verification.checks.evaluation.shared import (
    CHAOS,
    SHIFTED,
    expect_positive,
    expect_vanishing,
    known,
    unfolded,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_close,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles import plain_map
from drivennet.verification.oracles.timed_cubic_states import (
    COEFFICIENTS,
    CUBIC,
    in_timed_states,
    timed_states,
)

# Powers of these split and merge freely. The identities are continuous at b = 0.
LAG, KEPT, z = sp.Symbol("k", real=True), *sp.symbols("b z", positive=True)


@cache
def by_leak(expression):
    return expression.xreplace({b: known("map_equation")[1].rhs, k: LAG})


def written_out(expression, *definitions):
    """With each named function replaced by its definition, at whatever arguments it has."""
    for name, body in definitions:

        def at(*places, name=name, body=body):
            return body.xreplace(dict(zip(name.args, places, strict=True)))

        expression = expression.replace(name.func, at)
    return expression


def engine_state(coupling, noise, transfer, leak, time=0.0):
    ((tables, _),) = models(
        tables_of(as_transfer(transfer)), {"leak": leak, "correlation_time": time}
    )
    return Solution(tables, np.array([coupling]), np.array([noise]), None).states


@proof("height_equation", rejects={"the inertia of continuous time": replacing(1 - ell, 1)})
def test_height_equation(statement):
    """The height falls evenly from 1 at c0 to 0 at q, the force is what Taylor's first two terms
    leave of the outputs' correlation, and the equation is that of the map."""
    height, bend = map(right_side_of, statement, (y(k), force(k)))
    expect_vanishing(by_leak(height.xreplace({c_of(k): z * c0 + (1 - z) * q}) - z), "the height")
    outputs = f(VALUE, c, c0)
    taylor = outputs.subs(c, q) + outputs.diff(c).subs(c, q) * (c_of(k) - q)
    remainder = (outputs.subs(c, c_of(k)) - taylor) / (c0 - q)
    expect_vanishing(by_leak(unfolded(written_out(bend, (y(k), height))) - remainder), "the force")
    rest = unfolded(written_out(residual(statement[2]), (force(k), bend), (y(k), height)))
    rest = rest * ell**2 * (c0 - q) - residual(known("map_autocorrelation"))
    at_rest = dict([solved_for(known("map_static_variance"), f(VALUE, q, c0)).args])
    expect_vanishing(by_leak(rest.xreplace(at_rest)), "the equation of the map")


@check("height_equation", "numeric", rejects={"Euler's inertia": replacing(1 - ell, 1)})
def test_the_heights_of_the_elements(statement):
    """The element solver's heights solve it step by step, with a static part and either input, at
    zero lag, at the seam of two panels, and in panels that skip steps."""
    leak, steps = 0.05, np.array([0, 1, 16, 37, 150])
    for time, law in [(0.0, "map_white_input"), (2.0, "map_correlated_input")]:
        state = engine_state(*CHAOS, SHIFTED, leak, time)
        values = dict(zip((g, sigma), CHAOS, strict=True)) | {ell: leak, b: 1 - leak, k: steps}
        values |= {c0: state.c0[0], q: state.static[0], gamma: state.rate[0], r: state.drive[0]}
        values |= {y(k + n): state.height(np.abs(steps + n) * leak) for n in (-1, 0, 1)}
        values[c_of(k)] = values[q] + (values[c0] - values[q]) * values[y(k)]
        given = {
            notation.r: np.exp(-leak / time) if time else 0,
            sp.KroneckerDelta(0, k): steps == 0,
        }
        values[C_xi(k)] = value_of(known(law).rhs, values | given)
        values[force(k)] = value_of(unfolded(statement[1].rhs), values, SHIFTED)
        reason = "heights good to 1e-12, in a second difference over the squared leak"
        expect_equation(statement[2], values, SHIFTED, tolerance=2e-9, reason=reason)


@cache
def loads_of_one_unit():
    """Without couplings r = gamma = 1, and the load must raise the height to 1 at zero lag."""
    left = known("height_equation")[2].lhs.subs(gamma, 1)

    def load(path, lag):
        return written_out(left.subs(k, lag), (y(k), path))

    own, forced = (1 - ell) ** sp.Abs(k), z ** sp.Abs(k)
    expect_zero(sp.cancel(load(own, 1)), "the unit's own decay")
    # Their mixture takes, at zero lag too, the load that the forced mode takes at all other lags.
    far = sp.cancel(load(forced, 1) / z)
    weight = load(own, 0) / (load(own, 0) - load(forced, 0) + far)

    mode = sp.exp(-k * ell / tau_s)
    smooth = sp.limit(sp.expand(load(mode, 0)), ell, 0)
    mixture = z * sp.exp(-tau / tau_s) + (1 - z) * sp.exp(-tau)
    (without_cusp,) = sp.solve(mixture.diff(tau).subs(tau, 0), z)
    return load(own, 0) * ell / 2, sp.cancel(weight * far), sp.cancel(without_cusp * smooth)


@proof("input_loads", rejects={"the whole step's impulse": in_part(0, scaled(2))})
def test_loads(statement):
    """Each is the load under which the equation for the height gives a unit without couplings the
    variance sigma^2."""
    white, stepped, flowing = map(right_side_of, statement, (I_white, I_map, I_flow))
    expected = loads_of_one_unit()
    expect_vanishing(white - expected[0], "white input")
    stepped = stepped.replace(sp.tanh, lambda half: 2 / (1 + sp.exp(-2 * half)) - 1)
    expect_vanishing(stepped.xreplace({sp.exp(-ell / tau_s): z}) - expected[1], "a map")
    expect_vanishing(flowing - expected[2], "continuous time")


@cache
def falling_mode(wave):
    """The binding at which psi falls by 1 + z in a step of the tail, and the load Y that it has."""
    ratio = 1 / (1 + z)
    tail = written_out(residual(wave).subs(k, 0), (psi(k), ratio**k), (well(k), sp.S.Zero))
    square = sp.factor(solved_for(sp.Eq(tail, 0), binding**2).rhs)
    return sp.sqrt(square), b * L * (1 / ratio - ratio) / (2 * ell)


@proof("tangent_equation", rejects={"a fixed hopping": in_part(2, replacing(L, 1))})
def test_tangent_equation(statement):
    """It is the equation of the map's tangent at its larger root L, the load is that of the mode
    that falls in the tail, and the exponent is that of L."""
    depth, growth, _, load, exponent = statement
    depth, growth = right_side_of(depth, well(k)), right_side_of(growth, L)
    load, exponent = right_side_of(load, Y), right_side_of(exponent, lambda_max)
    wave, rate = known("map_exponent")
    expect_zero(by_leak(depth.xreplace({c_of(k): q})), "the well at rest")
    rest = written_out(residual(statement[2]), (well(k), depth)) * ell**2 - residual(wave)
    expect_vanishing(by_leak(unfolded(rest.xreplace({L: growth}))), "the tangent")
    expect_positive((growth - b).xreplace({b: KEPT}), "L - b")

    bound, flux = falling_mode(statement[2])
    expect_vanishing(
        (load.xreplace({binding: bound}) - flux).xreplace({b: KEPT}), "the tail's load"
    )

    factors = sp.exp(ell * exponent) - sp.exp(ell * rate.rhs).xreplace({L: growth})
    expect_vanishing(by_leak(unfolded(factors)), "the growth in a step")


def shot_binding(statement, solved, near):
    """The binding at which psi, from the tail's load down to zero lag, comes out even.

    One secant step leaves an error far below the distance from ``near``.
    """
    _, growth, wave, load, _ = statement
    earlier = sp.solve(wave, psi(k - 1))[0]
    names = psi(k), psi(k + 1), well(k), binding, L
    fixed = {ell: solved.leak, b: 1 - solved.leak, a: np.sqrt(solved.gains[-1])}
    step = sp.lambdify(names, earlier.xreplace(fixed), "math")

    def oddness(trial):
        values = fixed | {binding: trial}
        factor = values[L] = float(value_of(growth.rhs, values))
        # At the end psi = 1, and the load gives the difference of its two neighbours.
        difference = 2 * solved.leak * value_of(load.rhs, values) / (fixed[b] * factor)
        path = [(step(1, 0, 0, trial, factor) - difference) / 2, 1]
        for depth in (solved.gains - solved.gains[-1])[::-1]:
            path.append(step(path[-1], path[-2], depth, trial, factor))
        return (path[-1] - path[-3]) / path[-2]

    here, beside = oddness(near), oddness(near * (1 + 1e-6))
    return near * (1 - 1e-6 * here / (beside - here))


@check(
    "tangent_equation",
    "numeric",
    rejects={"a tail load 1% too heavy": in_part(3, scaled(sp.Rational(101, 100)))},
)
def test_the_binding_of_the_elements(statement):
    """The element solver's binding is the one found by shooting through the plain solver's well,
    in chaos and for a state so weakly bound that it lies mostly beyond the mesh."""
    for coupling, leak, time in [(0.4, 0.1, 0.0), (0.4, 0.75, 1.0), (2.0, 0.25, 0.0)]:
        solved = plain_map.solve(coupling, 0.5, leak, time, "tanh", 60)
        found = engine_state(coupling, 0.5, "tanh", leak, time).fall.binding[0]
        expect_relatively_close(
            found,
            shot_binding(statement, solved, found),
            tolerance=1e-8,
            reason="the plain solver is good to 1e-9, and the well is a difference of its means",
            at={"g": coupling, "leak": leak, "correlation_time": time},
        )


@cache
def by_rate(expression):
    """In terms of the leak, gamma and the variances."""
    drive = known("computing_rates")[0].rhs
    return by_leak(expression).xreplace({a: sp.sqrt(1 - gamma**2), r: drive})


@proof("stable_map_capacities", rejects={"the rate of continuous time": replacing(b, 1)})
def test_capacities(statement):
    """The decay time is that of the falling mode of the equation for the height, and the stable
    forms are the two capacities, signs included."""
    time, total, network = map(right_side_of, statement, (tau_net, M, M_net))
    # The second difference of exp(-k ell/time), over its value, is the square of this.
    change = 2 * sp.sinh(ell / (2 * time.xreplace({b: KEPT})))
    difference = {y(k): 1, y(k + 1): 1 + change**2, y(k - 1): 1}
    left = known("height_equation")[2].lhs.xreplace(difference)
    expect_vanishing(left.xreplace({KEPT: 1 - ell}), "the tail")
    expect_positive(change, "the rate of a fall")
    expect_vanishing(by_rate(total - known("map_memory_capacity").rhs), "the capacity")
    expected = known("map_network_memory_capacity").rhs
    expect_vanishing(by_rate(network - expected), "the network's capacity")


def at_three_steps(expression):
    """In one state, where all is rational."""

    def summed(term, limits):
        index, first, last = limits
        expect_true(first.is_Integer and last.is_Integer, "the sum ends at a whole number")
        return sp.Add(*(term.xreplace({index: sp.Integer(n)}) for n in range(first, last + 1)))

    point = {k: 3, ell: "2/7", b: "5/7", a: "3/5", sigma: "2/3", c0: "13/8", q: "1/11"}
    point = {symbol: sp.Rational(value) for symbol, value in point.items()}
    return expression.xreplace(point).replace(sp.Sum, summed)


def excess_over(curve, expected):
    """The ratio of two products of powers, less 1."""
    ratio = (curve / expected).replace(sp.exp, lambda power: sp.exp(power).rewrite(sp.Pow))
    ratio = ratio.replace(lambda node: node.is_Pow, lambda node: sp.factor(node.base) ** node.exp)
    return sp.powsimp(sp.expand_power_base(ratio)) - 1


@cache
def differences_of_curves(found, expected):
    """Of their values at three steps, and then of their ranges and of their terms."""
    if difference := at_three_steps(found - expected):
        return [difference]
    (own,), (other,) = found.atoms(sp.Sum), expected.atoms(sp.Sum)
    free = {b: KEPT, k: LAG, own.variables[0]: sp.Symbol("n", real=True)}
    terms = found.xreplace({own: own.function}), expected.xreplace({other: other.function})
    excess = excess_over(*(term.xreplace(free) for term in terms))
    ranges = sp.Matrix(own.limits) - sp.Matrix(other.limits)
    return [ranges, by_leak(excess.xreplace({KEPT: b}))]


@proof("stable_map_memory_curves", rejects={"Euler's noise": in_part(4, replacing(2 - ell, 2))})
def test_memory_curves(statement):
    """The scaled forms are the two memory curves: summed at three steps, and term by term at any
    number of steps."""
    subjects = lambda_0, p, paths(k, p), network_paths(k, p), m(k), m_net(k)
    rate, chance, *sums, whole, network = map(right_side_of, statement, subjects)
    meanings = {lambda_0: rate, p: chance, r: known("computing_rates")[0].rhs}
    steps = "map_memory_curve", "map_network_memory_curve"
    for step, curve, *definition in zip(steps, (whole, network), subjects[2:], sums, strict=False):
        found = written_out(curve, definition).xreplace(meanings)
        for difference in differences_of_curves(found, known(step).rhs):
            expect_zero(difference, step)


@check("stable_map_memory_curves", "numeric", rejects={"swapped chances": replacing(p, 1 - p)})
def test_the_sums_in_doubles(statement):
    """The two functions in doubles are these sums, on both sides of where the series takes over
    and of where the integral's range narrows."""
    cases = [(0, 0.3), (1, 1e-9), (7, 0.12), (7, 0.13), (3, 1.0), (40, 0.5), (41, 0.5), (95, 0.99)]
    steps, chances = np.array([*cases, (120, 1e-3), (120, 0.2)]).T
    for relation, function in zip(
        statement[2:], (special.paths, special.network_paths), strict=False
    ):
        ((index, first, last),) = relation.rhs.limits
        term = sp.lambdify([index, k, p], relation.rhs.function, [{"binomial": math.comb}])
        expected = []
        for one, chance in zip(map(int, steps), chances, strict=True):
            counts = range(first, last.subs(k, one) + 1)
            expected.append(math.fsum(term(n, one, chance) for n in counts))
        expect_close(
            function(steps, chances),
            expected,
            tolerance=1e-13 * np.array(expected),
            reason="rounding, in powers up to the 240th",
            at={"steps": steps, "chance": chances},
        )


@cache
def largest_excess(bound):
    return in_timed_states(unfolded((bound.lts - bound.gts) / c0)).max()


@check(
    "timed_state_bounds",
    "numeric",
    rejects={
        "no input": in_part(0, replacing(sigma, 0)),
        "the gain of static input": in_part(1, replacing(sigma**2, sigma**2 / sp.sqrt(eta))),
        "a frozen state": in_part(2, scaled(0)),
    },
)
def test_bounds_in_solved_states(statement):
    """The bounds hold in some thousand states of cubic functions with a static part, in maps and
    with correlated input. Linear functions attain the first two."""
    for bound in statement:
        expect_at_most(
            largest_excess(bound), 0, tolerance=1e-9, reason="rounding, where a bound is attained"
        )


@excuses("timed_state_bounds")
def weaker_bounds(statement):
    """These only loosen a bound: eta, B_1, both sides of the second bound and the right side of the
    third are not negative."""
    (gap, _), (least, most), (excess, reach) = (bound.args for bound in statement)
    driven, bend, static = sp.sqrt(eta) * sigma**2, c0 * g**2 * B1(c0), g**2 * mean**2 / eta
    margin = g**2 * D(c0) - eta
    terms = [(gap, c0 * eta, 0), (least, driven, 1), (excess, bend, 2)]
    terms += [(c0 - static, -static, 2), (margin, -eta, 2)]
    sides = [(least, -least, 1), (least, least / 2, 1), (most, 2 * most, 1)]
    sides += [(excess, excess / 2, 2), (reach, 2 * reach, 2)]
    return sides + [(old, old - n * term, index) for old, term, index in terms for n in (1, 2)]


@excuses("timed_state_bounds")
def spare_factor(statement):
    """The third bound has a factor 2 to spare. In powers of c - q, g^2 f_phi - c has a negative
    linear term and then no negative one, so its slope times c - q is at least twice its value."""
    excess, reach = statement[2].args
    return [(excess, 2 * excess, 2), (reach, reach / 2, 2)]


@check("timed_state_bounds", "numeric", full_only=True)
def test_the_scan_finds_the_solved_states():
    """The scan that these bounds narrow finds the states that come closest to each of them."""
    states = timed_states()
    for bound in known("timed_state_bounds"):
        smaller, larger = (in_timed_states(unfolded(side)) for side in (bound.lts, bound.gts))
        closeness = np.divide(smaller, larger, where=larger > 0, out=0 * smaller)
        for leak, time in set(zip(states[ell], states[tau_s], strict=True)):
            among = (states[ell] == leak) & (states[tau_s] == time) & (states[COEFFICIENTS[3]] != 0)
            among &= (states[g] < 10) & (states[COEFFICIENTS[1]] < 10) & (states[c0] < 10)
            one = {name: float(row[(closeness * among).argmax()]) for name, row in states.items()}
            transfer = str(
                CUBIC.xreplace({name: sp.Rational(f"{one[name]:.12g}") for name in COEFFICIENTS})
            )
            at = {"transfer": transfer, "leak": leak or None, "correlation_time": time}
            found = theory.stationary_states(one[g], one[sigma], **at)
            expect_close(
                min((abs(state.variance / one[c0] - 1) for state in found), default=1),
                0,
                tolerance=1e-7 if leak else 1e-3,
                reason="the error of the solved state's input, which a fold magnifies",
                at=at | {"g": one[g], "sigma": one[sigma]},
            )
