"""Against values to 25 digits by another method; the table describes its origin."""

import json
from pathlib import Path

import pytest

import drivennet as dn

TABLE = json.loads((Path(__file__).parents[1] / "theory" / "tanh_values.json").read_text())
# The table rounds to 25 significant digits, which is up to 5e-25 of a value.
DIGITS, KEPT = 25, 24


def label(row):
    return f"g={row.get('g')},sigma={row['sigma']}"


@pytest.mark.parametrize("row", TABLE["points"] + TABLE["edges"], ids=label)
def test_a_state_matches(row, mp, agrees):
    for name in row.keys() - {"g", "sigma", "half_height_lag"}:
        value = getattr(dn, name)(row["g"], row["sigma"], digits=DIGITS)
        agrees(value, mp.mpf(row[name]), KEPT)
    if "half_height_lag" in row:
        value = dn.autocorrelation(row["half_height_lag"], row["g"], row["sigma"], digits=DIGITS)
        agrees(value, mp.mpf(row["variance"]) / 2, 13)  # the lag has 14 digits


@pytest.mark.parametrize("row", TABLE["boundaries"], ids=label)
def test_a_boundary_matches(row, mp, agrees):
    for name in ("critical_coupling", "instability_coupling"):
        agrees(getattr(dn, name)(row["sigma"], digits=DIGITS), mp.mpf(row[name]), KEPT)
    # At sigma = 0.001 the inverse magnifies the coupling's rounding 760 times.
    agrees(dn.critical_noise(row["critical_coupling"], digits=DIGITS), mp.mpf(row["sigma"]), 21)
