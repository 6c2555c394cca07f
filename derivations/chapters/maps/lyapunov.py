"""The exponent of a map, its transition, and the regime that is expansive but not chaotic."""

import sympy as sp

from drivennet.derivations.chapters.maps.lags import stationary, with_gain_on_the_right
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.notation import C_y, L, ell, k, lambda_max, psi, s, t
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("maps")

LARGEST = "$L$ is the largest value for which there is a bounded solution. Its $\\psi$ is positive."


@chapter.step(
    "The Lyapunov exponent of a map",
    conditions=(LARGEST,),
    rests_on=("map_autocorrelation",),
)
def map_exponent(
    work: Worksheet, map_tangent_covariance: sp.Tuple, stationarity: sp.Eq
) -> sp.Tuple:
    r"""In the stationary state the coefficients of the tangent's equation depend on the lag alone,
    so its solutions grow by a fixed factor $L$ in each of the two times. What is left is a
    Schrödinger equation on a chain, in which the eigenvalue also sets the hopping. The length of a
    displacement grows by $L$ in a step, and a step lasts $\ell$."""
    mode = sp.Lambda((t, s), L ** (t + s) * psi(t - s))
    work.line("Separate the growth from the lag.", equation(C_y(t, s), mode(t, s)))
    growing = residual(map_tangent_covariance[0]).replace(C_y, mode) / L ** (t + s)
    difference = stationary(sp.expand(growing), stationarity)
    growth = sp.sqrt(sp.simplify(mode(t + 1, t + 1) / mode(t, t)))
    return sp.Tuple(
        with_gain_on_the_right(difference, psi(k)), equation(lambda_max, sp.log(growth) / ell)
    )
