"""The conversions of docs/conventions.md, against loops like those of training libraries."""

import numpy as np
import pytest

import drivennet as dn

N, STEPS, DISCARDED, NETWORKS = 400, 250, 50, 6
G, ALPHA, S = 1.1, 0.6, 0.5


def euler(noise):
    """A step of the state x, whose argument of phi is x itself."""

    def step(x, w, z, _):
        return (1 - ALPHA) * x + ALPHA * (w @ np.tanh(x) + noise * z), x, None

    return step


def rates_with_noise_outside(r, w, z, _):
    return (1 - ALPHA) * r + ALPHA * np.tanh(w @ r) + S * z, w @ r, None


def rates_with_filtered_input(r, w, z, u):
    following = (1 - ALPHA) * u + S * np.sqrt(ALPHA * (2 - ALPHA)) * z
    return (1 - ALPHA) * r + ALPHA * np.tanh(w @ r + u), w @ r + u, following


def elman(h, w, z, _):
    return np.tanh(w @ h + S * z), w @ h + S * z, None


CASES = {
    "sqrt(2/alpha) s": (euler(np.sqrt(2 / ALPHA) * S), ALPHA, S / np.sqrt(1 - ALPHA / 2)),
    "s/sqrt(alpha)": (euler(S / np.sqrt(ALPHA)), ALPHA, S / np.sqrt(2 - ALPHA)),
    "s": (euler(S), ALPHA, S * np.sqrt(ALPHA / (2 - ALPHA))),
    "rates, noise outside": (rates_with_noise_outside, ALPHA, G * S / np.sqrt(ALPHA * (2 - ALPHA))),
    "rates, filtered input": (rates_with_filtered_input, ALPHA, S),
    "torch.nn.RNN": (elman, 1, S),
}


def measured(step, seed):
    """The variance, the covariance of consecutive steps, and the exponent per step."""
    random = np.random.default_rng(seed)
    w = random.normal(0, G / np.sqrt(N), (N, N))
    state, twin, u = *random.normal(size=(2, N)), np.zeros(N)
    arguments, growth = [], []
    for z in random.normal(size=(STEPS, N)):
        twin = state + 1e-7 * (twin - state) / np.linalg.norm(twin - state)
        twin = step(twin, w, z, u)[0]
        state, argument, u = step(state, w, z, u)
        arguments.append(argument)
        growth.append(np.log(np.linalg.norm(twin - state) / 1e-7))
    x = np.array(arguments[DISCARDED:])
    return np.mean(x**2), np.mean(x[1:] * x[:-1]), np.mean(growth[DISCARDED:])


@pytest.mark.parametrize("case", CASES)
def test_a_stepped_network_is_the_map_that_the_page_says(case):
    step, leak, sigma = CASES[case]
    runs = np.array([measured(step, seed) for seed in range(NETWORKS)])
    covariances = dn.autocorrelation([0, leak], G, sigma, leak=leak)
    exponent = leak * dn.lyapunov_exponent(G, sigma, leak=leak)
    # Four standard errors, and 4/N for the bias of a finite network.
    allowed = 4 * runs.std(axis=0, ddof=1) / np.sqrt(NETWORKS) + 4 / N * np.r_[covariances, 1]
    assert (abs(runs.mean(axis=0) - [*covariances, exponent]) < allowed).all()
    # Sharp enough to notice a sigma that is a tenth too large.
    assert dn.variance(G, 1.1 * sigma, leak=leak) - runs[:, 0].mean() > allowed[0]
