"""Other transfer functions, against their means in closed form and against brute force."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, special

import drivennet as dn
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics.doubles import means

BISTABLE = "tanh(x) + 2*tanh(x)**3"


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def root(function, lower, upper):
    return optimize.brentq(function, lower, upper, xtol=1e-300, rtol=1e-15)


@pytest.mark.parametrize("g, sigma", [(0.5, 0.5), (2, 0), (10, 0.1), (10, 10)])
def test_sine(g, sigma):
    c0 = root(lambda c0: sigma**4 - c0**2 + (g * math.expm1(-c0)) ** 2, 1e-3, 200)
    gain_squared = g**2 * math.exp(-c0)
    rate = math.sqrt(1 - gain_squared)
    point = {"g": g, "sigma": sigma, "transfer": "sin"}
    assert dn.variance(**point) == close(c0)
    assert dn.spectral_radius(**point) == close(g * math.sqrt((1 + math.exp(-2 * c0)) / 2))
    network = sigma**2 / c0 * gain_squared / (rate * (1 + rate))  # 1e-42 at the last point
    assert dn.network_memory_capacity(**point) == close(network)

    def potential(c):
        return -(c**2) / 2 + g**2 * math.exp(-c0) * (math.cosh(c) - 1)

    assert dn.potential(-0.9 * c0, **point) == close(potential(0.9 * c0))
    # The substitution c = c0 (1 - t^2) removes the turning point's singularity.
    lag = integrate.quad(
        lambda t: 2 * c0 * t / math.sqrt(-2 * potential(c0 * (1 - t * t))),
        0,
        0.5**0.5,
        epsabs=1e-11,
    )[0]
    assert dn.autocorrelation(lag, **point) == close(c0 / 2, 1e-9)


def relu_means(rho):
    """The two-point means of Phi, phi and phi' at unit variance (arc-cosine kernels)."""
    rest, sine = math.pi - math.acos(rho), math.sqrt(1 - rho**2)
    kernels = (3 * sine * rho + rest * (1 + 2 * rho**2)) / 4, sine + rest * rho, rest
    return [kernel / (2 * math.pi) for kernel in kernels]


@pytest.mark.parametrize("g, sigma", [(1e-6, 1), (1, 1e-200), (1.41, 10)])
def test_rectifier(g, sigma):
    rho = root(lambda rho: g**2 * relu_means(rho)[1] - rho, 0, 1)

    def potential(rho):
        return -(rho**2) / 2 + g**2 * (relu_means(rho)[0] - 1 / 16)

    drive = math.sqrt(2 * (potential(rho) - potential(1)))
    c0, rate = sigma**2 / drive, math.sqrt(1 - g**2 * relu_means(rho)[2])
    point = {"g": g, "sigma": sigma, "transfer": "relu"}
    loss = 1e-10  # the difference of potentials above cancels near g = sqrt(2)
    assert dn.variance(**point) == close(c0, loss)
    assert dn.static_variance(**point) == close(rho * c0, loss)
    assert dn.memory_capacity(**point) == close(drive / (1 - rho) / rate, loss)
    assert dn.potential(-c0 / 2, **point) == close(potential(-0.5) * c0**2, 1e-3 if g < 1 else loss)


@pytest.mark.parametrize("sigma", [0.05, 0.1, 0.5])
def test_a_threshold_that_only_the_tail_reaches(sigma):
    point = {"g": 1, "sigma": sigma, "transfer": "max(x - 1, 0)"}
    active = special.ndtr(-1 / math.sqrt(dn.variance(**point)))
    assert dn.spectral_radius(**point) == close(math.sqrt(active), 1e-10)  # down to 1e-45


def test_a_frozen_state_and_its_onset_of_chaos():
    nodes, weights = special.roots_hermitenorm(300)

    def mean_square(function, c0):
        return function(np.sqrt(c0) * nodes + 0.5) ** 2 @ weights / weights.sum()

    def frozen(g):
        return root(lambda c0: g**2 * mean_square(np.tanh, c0) - c0, 0, g**2)

    def radius(g):
        return g * math.sqrt(mean_square(lambda x: np.cosh(x) ** -2, frozen(g)))

    biased = {"transfer": "tanh(x + 1/2)"}
    assert (
        dn.variance(1.2, 0, **biased) == dn.static_variance(1.2, 0, **biased) == close(frozen(1.2))
    )
    assert dn.lyapunov_exponent(1.2, 0, **biased) == close(radius(1.2) - 1)
    assert dn.variance(1e-100, 0, **biased) == close((1e-100 * math.tanh(0.5)) ** 2)
    onset = root(lambda g: radius(g) - 1, 1, 2)
    for boundary in dn.critical_coupling, dn.instability_coupling, dn.optimal_coupling:
        assert boundary(0, **biased) == close(onset)
    assert abs(dn.lyapunov_exponent(onset, 0, **biased)) < 1e-13


