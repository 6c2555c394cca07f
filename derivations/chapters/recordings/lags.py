"""A recording, and what it shows of the autocorrelation."""

import sympy as sp

from drivennet.derivations.chapters.potential.particle import position, velocity
from drivennet.derivations.language.algebra import away_from_origin, equation, solved_for
from drivennet.derivations.language.fields.notation import Average, Kind, x
from drivennet.derivations.language.means import SLOPE, f
from drivennet.derivations.language.notation import C_xx, c0, c_of, s, t, tau
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("recordings")

X, zeta = Kind("X"), Kind("zeta")  # the recording, and its measurement noise
a_rec, theta = sp.symbols("a_rec theta", real=True)  # its scale, and a unit's offset
nu = sp.Symbol("nu", positive=True)  # the standard deviation of the measurement noise
tau_m = sp.Symbol("tau_m", positive=True)  # the time constant, on the recording's clock
tau_eff = sp.Symbol("tau_eff", positive=True)
C_X, Delta = sp.Function("C_X", real=True), sp.Function("Delta", real=True)

POSITIVE_LAG = "$\\tau > 0$."


@chapter.step("A recording", role="definition", rests_on=("effective_unit",))
def recording_model(work: Worksheet) -> sp.Tuple:
    r"""A recording $X$ shows a unit's state on an unknown scale, around an offset $\theta$ that may
    differ from unit to unit. On its clock the time constant is $\tau_m$. Each sample has a centred
    error $\zeta$, independent of all else. $C_X$ is the recording's autocorrelation, and $\Delta$,
    its *fall*, is half the mean square of its change over a lag."""
    later = X(t + tau)
    return sp.Tuple(
        equation(X(t), theta + a_rec * x(t / tau_m) + zeta(t)),
        equation(Average(zeta(t) * zeta(s)), nu**2 * sp.KroneckerDelta(t, s)),
        equation(C_X(tau), Average(later * X(t))),
        equation(Delta(tau), Average((later - X(t)) ** 2) / 2),
    )


@chapter.step(
    "The autocorrelation of a recording",
    conditions=(
        "The first equation needs offsets that are independent of the couplings.",
        "The second is for $\\tau > 0$.",
    ),
)
def recorded_fall(work: Worksheet, recording_model: sp.Tuple, stationarity: sp.Eq) -> sp.Tuple:
    r"""Multiply out and average. The offsets add a constant to the autocorrelation, and the
    measurement noise adds at zero lag only. Taking each unit's mean over a long time away removes
    that constant, and the static part $q$ with it. The fall needs no means: it holds neither
    constant, however short the recording is, and the noise lifts it equally at all lags."""
    recorded, noise, *definitions = recording_model
    state = sp.Lambda((t, s), stationarity.rhs)
    pairs = [(t + tau, t), (t, t), (t + tau, t + tau)]
    moments = {x(a / tau_m) * x(b / tau_m): state(a / tau_m, b / tau_m) for a, b in pairs}
    moments |= {zeta(a) * zeta(b): noise.rhs.subs({t: a - b, s: 0}) for a, b in pairs}
    work.line("On the network's clock,", equation(C_xx(t, s), stationarity.rhs))

    def mean(product: sp.Expr) -> sp.Expr:
        paths = {X(time): recorded.rhs.subs(t, time) for time in (t, t + tau)}
        total = sp.S.Zero
        for term in sp.Add.make_args(sp.expand(product.xreplace(paths), deep=False)):
            factor, fields = term.as_independent(t, as_Add=False)
            # A single state or error has no mean, and the two are independent.
            total += factor * {**moments, sp.S.One: 1}.get(fields, 0)
        return total.replace(c_of, lambda lag: c_of(sp.expand(lag))).subs(c_of(0), c0)

    correlation, fall = (one.rhs.replace(Average, mean) for one in definitions)
    fall = sp.collect(fall.subs(sp.KroneckerDelta(tau, 0), 0), a_rec**2)
    return sp.Tuple(equation(definitions[0].lhs, correlation), equation(definitions[1].lhs, fall))


