"""What the checks of reservoirs share: exact small reservoirs, and the recursion in numbers."""

import functools

import numpy as np
import sympy as sp
from scipy import special
from sympy.core.function import AppliedUndef

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.gaussian_means import u
from drivennet.derivations.chapters.reservoirs.definitions import R, mu, r
from drivennet.derivations.chapters.reservoirs.means import G_phi, G_slope
from drivennet.derivations.language.fields.notation import Field
from drivennet.derivations.language.notation import C_y, K, b, ell, g, i, s, t
from drivennet.derivations.model.transfer import as_transfer
from drivennet.simulation.transfer_table import curve_of
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.evidence import expect_close, tabulate
from drivennet.verification.harness.footprints import cache
from drivennet.verification.oracles import plain_reservoirs
from drivennet.verification.oracles.lattice import cells, field_of
from drivennet.verification.oracles.plain_reservoirs import LEAK, NETWORKS, OFFSETS, SHARES, UNITS

COUPLING = 1.5
STATISTICAL = "six standard errors, and 4/N for the finite size"
z, w = sp.symbols("z w", real=True)


def stepped_back(lattice, expression, until=0):
    """With the states after the time ``until`` written out by the reservoir's equation."""
    later = (state for state in cells(expression, r) if field_of(state).times[0] > until)
    return expression.xreplace({state: _state(lattice, state, until) for state in later})


@cache
def _state(lattice, state, until):
    place = {i: field_of(state).units[0], t: field_of(state).times[0] - 1}
    update = ledger.statement("reservoir_equation")[0]
    return stepped_back(lattice, lattice(update.rhs, place), until)


def from_rest(lattice, expression):
    expression, start = stepped_back(lattice, expression), ledger.statement("reservoir_equation")[3]
    return expression.xreplace({lattice(start.lhs, unit): start.rhs for unit in lattice.places(i)})


@cache
def for_exponentials(expression):
    """The means of exp(z x) exp(w y) + exp(w x) exp(z y), which span those of every function."""

    def values(covariance, first, second, *offsets):
        return sum(
            sp.exp(
                one * offsets[0]
                + other * offsets[1]
                + (one**2 * first + other**2 * second) / 2
                + one * other * covariance
            )
            for one, other in [(z, w), (w, z)]
        )

    return expression.replace(G_phi, values).replace(G_slope, lambda *rest: z * w * values(*rest))


def number(node, place, meanings):
    """The value of an expression whose named parts have ``meanings``, as functions of labels."""
    if node in place:
        return np.asarray(place[node], dtype=float)[()]
    if isinstance(node, sp.Sum):
        ((index, *ends),) = node.limits
        low, high = (int(value_of(end, place)) for end in ends)
        terms = (place | {index: value} for value in range(low, high + 1))
        return sum(number(node.function, term, meanings) for term in terms)
    if isinstance(node, Field | sp.Indexed):
        is_field = isinstance(node, Field)
        labels = (*node.units, *node.times) if is_field else node.indices
        meaning = meanings[node.name if is_field else node.base.name]
        return meaning(*(int(value_of(label, place)) for label in labels))
    if node.is_Atom:
        return value_of(node, place)
    parts = {part: number(part, place, meanings) for part in node.args}
    if isinstance(node, AppliedUndef | sp.hermite_prob):
        return meanings[getattr(node, "name", "He")](*(parts[part] for part in node.args))
    return value_of(node, parts)


def normal_grid(reach, step):
    """The places and weights of the trapezoidal rule, for a standard normal variable."""
    normals = np.arange(-reach, reach + step / 2, step)
    return normals, step * np.exp(-(normals**2) / 2) / np.sqrt(2 * np.pi)


# The coarse one is good to 1e-6 for tanh and its slope, at a variance up to 2.
FINE_STEP = 0.02
COARSE, FINE = normal_grid(6, 0.25), normal_grid(8, FINE_STEP)
AT_A_KINK = "the square of the grid's step, by which the trapezoidal rule errs at a kink"