@pytest.mark.parametrize("transfer", ["hard_tanh", "sin", "tanh(x + 1/2)", "logistic"])
def test_the_exponent_vanishes_on_the_transition(transfer):
    sigma = np.array([0.05, 1.0])
    g = dn.critical_coupling(sigma, transfer=transfer)
    assert np.abs(dn.lyapunov_exponent(g, sigma, transfer=transfer)).max() < 1e-13
    assert dn.critical_noise(g, transfer=transfer) == close(sigma, 1e-11)


@pytest.mark.parametrize("transfer, g", [("linear", 1), ("linear", 3), ("relu", 1.5), ("relu", 10)])
def test_runaway_activity_is_an_error(transfer, g):
    assert dn.stationary_states(g, 0.5, transfer=transfer) == ()
    with pytest.raises(dn.NoSolutionError, match=rf"no stationary state at g={g}"):
        dn.variance([0.5, g], 0.5, transfer=transfer)


@pytest.mark.parametrize("transfer", ["linear", "relu"])
@pytest.mark.parametrize(
    "name", ["critical_coupling", "critical_noise", "instability_coupling", "optimal_coupling"]
)
def test_a_missing_boundary_is_an_error(name, transfer):
    with pytest.raises(dn.NoSolutionError, match="there is no"):
        getattr(dn, name)(1, transfer=transfer)


def test_a_variance_beyond_the_tables_names_the_limit():
    with pytest.raises(dn.ParameterError, match="the limit in doubles"):
        dn.variance(0, 30, transfer="exp(x)")
    with pytest.raises(dn.MultipleSolutionsError, match="another lies beyond"):
        dn.variance(1e-3, 0.1, transfer="exp(x)")


def bistable_coupling(c0, sigma):
    """The coupling at which c0 is stationary, from the primitive in closed form."""
    z = np.linspace(-12, 12, 4001)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    primitive = 3 * np.log(np.cosh(c0**0.5 * z)) - np.tanh(c0**0.5 * z) ** 2
    return math.sqrt((c0**2 - sigma**4) / 2 / ((primitive - primitive @ weights) ** 2 @ weights))


def test_coexisting_states_are_listed_and_never_chosen_silently():
    states = dn.stationary_states(0.75, 0.1, transfer=BISTABLE)
    variances = [state.variance for state in states]
    assert len(states) == 3 and variances == sorted(variances)
    assert [bistable_coupling(c0, 0.1) for c0 in variances] == close([0.75] * 3)
    assert [dn.variance(0.75, 0.1, transfer=BISTABLE, state=k) for k in (0, 1, -1)] == variances
    with pytest.raises(dn.MultipleSolutionsError, match="state=2 has variance") as caught:
        dn.lyapunov_exponent([0.1, 0.75], 0.1, transfer=BISTABLE)
    assert caught.value.solutions == states
    for index in 3, -4:
        with pytest.raises(dn.ParameterError, match=f"state={index} is not available"):
            dn.variance(0.75, 0.1, transfer=BISTABLE, state=index)


def test_two_states_about_to_merge_are_both_found():
    fold = optimize.minimize_scalar(bistable_coupling, (0.2, 0.5, 1.5), args=(0.1,)).fun
    counts = [len(dn.stationary_states(fold + d, 0.1, transfer=BISTABLE)) for d in (-1e-11, 1e-11)]
    assert counts == [1, 3]


def test_bistability_with_a_static_part():
    transfer, g, sigma = as_transfer("1/(1 + exp(-4*(x - 2)))"), 10, 0.3
    states = dn.stationary_states(g, sigma, transfer=transfer)
    assert len(states) == 3
    for state in states:
        c0, q = state.variance, state.static_variance
        rise = means.pair_mean(-1, -1, c0, c0, transfer) - means.pair_mean(-1, -1, q, c0, transfer)
        assert g**2 * means.pair_mean(0, 0, q, c0, transfer) == close(q, 1e-11)
        assert sigma**4 + 2 * g**2 * rise == close(c0**2 - q**2, 1e-11)


def test_scaling_the_function_scales_the_network():
    # x -> x/30 turns tanh(30 x) at (g, sigma) into tanh at (30 g, 30 sigma).
    steep = {"g": 0.1, "sigma": 0.02, "transfer": "tanh(30*x)"}
    assert dn.variance(**steep) == close(dn.variance(3, 0.6) / 900)
    assert dn.lyapunov_exponent(**steep) == close(dn.lyapunov_exponent(3, 0.6))


