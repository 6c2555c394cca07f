"""``drivennet simulate`` and ``drivennet sweep``."""

import json
import sys

import pytest
import xarray as xr

import drivennet as dn
from drivennet.cli import main
from drivennet.cli._runs import grid_of

RUN = ["--sigma", "0.5", "--n", "4e1", "--duration", "30", "--seed", "3"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.5", 1.5),
        ("1.5,", [1.5]),
        ("1 1.5 2", [1, 1.5, 2]),
        ("1,1.5,2", [1, 1.5, 2]),
        ("[1, 1.5, 2]", [1, 1.5, 2]),
        ("0.1:0.4:4", [0.1, 0.2, 0.3, 0.4]),
        ("0 2:1:3", [0, 2, 1.5, 1]),
    ],
)
def test_grids(text, values):
    assert grid_of("--g", text.split()) == values


@pytest.mark.parametrize(
    "text", ["", "one", "nan", "1e999", "1:2", "0:2:0.5", "0:1:1e9", "1,,2", "1,5 2,5", "0,5:1,5:3"]
)
def test_bad_grids(text):
    with pytest.raises(dn.ParameterError, match="--g"):
        grid_of("--g", text.split())


def test_simulate_prints_theory_beside_simulation(capsys):
    assert (
        main(["simulate", "--g", "0", *RUN, "--measure", "autocorrelation", "--lags", "0 1"]) == 0
    )
    printed = capsys.readouterr()
    direct = dn.simulate(0, 0.5, n=40, duration=30, rng=3, measure="autocorrelation", lags=[0, 1])
    row = next(line for line in printed.out.splitlines() if "autocorrelation(1)" in line).split()
    assert (row[3], row[5]) == (f"{direct.autocorrelation[1]:.5g}", "0.09197")  # 1 / (4 e)
    assert "seed 3" in printed.out and "scatter between networks" in printed.out
    assert not printed.err


def test_sweep_prints_json_and_shows_progress(out, capsys):
    words = ["sweep", "--g", "0,3", *RUN, "--transfer", "-x", "--out", str(out), "--json"]
    assert main(words) == 0
    printed = capsys.readouterr()
    report = json.loads(printed.out, parse_constant=pytest.fail)
    quiet, diverged = report["points"]
    assert quiet["variance"]["simulation"] == xr.load_dataset(out).variance[0]
    assert quiet["variance"]["theory"] == pytest.approx(0.25) and quiet["theory_note"] is None
    assert set(diverged["variance"].values()) == {None} and diverged["simulation_note"]
    assert (report["parameters"]["rng"], report["out"]) == (3, str(out))
    assert "2/2" in printed.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("simulate --g 3 --transfer linear", "diverges"),
        ("simulate --g 1 --measure varience", "varience"),
        ("simulate --g -1", "zero or positive"),
        ("sweep --g 1", "--out"),
    ],
)
def test_bad_input_is_one_line(words, cause, capsys):
    assert main([*words.split(), *RUN]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err and printed.err.count("\n") == 1 and not printed.out


def test_a_scheduler_without_dask(out, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["sweep", "--g", "1", *RUN, "--out", str(out), "--scheduler", "unused"]) == 2
    assert "drivennet[dask]" in capsys.readouterr().err
