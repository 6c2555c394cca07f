"""The engine in doubles against two tables from separate implementations; each names its method."""

import json
from importlib.resources import files
from pathlib import Path

import pytest

import drivennet as dn

TANH = json.loads(Path(__file__).with_name("tanh_values.json").read_text())
OTHERS = json.loads(
    files("drivennet.verification.oracles").joinpath("transfer_values.json").read_text()
)


def entries(*groups):
    for row in (row for group in groups for row in group):
        point = {name: row[name] for name in ("g", "sigma", "transfer") if name in row}
        for name in sorted(row.keys() - point.keys()):
            yield pytest.param(name, point, float(row[name]), id=f"{name}-{list(point.values())}")


@pytest.mark.parametrize("name, point, expected", [*entries(*map(TANH.get, list(TANH)[1:]))])
def test_tanh(name, point, expected):
    if name == "half_height_lag":
        ratio = dn.autocorrelation(expected, **point) / dn.variance(**point)
        assert ratio == pytest.approx(0.5, abs=1e-12)
        return
    # Near g = 1 the results are proportional to a power of g - 1, and g itself is rounded.
    rounding = 2e-10 if point.get("g") == "1.000001" else 0
    assert getattr(dn, name)(**point) == pytest.approx(expected, rel=1e-12 + rounding, abs=0)


@pytest.mark.parametrize(
    "name, point, expected", [*entries(OTHERS["points"], OTHERS["boundaries"])]
)
def test_other_functions(name, point, expected):
    stated = 1e-7 if name == "lyapunov_exponent" else 1e-9
    assert getattr(dn, name)(**point) == pytest.approx(expected, rel=stated, abs=0)


@pytest.mark.parametrize("row", TANH["boundaries"][1:], ids=lambda row: row["sigma"])
def test_critical_noise_inverts_the_table(row):
    assert dn.critical_noise(row["critical_coupling"]) == pytest.approx(float(row["sigma"]), 1e-12)
