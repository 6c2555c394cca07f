"""What a user's type checker sees of an installed copy."""

import os
import re
import subprocess
import sys

import pytest

pytest.importorskip("mypy")

FLOATS = r"numpy\.ndarray\[.*float64\]+"
EXPECTED = {
    "dn.variance(2, 0.5)": "float",
    "dn.variance(g=np.float32(2), sigma='1/2', transfer='relu', state=0, digits=None)": "float",
    "dn.variance([1, 2], 0.5)": FLOATS,
    "dn.variance(2, np.linspace(0, 1))": FLOATS,
    "dn.variance(2, 0.5, digits=30)": r".*\.mpf",
    "dn.variance(dn.critical_coupling(1, digits=30), 1, digits=30)": r".*\.mpf",
    "dn.variance([1, 2], 0.5, digits=30)": r"numpy\.ndarray\[.*object_\]+",
    "dn.variance(np.ones(2), xr.DataArray([1, 2]))": r"xarray\..*DataArray",
    "dn.variance(xr.DataArray([1, 2]), 0.5)": r"xarray\..*DataArray",
    "dn.critical_coupling(xr.Dataset(), digits=9)": r"xarray\..*Dataset",
    "dn.regime(2, 0.5, digits=30)": "str",
    "dn.regime([1, 2], 0.5)": r"numpy\.ndarray\[.*str_\]+",
    "dn.autocorrelation(lag=1, g=2, sigma=0.5)": "float",
    "dn.autocorrelation([0, 1], 2, 0.5)": FLOATS,
    "dn.potential(c=1, g=2, sigma=0.5, digits=9)": r".*\.mpf",
    "dn.critical_coupling(sigma=0.5)": "float",
    "dn.critical_noise(g=[2, 3])": FLOATS,
    "dn.stationary_states(2, 0.5)[0].variance": "float",
    "dn.stationary_states(2, 0.5, digits=9)[0].variance": r".*\.mpf",
    "dn.simulate(2, 0.5, n=100, duration=10)": r"xarray\..*Dataset",
    "dn.sweep(2, 0.5, n=100, duration=10, dt=0.2, out='a.nc')": r"xarray\..*Dataset",
}
MISTAKES = [
    "dn.variance(2)",
    "dn.variance(2, 0.5, digit=30)",
    "dn.varience(2, 0.5)",
    "dn.simulate(2, n=100, duration=10)",
    "dn.simulate(2, 0.5, n=100, duration='10')",
    "dn.sweep(2, 0.5, n=100, duration=10, step=0.2)",
]


def test_results_have_their_types_and_mistakes_are_found(install, tmp_path):
    lines = [*(f"reveal_type({call})" for call in EXPECTED), *MISTAKES]
    imports = "import drivennet as dn, numpy as np, xarray as xr"
    (tmp_path / "user.py").write_text("\n".join([imports, *lines]))
    output = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "user.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(install.parent)},
        capture_output=True,
        text=True,
    ).stdout
    revealed = re.findall(r'Revealed type is "(?:builtins\.)?(.*)"', output)
    for (call, expected), found in zip(EXPECTED.items(), revealed, strict=True):
        assert re.fullmatch(expected, found), f"{call} is {found}"
    faulty = {lines[int(number) - 2] for number in re.findall(r"user.py:(\d+): error", output)}
    assert faulty == set(MISTAKES), output
