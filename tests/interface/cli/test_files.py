"""The flags that give ``simulate`` and ``sweep`` a file."""

import io
import json
import re
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import drivennet as dn
from drivennet.cli import main

RUN = ["--g", "1.5", "--sigma", "0.5", "--seed", "3"]
RANDOM = np.random.default_rng(0)
WEIGHTS = RANDOM.normal(size=(40, 40)) / 40**0.5
INPUT_WEIGHTS, SIGNAL = RANDOM.normal(size=(40, 2)), RANDOM.normal(size=(300, 2))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(WEIGHTS).to_csv("w.csv", sep=";", decimal=",")
    pd.DataFrame(SIGNAL, columns=["a", "b"]).to_csv("u.csv")
    np.save("w.npy", WEIGHTS)
    sparse.save_npz("w.npz", sparse.csr_array(WEIGHTS))
    np.savez("both.npz", W=WEIGHTS, Win=INPUT_WEIGHTS)


def variance(capsys):
    return json.loads(capsys.readouterr().out)["points"][0]["variance"]["simulation"]


@pytest.mark.parametrize("file", ["w.csv", "w.npy", "w.npz", "both.npz --weights-variable W"])
def test_weights_from_a_file_give_the_run_of_that_matrix(capsys, file):
    assert main(["simulate", *RUN, "--duration", "9", "--json", "--weights", *file.split()]) == 0
    assert variance(capsys) == dn.simulate(1.5, 0.5, duration=9, weights=WEIGHTS, rng=3).variance


def test_a_sweep_takes_a_signal_from_standard_input(capsys, monkeypatch):
    text = "\n".join(f"{a};{b}" for a, b in SIGNAL).encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    flags = "--weights w.npy --signal - --input-weights both.npz --input-weights-variable Win"
    assert main(["sweep", *RUN, *flags.split(), "--out", "grid.nc", "--json", "--quiet"]) == 0
    given = {"weights": WEIGHTS, "signal": SIGNAL, "input_weights": INPUT_WEIGHTS}
    assert variance(capsys) == dn.simulate(1.5, 0.5, rng=3, **given).variance


def test_the_command_says_what_it_read_and_where_the_theory_is_taken(capsys):
    assert main(["simulate", *RUN, "--n", "40", "--signal", "u.csv", "--columns", "b"]) == 0
    assert "'u.csv': 300 samples of column 'b'; set aside" in capsys.readouterr().err
    assert main(["simulate", *RUN, "--duration", "9", "--weights", "w.npy"]) == 0
    printed = capsys.readouterr().out
    assert "theory is taken at the coupling" in printed and "No theory" not in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--n is missing.*--weights"),
        ("--weights both.npz", "choose one, as with --weights-variable W$"),
        ("--weights both.npz --weights-variable Win", "40 x 2; give a square matrix"),
        ("--weights w.npy --weights-lines 2:", "--weights-lines is only for text"),
        ("--n 9 --signal u.csv --columns c", "no column 'c'.*'a', 'b'.* --columns "),
        ("--n 9 --signal u.csv --lines 5", "--lines 5 is no range"),
        ("--n 9 --columns a", "--columns is for the file of --signal"),
    ],
)
def test_an_error_names_this_command_s_flag(capsys, flags, message):
    assert main(["simulate", *RUN, "--duration", "9", *flags.split()]) == 2
    assert re.search(message, capsys.readouterr().err)
