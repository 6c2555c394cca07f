"""Two-point Gaussian means, and Price's theorem for their derivatives."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import PRIMITIVE, VALUE, PairMean, f
from drivennet.derivations.language.notation import c, c0
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("potential")

u = sp.Function("u", real=True)
f_u = sp.Function("f_u", real=True)
z1, z2 = sp.symbols("z_1 z_2", real=True)


def _over_two_normals(integrand: sp.Expr) -> sp.Expr:
    weight = sp.exp(-(z1**2 + z2**2) / 2) / (2 * sp.pi)
    return sp.Integral(integrand * weight, (z1, -sp.oo, sp.oo), (z2, -sp.oo, sp.oo))


def gaussian_pair(statement: sp.Eq) -> list[sp.Expr]:
    """The two arguments of u in ``two_point_mean``, as combinations of z1 and z2."""
    return sorted((call.args[0] for call in statement.rhs.atoms(u)), key=sp.count_ops)


@chapter.step(
    "The two-point Gaussian mean",
    equations=("8",),
    conditions=("$|c| \\le c_0$, as for any covariance.",),
    printed=lambda: equation(
        f_u(c, c0),
        _over_two_normals(
            u(sp.sqrt(c0 - c**2 / c0) * z1 + c / sp.sqrt(c0) * z2) * u(sp.sqrt(c0) * z2)
        ),
    ),
)
def two_point_mean(work: Worksheet) -> sp.Eq:
    """The activities at two times are jointly Gaussian, each with variance $c_0$, and their
    covariance is $c$. The mean of $u(x)u(y)$ therefore depends on these two numbers only. To
    compute it, build $x$ and $y$ from two independent standard normal variables.
    """
    covariance = sp.Matrix([[c0, c], [c, c0]])
    first, second = covariance.cholesky(hermitian=False) * sp.Matrix([z2, z1])
    x, y = sp.symbols("x y", real=True)
    work.line("The Cholesky factor of the covariance matrix gives one activity", equation(x, first))
    work.line("and the other.", equation(y, second))
    return equation(f_u(c, c0), _over_two_normals(u(first) * u(second)))


@chapter.step(
    "Price's theorem",
    conditions=(
        "The functions are continuous and grow more slowly than a Gaussian decays, so that "
        "integrating by parts leaves no boundary term.",
    ),
)
def price_theorem(work: Worksheet, two_point_mean: sp.Eq) -> sp.Tuple:
    """Differentiating a two-point mean by the covariance differentiates both functions under it.
    Every function is a superposition of plane waves, so it is enough to see this for
    $e^{ikx}$ and $e^{ily}$, on which a derivative is a factor $ik$ or $il$. With the primitive
    $\\Phi$ of $\\phi$, the theorem makes the force in the next steps the slope of a potential.
    """
    k, ell = sp.symbols("k l", real=True)
    first, second = gaussian_pair(two_point_mean)
    phase = sp.expand(k * first + ell * second)
    # A standard normal z has <exp(i b z)> = exp(-b^2 / 2).
    exponent = sp.expand(-(phase.coeff(z1) ** 2 + phase.coeff(z2) ** 2) / 2)
    wave = sp.Function("F")(c, c0)
    work.line("The mean of $e^{ikx} e^{ily}$ is", equation(wave, sp.exp(exponent)))
    for moment, remark in [
        (c, "Its derivative by $c$ brings down $(ik)(il)$,"),
        (c0, "and its derivative by $c_0$ half of $(ik)^2 + (il)^2$."),
    ]:
        work.line(remark, equation(wave.diff(moment), exponent.diff(moment) * wave))

    def rule(order: int, moment: sp.Symbol) -> sp.Eq:
        mean = sum(
            factor / sp.I ** (left + right) * PairMean(order + left, order + right, c, c0)
            for (left, right), factor in sp.Poly(exponent.diff(moment), k, ell).terms()
        )
        return equation(sp.Derivative(f(order, c, c0), moment), mean)

    return sp.Tuple(rule(PRIMITIVE, c), rule(VALUE, c), rule(PRIMITIVE, c0))
