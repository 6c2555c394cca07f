"""The network, its two kinds of randomness, and its tangent dynamics."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import WHITE, over_units
from drivennet.derivations.language.fields.notation import (
    Average,
    DisorderAverage,
    J,
    phi_prime,
    x,
    xi,
    y,
)
from drivennet.derivations.language.notation import N, epsilon, g, i, j, phi, s, sigma, t
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("model")


@chapter.step("The network", equations=("1",), role="definition")
def network_equation(work: Worksheet) -> sp.Eq:
    r"""Each of $N$ units has a state $x_i$ and sends the output $\phi(x_i)$ to all the others.
    Three things move the state: a leak that pulls it back to zero, the weighted sum of the outputs
    that it receives, and an external input $\xi_i$. The leak sets the unit of time. The paper
    takes $\phi = \tanh$; a step that needs more than a smooth $\phi$ says so.
    """
    recurrent = over_units(J[i, j] * phi(x(t, unit=j)), j)
    return equation(x(t, unit=i).diff(t), -x(t, unit=i) + recurrent + xi(t, unit=i))


@chapter.step("The couplings", role="definition")
def coupling_statistics(work: Worksheet) -> sp.Eq:
    r"""The couplings are independent centred Gaussians, drawn once and then held fixed. We write
    $\langle\cdot\rangle_J$ for the mean over these draws, the *disorder*. No unit is coupled to
    itself. A sum of $N$ terms of random sign grows as $\sqrt{N}$, so with this variance the
    recurrent input keeps its size as the network grows, and $g$ alone measures its strength.
    """
    return equation(DisorderAverage(J[i, j] ** 2), g**2 / N * (1 - sp.KroneckerDelta(i, j)))


@chapter.step("The input", role="definition")
def input_statistics(work: Worksheet) -> sp.Eq:
    r"""Every unit has its own centred Gaussian white noise. Plain angle brackets denote the mean
    over this input, in one network. The factor 2 is chosen so that a unit without couplings has
    the variance $\sigma^2$.
    """
    correlation = 2 * sigma**2 * sp.KroneckerDelta(i, j) * WHITE
    return equation(Average(xi(t, unit=i) * xi(s, unit=j)), correlation)


class _Output(sp.Function):
    """The transfer function, with a derivative that has a name."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return phi_prime(*self.args)


@chapter.step(
    "The tangent dynamics",
    equations=("19",),
    printed=lambda: equation(
        y(t, unit=i).diff(t),
        -y(t, unit=i) + over_units(J[i, j] * phi_prime(x(t, unit=j)) * y(t, unit=j), j),
    ),
)
def tangent_dynamics(work: Worksheet, network_equation: sp.Eq) -> sp.Eq:
    r"""Displace a trajectory by a small $\epsilon y$, give both copies the same input, and keep
    the first order in $\epsilon$. The input drops out of the difference, but it still acts: it
    sets the states $x_j(t)$, and so the slopes $\phi'(x_j)$ that pass a displacement on. Input
    that pushes units onto the flat parts of $\phi$ therefore steadies the network.
    """
    shift = {x(t, unit=k): x(t, unit=k) + epsilon * y(t, unit=k) for k in (i, j)}
    rate = shift[network_equation.lhs.expr].diff(t)
    displaced = equation(rate, network_equation.rhs.xreplace(shift))
    work.line("The displaced trajectory obeys the same equation.", displaced)
    return equation(
        *(side.replace(phi, _Output).diff(epsilon).subs(epsilon, 0) for side in displaced.args)
    )
