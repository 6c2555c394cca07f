"""What this chapter's checks share, among themselves and with later chapters."""

from functools import partial

import hypothesis
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import position, velocity
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, solved_for
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import (
    C_phi,
    C_xx,
    V,
    c,
    c0,
    c12,
    c_of,
    g,
    q,
    s,
    sigma,
    t,
    tau,
    tau_inf,
)
from drivennet.verification.comparisons.simulated import expect_value, expect_variance
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.evidence import expect_rejected, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.properties import for_all
from drivennet.verification.oracles.exact_models import (
    Model,
    any_function,
    any_solution,
    delta,
    model,
)
from drivennet.verification.points.sites import input_strength, is_observable, sites
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.experiment import Point

any_path = any_function("c")
ANY_PATH = equation(position, any_path(tau))
STATIONARY = [equation(covariance(t, s), c_of(t - s)) for covariance in (C_xx, c12)]


def at_drawn_points(transfer, compare):
    """g runs up to the strongest coupling of the survey, and sigma around that of the survey."""
    strongest = max(point.g for point in sites(transfer).values())

    # Hundredths, as drawn floats crowd at the ends of their range.
    @for_all(examples=8, full_examples=40, coupling=st.integers(0, 100), noise=st.integers(25, 200))
    def small_simulations(coupling, noise):
        point = Point(round(strongest * coupling / 100, 6), input_strength(transfer) * noise / 100)
        hypothesis.assume(is_observable(point, transfer))
        compare(designs.drawn(transfer, point))

    small_simulations()


def agrees(experiment):
    if experiment.measure == ("variance",):
        expect_variance(ledger.statement("variance_condition"), experiment)
    else:
        expect_value(ledger.statement("lyapunov_exponent").rhs, experiment, "lyapunov_exponent")


def catching(fault, step, quantity):
    sound, faulty = (partial(designs.planted, planted, quantity) for planted in (None, fault))

    def test(transfer):
        # Failing on the faulty simulator means something only if the sound one passes.
        agrees(sound(transfer))
        expect_rejected(lambda: agrees(faulty(transfer)), fault.description)

    test.__doc__ = f"Catches a simulator with {fault.description}."
    return witnessed(step, sound, faulty, kind="mutation", scope="tanh")(test)


def force(at):
    return away_from_origin(ledger.statement("stationary_equation").rhs).subs(position, at)


def in_lag(step="covariance_equation"):
    """What any function of t - s leaves in an equation of two times."""
    stationary = model(ledger.statement("gaussian_input"), *STATIONARY, ANY_PATH)
    return _at_lag(stationary, ledger.statement(step))


@cache
def _at_lag(world, relation):
    return world(residual(relation)).xreplace({t: tau, s: sp.S.Zero})


@cache
def force_and_start(left_over):
    """The force at c, and the velocity after the kick, which is half of the jump."""
    pull = solved_for(equation(left_over, 0), any_path(tau).diff(tau, 2)).rhs
    return pull.xreplace({delta(tau): 0, any_path(tau): c}), pull.coeff(delta(tau)) / 2


def motion(end, *definitions):
    """The model in which c(tau) solves the covariance equation, from c0 to rest at ``end``."""
    return _motion(in_lag(), sp.S(end), *definitions)


@cache
def _motion(left_over, end, *definitions):
    pull, start = force_and_start(left_over)
    path, speed = any_solution("c", lambda place, _: pull.xreplace({c: place}))
    values = {position: path(tau), path(0): c0, speed(0): start, path(sp.oo): end, speed(sp.oo): 0}
    return Model(*(equation(*pair) for pair in values.items()), *definitions)


def expect_sign(product, sign, what):
    """Require the sign of a product, given that its radicands are positive."""
    roots = (part for part in product.atoms(sp.Pow) if abs(part.exp) == sp.S.Half)
    signed = sign * product.xreplace({part: sp.Dummy(positive=True) for part in roots})
    expect_true(signed.is_positive, f"{what} has the sign {sign}")


