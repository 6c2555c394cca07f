"""Two-point means in closed form, which the audit holds against the general quadrature."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.mean_forms import (
    COVARIANCE,
    DENSITY_AT_ORIGIN,
    from_slopes,
    integrated,
)
from drivennet.derivations.language.means import SLOPE, f
from drivennet.derivations.language.notation import c, c0, x
from drivennet.derivations.model.transfer import as_transfer
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("general")


@chapter.step("Two-point means of a linear unit", rests_on=("price_theorem",))
def linear_pair_mean(work: Worksheet) -> sp.Tuple:
    r"""For $\phi(x) = x$ the slope is constant, and Price's theorem gives the other two means by
    integration over $c$."""
    return from_slopes(work, as_transfer("linear").derivative(1) ** 2)


@chapter.step("Two-point means of the sine", rests_on=("price_theorem",))
def sin_pair_mean(work: Worksheet) -> sp.Tuple:
    r"""For $\phi(x) = \sin x$, the product of the two slopes is half the sum of $\cos(x + y)$ and
    $\cos(x - y)$. The cosine of a centred Gaussian has the mean $e^{-v/2}$, where $v$ is its
    variance. Price's theorem gives the rest."""
    variances = [(row.T * COVARIANCE * row)[0] for row in (sp.Matrix([1, 1]), sp.Matrix([1, -1]))]
    halves = work.line(
        "Average the two cosines.",
        equation(f(SLOPE, c, c0), sum(sp.exp(-variance / 2) for variance in variances) / 2),
    )
    envelope = sp.exp(-c0)
    return from_slopes(work, envelope * sp.expand(halves.rhs / envelope).simplify())


@chapter.step("Two-point means of the error function", rests_on=("price_theorem",))
def erf_pair_mean(work: Worksheet) -> sp.Tuple:
    r"""The slope of $\phi(x) = \operatorname{erf}(\sqrt{\pi} x/2)$ is a bell curve $e^{-b x^2/2}$.
    Its two-point mean is therefore a Gaussian integral, $\det(1 + b\Sigma)^{-1/2}$ for the
    covariance matrix $\Sigma$. Price's theorem turns it into an arcsine."""
    b = -sp.log(as_transfer("erf").derivative(1)).expand(force=True).diff(x, 2)
    determinant = (sp.eye(2) + b * COVARIANCE).det()
    work.line("The Gaussian integral.", equation(f(SLOPE, c, c0), 1 / sp.sqrt(determinant)))
    width = sp.Dummy(positive=True)
    completed = sp.expand(determinant.subs(c0, width - 1 / b) / b**2)
    return from_slopes(work, 1 / (b * sp.sqrt(completed))).xreplace({width: c0 + 1 / b})


@chapter.step("Two-point means of the rectifier", rests_on=("price_theorem",))
def relu_pair_mean(work: Worksheet) -> sp.Tuple:
    r"""The second derivative of $\phi(x) = \max(x, 0)$ is a delta function, so its two-point mean
    is the density of the pair at the origin. Price's theorem integrates that once for each
    order."""
    origin = work.line(
        "The density at the origin.",
        equation(f(2, c, c0), DENSITY_AT_ORIGIN),
    )
    density = sp.exp(-(x**2) / (2 * c0)) / sp.sqrt(2 * sp.pi * c0)
    # The density's derivative is -x/c0 times itself, so the mean over x > 0 is a boundary term.
    mean = c0 * density.subs(x, 0)
    return from_slopes(work, sp.Rational(1, 2) ** 2 + integrated(origin.rhs), mean)
