"""The shape of the memory solves a Klein-Gordon equation; its solution is a Bessel function."""

import sympy as sp

from drivennet.derivations.chapters.memory.equations import CAUSAL, JUMP, PULSE, h1
from drivennet.derivations.language.algebra import equation, in_coordinates, solved_for, substituted
from drivennet.derivations.language.notation import T, a, s, t, t0, tau
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("memory")

u, u_hat, u_tilde = (sp.Function(name, real=True) for name in ("u", "uhat", "utilde"))
k = sp.Symbol("k", real=True)
p = sp.Symbol("p", positive=True)
COORDINATES = {T: t + s - 2 * t0, tau: t - s}
CONVERGES = "$p > a$, so that the Laplace transform converges."


@chapter.step(
    "The Klein–Gordon equation",
    equations=("D18",),
    scope="odd",
    printed=lambda: equation(
        u(T, tau).diff(T, 2) - u(T, tau).diff(tau, 2),
        a**2 * u(T, tau) + 2 * sp.DiracDelta(T) * sp.DiracDelta(tau),
    ),
)
def klein_gordon(work: Worksheet, shape_equation: sp.Eq) -> sp.Eq:
    """In the sum and the difference of the times the operator is a damped wave operator, and an
    exponential removes the damping. What remains is the Klein–Gordon equation with the wrong sign
    of the squared mass: the recurrence makes the wave grow.
    """
    work.line("Change to", sp.Tuple(*(equation(*pair) for pair in COORDINATES.items())))
    jacobian = abs(sp.Matrix([*COORDINATES.values()]).jacobian([t, s]).det())
    pulse = sp.DiracDelta(T) * sp.DiracDelta(tau)
    moved = work.line("The pulse picks up the Jacobian.", equation(PULSE, jacobian * pulse))
    sides = [
        in_coordinates(side.subs(*moved.args), h1(t, s), h1(T, tau), COORDINATES)
        for side in shape_equation.args
    ]
    work.line("The equation is now", equation(*sides))
    undamped = work.line("Split off the decay.", equation(h1(T, tau), sp.exp(-T) * u(T, tau)))
    left, right = (sp.expand(sp.exp(T) * substituted(side, undamped)) for side in sides)
    smooth, source = right.as_independent(sp.DiracDelta, as_Add=True)
    return equation(left, smooth + source.coeff(pulse).subs(T, 0) * pulse)


@chapter.step(
    "Fourier modes",
    equations=("D19",),
    scope="odd",
    printed=lambda: equation(
        u_hat(T, k).diff(T, 2) + (k**2 - a**2) * u_hat(T, k), 2 * sp.DiracDelta(T)
    ),
)
def fourier_modes(work: Worksheet, klein_gordon: sp.Eq) -> sp.Eq:
    """Each wave number in the lag is an oscillator that the pulse strikes once. Those with
    $|k| < a$ do not oscillate but grow, and they carry the long memory.
    """
    wave = sp.exp(sp.I * k * tau)
    work.line(
        "Expand in plane waves. The delta function holds each with weight one.",
        equation(u(T, tau), sp.Integral(wave * u_hat(T, k), (k, -sp.oo, sp.oo)) / (2 * sp.pi)),
    )
    mode = substituted(
        klein_gordon, equation(u(T, tau), wave * u_hat(T, k)), equation(sp.DiracDelta(tau), wave)
    )
    source, operator = sp.expand((mode.lhs - mode.rhs) / wave).as_independent(u_hat, as_Add=True)
    restoring = operator.coeff(u_hat(T, k)) * u_hat(T, k)
    return equation(sp.expand(operator - restoring) + restoring, -source)


@chapter.step(
    "The Fourier–Laplace solution",
    scope="odd",
    conditions=(CAUSAL, CONVERGES),
    printed=lambda: equation(u_tilde(p, k), 2 / (p**2 + k**2 - a**2)),
)
def fourier_laplace_solution(work: Worksheet, fourier_modes: sp.Eq) -> sp.Eq:
    """The oscillators are at rest before the pulse, so under the Laplace transform a derivative
    is a factor $p$ and the equation becomes algebraic.
    """
    wave = sp.exp(p * T)
    mode = substituted(
        fourier_modes, equation(u_hat(T, k), wave * u_tilde(p, k)), equation(sp.DiracDelta(T), wave)
    )
    algebraic = work.line("Transform.", equation(*(sp.expand(side / wave) for side in mode.args)))
    return solved_for(algebraic, u_tilde(p, k))


