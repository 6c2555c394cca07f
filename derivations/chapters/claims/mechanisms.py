"""What the paper's text says about how input acts, and about other kinds of input and of time."""

import sympy as sp

from drivennet.derivations.chapters.claims.memory import DRIVEN
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import c0, c_of, m, rho, s, sigma, t, tau
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("claims")

rate = sp.Symbol("r", positive=True)  # spikes per unit and time constant
sigma_s = sp.Symbol("sigma_s", positive=True)  # the standard deviation of a static input
lambda_map = sp.Symbol("lambda_map", real=True)  # the exponent per step of a map
C_J = sp.Function("C_J", real=True)  # the overlap of the Jacobians at two times, by their lag
KICK = sp.DiracDelta(tau)


def _falls(quantity: sp.Expr, variable: sp.Symbol) -> sp.Rel:
    return sp.Lt(sp.Derivative(quantity, variable), 0, evaluate=False)


@chapter.step(
    "Spikes act as white input",
    conditions=(
        "Each unit sends Poisson spikes at the rate $\\phi(x) \\ge 0$ in place of that rate "
        "itself, and there is no other input. $r$ is the mean rate, per time constant.",
        "$N \\to \\infty$, where each spike is small and their sum is Gaussian.",
    ),
)
def spiking_noise(work: Worksheet, stationary_equation: sp.Eq) -> sp.Eq:
    r"""The paper cites this equivalence. Every spike coincides with itself, so the autocorrelation
    of a spike train is that of its rate plus a peak at zero lag. The couplings pass the peak on as
    they do the rest. This concerns the autocorrelation alone, and not the exponent: unlike an
    external input, spikes respond to a perturbation."""
    outputs = f(VALUE, position, c0)
    spiking = sp.expand(stationary_equation.rhs.subs({sigma: 0, outputs: outputs + rate * KICK}))
    work.line("With spikes for the outputs,", equation(stationary_equation.lhs, spiking))
    return equation(*(-side.coeff(KICK) for side in (stationary_equation.rhs, spiking)))


@chapter.step(
    "Input flattens the slopes and sharpens the autocorrelation",
    scope="tanh",
    conditions=("$g > 0$ and $\\tau > 0$.", DRIVEN),
    call="dn.spectral_radius(2.0, [0.5, 1, 2])",
)
def input_effects(work: Worksheet, spectral_radius: sp.Eq, zero_lag_kink: sp.Eq) -> sp.Tuple:
    """These are the paper's static and dynamic effects. Input raises the variance, which moves the
    units to where the slope is small. It also makes the autocorrelation fall faster, relative to
    its height. The audit tests both over the plane, the second at short and at long lags."""
    change = sp.Derivative(rho, sigma)
    chain = spectral_radius.rhs.diff(c0) * sp.Derivative(c0, sigma)
    work.line("The radius feels the input through the variance alone.", equation(change, chain))
    work.line(
        "The relative fall starts at the rate",
        equation(*(side / c0 for side in zero_lag_kink.args)),
    )
    return sp.Tuple(_falls(rho, sigma), _falls(c_of(tau) / c0, sigma))


@chapter.step(
    "Static input flattens the slopes as well",
    scope="tanh",
    conditions=(
        "Each unit gets a constant Gaussian input of standard deviation $\\sigma_s$ in place of "
        "the white one. $c_0$ and $\\rho$ belong to both networks.",
        "$g > 0$, and $\\rho < 1$, so that the network with static input comes to rest.",
    ),
    finding=Finding(
        "remark",
        "Static input lowers the slopes just as fluctuating input does, as the paper says, if the "
        "two give the same variance $c_0$. They do not at the same amplitude: a weaker static "
        "input is enough.",
    ),
)
def static_input(work: Worksheet, stationary_equation: sp.Eq, spectral_radius: sp.Eq) -> sp.Tuple:
    r"""At rest the autocorrelation is $c_0$ at every lag, which gives the static input that
    produces a given variance. The activity is Gaussian in both networks, so they have the same
    slopes and the same radius. Without coupling the two amplitudes are equal. With it the static
    one is smaller, since the leak passes a constant recurrent input in full and averages a changing
    one."""
    white = -stationary_equation.rhs.coeff(KICK) * KICK
    static = equation(stationary_equation.lhs, stationary_equation.rhs + white - sigma_s**2)
    work.line("A constant takes the place of the kick.", static)
    at_rest = equation(*(side.subs(position, c0).doit() for side in static.args))
    return sp.Tuple(solved_for(at_rest, sigma_s**2), spectral_radius, sp.Lt(sigma_s, sigma))


