"""What this chapter's checks share, among themselves and with later chapters."""

from dataclasses import replace

import numpy as np
import sympy as sp

from drivennet.derivations.language.notation import K, N, tau
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import scaled
from drivennet.verification.witness import designs
from drivennet.verification.witness.measurement import measured
from drivennet.verification.witness.observers import READOUT_FRACTIONS, READOUT_LAGS

LOST_FACTOR = {"a lost factor 2": scaled(sp.S.Half)}
# An identity for real sizes holds for whole ones, and is refuted sooner.
REAL_SIZES = {size: sp.Symbol(size.name, positive=True) for size in (K, N)}
late, width = sp.symbols("t_1 w", positive=True)


@cache
def laplace_transform(expression, time, rate):
    return sp.laplace_transform(sp.expand(expression.subs(time, late)), late, rate, noconds=True)


def readout_memory(transfer):
    """By fraction of the units and lag."""
    memory = measured(designs.readout(transfer), "readout_memory")[0]
    fractions, lags = np.meshgrid(READOUT_FRACTIONS, READOUT_LAGS, indexing="ij")
    return replace(memory, at=memory.at | {"fraction": fractions, "lag": lags})


def sparse_limit(statement, transfer):
    values = stationary_values(*designs.readout(transfer).points[0])
    return value_of(statement.rhs, values | {tau: np.array(READOUT_LAGS)})
