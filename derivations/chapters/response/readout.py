"""A signal in the input, and how well a linear readout of the network recalls it."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import WHITE, at, mean_product, over_units
from drivennet.derivations.language.fields.notation import Average, DisorderAverage, d_tau, x, xi, z
from drivennet.derivations.language.notation import K, c0, h, i, j, s, sigma, t, t0, tau, v
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("response")

m_K, h_K = (sp.Function(name, real=True) for name in ("m_K", "h__K"))
covariance = sp.MatrixSymbol("C", K, K)
CENTRED = (
    "The states have zero mean. If the transfer function leaves a static part $q$, measure each "
    "state from its own mean and read $c_0 - q$ for $c_0$."
)
_COVARIANCE = equation(covariance[i, j], Average(x(t0 + tau, unit=i) * x(t0 + tau, unit=j)))


def _recall(time: sp.Expr, unit: sp.Symbol) -> sp.Expr:
    return Average(x(time, unit=unit) * z(t0))


@chapter.step("The signal", role="definition", rests_on=("input_statistics",))
def input_signal(work: Worksheet) -> sp.Tuple:
    r"""The input has $N$ independent components. We pick one direction $v$ among them and call
    its component the signal; the other $N - 1$ disturb it. The paper's main text takes the
    direction that all units share, $v_i = 1/\sqrt{N}$.
    """
    return sp.Tuple(
        equation(z(t), over_units(v[j] * xi(t, unit=j), j)), equation(over_units(v[j] ** 2, j), 1)
    )


@chapter.step(
    "The signal and the rest of the input",
    printed=lambda: sp.Tuple(
        equation(Average(z(t) * z(s)), 2 * sigma**2 * WHITE),
        equation(Average((xi(t, unit=i) - z(t)) * z(s)), 0),
    ),
    finding=Finding(
        "misprint",
        r"The text before equation 21 splits a unit's input into the signal $z$ and the noise "
        r"$\xi_i - z$. With $z$ as defined there, a unit receives $z/\sqrt{N}$, and the part that "
        r"is independent of the signal is $\xi_i - z/\sqrt{N}$. No result depends on it.",
    ),
)
def input_decomposition(
    work: Worksheet, input_signal: sp.Tuple, input_statistics: sp.Eq
) -> sp.Tuple:
    r"""The signal is white, and as strong as the input of one unit. Each unit receives only the
    share $v_i z$ of it. The rest of its input is uncorrelated with the signal and so, being
    Gaussian, independent of it. A signal that is spread over the network is therefore faint in
    every unit, and a readout has to collect it from many.
    """
    signal, norm = input_signal
    weight, noise = signal.rhs.function.as_independent(xi(t, unit=j))
    # Only the term j = i of the signal is correlated with the input of unit i.
    shared = (weight * mean_product(xi(t, unit=i), at(noise, s), [input_statistics])).subs(j, i)
    work.line(
        "Correlate one unit's input with the signal.",
        equation(Average(xi(t, unit=i) * z(s)), shared),
    )
    power = over_units(weight * shared.subs(i, j), j).subs(*norm.args)
    rest = xi(t, unit=i) - shared / power * z(t)
    return sp.Tuple(equation(Average(z(t) * z(s)), power), equation(Average(rest * z(s)), 0))


def _over_readout(summand: sp.Expr) -> sp.Expr:
    return sp.Sum(summand, (j, 1, K), (i, 1, K))


@chapter.step(
    "The best linear readout",
    equations=("21",),
    rests_on=("input_signal",),
    conditions=("The covariance matrix $C$ of the $K$ units is invertible.",),
    printed=lambda: sp.Tuple(
        equation(
            m_K(tau) * d_tau,
            _over_readout(_recall(t0 + tau, i) * covariance.I[i, j] * _recall(t0 + tau, j))
            / Average(z(t0) ** 2),
        ),
        _COVARIANCE,
    ),
)
def optimal_readout(work: Worksheet) -> sp.Tuple:
    r"""Estimate the signal at $t_0$ by a weighted sum of $K$ states at the later time
    $t_0 + \tau$. The memory is the share of the signal's variance that the best weights explain:
    1 for perfect recall, 0 for none. This is linear regression. A white signal has a new value in
    every slice $d\tau$, of which the network can keep only a little, so we write the memory as a
    density $m_K$ per unit lag.
    """
    weights, recall = sp.MatrixSymbol("w", K, 1), sp.MatrixSymbol("b", K, 1)
    explained = 2 * recall.T * weights - weights.T * covariance * weights
    symmetric = {covariance.T: covariance}
    slope = explained.diff(weights).xreplace(symmetric).doit()
    # One Newton step finds the peak of a quadratic.
    best = (weights + covariance.I * slope / 2).expand().doit()
    work.line(
        r"With $b_i = \langle x_i(t_0 + \tau)\,z(t_0) \rangle$, the weights $w$ lower the squared "
        r"error by $2\,b^{\mathsf{T}} w - w^{\mathsf{T}} C w$. That is largest at",
        equation(weights, best),
    )
    factor, (row, middle, column) = (
        explained.subs(weights, best).doit().xreplace(symmetric).doit().as_coeff_matrices()
    )
    entries = {recall[unit, 0]: _recall(t0 + tau, unit) for unit in (i, j)}
    summand = (factor * row[0, i] * middle[i, j] * column[j, 0]).xreplace(entries)
    memory = equation(m_K(tau) * d_tau, _over_readout(summand) / Average(z(t0) ** 2))
    return sp.Tuple(memory, _COVARIANCE)


@chapter.step(
    "A sparse readout",
    role="assumption",
    rests_on=("optimal_readout", "stationarity"),
    conditions=(r"$K \ll N$.", CENTRED),
)
def sparse_readout(work: Worksheet) -> sp.Eq:
    r"""Two units of a large network are only weakly correlated, at order $1/\sqrt{N}$. But there
    are $K^2$ such pairs, and together they spread the eigenvalues of $C$ by about $\sqrt{K/N}$.
    For a readout of few units we assume that this can be neglected, and that each unit has the
    mean-field variance. Simulations with a fitted readout show how that fails as $K$ nears $N$.
    """
    return equation(covariance[i, j], c0 * sp.KroneckerDelta(i, j))


@chapter.step(
    "The summed responses", equations=("D2",), role="definition", rests_on=("input_signal",)
)
def response_products(work: Worksheet) -> sp.Tuple:
    r"""A unit's correlation with the signal can have either sign, and what the network adds to it
    nearly cancels in the mean over the couplings. The memory needs its square. As for the distance
    between replicas, we allow the two factors different times, to get an equation of motion.
    """
    return sp.Tuple(
        equation(h(i, t, s), DisorderAverage(_recall(t, i) * _recall(s, i))),
        equation(h_K(t, s), sp.Sum(h(i, t, s), (i, 1, K))),
    )


@chapter.step(
    "The memory of a sparse readout",
    equations=("D1",),
    rests_on=("self_averaging",),
    conditions=(
        "The memory is averaged over the couplings. One network comes close if $K$ is large.",
        CENTRED,
    ),
)
def sparse_memory(
    work: Worksheet,
    optimal_readout: sp.Tuple,
    sparse_readout: sp.Eq,
    input_decomposition: sp.Tuple,
    response_products: sp.Tuple,
) -> sp.Eq:
    r"""Uncorrelated units contribute separately, each with its squared correlation with the
    signal. The variance of the white signal in one slice is $2\sigma^2/d\tau$, so the width of
    the slice cancels. It remains to find $h^K$.
    """
    memory = optimal_readout[0]
    (total,) = memory.rhs.atoms(sp.Sum)
    diagonal = total.function.subs(covariance.I[i, j], 1 / sparse_readout.rhs.subs(j, i)).subs(j, i)
    power = input_decomposition[0].rhs.subs(WHITE, 1 / d_tau)
    density = memory.rhs.xreplace({total: diagonal, Average(z(t0) ** 2): power}) / d_tau
    constant, square = density.as_independent(i)
    work.line(
        "Only the diagonal of the double sum is left.",
        equation(m_K(tau), constant * sp.Sum(DisorderAverage(square), (i, 1, K))),
    )
    one, all_read = (part.subs({t: t0 + tau, s: t0 + tau}) for part in response_products)
    named = sp.Sum(DisorderAverage(square).subs(one.rhs, one.lhs), (i, 1, K))
    return equation(m_K(tau), constant * named.subs(all_read.rhs, all_read.lhs))
