"""The spectra of a unit and of its output, and the curvature as an integral over frequencies."""

import sympy as sp

from drivennet.derivations.chapters.potential.particle import acceleration, position
from drivennet.derivations.chapters.recordings.family import MOVING
from drivennet.derivations.chapters.recordings.lags import tau_m
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import c0, c_of, just_after_zero, q, tau
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("recordings")

omega = sp.Symbol("omega", positive=True)
S_x, S_phi = sp.Function("S_x", real=True), sp.Function("S_phi", real=True)
FREQUENCIES = (omega, 0, sp.oo)


def _transformed(spectrum: sp.Eq) -> sp.Expr:
    """The function of the lag whose spectrum this defines."""
    (integral,) = spectrum.atoms(sp.Integral)
    return integral.function / sp.cos(omega * tau)


@chapter.step("The spectra", role="definition", rests_on=("recording_model", "static_variance"))
def recorded_spectra(work: Worksheet) -> sp.Tuple:
    r"""The spectra of a unit's state and of its output are the Fourier transforms of their
    autocorrelations, less the static parts. The angular frequency $\omega$ is on the recording's
    clock."""
    covariance = c_of(tau / tau_m)
    moving = {S_x: covariance - q, S_phi: f(VALUE, covariance, c0) - f(VALUE, q, c0)}
    return sp.Tuple(
        *(
            equation(name(omega), 2 * sp.Integral(part * sp.cos(omega * tau), (tau, 0, sp.oo)))
            for name, part in moving.items()
        )
    )


@chapter.step("The balance of the spectra")
def spectral_balance(
    work: Worksheet, stationary_equation: sp.Eq, static_variance: sp.Eq, recorded_spectra: sp.Tuple
) -> sp.Eq:
    r"""In frequencies the equation of motion says that a unit is a low-pass filter of its white
    input and of the outputs of the others. If $\phi$ and the scale are known, a recording gives
    both spectra, and the relation is linear in $\tau_m^2$, $\sigma^2\tau_m$ and $g^2$. In a linear
    network the two spectra are the same, and it fixes only two combinations of these three."""
    moving = residual(stationary_equation) + residual(static_variance)
    work.line("Take away the static part.", equation(moving, 0))
    state, output = (one.lhs for one in recorded_spectra)
    transforms = {
        acceleration: (sp.I * omega * tau_m) ** 2 * state,
        f(VALUE, position, c0): f(VALUE, q, c0) + output,
        position: q + state,
        sp.DiracDelta(tau): tau_m,
    }
    filtered, drive = sp.expand(moving.xreplace(transforms)).as_independent(S_x, as_Add=True)[::-1]
    return equation(sp.factor(-filtered), drive)


@chapter.step("The curvature as a sum rule", conditions=("Fourier's inversion theorem.",))
def curvature_sum_rule(
    work: Worksheet,
    spectral_balance: sp.Eq,
    recorded_spectra: sp.Tuple,
    static_variance: sp.Eq,
    zero_lag_curvature: sp.Eq,
) -> sp.Eq:
    r"""At high frequencies $\omega^2 S_x$ tends to a plateau, the power of the input. The area
    between the two is the curvature on the recording's clock: a chaotic network has more power than
    the plateau, on balance, and a calm one less. So an estimate of the curvature is only as good as
    that of the plateau, which takes frequencies well above $1/\tau_m$."""
    at_zero = {
        one.lhs: _transformed(one).subs(tau, 0).subs(c_of(0), c0) for one in recorded_spectra
    }
    powers = (equation(sp.Integral(one, FREQUENCIES) / sp.pi, at_zero[one]) for one in at_zero)
    work.line("The whole power is the variance.", sp.Tuple(*powers))
    terms = sp.Add.make_args(sp.expand(residual(spectral_balance)))
    integrable = sp.Add(*(term for term in terms if term.as_independent(omega)[1] in at_zero))
    excess = sp.Add(*terms) - integrable
    area = -integrable.xreplace(at_zero).expand().subs(*static_variance.reversed.args)
    area = sp.expand(area.subs(*solved_for(zero_lag_curvature, f(VALUE, c0, c0)).args))
    factor = area.coeff(just_after_zero(2))
    return equation(
        area / (factor * tau_m**2),
        sp.Integral(sp.expand(excess / tau_m**2), FREQUENCIES) / (factor * sp.pi),
    )


@chapter.step(
    "A smooth recording is always concave",
    conditions=(
        "Here $c$ and $S_x$ belong to any stationary process for which $\\omega^2 S_x$ has a "
        "finite integral.",
        MOVING,
    ),
    rests_on=("spectral_balance", "correlated_autocorrelation"),
    finding=Finding(
        "addition",
        "The curvature at zero lag tells chaos from calm only if the input is white and the "
        "recording keeps the kink. Any low-pass filter, and any correlation time of the input, "
        "makes it negative in every regime.",
    ),
)
def smooth_recording(work: Worksheet, recorded_spectra: sp.Tuple) -> sp.Tuple:
    r"""A low-pass filter in the recording multiplies the spectrum by a factor that falls at least
    as $1/\omega^2$. Correlated input has such a spectrum of its own. Either way the plateau is
    gone, and the autocorrelation may be differentiated twice under its Fourier integral. It has no
    kink, and its curvature is negative, as no spectrum is. A network without input, which moves
    only if it is chaotic, looks just the same. So a recording without a kink allows no verdict."""
    spectrum = recorded_spectra[0]
    mode = spectrum.lhs * sp.cos(omega * tau)
    inverse = equation(_transformed(spectrum), sp.Integral(mode, FREQUENCIES) / sp.pi)
    work.line("Invert the transform.", inverse)
    slope, bend = (mode.diff(tau, order).subs(tau, 0) for order in (1, 2))
    return sp.Tuple(
        equation(just_after_zero(1), slope),
        equation(just_after_zero(2) / tau_m**2, -sp.Integral(-bend, FREQUENCIES) / sp.pi),
        sp.Lt(just_after_zero(2), 0, evaluate=False),
    )
