import inspect

import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

from drivennet import ParameterError, figures, simulate
from drivennet.cli import main
from drivennet.figures import _paper


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture
def small_networks(monkeypatch):
    tiny = _paper.Size(n=40, duration=130, networks=2, dt=0.2)
    monkeypatch.setattr(_paper, "SIZES", dict.fromkeys(_paper.SIZES, (tiny, tiny)))


@pytest.mark.parametrize(
    ("number", "panels", "simulated_series"),
    [(1, 8, 8), (2, 4, 0), (3, 6, 4), (4, 4, 14), (5, 2, 0)],
)
def test_a_figure_has_its_panels_and_error_bars(small_networks, number, panels, simulated_series):
    settings = repr(matplotlib.rcParams)
    figure = figures.figure(number)
    figure.draw_without_rendering()
    axes = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    assert len(axes) == panels
    assert all(ax.has_data() and (ax.get_xlabel() or ax.get_ylabel()) for ax in axes)
    assert sum(bars.has_yerr for ax in axes for bars in ax.containers) == simulated_series
    assert repr(matplotlib.rcParams) == settings


def test_a_curve_is_the_theory_and_ends_where_the_theory_does(ax):
    assert figures.lyapunov_exponent(ax, [0.5], transfer="linear") is ax
    g, exponent = ax.lines[0].get_data()
    assert exponent[g < 1] == pytest.approx(g[g < 1] - 1)
    assert np.isnan(exponent[g > 1]).all()


def test_a_function_without_a_transition_still_gets_a_figure(small_networks):
    figure = figures.figure(3, transfer="linear")
    figure.draw_without_rendering()
    assert "no single onset of chaos" in [
        text.get_text() for ax in figure.axes for text in ax.texts
    ]


def test_the_ridge_is_marked_where_it_leaves_the_expansive_regime(ax):
    figures.phase_diagram(ax, sigma_max=3)
    marks = [float(line.get_xdata()[0]) for line in ax.lines if line.get_marker() == "o"]
    # To three digits, as the audit's step memory_peak finds them.
    assert marks == pytest.approx([0.275, 1.91], rel=3e-3)


def test_simulated_points_go_to_their_own_curve_with_two_standard_errors(ax):
    values = (("g", "lag"), [[1.0, 2.0], [3.0, 4.0]])
    errors = (("g", "lag"), np.full((2, 2), 0.25))
    run = xr.Dataset(
        {"autocorrelation": values, "autocorrelation_stderr": errors},
        {"g": [0.5, 2.0], "lag": [0.0, 1.0], "sigma": 0.3},
    )
    figures.autocorrelation(ax, [2.0, 2.5], 0.3, simulated=run)
    (bars,) = ax.containers
    assert [segment[:, 1].tolist() for segment in bars[2][0].get_segments()] == [
        [2.5, 3.5],
        [3.5, 4.5],
    ]
    with pytest.raises(ParameterError, match="holds no memory_curve"):
        figures.memory_curve(ax, [2.0], 0.3, simulated=run)


@pytest.mark.parametrize("number", [0, 6, 1.0, True, "1"])
def test_there_are_five_figures(number):
    with pytest.raises(ParameterError, match="figures 1 to 5"):
        figures.figure(number)


@pytest.mark.parametrize(("name", "start"), [("a.PDF", b"%PDF"), ("a.svg", b"<?xml")])
def test_the_ending_chooses_the_format(tmp_path, name, start):
    assert main(["figure", "2", "--out", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    "words", [["--out", "a.txt"], ["--out", "nowhere/a.png"], ["--transfer", "x +"], ["--seed=-1"]]
)
def test_bad_input_is_refused_before_any_work(tmp_path, monkeypatch, capsys, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_paper, "_LAYOUTS", {1: None})
    (tmp_path / "figure1.png").write_text("earlier")
    assert main(["figure", "1", *words]) == 2
    assert capsys.readouterr().err.count("\n") == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("transfer", "gap"),
    [("linear", "no stationary state"), ("tanh(x) + 2*tanh(x)**3", "several states")],
)
def test_the_phase_diagram_marks_where_there_is_no_single_state(ax, transfer, gap):
    figures.phase_diagram(ax, transfer=transfer, ridge=False)
    assert gap in ax.get_legend_handles_labels()[1]


def test_with_a_static_part_the_potential_still_ends_on_the_dashed_level(ax):
    figures.potential(ax, [1.3], 0.5, transfer="tanh(x + 1/2)")
    curve, level = ax.lines
    assert curve.get_ydata()[-1] == pytest.approx(-(0.5**4) / 2) == level.get_ydata()[0]


RECORDED = xr.Dataset({"trajectory": (("time", "unit"), np.eye(2))}, {"time": [0, 1]})
PLANE = xr.DataArray([[-1.0, -2], [1, -1]], {"sr": [1, 2], "input_scaling": [1, 2]})
PREDICTED = xr.Dataset({"lyapunov_exponent": PLANE, "local_exponent": ("time", [-1.0, 1])})
ARGUMENTS = {"couplings": [0.5], "sigma": 0.5, "sigmas": [0.5], "lags": [1], "g": 0.5,
             "eigenvalues": [1j], "simulated": RECORDED, "prediction": PREDICTED,
             "critical_radius": 0.5 + PLANE.input_scaling}  # fmt: skip
TESTED_ELSEWHERE = ("figure", "diagnosis", "recorded_")


@pytest.mark.parametrize("name", [n for n in figures.__all__ if not n.startswith(TESTED_ELSEWHERE)])
def test_a_panel_without_axes_makes_its_own(name):
    panel, settings = getattr(figures, name), repr(matplotlib.rcParams)
    _, *parameters = inspect.signature(panel).parameters.values()
    ax = panel(*(ARGUMENTS[each.name] for each in parameters if each.default is each.empty))
    assert ax.has_data() and ax.figure.canvas.manager is None  # unknown to pyplot
    assert repr(matplotlib.rcParams) == settings


def test_axes_may_be_none_or_named_and_a_notebook_shows_new_ones(ax):
    assert figures.potential(ax=ax, couplings=[1], sigma=0.5) is ax
    assert figures.potential([1], 0.5, ax=ax) is ax
    assert figures.potential(couplings=[1], sigma=0.5, ax=None) is not ax
    assert figures.potential(None, [1], 0.5)._repr_png_().startswith(b"\x89PNG")


def test_a_run_on_the_user_s_matrix_is_not_taken_for_a_random_one():
    run = simulate(1, 0.5, weights=np.eye(2), duration=5, measure="autocorrelation", lags=[0])
    with pytest.warns(UserWarning, match="ran on weights="):
        figures.autocorrelation([1], 0.5, simulated=run)
