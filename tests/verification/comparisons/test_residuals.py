"""The numbers that the theory functions give to the ledger's expressions."""

import math

import pytest
import sympy as sp

from drivennet.derivations.language.notation import c_of, tau
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.comparisons.residuals import number
from drivennet.verification.points.states import states_at


@pytest.mark.parametrize(
    ("point", "side", "slope"), [(0, "+", -4), (0, "-", 4), (1, "+", -4 / math.e)]
)
def test_a_limit_reads_its_point_and_its_side(point, side, slope):
    # Uncoupled units have the autocorrelation sigma^2 exp(-|tau|).
    (state,) = states_at(0.0, 2.0, as_transfer("tanh"))
    found = number(sp.Limit(c_of(tau).diff(tau), tau, point, side), state, None)
    assert float(found) == pytest.approx(slope, rel=1e-5)
