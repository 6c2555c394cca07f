"""Exact Gaussian means on the lattice: of polynomials, of exponentials, and over paths."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import in_replica
from drivennet.derivations.language.fields.notation import (
    Average,
    DisorderAverage,
    Field,
    Kind,
    alpha,
    beta,
    x,
    x_tilde,
    xi,
)
from drivennet.derivations.language.notation import i, j, s, t
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.oracles.lattice import Lattice, cell, cells, dt, field_of, unaveraged

COUPLING = Kind("J")


def zeroed(expression: sp.Expr, variables: Iterable[sp.Symbol]) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(variables, sp.S.Zero))


@lru_cache(maxsize=50_000)
def derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """As ``diff``, but remembers the parts, most of which a statement's alterations share."""
    if expression.is_Atom:
        return sp.S.One if expression == variable else sp.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sp.Add(*(derivative(part, variable) for part in parts))
    if expression.is_Mul:
        slopes = ((k, derivative(part, variable)) for k, part in enumerate(parts))
        return sp.Add(*(sp.Mul(*parts[:k], d, *parts[k + 1 :]) for k, d in slopes if d != 0))
    if isinstance(expression, sp.exp | sp.log):
        return expression.fdiff() * derivative(parts[0], variable)
    return expression.diff(variable) if expression.has(variable) else sp.S.Zero


@cache
def gaussian_transform() -> sp.Lambda:
    """The integral of exp(-b u - u^2/(2 w)) over all u, as a function of b and w, by SymPy."""
    u, b = sp.symbols("u b", real=True)
    width = sp.Symbol("w", positive=True)
    integral = sp.integrate(sp.exp(-b * u - u**2 / (2 * width)), (u, -sp.oo, sp.oo))
    return sp.Lambda((b, width), sp.simplify(integral.rewrite(sp.erf)))


@cache
def _gaussian_moment(power: int) -> sp.Lambda:
    """The mean of u^power exp(-b u), as a function of b and the variance."""
    (rate, width), integral = gaussian_transform().args
    return sp.Lambda(
        (rate, width), (-1) ** power * (integral / integral.subs(rate, 0)).diff(rate, power)
    )


def integrated_mean(expression: sp.Expr, variable: sp.Symbol, variance: sp.Expr) -> sp.Expr:
    """The mean of a polynomial times exponentials, as an integral over one Gaussian's density."""
    terms = []
    for term in sp.Add.make_args(sp.expand(expression, deep=False, power_exp=False)):
        factor, exponential = term.as_independent(sp.exp, as_Add=False)
        exponent = sp.Add(*(part.exp for part in sp.Mul.make_args(exponential) if part != 1))
        rate = -derivative(exponent, variable)
        expect_true(not rate.has(variable), "the exponent is linear in the variable")
        constant, power = factor.as_coeff_exponent(variable)
        moment = _gaussian_moment(power)(rate, variance)
        terms.append(constant * sp.exp(zeroed(exponent, [variable])) * moment)
    return sp.Add(*terms)


