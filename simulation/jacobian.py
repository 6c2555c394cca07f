"""A seed's coupling matrix, and the Jacobian at a simulated state."""

from typing import Any

import numpy as np

from drivennet.derivations.model.transfer import TransferLike, as_transfer
from drivennet.simulation import seams
from drivennet.simulation.machine.memory_budget import check_memory
from drivennet.simulation.network import matrix_of
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import make_settings
from drivennet.simulation.transfer_table import curve_of
from drivennet.simulation.validation import real_number, seed_of, whole_number


def coupling_matrix(n: int, rng: int, network: int = 0, precision: str = "int8") -> np.ndarray:
    """The couplings at g = 1 that the dense engine draws for this seed and network, as doubles."""
    keywords: dict[str, Any] = {"n": n, "duration": 2, "engine": "dense"}
    check_memory(make_settings(precision="float64", **keywords), 1)
    settings = make_settings(rng=rng, precision=precision, **keywords)
    return matrix_of(settings, whole_number("network", network, 0)).to_array()


def jacobian_eigenvalues(
    g: float,
    sigma: float,
    *,
    n: int,
    rng: Any = None,
    transient: float | None = None,
    dt: float | None = None,
    transfer: TransferLike = "tanh",
) -> np.ndarray:
    """The eigenvalues of -1 + J phi'(x), at the state x that the transient ends in."""
    g = real_number("g", g, may_be_zero=True)
    sigma = real_number("sigma", sigma, may_be_zero=True)
    seed, transfer = seed_of(rng), as_transfer(transfer)
    couplings = seams.coupling(g) * coupling_matrix(n, seed)
    # Any duration gives one step at least, whose start is the sample wanted.
    run = simulate(
        g, sigma, n=n, duration=1e-9, measure=(), record=n, transient=transient, dt=dt,
        transfer=transfer, engine="dense", rng=seed, threads=1,
    )  # fmt: skip
    slopes = curve_of(transfer, 1)(run.trajectory.values[0])
    return np.linalg.eigvals(couplings * slopes).astype(complex) - 1