@cache
def mean_square(transfer):
    """At a variance of 2. It sets the scale of a two-point mean."""
    return FINE[1] @ curve_of(transfer, 0)(np.sqrt(2) * FINE[0]) ** 2


def hermite_coefficient(definition, transfer, degree, offset, variance):
    """By the stated integral. The last three arguments broadcast."""
    place = dict(zip(definition.lhs.args, (degree, offset, variance), strict=True))
    (integral,) = definition.atoms(sp.Integral)
    inside = {name: np.asarray(value)[..., None] for name, value in place.items()}
    inside[integral.variables[0]] = FINE[0]
    meanings = {u.name: curve_of(transfer, 0), "He": _hermite}
    body = number(integral.function, inside, meanings)
    return value_of(definition.rhs, place | {integral: FINE_STEP * body.sum(axis=-1)})


def _hermite(degree, argument):
    # An alteration can make the degree a fraction, or negative.
    is_whole = (degree >= 0) & (degree % 1 == 0)
    values = special.eval_hermitenorm(np.where(is_whole, degree, 0).astype(int), argument)
    return np.where(is_whole, values, np.nan)


def plain_pair_mean(function, covariance, first, second, *offsets, grid=COARSE):
    """By a double sum over two independent normal variables."""
    normals, weights = grid
    shared = covariance / np.sqrt(first) if first else 0.0
    own = np.sqrt(max(second - shared**2, 0))
    later = function(offsets[1] + shared * normals[:, None] + own * normals) @ weights
    return weights @ (function(offsets[0] + np.sqrt(first) * normals) * later)


@cache
def recursion(**statements):
    """R and C_y of the plain reservoirs of tanh units, by the ledger or by other statements."""
    outputs, states, tangent = (
        statements.get(step, ledger.statement(step))
        for step in ("reservoir_outputs", "reservoir_covariance", "reservoir_tangent_covariance")
    )

    def side(relation, first, second):
        place = {g: COUPLING, ell: LEAK, b: 1 - LEAK, K: len(SHARES), t: first, s: second}
        return float(number(relation.rhs, place, meanings))

    def moment(relations, start):
        def value(*times):
            early, late = sorted(times)
            if early:
                return side(relations[0], late - 1, early - 1)
            return side(relations[1], late - 1, 0) if late else start

        return value

    functions = {R.name: moment(states, 0.0), C_y.name: moment(tangent, 1.0)}
    functions |= {one.lhs.name: functools.partial(side, one) for one in outputs}
    meanings = {name: functools.cache(function) for name, function in functions.items()} | {
        G_phi.name: functools.partial(plain_pair_mean, np.tanh),
        G_slope.name: functools.partial(plain_pair_mean, lambda x: np.cosh(x) ** -2),
        mu.name: lambda kind, time: OFFSETS[time, kind - 1],
        "p": lambda kind: SHARES[kind - 1],
    }
    return meanings


def expect_simulated(moment, quantity, **statements):
    """Require the last row and the diagonal of R or C_y in the plain reservoirs."""
    path = {R: "r", C_y: "y"}[moment]
    measured = plain_reservoirs.moments(as_transfer("tanh"), COUPLING, path)
    predicted, last = recursion(**statements)[moment.name], len(measured) - 1
    steps = np.arange(1, last + 1)
    for label, at, later, earlier in [
        (quantity, {"lag": steps}, np.full(last, last), last - steps),
        (f"{quantity} at equal times", {"t": steps}, steps, steps),
    ]:
        expected = np.array([predicted(*pair) for pair in zip(later, earlier, strict=True)])
        mean, scatter = (f(measured[later, earlier], axis=-1) for f in (np.mean, np.std))
        stderr = scatter / np.sqrt(NETWORKS - 1)
        tolerance = 6 * stderr + 4 / UNITS * predicted(last, last)
        source = f"{NETWORKS} reservoirs of {UNITS} units with phi = tanh"
        tabulate(
            label, source, at, simulated=mean, stderr=stderr, expected=expected, tolerance=tolerance
        )
        expect_close(mean, expected, tolerance=tolerance, reason=STATISTICAL, at=at)