@dataclass(frozen=True, eq=False)
class Gaussian:
    """Centred Gaussian variables, given by the mean of each product of two; the others are 0."""

    covariance: Mapping[sp.Expr, sp.Expr]
    _moments: dict[tuple[sp.Symbol, ...], sp.Expr] = field(default_factory=dict)

    @property
    def variables(self) -> set[sp.Symbol]:
        return {symbol for pair in self.covariance for symbol in pair.free_symbols}

    def _moment(self, factors: tuple[sp.Symbol, ...]) -> sp.Expr:
        """Wick's theorem: the first factor pairs with each of the others in turn."""
        if not factors:
            return sp.S.One
        if factors not in self._moments:
            first, rest = factors[0], factors[1:]
            pairs = ((k, self.covariance.get(first * other, 0)) for k, other in enumerate(rest))
            self._moments[factors] = sp.Add(
                *(pair * self._moment(rest[:k] + rest[k + 1 :]) for k, pair in pairs if pair != 0)
            )
        return self._moments[factors]

    def mean(self, polynomial: sp.Expr) -> sp.Expr:
        variables, terms = self.variables, []
        for term in sp.Add.make_args(sp.expand(polynomial)):
            powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
            random = [base for base, power in powers if base in variables for _ in range(power)]
            fixed = (base**power for base, power in powers if base not in variables)
            terms.append(sp.Mul(self._moment(tuple(sorted(random, key=str))), *fixed))
        return sp.Add(*terms)

    def log_mean_exp(self, exponent: sp.Expr) -> sp.Expr:
        """The logarithm of the mean of exp(exponent), which is linear in the variables."""
        variables = self.variables & exponent.free_symbols
        weights = {variable: derivative(exponent, variable) for variable in variables}
        pairs = ((a, b, self.covariance.get(a * b, 0)) for a, b in product(variables, repeat=2))
        variance = sp.Add(*(weights[a] * weights[b] * pair for a, b, pair in pairs if pair != 0))
        return zeroed(exponent, variables) + variance / 2


def _indices(expression: sp.Basic) -> list[sp.Symbol]:
    free = expression.free_symbols
    return [index for index in (alpha, beta, i, j, t, s) if index in free]


def noises(lattice: Lattice, *statistics: sp.Eq) -> Gaussian:
    """The noises on the lattice, from equations for their correlations."""
    covariance: dict[sp.Expr, sp.Expr] = {}
    for law in statistics:
        expect_true(isinstance(law.lhs, Average | DisorderAverage), "a noise's law gives a mean")
        for place in lattice.places(*_indices(law)):
            pair, value = lattice(law.lhs.args[0], place), lattice(law.rhs, place)
            expect_equal(covariance.setdefault(pair, value), value, "two values of one mean")
    return Gaussian(covariance)


def couplings(lattice: Lattice, self_coupled: bool) -> Gaussian:
    """The model's couplings, or those with the diagonal drawn like the rest."""
    law = ledger.statement("coupling_statistics")
    variance = law.rhs.subs(sp.KroneckerDelta(i, j), 0) if self_coupled else law.rhs
    return noises(lattice, equation(law.lhs, variance))


@dataclass(frozen=True, eq=False)
class Process:
    """Equations of motion on the lattice, with Gaussian noises."""

    # For each response field, the expression that it holds at zero.
    constraints: Mapping[sp.Symbol, sp.Expr]
    noise: Gaussian
    _means: dict[sp.Expr, sp.Expr] = field(default_factory=dict)

    @classmethod
    def of_equations(cls, lattice: Lattice, dynamics: sp.Eq, *statistics: sp.Eq) -> "Process":
        states = x.fields_in(dynamics.lhs)
        expect_true(len(states) == 1, "the equation of motion is that of one state")
        (state,), motion = states, residual(dynamics)
        response = x_tilde(t, unit=state.units, replica=state.replicas)
        constraints = {
            lattice(response, place): dt * lattice(motion, place)
            for place in lattice.places(*_indices(dynamics.lhs))
        }
        return cls(constraints, noises(lattice, *statistics))

    @classmethod
    def of_action(cls, exponent: sp.Expr) -> "Process":
        """Read an exponent that is quadratic in the response fields as constraints and noises."""
        responses = cells(exponent, x_tilde)
        slopes = {response: derivative(exponent, response) for response in responses}
        constraints = {r: zeroed(slope, responses) - _force(r) for r, slope in slopes.items()}
        pairs = product(responses, repeat=2)
        return cls(
            constraints, Gaussian({_force(a) * _force(b): slopes[a].diff(b) for a, b in pairs})
        )

    def exponent(self, sources: sp.Expr = sp.S.Zero) -> sp.Expr:
        """The action: the constraints in Fourier form, averaged over the noises."""
        enforced = sp.Add(*(response * zero for response, zero in self.constraints.items()))
        return self.noise.log_mean_exp(enforced + sources)

    def solved(self, observable: sp.Expr) -> sp.Expr:
        """An observable in terms of the noises, for paths that start at zero."""
        while states := cells(observable, x):
            latest = field_of(states[-1])
            (time,), value = latest.times, sp.S.Zero
            if time > 0:
                response = x_tilde(time - 1, unit=latest.units, replica=latest.replicas)
                constraint = self.constraints[cell(response)]
                value = -zeroed(constraint, states[-1:]) / constraint.diff(states[-1])
            observable = observable.xreplace({states[-1]: value})
        return observable

    def mean(self, observable: sp.Expr) -> sp.Expr:
        """The mean of a polynomial. Under an action, it may have one response field as a factor."""
        if observable not in self._means:
            solved = self.solved(observable)
            for response in cells(observable, x_tilde):
                # The integral over a response field differentiates its delta function.
                solved = -solved.diff(response, _force(response))
            self._means[observable] = self.noise.mean(solved)
        return self._means[observable]


