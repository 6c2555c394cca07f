"""The shapes that an autocorrelation can have, whatever the transfer function."""

import sympy as sp

from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.chapters.recordings.lags import POSITIVE_LAG
from drivennet.derivations.chapters.reservoirs.means import m1, m2, n, v1, v2, z
from drivennet.derivations.language.algebra import away_from_origin, equation
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import c, c0, just_after_zero, q
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("recordings")

w, kappa = (sp.IndexedBase(name, nonnegative=True) for name in ("w", "kappa"))
HEIGHT = (position - q) / (c0 - q)
MOVING = "The activity fluctuates: $q < c_0$."


@chapter.step(
    "The force as a power series",
    conditions=(POSITIVE_LAG, MOVING, "$A_n$ are the Hermite coefficients of $u = \\phi$."),
)
def force_series(
    work: Worksheet, stationary_equation: sp.Eq, static_variance: sp.Eq, mehler_series: sp.Tuple
) -> sp.Tuple:
    r"""A unit's state is a static offset of variance $q$ plus a fluctuation of variance $c_0 - q$.
    For a given offset, Mehler's series has the same coefficient at both times. So every weight
    $w_n$ is the mean of a square, and none is negative. That is all that we know of an unknown
    transfer function. If it is odd, $q$ and the weights of even order vanish."""
    series, offset = mehler_series[0].rhs, sp.sqrt(q) * z
    spread = sp.Dummy(positive=True)
    term = series.function.subs({c: position - q, v1: spread, v2: spread, m1: offset, m2: offset})
    square = sp.powsimp(term.subs(spread, c0 - q).subs(position, c0))
    density = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
    mean = sp.Integral(density * square, (z, -sp.oo, sp.oo))
    outputs, force = f(VALUE, position, c0), away_from_origin(stationary_equation.rhs)
    power = term.subs(spread, c0 - q) / square
    work.line("Average over the offset.", equation(outputs, sp.Sum(power * mean, *series.limits)))
    gain = -force.coeff(outputs)
    # The term of order zero is all that is left at c = q.
    constant = (gain * outputs).subs(position, q).subs(*static_variance.reversed.args)
    rest = sp.Sum(w[n] * power, (n, 1, sp.oo))
    return sp.Tuple(
        equation(acceleration, force.subs(gain * outputs, constant + rest)),
        equation(w[n], gain * mean),
    )


@chapter.step(
    "The family of autocorrelations",
    conditions=(POSITIVE_LAG, MOVING),
    rests_on=("general_energy_conservation",),
)
def autocorrelation_family(
    work: Worksheet, force_series: sp.Tuple, zero_lag_kink: sp.Eq
) -> sp.Tuple:
    r"""Integrate the force term by term from the rest at $q$, and let the kink fix the linear term.
    What is left is a family of curves that can be fitted without knowing $\phi$, with a starting
    rate and weights $\kappa_n \ge 0$. In each, the relative rate of decay only grows with the lag.
    A linear network has no weights. Chaos begins where their sum exceeds the square of the starting
    rate $\sigma^2/(c_0 - q)$. A curve outside the family does not come from this model."""
    (series,) = force_series[0].atoms(sp.Sum)
    height, spread = sp.symbols("y d", positive=True)
    scaled = {position: q + spread * height, c0: q + spread}
    named = {height: HEIGHT, spread: c0 - q}

    def squared_rate(force: sp.Expr) -> sp.Expr:
        """What a force that is a power of the height adds to the square of c' / (c - q)."""
        factor, power = sp.powsimp(sp.expand(force.subs(scaled))).as_coeff_exponent(height)
        return 2 * factor * height ** (power - 1) / ((power + 1) * spread)

    own = squared_rate(force_series[0].rhs.subs(series, 0))
    term = squared_rate(force_series[0].rhs.coeff(series) * series.function)
    rate = (velocity / (position - q)) ** 2
    summed = own + sp.Sum(term.xreplace(named), *series.limits)
    work.line("Energy conservation gives", equation(rate, summed))
    # The linear term adds the same at every height, so the series starts one order later.
    shifted = term.subs(n, n + 1)
    weight = -n * shifted.subs(height, 1) / 2
    change = kappa[n] * sp.factor((shifted - shifted.subs(height, 1)) / weight)
    start = (zero_lag_kink.rhs / spread) ** 2

    def curvature(part: sp.Expr) -> sp.Expr:
        return sp.expand((spread * height**2 * part / 2).diff(height).subs(height, 1))

    bend = sp.Sum(curvature(change) / -spread, *series.limits)
    return sp.Tuple(
        equation(rate, (start + sp.Sum(change, *series.limits)).xreplace(named)),
        equation(kappa[n], weight.xreplace(named)),
        equation(just_after_zero(2), (curvature(start) - spread * bend).xreplace(named)),
    )
