"""The map, its two kinds of input, and the unit that stands for it in a large network."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.fields.notation import Average, alpha, eta, phi_prime, x, xi
from drivennet.derivations.language.notation import (
    C_xi,
    F_phi,
    F_slope,
    b,
    ell,
    i,
    k,
    phi,
    r,
    s,
    sigma,
    t,
    tau_s,
)
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("maps")

D = sp.Symbol("D", positive=True)  # the variance of the input


@chapter.step("The map", role="definition")
def map_equation(work: Worksheet, network_equation: sp.Eq) -> sp.Tuple:
    r"""Take Euler steps of length $\ell$, with $0 < \ell \le 1$, and regard them as the model
    itself. A unit keeps the part $b$ of its state. At $\ell = 1$ it keeps nothing, which is the map
    that the paper cites. The couplings are as before, and $\xi_i(t)$ is all the input that arrives
    during one step."""
    state, noise = x(t, unit=i), xi(t, unit=i)
    stepped = sp.expand(state + ell * (network_equation.rhs - noise))
    kept = stepped.coeff(state)
    return sp.Tuple(
        equation(x(t + 1, unit=i), sp.expand(stepped + (b - kept) * state) + noise),
        equation(b, kept),
    )


@chapter.step("The input of a map", role="definition")
def map_input_statistics(work: Worksheet) -> sp.Tuple:
    r"""Every unit has its own stationary centred Gaussian input, of variance $D$. From one step to
    the next it keeps the part $r$ of its value and gets an independent increment. Its correlation
    time $\tau_s$ is in time constants. White input is the case $r = 0$, with $0^0 = 1$."""
    return sp.Tuple(
        equation(C_xi(k), Average(xi(t + k) * xi(t))),
        equation(C_xi(k), D * r ** sp.Abs(k)),
        equation(r, sp.exp(-ell / tau_s)),
    )


@chapter.step(
    "The strength of a map's input",
    conditions=("$\\sigma$ is the standard deviation of a unit without couplings.",),
)
def map_correlated_input(
    work: Worksheet, map_equation: sp.Tuple, map_input_statistics: sp.Tuple
) -> sp.Eq:
    r"""We choose $D$ so that $\sigma$ means what it does in continuous time. A unit's state is
    correlated with its present input, because both remember the earlier input. That covariance and
    the variance must be the same after a step as before it."""
    state, noise, law = x(t, unit=i), xi(t, unit=i), map_input_statistics[1].rhs
    following = map_equation[0].rhs.subs(ell, 0)
    work.line("Without couplings,", equation(map_equation[0].lhs, following))
    shared = Average(state * noise)
    moments = {state**2: sigma**2, noise**2: law.subs(k, 0), state * noise: shared}
    carried = law.subs(k, 1) / law.subs(k, 0) * noise
    balances = sp.Tuple(
        equation(shared, sp.expand(following * carried).subs(moments, simultaneous=True)),
        equation(sigma**2, sp.expand(following**2).subs(moments, simultaneous=True)),
    )
    work.line("Multiply by the next input, or by itself, and average.", balances)
    strength = sp.solve(list(balances), [shared, D], dict=True)[0][D]
    filtered = sp.factor(strength / (sigma**2 * (1 - b**2)))
    above, below = (part / part.subs(r, 0) for part in sp.fraction(filtered))
    return equation(C_xi(k), law.subs(D, sigma**2 * (1 - b**2) * above / below))


@chapter.step("White input in a map")
def map_white_input(work: Worksheet, map_correlated_input: sp.Eq) -> sp.Eq:
    r"""As $\tau_s \to 0$ the correlation $r$ vanishes, and only the lag zero is left. For a small
    leak the variance is $2\sigma^2\ell$, which is what the white noise of the paper brings in the
    time $\ell$."""
    variance = map_correlated_input.rhs.subs(k, 0).subs(r, 0)
    return equation(C_xi(k), variance * sp.KroneckerDelta(k, 0))


@chapter.step("Two-point means at unequal variances", role="definition")
def unequal_pair_mean(work: Worksheet) -> sp.Tuple:
    r"""Before the network is stationary, the activities at two times have different variances. For
    centred and jointly Gaussian activities, the mean of a product depends on their covariance and
    on both variances. If those are equal, $F_u(c, c_0, c_0)$ is the paper's $f_u(c, c_0)$. Price's
    theorem makes $F_{\phi'}$ the derivative of $F_\phi$ by its first argument."""
    moments = Average(x(t) * x(s)), Average(x(t) ** 2), Average(x(s) ** 2)
    return sp.Tuple(
        *(
            equation(mean(*moments), Average(function(x(t)) * function(x(s))))
            for mean, function in [(F_phi, phi), (F_slope, phi_prime)]
        )
    )


@chapter.step(
    "The effective units of a map",
    rests_on=("self_averaging", "gaussian_input"),
    conditions=(
        r"$N \to \infty$. The replicas $\alpha$ and $\beta$ share their couplings and their input.",
        r"The $\eta^\alpha$ are jointly Gaussian, centred, and independent of $\xi$ and of the "
        "start.",
    ),
)
def map_effective_units(
    work: Worksheet, map_equation: sp.Tuple, replica_units: sp.Tuple
) -> sp.Tuple:
    r"""The average over the couplings touched only the recurrent input. It used neither the form of
    the leak nor the statistics of the external input, and its path integrals were defined on time
    slices to begin with. So in a map, too, a Gaussian noise that is as correlated as the outputs
    takes the place of the recurrent input. One network is the case $\alpha = \beta$."""
    (recurrent,) = map_equation[0].atoms(sp.Sum)
    unit = {x(time, unit=i): x(time, replica=alpha) for time in (t, t + 1)}
    unit |= {recurrent: eta(t, replica=alpha), xi(t, unit=i): xi(t)}
    dynamics = equation(*(side.xreplace(unit) for side in map_equation[0].args))
    work.line("The recurrent input is", solved_for(dynamics, eta(t, replica=alpha)))
    return sp.Tuple(dynamics, replica_units[1])
