"""The rows that the solver of reservoirs computes, put into the ledger's recursions.

The means come from a double quadrature, and not from the solver's series. The software tests hold
its window of times against a solver that keeps all of them.
"""

import numpy as np
import sympy as sp

from drivennet.derivations.chapters.reservoirs.definitions import R
from drivennet.derivations.chapters.reservoirs.means import C_slope
from drivennet.derivations.language.notation import C_phi, C_y, b, ell, g, s, t
from drivennet.derivations.model.transfer import as_transfer
from drivennet.simulation.transfer_table import curve_of
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import replacing
from drivennet.verification.oracles.plain_reservoirs import LEAK, OFFSETS, SHARES
from drivennet.verification.oracles.whole_reservoirs import pair_means

COUPLING, TERMS, SLOTS = 1.5, 256, 16
TRANSFERS = ("tanh", "relu")
# Every pair of times in the signal after the start, at which a unit may rest on a kink.
LATER, EARLIER = np.add(np.tril_indices(len(OFFSETS) - 1), 1)
ACCURACY = {"tolerance": 2e-4, "reason": "a fifth of the stated accuracy, for one step"}
HIGHER = {"a leak 1% too high": replacing(ell, ell * sp.Rational(101, 100))}


@cache
def solved():
    """By the transfer function: the solver's R and C_y, and the two means at its R."""
    # Importing the solver generates its formulas, which the other checks need not wait for.
    from drivennet.numerics.doubles.reservoir import cubics, series, steps

    def run(transfer):
        table, rule = cubics.shape_of(transfer, series.STEP).cubics, series.rule_for(TERMS)
        window = steps.window_for(len(SHARES), table.spots.size, TERMS, SLOTS)
        states, tangents = np.zeros((2, len(OFFSETS) + 1, len(OFFSETS) + 1))
        lengths, out, tangents[0, 0] = [1.0], np.empty((3, 1)), 1
        for time in range(len(OFFSETS)):
            steps.advance(table, rule, window, LEAK, COUPLING, SHARES, time, OFFSETS[[time]], out)
            lengths.append(lengths[-1] * np.exp(out[0, 0]))  # by the local exponent
            known, units = slice(time + 2), lengths[-1] * np.array(lengths)
            states[time + 1, known] = states[known, time + 1] = window.states[known]
            tangents[time + 1, known] = tangents[known, time + 1] = units * window.tangents[known]
        pairs = (LATER, EARLIER), (LATER, LATER), (EARLIER, EARLIER)
        moments = (COUPLING**2 * states[pair][:, None] for pair in pairs)
        functions = curve_of(transfer, 0), curve_of(transfer, 1)
        cuts = [float(kink) for kink in transfer.kinks]
        means = pair_means(functions, cuts, *moments, OFFSETS[LATER], OFFSETS[EARLIER]) @ SHARES
        return {R: states, C_y: tangents, C_phi: means[0], C_slope: means[1]}

    return {name: run(as_transfer(name)) for name in TRANSFERS}


def expect_solved(relation, scale):
    for name, found in solved().items():
        values = {g: COUPLING, ell: LEAK, b: 1 - LEAK, t: LATER, s: EARLIER}
        values |= {mean(t, s): found[mean] for mean in (C_phi, C_slope)}
        for call in relation.atoms(R, C_y):
            times = (np.round(value_of(time, values)).astype(int) for time in call.args)
            values[call] = found[call.func][tuple(times)]
        size = found[scale][LATER + 1, LATER + 1]
        sides = (value_of(side, values) / size for side in relation.args)
        expect_close(*sides, **ACCURACY, at={"transfer": name, "t": LATER, "s": EARLIER})


@check("reservoir_covariance", "numeric", rejects=HIGHER)
def test_the_states_of_the_solver(statement):
    """The solver behind the predictions obeys it, for tanh and relu, with means by quadrature."""
    expect_solved(statement[0], R)


@check("reservoir_tangent_covariance", "numeric", rejects=HIGHER)
def test_the_tangent_of_the_solver(statement):
    """The solver behind the predictions obeys it, for tanh and relu, with means by quadrature."""
    expect_solved(statement[0], C_y)