@chapter.step(
    "Input makes the Jacobian turn faster",
    scope="tanh",
    conditions=(
        "$C_J(\\tau)$ is the cosine of the angle between the matrices $J_{ij}\\phi'(x_j)$ at two "
        "times, each read as one long vector.",
        "$g > 0$ and $\\tau > 0$.",
        DRIVEN,
    ),
    rests_on=("jacobian_spectrum", "input_effects"),
    finding=Finding(
        "addition",
        "A measure for the paper's suggestion that input makes the unstable directions vary "
        "faster. The overlap of two Jacobians is the shape of the quantum well, and input lowers "
        "it at every lag tested. But the Jacobian never turns away entirely, since the mean slope "
        "stays. For the unstable directions themselves there is a simulation, and no formula.",
    ),
    call="(1 - dn.quantum_potential(0.3, 4.0, [0.5, 2])) / dn.spectral_radius(4.0, [0.5, 2]) ** 2",
)
def jacobian_turning(work: Worksheet, quantum_potential: sp.Eq) -> sp.Tuple:
    r"""The couplings are fixed, so the Jacobian changes through the slopes alone. Summed over a
    row, the product of its entries at two times is $g^2$ times the correlation of the slopes, and
    that is $1 - W(\tau)$. A narrower well is thus the same thing as a Jacobian that changes
    sooner."""
    product = work.line("A row of the product sums to", 1 - quantum_potential.rhs)
    overlap = product / product.subs(position, c0)
    return sp.Tuple(
        equation(C_J(tau), overlap),
        equation(sp.Limit(C_J(tau), tau, sp.oo), overlap.subs(position, 0)),
        _falls(C_J(tau), sigma),
    )


@chapter.step(
    "In the map that the paper cites, local instability is chaos",
    scope="tanh",
    conditions=(
        "The network is the map $x(t + 1) = J\\phi(x(t)) + \\xi(t)$, whose units keep nothing "
        "of their state, with a new input at each step. $c_0$ is the variance of that map.",
    ),
    rests_on=("local_instability",),
)
def discrete_time_exponent(work: Worksheet, variational_equation: sp.Eq) -> sp.Eq:
    r"""The paper cites this for contrast. In a map, a step forward in time takes the place of
    $\partial_t + 1$. Equal times then couple to equal times only, so the shape of the
    autocorrelation has no say. The exponent per step is $\ln\rho$, which makes equation 18
    sufficient as well as necessary, and leaves no expansive regime. In the chapter on networks in
    discrete time this map has the leak 1, and it is the only one without that regime."""
    (deflection,) = (term for term in variational_equation.lhs.args if not term.is_Derivative)
    stepped = equation(deflection.subs({t: t + 1, s: s + 1}), variational_equation.rhs)
    work.line("For the map, the variational equation is", stepped)
    growth = (stepped.rhs / deflection).subs(s, t).subs(c_of(0), c0)
    return equation(lambda_map, sp.log(sp.sqrt(growth)))


@chapter.step(
    "The signal is never amplified",
    scope="tanh",
    conditions=("$\\tau > 0$.", DRIVEN),
    rests_on=("expansive_regime",),
    finding=Finding(
        "remark",
        "The paper explains good memory by local instability, which it says amplifies the signal "
        "at first. The trace of the signal that a linear readout can use only ever shrinks, in "
        "every regime. It depends on the mean slope, whose gain stays below one, and not on the "
        "radius $\\rho$.",
    ),
    call="dn.memory_curve([0, 0.5, 1, 2], 2.0, 1.0)",
)
def signal_decay(work: Worksheet, memory_falloff: sp.Tuple, effective_coupling: sp.Tuple) -> sp.Rel:
    r"""In a given state the memory curve is proportional to the squared mean response to the
    signal, summed over the units. Since $I_1 < I_0$ and $a < 1$, the recurrence slows its fall but
    never reverses it. Single perturbations can grow where $\rho > 1$, but in directions that depend
    on the rest of the input, and that growth averages out."""
    bound = memory_falloff[0].rhs.replace(sp.besseli, lambda *_: sp.S.One)
    work.line("The relative slope is bounded.", sp.Lt(memory_falloff[0].lhs, bound))
    work.line("The bound is negative, because", effective_coupling[1])
    return _falls(m(tau), tau)
