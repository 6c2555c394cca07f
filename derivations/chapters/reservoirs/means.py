"""Two-point means of units with offsets, and their series."""

import sympy as sp

from drivennet.derivations.chapters.potential.gaussian_means import u
from drivennet.derivations.chapters.reservoirs.definitions import LARGE, C_slope, mu
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import at, relabelled
from drivennet.derivations.language.fields.notation import Average, eta, x
from drivennet.derivations.language.notation import C_phi, K, c, i, k, s, t
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("reservoirs")

# G(c, v1, v2, m1, m2) is the two-point mean at the covariance c, these variances and these means.
G_u, G_phi, G_slope = (sp.Function(f"G_{name}", real=True) for name in ("u", "phi", "phiprime"))
v, v1, v2 = sp.symbols("v v_1 v_2", positive=True)
m, m1, m2, z = sp.symbols("m m_1 m_2 z", real=True)
n = sp.Symbol("n", nonnegative=True, integer=True)
A = sp.Function("A", real=True)  # A(n, m, v), a Hermite coefficient
p = sp.IndexedBase("p", positive=True)  # the share of the units that are of one kind


@chapter.step("Two-point means with offsets", role="definition", rests_on=("unequal_pair_mean",))
def shifted_pair_mean(work: Worksheet) -> sp.Eq:
    r"""For any function $u$, such as $\phi$ or $\phi'$, and centred and jointly Gaussian $x(t)$ and
    $x(s)$, the mean of a product depends on their covariance, both variances and both offsets.
    Without offsets it is $F_u$."""
    moments = Average(x(t) * x(s)), Average(x(t) ** 2), Average(x(s) ** 2)
    return equation(G_u(*moments, m1, m2), Average(u(m1 + x(t)) * u(m2 + x(s))))


@chapter.step(
    "Mehler's series",
    conditions=("$c^2 \\le v_1 v_2$, and $u$ has a finite mean square at both points.",),
    rests_on=("price_theorem",),
)
def mehler_series(work: Worksheet, shifted_pair_mean: sp.Eq) -> sp.Tuple:
    r"""Expand the mean in powers of the covariance. As for Price's theorem, it is enough to take
    plane waves. Each term is a product of two means at one time, in which $n$ integrations by parts
    turn the derivatives of $u$ into the Hermite polynomial $\operatorname{He}_n$. So $u$ need not
    be smooth. With the coefficients $A_n$ of every time at hand, a two-point mean is a dot product.
    Their squares add up to the mean square of $u$, which bounds what a truncation leaves out."""
    first, second = sp.symbols("k l", real=True)
    points = {call.has(t): call.args[0] for call in shifted_pair_mean.rhs.atoms(u)}
    phase = sp.expand(sp.I * (first * points[True] + second * points[False]))
    noise = phase.subs({m1: 0, m2: 0})
    moments = {x(t) * x(s): c, x(t) ** 2: v1, x(s) ** 2: v2}
    # A centred Gaussian X has <exp(X)> = exp(<X^2> / 2).
    exponent = phase - noise + sp.expand(noise**2 / 2).subs(moments)
    mean = G_u(c, v1, v2, m1, m2)
    work.line("The mean of $e^{ikx} e^{ily}$ is", equation(mean, sp.exp(exponent)))
    # Each factor ik is a derivative of u, and A_n takes with it a standard deviation.
    ratio = c * exponent.coeff(c) / (sp.I * first * sp.sqrt(v1) * sp.I * second * sp.sqrt(v2))
    density = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
    shifted, scale, line = u(m + sp.sqrt(v) * z), sp.sqrt(sp.factorial(n)), (z, -sp.oo, sp.oo)
    work.line(
        "Its term of order $n$ in $c$ holds, for each of the two points,",
        equation(A(n, m, v), sp.Integral(density * sp.Derivative(shifted, (z, n)), line) / scale),
    )
    return sp.Tuple(
        equation(mean, sp.Sum(ratio**n * A(n, m1, v1) * A(n, m2, v2), (n, 0, sp.oo))),
        equation(A(n, m, v), sp.Integral(density * sp.hermite_prob(n, z) * shifted, line) / scale),
    )


@chapter.step(
    "The outputs of a reservoir",
    conditions=(LARGE, "The shares $p_k$ add up to one."),
)
def reservoir_outputs(
    work: Worksheet, reservoir_effective_unit: sp.Tuple, shifted_pair_mean: sp.Eq
) -> sp.Tuple:
    r"""Units with the same input weights and the same bias are of one kind. There are $K$ kinds,
    and the share $p_k$ of the units has the offset $\mu_k$. The second moments of the outputs and
    of the slopes are then two-point means, averaged over the kinds. It will not do to give every
    unit the mean strength of input: a few units that are driven hard leave all the others on the
    steep part of $\phi$."""
    argument, statistics = reservoir_effective_unit
    offset = relabelled(argument.rhs - eta(t, unit=i), [mu], units=(k,))
    covariance = sp.Lambda((t, s), statistics.rhs)
    moments = {x(one) * x(other): covariance(one, other) for one, other in [(t, s), (t, t), (s, s)]}
    mean = shifted_pair_mean.lhs.replace(Average, moments.get)
    mean = mean.subs({m1: offset, m2: at(offset, s)})
    work.line("For a unit of the kind $k$, the mean of $u(x(t))\\,u(x(s))$ is", mean)
    return sp.Tuple(
        *(
            equation(total(t, s), sp.Sum(p[k] * function(*mean.args), (k, 1, K)))
            for total, function in [(C_phi, G_phi), (C_slope, G_slope)]
        )
    )
