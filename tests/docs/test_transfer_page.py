"""The manual's statements on where the memory peaks follow from the theory."""

import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import drivennet as dn
from drivennet.derivations.model.transfer import NAMES

PAGE = (Path(__file__).parents[2] / "docs" / "transfer.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| `(\w+)` \| ([\d.]+) \| ([\d.]+|beyond 10) \|$", PAGE, re.MULTILINE)


def rounding_interval(printed):
    half = 10.0 ** Decimal(printed).as_tuple().exponent / 2
    return [float(printed) - half, float(printed) + half]


@pytest.mark.parametrize(("name", "start", "end"), ROWS)
def test_the_range_in_which_the_peak_is_expansive(name, start, end):
    ends = [start] if end == "beyond 10" else [start, end]
    sigma = np.concatenate([np.geomspace(0.01, 10, 13), *map(rounding_interval, ends)])
    expected = np.array(["contracting", "expansive", "chaotic"])
    peak = dn.optimal_coupling(sigma, transfer=name)
    found = dn.regime(peak, sigma, transfer=name)
    assert list(found) == list(expected[np.searchsorted(list(map(float, ends)), sigma)])


def test_the_other_names_have_no_peak_and_no_expansive_regime():
    others = set(NAMES) - {name for name, _, _ in ROWS}
    assert others == {"linear", "relu", "softplus"}
    for name in others:
        for boundary in (dn.optimal_coupling, dn.instability_coupling, dn.critical_coupling):
            with pytest.raises(dn.NoSolutionError):
                boundary(0.5, transfer=name)
