"""The public ``sweep``."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from drivennet._comparison import with_theory
from drivennet.derivations.model.transfer import TransferLike
from drivennet.simulation.sweep.run import run_sweep


def sweep(
    g: ArrayLike,
    sigma: ArrayLike,
    *,
    n: int | None = None,
    duration: float,
    out: str | os.PathLike[str] | None = None,
    client: Any = None,
    measure: str | Iterable[str] = ("variance",),
    lags: ArrayLike | None = None,
    networks: int = 1,
    transfer: TransferLike = "tanh",
    rng: int | np.random.Generator | None = None,
    batch: int | None = None,
    threads: int | None = None,
    progress: bool = True,
    **options: Any,
) -> xr.Dataset:
    """Simulate a grid of (g, sigma) on many networks, with the theory beside it, resumably.

    Parameters
    ----------
    g, sigma, n, duration, measure, lags, networks, transfer, **options
        As in :func:`simulate`, whose numbers a sweep repeats exactly.
    out : path, optional
        The NetCDF file, saved as points finish. If it holds this sweep, the sweep resumes.
    client : distributed.Client, Dask cluster or address, optional
        Where to run; by default on this machine's cores.
    rng : int or numpy.random.Generator, optional
        The seed. By default that of the file, or a fresh one.
    batch : int, optional
        How many points run together, and so finish together; by default up to 32.
    threads : int, optional
        At most this many threads: by default all cores, or one for each task on Dask.
    progress : bool
        Show a progress bar on stderr.

    Returns
    -------
    xarray.Dataset
        For each measure ``<name>``, ``<name>_stderr``, ``<name>_theory`` and each network's
        ``<name>_by_network``. A value is NaN only where ``simulation_note`` or ``theory_note``
        says why: the state diverged, or the theory has no single answer.

    Raises
    ------
    ParameterError
        For a bad argument, or an ``out`` that is foreign, damaged, of a newer format, from other
        parameters or in use. The file is then left as it is.

    Examples
    --------
    >>> import drivennet as dn
    >>> grid = dn.sweep([0, 2], 0.5, n=200, duration=20, networks=2, rng=1, progress=False)
    >>> float(grid.variance_theory.sel(g=0))
    0.25
    """
    return run_sweep(
        g,
        sigma,
        out=out,
        client=client,
        batch=batch,
        threads=threads,
        progress=progress,
        complete=with_theory,
        n=n,
        duration=duration,
        measure=measure,
        lags=lags,
        networks=networks,
        transfer=transfer,
        rng=rng,
        **options,
    )
