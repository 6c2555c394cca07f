"""States whose equations have a closed form, solved by mpmath, and the edges of the plane."""

import mpmath
import pytest
import sympy as sp

import drivennet as dn
from drivennet.derivations.model.errors import (
    ConvergenceError,
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)

FOLDING = "tanh(x) + 2*tanh(x)**3"


def sin_coupling(mp, variance, sigma):
    """g at which this variance is stationary: Var[1 - cos x] = exp(-c0) (cosh c0 - 1)."""
    return mp.sqrt((variance**2 - sigma**4) / (2 * mp.exp(-variance) * (mp.cosh(variance) - 1)))


def test_the_linear_network(mp, agrees):
    point, options = ("0.6", "0.5"), {"transfer": "linear", "digits": 20}
    agrees(dn.variance(*point, **options), mp.mpf("0.3125"), 20)
    agrees(dn.autocorrelation(-5, *point, **options), mp.mpf("0.3125") * mp.exp(-4), 20)
    agrees(dn.lyapunov_exponent(*point, **options), mp.mpf("-0.4"), 20)
    agrees(dn.network_memory_capacity(*point, **options), mp.mpf("0.2"), 20)
    assert dn.ground_state(0, *point, **options) == 0
    with pytest.raises(NoSolutionError, match="smaller g"):
        dn.variance(1, "0.5", **options)


def test_the_state_and_the_peak_of_sin(mp, agrees):
    sigma, options = mp.mpf("0.5"), {"transfer": "sin", "digits": 30}
    variance = mp.findroot(lambda c0: sin_coupling(mp, c0, sigma) - 2, 2)
    agrees(dn.variance(2, "0.5", **options), variance, 30)

    def memory(c0):
        gain = sin_coupling(mp, c0, sigma) ** 2 * mp.exp(-c0)
        return sigma**2 / c0 * (1 / mp.sqrt(1 - gain) - 1)

    peak = mp.findroot(lambda c0: mp.diff(memory, c0), 0.7)
    agrees(dn.optimal_coupling("0.5", **options), sin_coupling(mp, peak, sigma), 30)


def test_the_static_part_of_relu(mp, agrees):
    def force(r):
        return (mp.sqrt(1 - r**2) + (mp.pi - mp.acos(r)) * r) / (2 * mp.pi) - r

    share = mp.findroot(force, 0.2)
    variance = mp.mpf("0.25") / mp.sqrt(-2 * mp.quad(force, [share, 1]))
    (state,) = dn.stationary_states(1, "0.5", transfer="relu", digits=15)
    agrees(state.variance, variance, 15)
    agrees(state.static_variance, share * variance, 15)
    # Silent on the kink, the rates are those of any weak input.
    decay = 1 / mp.sqrt(1 - (mp.pi - mp.acos(share)) / (2 * mp.pi))
    agrees(dn.decay_time(1, 0, transfer="relu", digits=15), decay, 15)


def test_a_fixed_point_without_input(mp, agrees):
    # <(1 + sin x)^2> = (3 - exp(-2 c0)) / 2 and <cos^2 x> = (1 + exp(-2 c0)) / 2.
    variance = mp.findroot(lambda c0: (3 - mp.exp(-2 * c0)) / 8 - c0, 0.3)
    radius = mp.sqrt((1 + mp.exp(-2 * variance)) / 8)
    point, options = ("0.5", 0), {"transfer": "1 + sin(x)", "digits": 20}
    agrees(dn.autocorrelation(3, *point, **options), variance, 20)
    agrees(dn.lyapunov_exponent(*point, **options), radius - 1, 20)
    agrees(dn.network_memory_capacity(*point, **options), 1 - mp.sqrt(1 - radius**2), 20)


def test_a_mean_that_lies_far_in_the_tail(mp, agrees):
    # The threshold is 40 standard deviations away, so c0 = sigma^2 to 350 digits.
    found = dn.network_memory_capacity(1, "0.125", transfer="Max(x - 5, 0)", digits=12)
    agrees(found, mp.ncdf(-40) ** 2 / 2, 12)


def test_a_state_that_a_tail_below_the_tolerance_decides(mp, agrees):
    # For hard_tanh, Phi = x^2/2 - r with r = (|x| - 1)^2/2 beyond the kinks, which leaves
    # sigma^4 = 2 Cov(x^2, r) - 2 Var(r) at g = 1.
    def log_excess(c0):
        def mean(function):
            def integrand(t):
                return function(1 + c0 * t, (c0 * t) ** 2 / 2) * mp.exp(-t - c0 * t**2 / 2)

            return 2 * c0 * mp.npdf(1, 0, mp.sqrt(c0)) * mp.quad(integrand, [0, 10, 100])

        balance = mean(lambda x, r: (x**2 - c0 - r) * r) + mean(lambda x, r: r) ** 2
        return mp.log(2 * balance / mp.mpf("1e-8") ** 4)

    mp.dps = 20
    expected = mp.findroot(log_excess, (0.004, 0.01), solver="anderson", tol=1e-30)
    agrees(dn.variance(1, "1e-8", transfer="hard_tanh", digits=9), expected, 9)


def test_a_well_too_shallow_for_any_precision_is_an_error():
    with pytest.raises(ConvergenceError, match="too shallow"):
        dn.ground_state(0, "0.5", "0.001", transfer="hard_tanh", digits=10)


