"""A correlation with the signal as a response, and its square as a correlation of replicas."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import (
    ON_A_LATTICE,
    as_paths,
    in_replica,
    noise_averaged,
    over_units,
    unit_exponent,
    variation,
    with_free_action,
)
from drivennet.derivations.language.fields.notation import (
    Average,
    Dot,
    J,
    PathIntegral,
    Variation,
    free,
    functional,
    n,
    pair_source,
    signal_source,
    source,
    x,
    x_tilde,
    z,
)
from drivennet.derivations.language.notation import i, j, phi, s, sigma, t, t0, v
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("response")

_FUNCTIONAL = functional("Z", source(), signal_source())
_SOURCE_TERM = functional("S_epsilon")


def _printed_functional() -> sp.Eq:
    summand = (
        free(unit=i)
        - over_units(J[i, j] * phi(x(unit=j)), j)
        - 2 * sigma**2 * v[i] * Dot(signal_source(), x_tilde(unit=i))
        + Dot(source(unit=i), x(unit=i))
    )
    return equation(_FUNCTIONAL, PathIntegral(over_units(summand, i), x(), x_tilde()))


@chapter.step(
    "A source for the signal",
    equations=("D3",),
    conditions=(ON_A_LATTICE,),
    printed=_printed_functional,
    finding=Finding(
        "misprint",
        r"In D3 the coupling term has lost its response field $\tilde x_i$. The term "
        r"$\sigma^2 v_i^2\,k^{\mathsf{T}} k$ is missing too, without which the signal has no "
        "variance. The paper goes on with the right coupling term and differentiates only once by "
        "$k$, so no result changes.",
    ),
)
def signal_functional(
    work: Worksheet,
    network_equation: sp.Eq,
    input_signal: sp.Tuple,
    input_statistics: sp.Eq,
    gaussian_exponential: sp.Eq,
    free_action: sp.Eq,
) -> sp.Eq:
    r"""The generating functional has averaged the input away, and the signal with it. To keep
    hold of the signal, give it a source $k$ before averaging. The input of unit $i$ then
    multiplies $v_i k - \tilde x_i$, and its average gives the square of that. The mixed term is
    the one that we are after: it ties the source of the signal to the response field.
    """
    share = as_paths(input_signal[0].rhs.function.subs(j, i))
    exponent = unit_exponent(network_equation) + Dot(signal_source(), share)
    work.line(
        r"Add $k^{\mathsf{T}} z$ to the exponent.",
        equation(_FUNCTIONAL, Average(PathIntegral(over_units(exponent, i), x(), x_tilde()))),
    )
    averaged = noise_averaged(exponent, input_statistics, gaussian_exponential)
    summand = with_free_action(averaged, free_action, unit=i)
    return equation(_FUNCTIONAL, PathIntegral(over_units(summand, i), x(), x_tilde()))


@chapter.step(
    "Correlation as response",
    equations=("D4",),
    conditions=(ON_A_LATTICE,),
    printed=lambda: equation(
        Average(x(t, unit=i) * z(t0)),
        -2 * sigma**2 * over_units(v[j] * Average(x(t, unit=i) * x_tilde(t0, unit=j)), j),
    ),
    finding=Finding(
        "remark", "D4 is taken at $l_i = k = 0$; the paper writes $j_i$ for $l_i$ there."
    ),
)
def correlation_as_response(work: Worksheet, signal_functional: sp.Eq) -> sp.Eq:
    r"""Differentiate once by each source. An extra input to unit $j$ would enter the exponent
    multiplied by $-\tilde x_j$, so $-\langle x_i(t)\,\tilde x_j(t_0) \rangle$ is the mean response
    of unit $i$ to a small kick on unit $j$; hence the field's name. The correlation with the
    signal is thus the response to a kick along $v$. This is Gaussian integration by parts, and it
    is exact in every network, however small or nonlinear.
    """
    summand = signal_functional.rhs.exponent.function
    state = variation(summand, source(t, unit=i))
    signal = variation(summand, signal_source(t0)).subs(signal_source(t0), 0).subs(i, j)
    correlation = Average(state * z(t0))
    work.line(
        "At vanishing sources,",
        equation(
            correlation, Variation(signal_functional.lhs, source(t, unit=i), signal_source(t0))
        ),
    )
    weight, response = signal.as_independent(t0, as_Add=False)
    return equation(correlation, over_units(weight * Average(state * response), j))


def _recalls(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return Average(in_replica(first, 1) * in_replica(second, 2))


@chapter.step(
    "A square as a mean over two replicas",
    equations=("D5",),
    conditions=("The replicas have the same couplings and independent inputs.",),
    printed=lambda: equation(
        Average(x(t, unit=i) * z(t0)) * Average(x(s, unit=i) * z(t0)),
        Average(
            x(t, unit=i, replica=1) * z(t0, replica=1) * x(s, unit=i, replica=2) * z(t0, replica=2)
        ),
    ),
)
def replica_product(work: Worksheet, response_products: sp.Tuple) -> sp.Eq:
    r"""We know how to average one mean over the couplings, but here is a product of two. So let
    each factor be measured in its own copy of the network. Unlike the replicas of the Lyapunov
    exponent, these get independent inputs, and the product of their means is one mean.
    """
    product = response_products[0].rhs.args[0]
    first, second = sorted(product.args, key=lambda mean: mean.has(s))
    return equation(product, _recalls(first.args[0], second.args[0]))


def _printed_source() -> sp.Tuple:
    responses = x_tilde(t, unit=j, replica=1) * x_tilde(t, unit=n, replica=2)
    states = x(t, unit=i, replica=1) * x(s, unit=i, replica=2)
    term = 4 * sigma**4 * over_units(v[j] * v[n] * sp.Integral(pair_source(t) * responses, t), j, n)
    return sp.Tuple(
        equation(_SOURCE_TERM, term),
        equation(
            Average(states * z(t0, replica=1) * z(t0, replica=2)),
            Variation(Average(states), pair_source(t0)),
        ),
    )


@chapter.step(
    "One source for both responses",
    equations=("D6",),
    conditions=(
        ON_A_LATTICE,
        r"$S_\epsilon$ is added to the action of the two replicas, and the derivative is taken at "
        r"$\epsilon = 0$.",
    ),
    printed=_printed_source,
)
def response_source(
    work: Worksheet, replica_product: sp.Eq, correlation_as_response: sp.Eq
) -> sp.Tuple:
    r"""In each replica the signal can be traded for a response field. One source $\epsilon(t)$ for
    the product of the two then generates what we need. A product of two response fields in the
    action is a correlation between noises, so the question has become a physical one: if the
    replicas share a little of their input at $t_0$, how correlated are they later?
    """
    constant, total = correlation_as_response.rhs.as_independent(sp.Sum, as_Add=False)
    weight, mean = total.function.as_independent(Average, as_Add=False)
    (response,) = x_tilde.fields_in(mean)
    states = replica_product.rhs.args[0].as_independent(t0, as_Add=False)[0]
    responses = in_replica(response, 1) * in_replica(response, 2).subs(j, n)
    weights = constant**2 * weight * weight.subs(j, n)
    work.line(
        "Use correlation as response in both replicas.",
        equation(replica_product.rhs, over_units(weights * Average(states * responses), j, n)),
    )
    sourced = sp.Integral(pair_source(t) * responses.subs(t0, t), t)
    return sp.Tuple(
        equation(_SOURCE_TERM, over_units(weights * sourced, j, n)),
        equation(replica_product.rhs, Variation(Average(states), pair_source(t0))),
    )
