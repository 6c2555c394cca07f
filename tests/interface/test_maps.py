"""``leak`` and ``correlation_time`` in the commands, the sweep and the panels."""

import json

import numpy as np
import pytest

import drivennet as dn
from drivennet import figures
from drivennet.cli import main

SMALL = {"n": 200, "duration": 40, "networks": 8, "rng": 1, "progress": False}


def test_solve_gives_what_is_covered_and_explains_the_rest(capsys):
    words = "solve --g 0.6 --sigma 1 --transfer linear --leak 1 --json"
    assert main(words.split()) == 0
    result = json.loads(capsys.readouterr().out)
    # Each step multiplies the variance by g^2, and adds sigma^2.
    assert result["variance"] == pytest.approx(1 / (1 - 0.36), rel=1e-9)
    assert result["lyapunov_exponent"] == pytest.approx(np.log(0.6), rel=1e-9)
    assert result["leak"] == 1 and result["replica_overlap"] is None
    assert "--leak" in result["unavailable"]["replica_overlap"]


def test_solve_with_correlated_input_has_no_memory(capsys):
    assert main(["solve", "--g", "0", "--sigma", "2", "--correlation-time", "3"]) == 0
    table = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert (table["variance"], table["decay_time"]) == ("4", "3")
    assert "--correlation-time" in table["memory_capacity"]


def test_a_displacement_that_is_lost_in_one_step_is_shown(capsys):
    words = "simulate --g 0 --sigma 1 --leak 1 --n 9 --duration 20 --measure lyapunov_exponent"
    assert main(words.split()) == 0
    assert "lyapunov_exponent -inf 0 -inf" in " ".join(capsys.readouterr().out.split())


def test_a_sweep_has_the_theory_of_its_map():
    measure = "autocorrelation replica_overlap"
    lags = np.float32([0, 0.3, 0.6])
    grid = dn.sweep(0, 1, leak=0.3, measure=measure, lags=lags, **SMALL)
    assert grid.autocorrelation_theory.values == pytest.approx([1, 0.7, 0.49], rel=1e-9)
    assert np.isnan(grid.replica_overlap_theory) and "leak" in grid.theory_note.item()


def test_the_curvature_counts_correlated_input():
    # An uncoupled unit has c = (T exp(-t/T) - exp(-t)) / (T - 1), which bends by -1/T.
    grid = dn.sweep([0, 1], 1, correlation_time=2, measure="curvature", **SMALL)
    assert grid.curvature_theory[0] == pytest.approx(-1 / 2, rel=1e-9)
    assert (abs(grid.curvature - grid.curvature_theory) < 4 * grid.curvature_stderr).all()


def test_a_map_s_curves_lie_on_its_steps():
    lags, values = figures.autocorrelation([0], 1, leak=0.5, lag_max=2.2).lines[0].get_data()
    assert lags.tolist() == [0, 0.5, 1, 1.5, 2]
    assert values == pytest.approx(0.5 ** np.arange(5), rel=1e-9)


def test_a_linear_map_meets_the_bound_on_its_exponent():
    exponent, bound = figures.exponent_bound(1, transfer="linear", leak=0.5, g_max=0.9).lines[:2]
    expected = 2 * np.log(0.5 + 0.5 * exponent.get_xdata())
    assert exponent.get_ydata() == pytest.approx(expected, abs=1e-9)
    assert bound.get_ydata() == pytest.approx(expected, abs=1e-9)


def test_the_spectrum_of_a_step_lies_around_what_a_unit_keeps():
    unit, disk = figures.jacobian_spectrum([0.8], 0.5, 1, transfer="linear", leak=0.2).patches
    assert (unit.radius, *disk.center, disk.radius) == pytest.approx((1, 0.8, 0, 0.1))


def test_a_panel_refuses_the_run_of_another_model():
    run = dn.simulate(0, 1, n=10, duration=10, leak=0.5, measure="autocorrelation", lags=[0, 1])
    assert figures.autocorrelation([0], 1, simulated=run, leak=0.5).containers
    with pytest.raises(dn.ParameterError, match=r"ran with leak=0\.5"):
        figures.autocorrelation([0], 1, simulated=run)
    with pytest.raises(dn.ParameterError, match="one number"):
        figures.phase_diagram(leak=[0.5, 1])


def test_no_peak_is_placed_in_a_regime_that_has_closed():
    with pytest.raises(dn.ParameterError, match="two boundaries are one"):
        figures.peak_position(leak=1)
