"""A real least-squares readout of K simulated units, scored on data that it was not fitted to."""

from dataclasses import replace

import numpy as np

from drivennet.derivations import ledger
from drivennet.derivations.language.notation import tau
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.harness.evidence import note
from drivennet.verification.harness.variants import in_part, scaled
from drivennet.verification.oracles.readout_law import predicted_memory
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.measurement import measured
from drivennet.verification.witness.observers import READOUT_FRACTIONS, READOUT_LAGS


def readout_memory(transfer):
    """By fraction of the units and lag."""
    memory = measured(designs.readout(transfer), "readout_memory")[0]
    fractions, lags = np.meshgrid(READOUT_FRACTIONS, READOUT_LAGS, indexing="ij")
    return replace(memory, at=memory.at | {"fraction": fractions, "lag": lags})


def sparse_limit(statement, transfer):
    values = stationary_values(*designs.readout(transfer).points[0])
    return value_of(statement.rhs, values | {tau: np.array(READOUT_LAGS)})


@witnessed("memory_curve", designs.readout, scope="tanh", rejects={"a factor 2": scaled(2)})
def test_sparse_readout(statement, transfer):
    """A least-squares readout of one unit in 32, scored on held-out data, follows this curve."""
    readout_memory(transfer)[0].expect(sparse_limit(statement, transfer))


@witnessed(
    "readout_size", designs.readout, scope="tanh", rejects={"a factor 2": in_part(0, scaled(2))}
)
def test_readout_of_any_size(statement, transfer):
    """Least-squares readouts of few, many and all units, on held-out data, recall this much."""
    (point,) = designs.readout(transfer).points
    predicted = predicted_memory(statement, *point, READOUT_FRACTIONS, READOUT_LAGS)
    readout_memory(transfer).expect(predicted)


@witnessed("readout_size", designs.readout, scope="tanh", shows="counterexample")
def test_full_readout_departs(transfer):
    """A readout of all units recalls the recent past better than equation 22 says."""
    memory, experiment = readout_memory(transfer), designs.readout(transfer)
    curve = sparse_limit(ledger.statement("memory_curve"), transfer)
    excess = replace(memory, name="excess over equation 22", values=memory.values - curve)
    excess[-1, 0].expect_sign(+1)
    ratios = memory.mean / curve
    for fraction, row in zip(READOUT_FRACTIONS, ratios, strict=True):
        by_lag = ", ".join(
            f"{x:.2f} at lag {lag}" for x, lag in zip(row, READOUT_LAGS, strict=True)
        )
        note(f"With K/N = {fraction:.2g}, the ratio to equation 22 is {by_lag}.")
    note(
        "These are for unlimited data: the known cost of fitting K weights is added back.",
        fraction=READOUT_FRACTIONS,
        lag=READOUT_LAGS,
        ratio=ratios,
        ratio_stderr=memory.stderr / curve,
        held_out_ratio=laboratory.samples(experiment)["held_out_score"].mean(axis=0)[0] / curve,
    )
