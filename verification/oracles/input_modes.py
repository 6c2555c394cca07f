"""Networks of which nothing is known but that each state is some function of the input.

A state is an exponential of all the inputs of its replica, with rates of its own and the mean 1.
A relation that is linear in each state and holds for all rates holds for every superposition, and
so whatever the couplings and the transfer function are.
"""

from functools import cache
from itertools import combinations

import sympy as sp

from drivennet.derivations.language.fields.notation import x, xi
from drivennet.verification.oracles.lattice import Lattice, cells, field_of
from drivennet.verification.oracles.lattice.gaussians import Gaussian, network

Rates = dict[sp.Symbol, sp.Expr]


class InputModes:
    """Means in one network, and in two replicas of it that have independent inputs."""

    def __init__(self, lattice: Lattice) -> None:
        single, pair = network(lattice), network(lattice, "independent")
        covariance = {**single.noise.covariance, **pair.noise.covariance}
        self._noise = Gaussian({product: mean for product, mean in covariance.items() if mean != 0})
        self._inputs = self._noise.variables
        # For each response field, the input in its constraint and the factor of that input.
        self._responses = {
            response: (noise, constraint.diff(noise))
            for response, constraint in {**single.constraints, **pair.constraints}.items()
            for noise in cells(constraint, xi)
        }
        self._mode, self._effect = cache(self._mode_of), cache(self._effect_of)

    def rates(self, state: sp.Symbol) -> Rates:
        """By input. The replicas are the same function, each of its own inputs."""
        own = (one for one in self._inputs if field_of(one).replicas == field_of(state).replicas)
        name = str(field_of(state).changed(replicas=()))
        return {one: sp.Symbol(f"b[{name}, {field_of(one).changed(replicas=())}]") for one in own}

    def _mode_of(self, state: sp.Symbol) -> tuple[Rates, Rates]:
        """A state's rates, and how far it moves each input's mean: complete the square."""
        rates, covariance = self.rates(state), self._noise.covariance
        shifts = {
            one: sp.Add(*(b * covariance.get(one * other, 0) for other, b in rates.items()))
            for one in self._inputs
        }
        return rates, shifts

    def _effect_of(self, product: sp.Expr) -> tuple[sp.Expr, Rates]:
        """The mean of a product of states, and what that product does to the other fields."""
        powers = product.as_powers_dict()
        modes = [self._mode(state) for state in cells(product, x) for _ in range(powers[state])]
        overlap = sp.Add(
            *(
                b * shifts[one]
                for (rates, _), (_, shifts) in combinations(modes, 2)
                for one, b in rates.items()
            )
        )
        changes = {one: one + sum(shifts[one] for _, shifts in modes) for one in self._inputs}
        # The integral over a response field differentiates its delta function.
        for response, (noise, factor) in self._responses.items():
            changes[response] = sum(rates.get(noise, 0) for rates, _ in modes) / factor
        return sp.exp(overlap), changes

    def mean(self, polynomial: sp.Expr, weight: sp.Expr = sp.S.One) -> sp.Expr:
        """The mean of a polynomial times ``weight``, which is any function of response fields."""
        states, terms = set(cells(polynomial, x)), []
        for term in sp.Add.make_args(sp.expand(polynomial)):
            product = sp.Mul(*(f for f in sp.Mul.make_args(term) if f.as_base_exp()[0] in states))
            overlap, changes = self._effect(product)
            rest = self._noise.mean((term / product).xreplace(changes))
            terms.append(overlap * rest * weight.xreplace(changes))
        return sp.Add(*terms)


@cache
def input_modes(lattice: Lattice) -> InputModes:
    return InputModes(lattice)
