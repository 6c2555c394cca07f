"""The second moments of a reservoir and of its tangent, forward from rest, and its exponent."""

import sympy as sp

from drivennet.derivations.chapters.maps.dynamics import filtered_moment
from drivennet.derivations.chapters.reservoirs.definitions import LARGE, C_slope, R, r, rho_J
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.fields.notation import Kind, phi_prime, y
from drivennet.derivations.language.notation import C_y, L, T, ell, g, i, j, phi, s, t, t0
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("reservoirs")

STEPS = "$t, s \\ge 0$."
local_exponent = sp.Function("lambda_local", real=True)
lambda_step = sp.Symbol("lambda_step", real=True)  # the exponent per step
tau_forget = sp.Symbol("tau_forget", positive=True)
rho_c = sp.Symbol("rho_c", positive=True)  # the spectral radius at the edge of chaos


def _recursion(
    work: Worksheet, update: sp.Eq, kind: Kind, moment: sp.FunctionClass, drives: sp.Expr
) -> sp.Eq:
    """For the second moment of a filtered drive; ``drives`` is that of the drive itself."""
    drive = update.rhs.subs(kind(t, unit=i), 0)
    filtered = work.line("Bring both to the left.", equation(residual(update) + drive, drive))
    weights = {step: filtered.lhs.coeff(kind(t + step, unit=i)) for step in (0, 1)}
    factor = drive.as_independent(t, as_Add=False)[0]
    moments = equation(filtered_moment(weights, moment), factor**2 * drives)
    work.line("Multiply by the same at $s$, and average over the units.", moments)
    return solved_for(moments, moment(t + 1, s + 1))


@chapter.step(
    "The recursion of a reservoir",
    conditions=(STEPS,),
    rests_on=("reservoir_moments",),
)
def reservoir_covariance(
    work: Worksheet, reservoir_equation: sp.Tuple, reservoir_outputs: sp.Tuple
) -> sp.Tuple:
    r"""The state is the filtered output, so its second moment is that of the outputs, filtered in
    both times. This is exact for any reservoir. In a large one $C_\phi(t, s)$ needs $R$ only up to
    $t$ and $s$, so the symmetric matrix $R$ grows by one row with each sample. Nothing is
    stationary, and the signal may be anything."""
    update, *_, start = reservoir_equation
    return sp.Tuple(
        _recursion(work, update, r, R, reservoir_outputs[0].lhs), equation(R(t, 0), start.rhs)
    )


@chapter.step(
    "The recursion of a reservoir's tangent",
    conditions=(
        STEPS,
        LARGE,
        "The first displacement $y(0)$ is centred, and independent of all else.",
    ),
    rests_on=("reservoir_moments", "map_tangent_covariance"),
)
def reservoir_tangent_covariance(
    work: Worksheet,
    reservoir_equation: sp.Tuple,
    reservoir_effective_unit: sp.Tuple,
    reservoir_outputs: sp.Tuple,
) -> sp.Tuple:
    r"""Displace the states a little, and keep the signal. The couplings turn the displacement into
    a second Gaussian noise, as they did the states. Its sign is arbitrary, so it is independent of
    the first, and the mean over the slopes splits off. The signal acts through the slopes alone.
    The trace of the first displacement fades by the factor $b$ in each step."""
    update, argument = reservoir_equation[:2]
    (recurrent,) = argument.atoms(sp.Sum)
    passed = phi_prime(argument.lhs) * recurrent.xreplace({r(t, unit=j): y(t, unit=j)})
    first_order = {r(time, unit=i): y(time, unit=i) for time in (t, t + 1)}
    first_order[phi(argument.lhs)] = passed
    tangent = equation(*(side.xreplace(first_order) for side in update.args))
    work.line("To first order in the displacement,", tangent)
    drives = reservoir_outputs[1].lhs * reservoir_effective_unit[1].rhs.replace(R, C_y)
    return sp.Tuple(
        _recursion(work, tangent, y, C_y, drives),
        equation(C_y(t + 1, 0), tangent.rhs.coeff(y(t, unit=i)) * C_y(t, 0)),
    )


