"""The checks of ``derivations/chapters/claims/mechanisms.py``."""

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from drivennet.derivations.chapters.claims.mechanisms import C_J, lambda_map, rate, sigma_s
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.notation import N, c0, c_of, g, m, rho, sigma, tau
from drivennet.numerics import theory
from drivennet.verification.checks.claims.shared import of_networks, surplus
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import expect_inequality, expect_relations
from drivennet.verification.comparisons.symbolic import expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_true, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import MEAN_SLOPE, in_part, right_side, scaled
from drivennet.verification.oracles import plain_networks
from drivennet.verification.oracles.plain_networks import DT, UNITS
from drivennet.verification.points.states import ACCURACY
from drivennet.verification.points.tanh_plane import inputs, over_the_plane, tanh_values

# For their finite size. On the seeds 100 to 105 the largest bias of a compared value was 3.4/N, in
# the chaotic map's exponent; at twice the size it was 3.9/N.
ALLOWANCE = 5 / UNITS
LAGS = (0.1, 1, 4)
# Two inputs at one coupling. Their radii differ by 3%, so the spectra are nearly the same.
COUPLING, WEAK, STRONG = 4, 0.5, 2


def expect_in_networks(relation, values, name, **at):
    """Hold the left side, which ``values`` gives for each network, against the right side."""
    left, right = (value_of(side, values) for side in relation.args)
    left = np.broadcast_to(left, plain_networks.NETWORKS)
    of_networks(name, left, ALLOWANCE, UNITS, **at).expect(np.mean(right))


@cache
def cumulants_of_spikes(source):
    """The cumulant generating function of the input that arrives in unit time, for large N."""
    # A Poisson count contributes r (<exp(source J)> - 1), and the N - 1 senders add theirs.
    jump = sp.exp((source * g) ** 2 / (2 * N))
    return sp.limit((N - 1) * rate * (jump - 1), N, sp.oo)


@proof("spiking_noise", rejects={"a lost factor 2": scaled(2)})
def test_the_summed_spikes_are_gaussian_white_noise(statement):
    """The summed spikes have every cumulant of the white input of this amplitude."""
    # In unit time the white input adds a Gaussian of variance 2 sigma^2.
    amplitude = sp.sqrt(cumulants_of_spikes(surplus) / surplus**2)
    expect_true(not amplitude.has(surplus), "only the second cumulant is left")
    expect_zero(residual(statement).xreplace({sigma: amplitude}), "the amplitude")


@check("spiking_noise", "simulation", rejects={"a lost factor 2": scaled(2)})
def test_a_spiking_network_has_the_autocorrelation_of_a_driven_one(statement):
    """In networks of Poisson units with a logistic rate, the autocorrelation falls up to lag 1 as
    the theory says for this input."""
    coupling = 3
    rates, fall = plain_networks.spiking(coupling, 1)
    values = {g: coupling, rate: rates.mean()}
    noise = brentq(lambda one: value_of(residual(statement), values | {sigma: one}), 0, 10)
    start, later = theory.autocorrelation([0, 1], coupling, noise, transfer="logistic")
    allowance = ALLOWANCE * (start - later)
    measured = of_networks("fall", fall, allowance, UNITS, "logistic", g=coupling, sigma=noise)
    measured.expect(start - later)


@check("input_effects", "numeric")
def test_input_lowers_the_radius_and_the_relative_autocorrelation(statement):
    """Both fall with the input over the plane, at the lags 0.1, 1 and 4."""
    expect_relations(statement, *over_the_plane(*LAGS))


@check("static_input", "simulation", rejects=MEAN_SLOPE)
def test_static_input_of_the_same_variance_gives_the_same_radius(statement):
    """Networks at rest need this static input to reach the variance of a driven state, and then
    have its radius."""
    at = {"g": 1.1, "sigma": 1.0}
    state = tanh_values(*at.values())
    amplitude, radius = plain_networks.resting(at["g"], state[c0])
    values = state | {sigma_s: amplitude, rho: radius}
    expect_in_networks(statement[0], values, "static_input_variance", **at)
    expect_in_networks(statement[1], values, "radius", **at)
    of_networks("radius", radius, ALLOWANCE, UNITS, **at).expect(state[rho])
    expect_inequality(statement[2], values | {sigma_s: amplitude.mean()})