@chapter.step(
    "A recording near zero lag",
    conditions=(
        POSITIVE_LAG,
        "$\\phi''$ has a finite mean square. If $\\phi$ has a corner, the remainder is of the "
        "order $\\tau^{7/2}$.",
    ),
    rests_on=("price_theorem", "ground_state_sign"),
)
def recorded_expansion(
    work: Worksheet,
    recorded_fall: sp.Tuple,
    zero_lag_kink: sp.Eq,
    zero_lag_curvature: sp.Eq,
    stationary_equation: sp.Eq,
    spectral_radius: sp.Eq,
) -> sp.Eq:
    r"""Each order shows one thing. The constant is the measurement noise, and the kink the input.
    The curvature is that of the network times $a_\mathrm{rec}^2/\tau_m^2$, so its sign, which tells
    chaos from calm, needs neither scale, nor time constant, nor $\phi$. The third order changes its
    sign at local instability. It does not vanish at the transition, so a parabola that is fitted
    over a range of lags gets the curvature wrong just where that matters."""
    jerk = away_from_origin(stationary_equation.rhs).diff(tau)
    work.line("Differentiate the equation of motion.", equation(position.diff(tau, 3), jerk))
    squared = equation(*(side**2 for side in spectral_radius.args))
    third = jerk.subs(velocity, zero_lag_kink.rhs).subs(position, c0)
    third = sp.factor_terms(third.subs(*solved_for(squared, f(SLOPE, c0, c0)).args))
    fall = recorded_fall[1]
    (recorded,) = fall.atoms(c_of)
    weight, lag = fall.rhs.diff(recorded), recorded.args[0]
    derivatives = enumerate([zero_lag_kink.rhs, zero_lag_curvature.rhs, third], start=1)
    terms = (weight * value * lag**order / sp.factorial(order) for order, value in derivatives)
    return equation(fall.lhs, fall.rhs.subs(recorded, c0) + sp.Add(*terms) + sp.O(tau**4))


@chapter.step(
    "A linear network hides its parameters",
    conditions=(POSITIVE_LAG, "$\\phi(x) = x$ and $g < 1$."),
)
def linear_recording(
    work: Worksheet, recorded_fall: sp.Tuple, linear_network: sp.Tuple
) -> sp.Tuple:
    r"""A unit of a linear network is a Gaussian process with a single decay time
    $\tau_\mathrm{eff}$. Fast units that are strongly coupled give the same one as slow units that
    are not coupled at all, and $\sigma$ can always make up the variance. So no amount of data from
    single units tells $g$, $\sigma$ and $\tau_m$ apart, and the exponent on the recording's clock
    may be anything from $-1/\tau_\mathrm{eff}$ to zero. Only the nonlinearity separates them, and a
    weakly driven network below $g = 1$ shows little of it."""
    variance, path, exponent = linear_network[:3]
    shape = (path.rhs / variance.rhs).subs(sp.Abs(tau), tau)
    work.line("The autocorrelation is", equation(position, c0 * shape))
    fall = recorded_fall[1].rhs.replace(c_of, sp.Lambda(tau, c0 * shape))
    (decay,) = fall.atoms(sp.exp)
    time = equation(tau_eff, -tau / decay.exp)
    ratio = -sp.sqrt(sp.cancel((exponent.rhs / tau_m * time.rhs) ** 2))
    ratio = ratio.replace(lambda part: part.is_Pow and part.exp == sp.S.Half, sp.factor_terms)
    return sp.Tuple(
        equation(recorded_fall[1].lhs, sp.factor_terms(fall.subs(decay, sp.exp(-tau / tau_eff)))),
        time,
        equation(exponent.lhs / tau_m, ratio / tau_eff),
    )