def expect_root(root, square, what):
    """Require the positive root of ``square``."""
    expect_zero(model(ANY_PATH)(root**2 - square), f"the square of {what}")
    expect_sign(root, 1, what)


def expect_potential(statement):
    height = model()(right_side_of(statement, V(c, c0)))
    expect_zero(height.xreplace({c: 0}), "the value at c = 0")
    expect_zero(height.diff(c) + force_and_start(in_lag())[0], "the slope")


def expect_conserved(balance, end):
    """``balance`` must vanish at rest at ``end``, and stay constant along the motion."""
    moving = motion(end, ledger.statement("potential"))
    expect_zero(moving.at(balance, sp.oo), "the balance at rest")
    change = sum(moving(sp.Derivative(term, tau)) for term in sp.Add.make_args(balance))
    expect_zero(change, "its change along the motion")


def expect_falling(statement, end):
    speed = right_side_of(statement, velocity)
    expect_conserved(speed**2 - velocity**2, end)
    expect_sign(speed, -1, "the velocity")


@cache
def _work(pull):
    return sum(sp.integrate(term, c) for term in sp.Add.make_args(pull))


@cache
def _energy_on_arrival(left_over, start, end):
    pull, speed = force_and_start(left_over)
    return speed**2 / 2 + _work(pull).subs(c, end) - _work(pull).subs(c, start)


def expect_kick_spent(statement, start, end, step="covariance_equation"):
    """It must say that the force's work from ``start`` to ``end`` uses up the kick's energy."""
    left = _energy_on_arrival(in_lag(step), start, end)
    expect_equal(model()(residual(statement)), left, "the kinetic energy on arrival")


@cache
def _squared_speed(falling):
    """Its first three Taylor coefficients around c."""
    squared = model()(falling.rhs.subs(position, c) ** 2)
    return squared, squared.diff(c), squared.diff(c).diff(c) / 2


def expect_tail(statement, falling, end):
    """Near ``end``, where the force vanishes, the velocity must be (end - c) / tau_inf."""
    constant, linear, square = (one.xreplace({c: end}) for one in _squared_speed(falling))
    expect_root(1 / right_side_of(statement, tau_inf), square, "the rate")
    expect_zero(constant, "the velocity at the end")
    expect_equal(linear, 2 * model()(force(end)), "the first order")


def expect_holds_for_a_filter(statement):
    """Solve a unit whose recurrent input has a constant and an exponential correlation.

    Any correlation is a superposition of these, so a linear relation carries over to it.
    """
    unit, left_over, across = _filter(ledger.statement("covariance_equation"))
    expect_zero(unit(residual(statement)), "the relation in the solution")
    expect_zero(left_over, "the covariance equation at positive lags")
    expect_zero(across, "the covariance equation across zero lag")


@cache
def _filter(covariance_equation):
    static, moving, rate = sp.symbols("static moving gamma", positive=True)
    outputs = static + moving * sp.exp(-rate * tau)
    filtered = moving * (sp.exp(-rate * tau) - rate * sp.exp(-tau)) / (1 - rate**2)
    solution = sigma**2 * sp.exp(-tau) + g**2 * (static + filtered)
    definitions = [equation(position, solution), equation(C_phi(t, s), outputs.subs(tau, t - s))]
    for value, lag in [(c0, 0), (q, sp.oo)]:
        definitions += [
            equation(value, solution.subs(tau, lag)),
            equation(f(VALUE, value, c0), outputs.subs(tau, lag)),
        ]
    unit = Model(*definitions, *STATIONARY)
    smooth, kick = _at_lag(unit, covariance_equation).as_independent(delta, as_Add=True)
    # The second derivative by t and s of an even function has the weight -2 c'(0+) at zero lag.
    return unit, sp.together(smooth), sp.together(kick / delta(tau) - 2 * unit.at(velocity, 0))