def _force(response: sp.Symbol) -> sp.Symbol:
    value: Field = field_of(response)
    return cell(Kind("w")(*value.times, unit=value.units, replica=value.replicas))


def network(lattice: Lattice, replicas: str | None = None) -> Process:
    """The model itself, or two replicas of it, whose inputs are "shared" or "independent"."""
    dynamics, law = ledger.statement("network_equation"), ledger.statement("input_statistics")
    if replicas is not None:
        copied = (x,) if replicas == "shared" else (x, xi)
        dynamics = equation(*(in_replica(side, alpha, *copied) for side in dynamics.args))
    if replicas == "independent":
        law = equation(in_replica(law.lhs, alpha), law.rhs)
    return Process.of_equations(lattice.changed(mean=unaveraged), dynamics, law)


def path_density(exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Integrate exp(exponent) over each response field, along the imaginary axis, over 2 pi i.

    Returns the factor in front and the exponent of the result.
    """
    responses = cells(exponent, x_tilde)
    amplitude, result = sp.S.One, zeroed(exponent, responses)
    variables, integral = gaussian_transform().args
    factor, exponential = integral.as_independent(sp.exp, as_Add=False)
    for response in responses:
        slope = derivative(exponent, response)
        others = sp.Matrix([derivative(slope, other) for other in responses if other != response])
        expect_zero(others, "the response fields are integrated one by one")
        curvature = derivative(slope, response)
        expect_true(curvature != 0 and curvature.is_nonnegative, "the integral converges")
        values = dict(
            zip(variables, (-sp.I * zeroed(slope, responses), 1 / curvature), strict=True)
        )
        amplitude *= factor.xreplace(values) / (2 * sp.pi)
        result += exponential.exp.xreplace(values)
    return amplitude, result


def gaussian_moments(exponent: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The mean of each product of two cells under the weight exp(exponent), a Gaussian."""
    states, responses = cells(exponent, x), cells(exponent, x_tilde)
    # In this order the pivots are the steps of the equation of motion, and no fractions arise.
    rows, columns = responses + states, states + responses
    form = sp.Matrix([[derivative(derivative(exponent, a), b) for b in columns] for a in rows])
    inverse = form.LUsolve(sp.eye(len(rows)))
    pairs = product(enumerate(columns), enumerate(rows))
    return {a * b: -inverse[row, column] for (row, a), (column, b) in pairs}


def mean_of_exponentials(expression: sp.Expr, variables: Gaussian) -> sp.Expr:
    """The mean of a sum of exponentials of linear forms in the variables."""
    terms = []
    for term in sp.Add.make_args(sp.expand(expression)):
        constant, varying = term.as_independent(*variables.variables, as_Add=False)
        exponent = sp.Add(*(f.exp for f in sp.Mul.make_args(varying) if f != 1))
        terms.append(constant * sp.exp(variables.log_mean_exp(exponent)))
    return sp.Add(*terms)
