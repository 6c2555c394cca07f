"""One unit in a self-consistent noise, and the equation for its covariance."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.fields.algebra import (
    WHITE,
    at,
    mean_product,
    noise_kernel,
    opened,
    product_equation,
    terms_with,
    variation,
    with_leak,
    without_free_action,
)
from drivennet.derivations.language.fields.notation import (
    Average,
    Leaky,
    eta,
    eta_tilde,
    output_kernel,
    x,
    x_tilde,
    xi,
)
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import C_phi, C_xx, c0, c_of, g, leak, s, sigma, t
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("mean_field")


@chapter.step(
    "The effective unit",
    equations=("5", "6"),
    rests_on=("gaussian_exponential", "self_averaging"),
    conditions=(r"$\eta$ and $\xi$ are independent centred Gaussian processes.",),
    printed=lambda: sp.Tuple(
        equation(x(t).diff(t), -x(t) + eta(t) + xi(t)),
        equation(Average(eta(t) * eta(s)), g**2 * C_phi(t, s)),
        equation(Average(xi(t) * xi(s)), 2 * sigma**2 * WHITE),
    ),
)
def effective_unit(work: Worksheet, effective_functional: sp.Eq, free_action: sp.Eq) -> sp.Tuple:
    r"""Now go back from the path integral to an equation of motion. The term that is linear in
    the response field is the equation's left side, and the quadratic terms are what Gaussian
    noises would leave. One is the white input. The other, $\eta$, stands in for the network: a
    unit is driven by a noise that has the correlation of its own output, times $g^2$.
    """
    exponent = without_free_action(effective_functional.rhs.exponent, free_action)
    work.line(
        "Write out the free action.",
        equation(
            effective_functional.lhs,
            effective_functional.rhs.func(exponent, *effective_functional.rhs.paths),
        ),
    )
    kernel = noise_kernel(exponent, x_tilde(), x_tilde()).subs(output_kernel(t, s), C_phi(t, s))
    white = terms_with(kernel, WHITE)
    operator = opened(variation(terms_with(exponent, Leaky), x_tilde(t)))
    return sp.Tuple(
        solved_for(equation(operator, eta(t) + xi(t)), x(t).diff(t)),
        equation(Average(eta(t) * eta(s)), kernel - white),
        equation(Average(xi(t) * xi(s)), white),
    )


@chapter.step(
    "The two noises as one",
    equations=("B1",),
)
def combined_noise(work: Worksheet, effective_unit: sp.Tuple) -> sp.Tuple:
    r"""The unit cannot tell its two noises apart, so call their sum $\tilde\eta$. They are
    independent, and their correlations add. Seen like this the unit is only a linear filter; the
    transfer function hides in the correlation of what is filtered.
    """
    dynamics, *statistics = effective_unit
    filtered = with_leak(dynamics)
    work.line("Name the sum.", equation(eta_tilde(t), filtered.rhs))
    correlation = mean_product(filtered.rhs, at(filtered.rhs, s), statistics)
    return sp.Tuple(
        equation(filtered.lhs, eta_tilde(t)),
        equation(Average(eta_tilde(t) * eta_tilde(s)), correlation),
    )


@chapter.step(
    "The covariance equation",
    equations=("B2",),
    conditions=("The initial state is independent of the noises.",),
    printed=lambda: equation(leak(C_xx(t, s), t, s), g**2 * C_phi(t, s) + 2 * sigma**2 * WHITE),
)
def covariance_equation(
    work: Worksheet, combined_noise: sp.Tuple, correlation_functions: sp.Tuple
) -> sp.Eq:
    r"""Write the unit's equation at the time $t$ and again at $s$, multiply the two, and average.
    Each operator acts on its own time, so both come out of the mean. The noise has gone, and we
    have a deterministic equation. It holds during transients too, but it is not closed until we
    can express $C_\phi$ by $C_{xx}$.
    """
    dynamics, correlation = combined_noise
    product = work.line(
        "Multiply and average.", product_equation(dynamics, dynamics, [correlation])
    )
    states = correlation_functions[0]
    return equation(opened(product.lhs.xreplace({states.rhs: states.lhs})), product.rhs)


@chapter.step("Stationarity", role="assumption", rests_on=("correlation_functions",))
def stationarity(work: Worksheet) -> sp.Eq:
    r"""We assume that the network forgets when it was started, so that after a transient its
    correlations depend on the lag alone. The variance is then a constant, $c_0 = c(0)$. The
    equations allow such a state; that the network reaches it is what we assume.
    """
    return equation(C_xx(t, s), c_of(t - s))


@chapter.step(
    "Gaussian recurrent input",
    role="assumption",
    rests_on=("effective_unit", "stationarity"),
)
def gaussian_input(work: Worksheet) -> sp.Eq:
    r"""The recurrent input of a unit is a sum of many small terms, and the effective unit treats
    it as Gaussian. That is more than the central limit theorem gives, because the outputs depend
    on the very couplings that weight them. If it holds, the state is Gaussian too, being a
    filtered sum of Gaussian noises, and its covariance fixes the mean of any function of it. We
    write $f_\phi(c, c_0)$ for the mean of $\phi(x)\,\phi(y)$ over two Gaussians with the variance
    $c_0$ and the covariance $c$. In a finite network all this holds only nearly, and simulations
    measure how the deviation shrinks.
    """
    return equation(C_phi(t, s), f(VALUE, C_xx(t, s), c0))