@cache
def contracting_states():
    noise = inputs()
    return tanh_values(np.outer([0.1, 0.5, 0.99], theory.instability_coupling(noise)), noise)


@check("static_input", "numeric")
def test_a_weaker_static_input_is_enough(statement):
    """In the contracting regime, for sigma from 0.05 to 10, the static input is the weaker one."""
    states = contracting_states()
    square = value_of(right_side_of(statement[0], sigma_s**2), states)
    expect_inequality(statement[2], states | {sigma_s: np.sqrt(square)})


@check("jacobian_turning", "numeric")
def test_input_lowers_the_overlap_at_every_lag(statement):
    """The overlap is the shape of the well and has this limit. It falls with the input over the
    plane, at the lags 0.1, 1 and 4."""
    expect_relations(statement, *over_the_plane(1)[:2], **ACCURACY)
    expect_relations(statement[2], *over_the_plane(*LAGS))


@excuses("jacobian_turning")
def later_overlap(statement):
    """A shift of the lag does not change the limit."""
    return [(C_J(tau), C_J(tau + 1))]


@excuses("jacobian_turning")
def stronger_coupling(statement):
    """Over the same plane a stronger coupling lowers the overlap too."""
    return [(statement[2].lhs, sp.Derivative(C_J(tau), g))]


@check(
    "jacobian_turning",
    "simulation",
    rejects={"the overlap of the activities": in_part(0, right_side(lambda _: c_of(tau) / c0))},
)
def test_simulated_jacobians_have_this_overlap(statement):
    """The Jacobians of simulated networks have this overlap at the lags 0.3 and 1."""
    for noise in (WEAK, STRONG):
        for shift in (3, 10):
            later, now = (plain_networks.jacobian_product(COUPLING, noise, n) for n in (shift, 0))
            values = tanh_values(COUPLING, noise) | {tau: shift * DT, C_J(tau): later / now}
            name = f"overlap_{shift}_steps_at_{'weak' if noise == WEAK else 'strong'}_input"
            expect_in_networks(statement[0], values, name, g=COUPLING, sigma=noise, lag=shift * DT)


@check("jacobian_turning", "simulation")
def test_the_unstable_directions_turn_faster_with_more_input():
    """At nearly the same radius, less of the unstable subspace is left after a lag of 0.3 when
    the input is stronger."""

    def kept(noise):
        spaces = (plain_networks.unstable_directions(COUPLING, noise, step) for step in (0, 3))
        return np.array(
            [
                ((now.T @ later) ** 2).sum() / max(now.shape[1], later.shape[1], 1)
                for now, later in zip(*spaces, strict=True)
            ]
        )

    weak, strong = kept(WEAK), kept(STRONG)
    of_networks("loss of overlap", weak - strong, 0, UNITS, g=COUPLING).expect_sign(1)
    note(
        f"At g = {COUPLING}, {weak.mean():.0%} of it is left for sigma = {WEAK}, and "
        f"{strong.mean():.0%} for sigma = {STRONG}.",
        kept=[weak.mean(), strong.mean()],
    )


@check("discrete_time_exponent", "simulation", rejects=MEAN_SLOPE)
def test_simulated_maps_have_this_exponent(statement):
    """Simulated maps have this exponent, on both sides of their transition."""
    for coupling, name in [(1.3, "stable_exponent"), (3, "chaotic_exponent")]:
        variance, exponent = plain_networks.mapped(coupling, 1.2)
        values = {g: coupling, c0: variance.mean(), lambda_map: exponent}
        expect_in_networks(statement, values, name, g=coupling, sigma=1.2)


@check("signal_decay", "numeric")
def test_the_memory_curve_only_falls(statement):
    """The curve falls over the plane, at lags from 0.01 to 30."""
    expect_relations(statement, *over_the_plane(0.01, *LAGS, 30))


@excuses("signal_decay")
def later_lag(statement):
    """The curve falls at every positive lag, and so also one time constant later."""
    return [(m(tau), m(tau + 1))]