@pytest.mark.parametrize("rho", [-1, -0.6, 0, 0.3, 1 - 1e-9, 1])
def test_direct_means_of_a_kinked_function(rho):
    relu = as_transfer("relu")
    values = [means.pair_mean(n, n, 4 * rho, 4, relu) / 4 ** (1 - n) for n in (-1, 0, 1)]
    assert values == pytest.approx(relu_means(rho), abs=1e-12)
    assert means.mean(2, 4, relu) == close(1 / math.sqrt(8 * math.pi))


def test_direct_means_of_mixed_orders():
    shifted = as_transfer("exp(x) + 1")
    assert means.pair_mean(0, 1, -0.5, 1, shifted) == close(math.exp(0.5) * 2)
    assert means.mean(-1, 1, shifted) == close(math.expm1(0.5))
    assert means.pair_mean(0, 0, 0, 0, as_transfer("tanh")) == 0


def test_a_step_too_steep_for_any_sample():
    # The slope is a narrow bump of area 2, which the Gaussian density weighs at the step.
    expected = 2 * math.exp(-1 / 18) / math.sqrt(2 * math.pi)
    assert means.mean(1, 1, as_transfer("tanh(1e6*(x - 1/3))")) == close(expected, 1e-10)


def test_a_primitive_keeps_its_digits_where_the_function_is_flat():
    # Far from 0, log cosh x is |x| - log 2; the rest is a narrow bump of area pi^2/12.
    c0 = 1e8
    expected = (
        math.sqrt(2 * c0 / math.pi) - math.log(2) + math.pi**2 / 12 / math.sqrt(2 * math.pi * c0)
    )
    assert means.mean(-1, c0, as_transfer("tanh")) == close(expected, 1e-14)
    # The primitive of hard_tanh is |x| - 1/2 outside the kinks and x^2/2 inside.
    inside = integrate.quad(lambda x: (1 - x) ** 2 * math.exp(-(x**2) / 8), 0, 1)[0]
    expected = (8 + inside) / math.sqrt(8 * math.pi) - 0.5
    assert means.mean(-1, 4, as_transfer("hard_tanh")) == close(expected, 1e-14)


@pytest.mark.parametrize("bias", ["1e-6", "1e-12"])
def test_a_tiny_bias_is_a_static_input(bias):
    # A quiet network is linear, and amplifies the static output tanh(bias).
    point = {"g": 0.6, "sigma": float(bias), "transfer": f"tanh(x + {bias})"}
    expected = float(bias) ** 2 * 0.6**2 / (1 - 0.6**2)
    assert dn.static_variance(**point) == close(expected, 1e-12 + 20 * float(bias) ** 2)
    assert dn.lyapunov_exponent(**point) == close(-0.4, 1e-9)


@pytest.mark.parametrize("sigma", [0, 1e-30, 1e-10])
def test_a_slope_that_vanishes_at_rest_vanishes_with_the_input(sigma):
    # For x^3 at weak input c0 = sigma^2, <phi'> = 3 c0 and <phi'^2> = 27 c0^2.
    point = {"g": 2, "sigma": sigma, "transfer": "x^3", "state": 0}
    exactly = {"rel": 1e-12, "abs": 0}
    assert dn.spectral_radius(**point) == pytest.approx(2 * 27**0.5 * sigma**2, **exactly)
    one_synapse = 2 * np.exp(-2) * (2 * 3 * sigma**2) ** 2
    assert dn.network_memory_curve(1, **point) == pytest.approx(one_synapse, **exactly)


def test_a_small_offset_is_amplified_by_the_margin_near_the_onset():
    # q = offset^2 / margin, and the margin is (g - 1)^2 / 3 up to a relative order g - 1.
    found = dn.static_variance(1 + 1e-6, 0, transfer="tanh(x) + 1e-12")
    assert found == pytest.approx(3e-24 / 1e-12, rel=1e-5, abs=0)


def test_the_decay_time_with_a_small_offset_keeps_its_digits_near_the_onset():
    point = {"g": 1.0001, "sigma": 1e-5, "transfer": "tanh(x) + 1e-8"}
    assert dn.decay_time(**point) == close(float(dn.decay_time(**point, digits=14)))


@pytest.mark.parametrize("g", [0.999, 0.9999])
def test_the_static_and_the_fluctuating_part_add_up_near_a_runaway(g):
    keywords = {"transfer": "x + tanh(x) + 0.01"}
    without_input, faint = dn.variance(g, [0, 1e-20], **keywords)
    assert without_input == pytest.approx(faint, rel=1e-12)
    at_zero, just_after = dn.autocorrelation([0, 1e-30], g, 1, **keywords)
    assert just_after == pytest.approx(at_zero, rel=1e-12)