@chapter.step(
    "The transform on the diagonal",
    equations=("D20",),
    scope="odd",
    conditions=(CONVERGES,),
    printed=lambda: equation(u_tilde(p), 1 / sp.sqrt(p**2 - a**2)),
)
def diagonal_transform(work: Worksheet, fourier_laplace_solution: sp.Eq) -> sp.Eq:
    """The memory curve needs equal times only, that is $\\tau = 0$. There all waves add up with
    the same phase, and the integral over a Lorentzian is elementary.
    """
    summed = sp.Integral(fourier_laplace_solution.rhs, (k, -sp.oo, sp.oo)) / (2 * sp.pi)
    work.line("Add up the waves.", equation(u_tilde(p), summed))
    width = sp.Symbol("w", positive=True)
    lorentzian = fourier_laplace_solution.rhs.subs(p**2, width**2 + a**2)
    # Close the contour in the upper half plane, around the one pole at k = i w.
    numerator, denominator = sp.fraction(lorentzian)
    residue = (numerator / denominator.diff(k)).subs(k, sp.I * width)
    return equation(u_tilde(p), (sp.I * residue).subs(width, sp.sqrt(p**2 - a**2)))


@chapter.step(
    "The Bessel function",
    equations=("D21",),
    scope="odd",
    rests_on=("klein_gordon",),
    conditions=("A continuous function is fixed by its Laplace transform (Lerch's theorem).", JUMP),
    printed=lambda: equation(h1(T), sp.exp(-T) * sp.besseli(0, a * T) * sp.Heaviside(T)),
)
def bessel_response(work: Worksheet, diagonal_transform: sp.Eq) -> sp.Eq:
    """Expand the transform in powers of $a^2$ and invert term by term. The term of order $a^{2n}$
    is the signal after it has passed $n$ synapses, and the terms add up to a modified Bessel
    function. Then put the decay back.
    """
    n = sp.Symbol("n", integer=True, nonnegative=True)
    weight, root = diagonal_transform.rhs.as_coeff_Mul()
    base, power = root.as_base_exp()
    step = sp.expand(1 - base / p**2)
    # The binomial series of (1 - step)^power, with rising factorials.
    term = (
        sp.powsimp(sp.expand_power_base(p ** (2 * power) * step**n))
        * sp.rf(-power, n)
        / sp.factorial(n)
    )
    order = -sp.expand(p * term.diff(p) / term).simplify()
    inverse = weight * term.subs(p, 1) * T ** (order - 1) / sp.gamma(order)
    inverse = sp.gammasimp(inverse.rewrite(sp.gamma)).rewrite(sp.factorial)
    work.line(
        "A power $p^{-m}$ is the transform of $T^{m-1}/(m-1)!$, which gives",
        equation(u(T, 0), sp.Sum(inverse, (n, 0, sp.oo))),
    )
    # The ratio of successive terms identifies the series as hypergeometric.
    argument = sp.hypersimp(inverse, n) * (n + 1) ** 2
    late = sp.Symbol("T", positive=True)
    summed = sp.hyperexpand(sp.hyper([], [1], sp.factor(argument).subs(T, late))).subs(late, T)
    return equation(h1(T), sp.exp(-T) * inverse.subs(n, 0) * summed * sp.Heaviside(T))


@chapter.step(
    "The response at two different times",
    scope="odd",
    rests_on=("klein_gordon",),
    conditions=(CAUSAL, JUMP),
    finding=Finding(
        "addition",
        "The Klein–Gordon solution off the diagonal. It gives the overlap of the patterns that one "
        "input leaves at two different times.",
    ),
)
def klein_gordon_solution(work: Worksheet, bessel_response: sp.Eq) -> sp.Eq:
    """The Klein–Gordon equation and its pulse are Lorentz invariant. Inside the light cone the
    solution therefore depends on $T^2 - \\tau^2$ only, and the diagonal determines all of it.
    Outside, where one of the times lies before the input, it is zero.
    """
    diagonal = (sp.exp(T) * bessel_response.rhs).subs(sp.Heaviside(T), 1)
    inside = diagonal.subs(T, sp.sqrt(T**2 - tau**2))
    work.line("For $T > |\\tau|$,", equation(u(T, tau), inside))
    interval = sp.factor((T**2 - tau**2).subs(COORDINATES))
    in_times = (sp.exp(-T) * inside.subs(T**2 - tau**2, interval)).subs(COORDINATES)
    return equation(h1(t, s), in_times * sp.Heaviside(t - t0) * sp.Heaviside(s - t0))