@chapter.step("The local exponent", role="definition", rests_on=("reservoir_tangent_covariance",))
def reservoir_local_exponent(work: Worksheet) -> sp.Tuple:
    r"""The local exponent is the logarithm of the factor by which sample $t$ stretches
    the displacement. It is positive where the signal lets the reservoir go unstable. The exponent
    of a signal of $T$ samples is its mean after a warm-up of $t_0$ samples. Both are per step, and
    not per time constant as in a map."""
    return sp.Tuple(
        equation(local_exponent(t), sp.log(C_y(t + 1, t + 1) / C_y(t, t)) / 2),
        equation(lambda_step, sp.Sum(local_exponent(t), (t, t0, T - 1)) / (T - t0)),
    )


@chapter.step(
    "The forgetting time",
    call="dn.reservoir.predict([1, 0, -1, 0] * 150, sr=0.9, lr=0.3)",
    conditions=("The forgetting time needs $\\lambda_\\mathrm{step} < 0$.",),
)
def reservoir_forgetting_time(work: Worksheet, reservoir_local_exponent: sp.Tuple) -> sp.Tuple:
    r"""The sum of the local exponents telescopes, so the exponent compares the displacement at the
    end with that after the warm-up. At that mean rate, a difference between two initial states
    shrinks by the factor $e$ in $\tau_\mathrm{forget}$ steps. Where the exponent reaches zero, the
    reservoir stops forgetting its initial state: that is its edge of chaos for this signal."""
    local, mean = reservoir_local_exponent
    (total,) = mean.atoms(sp.Sum)
    ((_, first, last),) = total.limits
    whole = local.rhs.xreplace({C_y(t + 1, t + 1): C_y(last + 1, last + 1), t: first})
    work.line("Each denominator cancels the numerator before it.", equation(total, whole))
    shrunk = equation(sp.exp(mean.lhs * tau_forget), sp.exp(-1))
    work.line("The length of a displacement has shrunk by $e$ when", shrunk)
    return sp.Tuple(
        equation(mean.lhs, mean.rhs.subs(total, whole)),
        solved_for(equation(*(side.as_base_exp()[1] for side in shrunk.args)), tau_forget),
    )


@chapter.step(
    "A reservoir without signal",
    call="dn.reservoir.critical_radius([0] * 200, lr=0.3)",
    conditions=(
        "There is neither signal nor bias, $\\phi(0) = 0$, and $\\phi$ has a slope there that is "
        "not zero.",
        "$N \\to \\infty$, and then $T \\to \\infty$.",
    ),
    rests_on=("reservoir_covariance", "reservoir_local_exponent"),
)
def quiet_reservoir(
    work: Worksheet,
    reservoir_tangent_covariance: sp.Tuple,
    reservoir_radius: sp.Eq,
    map_equation: sp.Tuple,
) -> sp.Tuple:
    r"""The states stay at zero, and every slope is $\phi'(0)$. The recursion of the tangent then
    has constant coefficients, and its fastest mode does not depend on the lag. For tanh the edge
    $\rho_c$ is at a spectral radius of one, at every leak. That is the usual rule for choosing a
    reservoir, and this is the case in which it is exact. Beyond the edge the state at rest is
    unstable, and the least signal leads away from it."""
    slope = sp.Dummy(positive=True)
    named = {slope: sp.Abs(phi_prime(0))}
    mode = sp.Lambda((t, s), L ** (t + s))
    work.line("Try a growth by $L$ in each step.", equation(C_y(t, s), mode(t, s)))
    constant = residual(reservoir_tangent_covariance[0]).subs(C_slope(t, s), slope**2)
    balance = sp.expand(constant.replace(C_y, mode) / mode(t, s))
    own, driven = balance.as_independent(slope, as_Add=True)
    work.line("Then", equation(sp.factor(own), -driven.subs(slope**2, phi_prime(0) ** 2)))
    growth = max(sp.solve(balance, L), key=lambda root: root.coeff(ell * g * slope))
    growth = growth.subs(*map_equation[1].args).subs(reservoir_radius.rhs, rho_J)
    (edge,) = sp.solve(growth - 1, rho_J)
    return sp.Tuple(
        equation(lambda_step, sp.log(growth.xreplace(named))),
        equation(rho_c, edge.xreplace(named)),
    )