def test_coexisting_states_are_listed_and_chosen():
    point, options = ("0.75", "0.1"), {"transfer": FOLDING, "digits": 12}
    with pytest.raises(MultipleSolutionsError, match="state=2") as caught:
        dn.variance(*point, **options)
    variances = [state.variance for state in caught.value.solutions]
    in_doubles = [state.variance for state in dn.stationary_states(0.75, 0.1, transfer=FOLDING)]
    assert list(map(float, variances)) == pytest.approx(in_doubles, rel=2e-12)
    assert dn.variance(*point, **options, state=-1) == variances[2]
    with pytest.raises(ParameterError, match="state=3"):
        dn.variance(*point, **options, state=3)


def test_two_states_about_to_merge_are_told_apart(mp, agrees):
    # For x + x^3/3, Var[Phi] = c0^2/2 + c0^3 + 2 c0^4/3. With input g has a largest value.
    def coupling(c0):
        return mp.sqrt((1 - mp.mpf("0.5") ** 4 / c0**2) / (1 + 2 * c0 + 4 * c0**2 / 3))

    fold = mp.findroot(lambda c0: mp.diff(coupling, c0), 0.5)
    g = mp.nstr(coupling(fold * mp.mpf("1.0001")), 50)
    _, upper = dn.stationary_states(g, "0.5", transfer="x + x^3/3", digits=15)
    agrees(upper.variance, fold * mp.mpf("1.0001"), 15)


def test_just_above_the_onset_without_input(mp, agrees):
    # To leading order in g - 1 the well is Pöschl and Teller's, with lambda = (g - 1)^2 / 2.
    g, distance = 1 + sp.Rational(1, 10**6), mp.mpf(10) ** -6
    agrees(dn.lyapunov_exponent(g, 0, digits=6), distance**2 / 2, 5)
    agrees(dn.variance(1 + sp.Rational(1, 10**30), 0, digits=20), mp.mpf(10) ** -30, 20)


def test_a_barely_bound_state_is_that_of_a_delta_well(mp, agrees):
    # psi(0)^2 is the rate of the tail, which here falls only over 1e13 time constants.
    start, far = (mp.mpf(dn.ground_state(lag, "1e-6", 1, digits=15)) for lag in (0, 10**13))
    agrees(dn.ground_state(0, "1e-6", 1, digits=15), mp.sqrt(mp.log(start / far) / 10**13), 10)


def test_uncoupled_and_silent_networks(mp, agrees):
    agrees(dn.autocorrelation(-(10**6), 0, 2, digits=12), 4 * mp.exp(-(10**6)), 12)
    assert dn.lyapunov_exponent(0, 2, digits=30) == -1
    assert dn.network_memory_capacity(0, 2, digits=30) == 0
    agrees(dn.lyapunov_exponent("0.3", 0, digits=30), mp.mpf("-0.7"), 30)
    agrees(
        dn.memory_curve(2, "0.6", 0, digits=30),
        mp.mpf("1.6") * mp.exp(-4) * mp.besseli(0, "2.4"),
        30,
    )
    assert dn.memory_curve(-1, "0.6", 1, digits=30) == 0
    assert dn.decay_time(1, 0, digits=30) == mpmath.inf
    assert dn.lyapunov_exponent(1, 0, digits=30) == dn.critical_noise(1, digits=30) == 0
    assert dn.memory_capacity(2, 0, digits=30) == dn.replica_overlap(2, 0, digits=30) == 0


def test_closed_forms_keep_their_digits_where_they_cancel(mp, agrees):
    gain = mp.mpf(10) ** -400 * mp.exp(-1)
    agrees(dn.network_memory_capacity("1e-200", 1, transfer="sin", digits=20), gain / 2, 20)
    decay = mp.mpf(dn.decay_time(2, "0.5", digits=25))
    agrees(dn.potential("1e-50", 2, "0.5", digits=20), -(mp.mpf(10) ** -100) / (2 * decay**2), 20)


def test_the_regime_is_decided_next_to_a_boundary(mp):
    critical = mp.mpf(dn.critical_coupling("0.5", digits=45))
    sides = [mp.nstr(critical + shift * mp.mpf(10) ** -40, 50) for shift in (-1, 1)]
    assert [dn.regime(g, "0.5", digits=10) for g in sides] == ["expansive", "chaotic"]


def test_the_potential_ends_at_the_variance(mp, agrees):
    variance = dn.variance(2, "0.5", digits=12)
    agrees(dn.potential(variance, 2, "0.5", digits=10), -mp.mpf(1) / 32, 10)
    with pytest.raises(ParameterError, match=r"c0 = 1\.9699"):
        dn.potential(2, 2, "0.5", digits=10)


def test_a_boundary_that_does_not_exist():
    with pytest.raises(NoSolutionError, match="transition"):
        dn.critical_noise("0.9", digits=10)
    with pytest.raises(NoSolutionError, match="transition"):
        dn.critical_coupling("0.5", transfer="relu", digits=10)


@pytest.mark.parametrize("lag", ["1e-220", "1e-12"])
def test_the_quantum_potential_at_a_tiny_lag_is_that_at_zero(agrees, mp, lag):
    # For sin, <phi'^2> = (1 + exp(-2 c0))/2.
    c0 = mp.mpf(dn.variance(2, 0, transfer="sin", digits=15))
    found = dn.quantum_potential(lag, 2, 0, transfer="sin", digits=10)
    agrees(found, 1 - 2 * (1 + mp.exp(-2 * c0)), 10)
