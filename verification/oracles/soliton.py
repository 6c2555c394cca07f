"""A nonlinear network whose autocorrelation and ground state are known in closed form.

For an odd cubic the force is a cubic in c. The particle then follows a hyperbolic secant, and the
well is the Pöschl-Teller potential: 1 - 6 sech^2 in units of the decay time, with the bound states
sech^2 and sech tanh. Input cuts off the start of the path. If the rest starts at the peak of the
second state, that one is the ground state, and its energy is zero.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.notation import E0, E, c0, c_of, g, psi, tau, x
from drivennet.verification.oracles.exact_models import Model
from drivennet.verification.oracles.polynomial_means import for_polynomial

_RATE, _HEIGHT, _COSH = sp.symbols("gamma A C", positive=True)
_START = sp.Symbol("y_0", real=True)
_PHASE = _RATE * tau + _START


@dataclass(frozen=True)
class Soliton:
    """The state on the transition, or the one without input, for any g, height and decay rate."""

    on_transition: bool
    well: sp.Eq

    @cached_property
    def _cubic(self) -> sp.Expr:
        hermite = x**3 - 3 * c0 * x
        return (sp.sqrt(1 - _RATE**2) * x + _RATE * hermite / (sp.sqrt(3) * _HEIGHT)) / g

    @cached_property
    def _model(self) -> Model:
        path = _HEIGHT / sp.cosh(_PHASE)
        state = (sp.sinh(_PHASE) if self.on_transition else 1) / sp.cosh(_PHASE) ** 2
        energy = 0 if self.on_transition else -3 * _RATE**2
        values = {c_of(tau): path, psi(tau): state, c0: path.subs(tau, 0), E: energy, E0: energy}
        well = equation(self.well.lhs, for_polynomial(self.well.rhs, self._cubic))
        return Model(well, *(equation(*pair) for pair in values.items()))

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        """Its value at positive lags, as an algebraic function of the hyperbolic cosine."""
        integrals = {one: self._integral(one) for one in expression.atoms(sp.Integral)}
        explicit = self._model(for_polynomial(expression.xreplace(integrals), self._cubic))
        start = sp.sqrt(2) if self.on_transition else sp.S.One
        for phase, cosh in [(_PHASE, _COSH), (_START, start)]:
            sinh = sp.sqrt(cosh**2 - 1)
            explicit = explicit.xreplace({sp.cosh(phase): cosh, sp.sinh(phase): sinh})
        return explicit

    def _integral(self, integral: sp.Integral) -> sp.Expr:
        ends = (sp.cosh(_PHASE.subs(tau, end)) for end in integral.limits[0][1:])
        integrand = self(integral.function / sp.cosh(_PHASE).diff(tau))
        return sp.integrate(sp.expand(integrand), (_COSH, *ends))
