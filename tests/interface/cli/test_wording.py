"""The commands speak of flags, and say how they read what could mean two things."""

import pytest
import xarray as xr

from drivennet.cli import main
from drivennet.cli._runs import grid_of
from drivennet.cli._wording import with_flags

FLAGS = {"g": "--g", "dt": "--dt", "lags": "--lags", "engine": "--engine", "rng": "--seed",
         "out": "--out", "initial_variance": "--initial-variance"}  # fmt: skip
RUN = "--g 1 --sigma 0.5 --n 20 --duration 10 --quiet"


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("dt=2 is large for g=1.5: use dt=1e-05.", "--dt 2 is large for g=1.5: use --dt 1e-05."),
        ("g=-1 is negative", "--g -1 is negative"),
        ("g[1]=-1.0 must be positive", "-1.0 in --g must be positive"),
        ("such as lags=[0, 1, 2]", "such as --lags 0 1 2"),
        ("a unit's engine='dense' isn't", "a unit's --engine dense isn't"),
        ("out='my dt=1.nc' and 'dt=1', a/dt=1", "--out 'my dt=1.nc' and 'dt=1', a/dt=1"),
        ("rng is 1 there; initial_variance is 2", "--seed is 1 there; --initial-variance is 2"),
        ("lower dt, or try digits=", "lower dt, or try digits= in Python"),
    ],
)  # fmt: skip
def test_keywords_become_flags(message, reworded):
    assert with_flags(message, FLAGS) == reworded


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("solve --g 0.75 --sigma 0.1 --transfer tanh(x)+2*tanh(x)**3", "choose one with --state,"),
        ("solve --g 2 --sigma 1 --transfer linear", "--unsolved nan"),
        ("solve --g 1e5 --sigma 1", "use --digits"),
        (f"simulate {RUN} --measure autocorrelation", "such as --lags 0 1 2 4"),
        (f"simulate {RUN} --seed -1", "--seed -1 must"),
        (f"simulate {RUN} --leak 0.5 --dt 0.1", "--dt 0.1 must be left out"),
    ],
)
def test_errors_name_flags(words, advice, capsys):
    assert main(words.split()) == 2
    assert advice in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("1,5", "2 values: 1, 5"),
        ("1,5, 2,5", "4 values: 1, 5, 2, 5"),
        ("1:0.5:3", "3 values: 1, 0.75, 0.5"),
        ("0:2:10", "10 values: 0, 0.222222, 0.444444, ..., 2"),
        ("1.5", None),
        ("1, 5", None),
        ("1,1.5", None),
        ("1,2,3", None),
        ("1:3:41", None),
    ],
)
def test_an_ambiguous_grid_is_spelled_out(text, reading, capsys):
    grid_of("--g", text.split())
    printed = capsys.readouterr()
    assert f"--g {text} is read as {reading} (" in printed.err if reading else not printed.err
    assert not printed.out


@pytest.mark.filterwarnings("default::UserWarning")
def test_another_ending_gets_a_warning_and_still_netcdf(tmp_path, capsys):
    assert main(["sweep", *RUN.split(), "--out", str(out := tmp_path / "grid.csv")]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("drivennet: warning: --out ") and "NetCDF" in line
    assert xr.load_dataset(out, engine="h5netcdf").attrs["finished"] == 1
