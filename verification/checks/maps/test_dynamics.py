"""The checks of ``derivations/chapters/maps/dynamics.py``.

A unit is a linear filter, and every covariance of its noises is a sum of products z^t w^s. So the
recursions hold if they hold for the paths that such modes drive, which are known in closed form.
"""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.replicas.units import c11, c22
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.notation import Average, x
from drivennet.derivations.language.notation import C_xi, C_xx, C_y, b, c12, ell, epsilon, s, t
from drivennet.verification.checks.maps.shared import KEPT, generic, input_for, output_weight, w, z
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing

u, start = sp.symbols("u v_0", positive=True)
ONE_LEAK = {"one factor of the leak for two": in_part(0, replacing(ell**2, ell))}


def driven(*modes):
    """For these pairs of modes, the covariance of paths from rest and that of their input."""
    paths = sum((one**t - KEPT**t) * (other**s - KEPT**s) for one, other in modes)
    noises = sum(input_for(one) * input_for(other) * one**t * other**s for one, other in modes)
    return paths, noises


def pair_mean(order, covariance, first, second):
    """The defined mean, for activities with these moments."""
    moments = {x(t) * x(s): covariance, x(t) ** 2: first, x(s) ** 2: second}
    return ledger.statement("unequal_pair_mean")[order].lhs.replace(Average, moments.get)


@cache
def solution(name, first, second):
    """The outputs' and the input's correlation, and the covariance that they drive."""
    symmetric = first == second
    recurrent, outputs = driven((z, w), *[(w, z)] * symmetric)
    external, noise = driven((u, 1 / u), *[(1 / u, u)] * symmetric)
    covariances = [name(t, s), *[name(s, t)] * symmetric]
    means = [pair_mean(0, one, first(t, t), second(s, s)) for one in covariances]
    whole = start * KEPT ** (t + s) + recurrent + external
    return dict.fromkeys(means, outputs / output_weight()) | {C_xi(t - s): noise}, whole


def expect_solved(statement, name, sources, covariance):
    for part in statement:
        difference = generic(residual(part)).xreplace(sources)
        expect_zero(difference.replace(name, sp.Lambda((t, s), covariance)), "the recursion")


@proof("map_replica_covariance", rejects=ONE_LEAK)
def test_two_replicas_obey_the_recursion(statement):
    """The covariance of two effective units obeys it, for any start and any modes of the noises."""
    expect_solved(statement, c12, *solution(c12, c11, c22))


@proof("map_covariance", rejects=ONE_LEAK | {"a start that is kept": in_part(1, replacing(b, 1))})
def test_one_network_obeys_the_recursion(statement):
    """The covariance of an effective unit obeys it, for any start and any modes of the noises."""
    expect_solved(statement, C_xx, *solution(C_xx, C_xx, C_xx))


@cache
def displaced_outputs():
    """For plane waves as phi, the covariance of the outputs' differences, over that of slopes."""

    def mean(early, late):
        # The exponent z (x + early y)(t) + w (x + late y)(s) is Gaussian, and y is independent of
        # x: they are jointly Gaussian, and the sign of y is arbitrary.
        def variance(kernel, one, other):
            return one**2 * kernel(t, t) + 2 * one * other * kernel(t, s) + other**2 * kernel(s, s)

        return sp.exp((variance(C_xx, z, w) + variance(C_y, z * early, w * late)) / 2)

    differences = mean(epsilon, epsilon) - mean(epsilon, 0) - mean(0, epsilon) + mean(0, 0)
    return sp.simplify(differences.diff(epsilon, 2).subs(epsilon, 0) / (2 * z * w * mean(0, 0)))


@proof("map_tangent_covariance", rejects=ONE_LEAK)
def test_the_difference_of_two_units_obeys_the_recursion(statement):
    """The difference of two effective units is driven by the slopes' correlation times its own
    covariance, and obeys the recursion for any modes of that drive."""
    expect_equal(displaced_outputs(), C_y(t, s), "the factor beside the slopes")
    paths, noises = driven((z, w), (w, z))
    slopes = [pair_mean(1, one, C_xx(t, t), C_xx(s, s)) for one in (C_xx(t, s), C_xx(s, t))]
    sources = dict.fromkeys(slopes, noises / (output_weight() * displaced_outputs()))
    expect_solved(statement, C_y, sources, start * KEPT ** (t + s) + paths)


@excuses("map_covariance")
def symmetry(statement):
    """A covariance is symmetric in its two times."""
    return [(C_xx(t, s), C_xx(s, t))]


@excuses("map_tangent_covariance")
def symmetries(statement):
    """A covariance is symmetric in its two times."""
    return [(C_xx(t, s), C_xx(s, t)), (C_y(t, s), C_y(s, t))]
