"""Two effective units with correlated noises, and the distance between them."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import (
    WHITE,
    at,
    each_replica,
    noise_kernel,
    opened,
    product_equation,
    terms_with,
    variation,
    without_free_action,
)
from drivennet.derivations.language.fields.notation import (
    Average,
    Leaky,
    alpha,
    beta,
    eta,
    replica_kernel,
    x,
    x_tilde,
    xi,
)
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import C_xx, c0, c12, g, leak, phi, s, sigma, t
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("replicas")

d, c11, c21, c22 = (sp.Function(name, real=True) for name in ("d", "c__11", "c__21", "c__22"))
_NAMED = {(1, 1): c11, (1, 2): c12, (2, 1): c21, (2, 2): c22}
_OUTPUTS = Average(phi(x(t, replica=alpha)) * phi(x(s, replica=beta)))


def _between(first: int, second: int) -> dict[sp.Expr, sp.Expr]:
    """The substitution that picks two replicas."""
    named = {replica_kernel(t, s, replica=(alpha, beta)): _NAMED[first, second](t, s)}
    return named | {alpha: sp.Integer(first), beta: sp.Integer(second)}


@chapter.step(
    "The pair of effective units",
    equations=("14", "15"),
    rests_on=("gaussian_exponential", "self_averaging"),
    conditions=(r"The $\eta^\alpha$ are jointly Gaussian, centred, and independent of $\xi$.",),
    printed=lambda: sp.Tuple(
        equation(Leaky(x(t, replica=alpha), t), xi(t) + eta(t, replica=alpha)),
        equation(Average(eta(t, replica=alpha) * eta(s, replica=beta)), g**2 * _OUTPUTS),
        equation(Average(xi(t) * xi(s)), 2 * sigma**2 * WHITE),
    ),
)
def replica_units(
    work: Worksheet,
    replica_effective_functional: sp.Eq,
    replica_saddle_point: sp.Tuple,
    free_action: sp.Eq,
) -> sp.Tuple:
    r"""Read the noises off the quadratic terms again. The white part is as strong between the
    replicas as within one, so it is one and the same input $\xi$. The recurrent noises are two
    different processes, and they are as correlated as the outputs are. Replicas that agree thus
    receive the same drive and go on agreeing. The question will be whether that is stable.
    """
    integral = replica_effective_functional.rhs
    exponent = without_free_action(each_replica(integral.exponent), free_action)
    first, second = x_tilde(replica=1), x_tilde(replica=2)
    within, between = (noise_kernel(exponent, first, other) for other in (first, second))
    drive = (sp.Function(f"D__1{replica}", real=True)(t, s) for replica in (1, 2))
    work.line(
        "The correlations of the whole drive, within the first replica and between the two, are",
        sp.Tuple(*map(equation, drive, (within, between))),
    )
    white = terms_with(between, WHITE)
    recurrent = (between - white).xreplace(dict(part.args for part in replica_saddle_point))
    general = {x(t, replica=1): x(t, replica=alpha), x(s, replica=2): x(s, replica=beta)}
    operator = variation(terms_with(exponent, Leaky), at(first, t)).xreplace(general)
    return sp.Tuple(
        equation(operator, xi(t) + eta(t, replica=alpha)),
        equation(
            Average(eta(t, replica=alpha) * eta(s, replica=beta)), recurrent.xreplace(general)
        ),
        equation(Average(xi(t) * xi(s)), white),
    )


@chapter.step("The correlations of the replicas", role="definition")
def replica_correlations(work: Worksheet) -> sp.Eq:
    r"""There are four correlation functions now: $c^{11}$ and $c^{22}$ within a replica, and
    $c^{12}(t, s) = c^{21}(s, t)$ between a unit and its twin.
    """
    states = x(t, replica=alpha) * x(s, replica=beta)
    return equation(replica_kernel(t, s, replica=(alpha, beta)), Average(states))


@chapter.step(
    "The distance between the replicas",
    equations=("12",),
    rests_on=("self_averaging",),
    printed=lambda: equation(d(t, s), c11(t, s) + c22(t, s) - c12(t, s) - c21(t, s)),
)
def replica_distance(work: Worksheet, replica_correlations: sp.Eq) -> sp.Eq:
    r"""At equal times, $d(t, t)$ is the squared distance between the two networks, per unit. If it
    starts small and grows as $e^{2\lambda t}$, then $\lambda$ is the largest Lyapunov exponent.
    We keep two times because the equations of motion need both. A distance, once multiplied out,
    consists of correlations, and those the mean-field theory can give.
    """
    gap = x(t, replica=1) - x(t, replica=2)
    product = gap * at(gap, s)
    work.line("Correlate the difference with itself.", equation(d(t, s), Average(product)))
    name, mean = replica_correlations.args
    named = {
        mean.args[0].xreplace(_between(*pair)): name.xreplace(_between(*pair)) for pair in _NAMED
    }
    return equation(d(t, s), sp.expand(product).subs(named))


@chapter.step(
    "The covariance equations of the replicas",
    equations=("C6",),
    conditions=("The initial states are independent of the noises.",),
    printed=lambda: equation(
        Leaky(Leaky(replica_kernel(t, s, replica=(alpha, beta)), s), t),
        2 * sigma**2 * WHITE + g**2 * _OUTPUTS,
    ),
)
def replica_moments(work: Worksheet, replica_units: sp.Tuple, replica_correlations: sp.Eq) -> sp.Eq:
    r"""Multiply the equation of one replica at $t$ by that of either replica at $s$, and average.
    All four correlations obey the same equation, the input's term included, and can differ only
    by how they start. The paper writes the mean on the right as $F_\phi$, a function of the
    covariance and the two variances.
    """
    dynamics, *statistics = replica_units
    other = equation(*(side.xreplace({alpha: beta}) for side in dynamics.args))
    product = work.line("Multiply and average.", product_equation(dynamics, other, statistics))
    name, mean = replica_correlations.args
    return equation(product.lhs.xreplace({mean: name}), product.rhs)


@chapter.step(
    "The covariance between the replicas",
    equations=("C6",),
    rests_on=("stationarity", "two_point_mean"),
    conditions=("Each replica by itself is in the stationary state, with the variance $c_0$.",),
    printed=lambda: equation(
        leak(c12(t, s), t, s), 2 * sigma**2 * WHITE + g**2 * f(VALUE, c12(t, s), c0)
    ),
)
def replica_covariance(work: Worksheet, replica_moments: sp.Eq, gaussian_input: sp.Eq) -> sp.Eq:
    r"""Start both replicas in the stationary state, close to each other. Each stays stationary,
    but the relation between them may change with time. They are jointly Gaussian with known
    variances, so the correlation of their outputs is a function of $c^{12}$ alone, the same
    function as within one network. This closes the equation.
    """
    left, right = (side.xreplace(_between(1, 2)) for side in replica_moments.args)
    (outputs,) = right.atoms(Average)
    closure = equation(outputs, gaussian_input.rhs.subs(C_xx(t, s), c12(t, s)))
    work.line("The outputs' correlation is a two-point Gaussian mean.", closure)
    return equation(opened(left), right.subs(*closure.args))
