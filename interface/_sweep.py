"""The public ``sweep``."""

import os
import warnings
from functools import partial
from pathlib import Path

import xarray as xr

from drivennet._comparison import with_theory
from drivennet.simulation.options import takes
from drivennet.simulation.sweep.run import Sweep, run_sweep

_NETCDF_ENDINGS = ("nc", "netcdf", "cdf", "hdf", "h5", "hdf5", "nc4")


@takes(Sweep)
def sweep(given: Sweep) -> xr.Dataset:
    """Simulate a grid of (g, sigma) on many networks, with the theory beside it, resumably.

    It takes every argument of :func:`simulate`, whose numbers it repeats exactly. Those below are
    new, or differ.

    Parameters
    ----------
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
        says why: the state diverged, or the theory has no single answer. With ``weights``, the
        theory is taken at ``theory_coupling``, which is g times the matrix's own coupling, or is
        NaN if it does not describe such a matrix; ``theory_note`` says which. With a ``signal``
        there is no stationary theory.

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
    _warn_of_ending(given.out)
    complete = partial(with_theory, weights=given.weights)
    dataset = run_sweep(given, complete=complete)
    # Version 0.1.0 stored the theory at g, whatever the weights.
    is_outdated = given.weights is not None and "theory_coupling" not in dataset
    return complete(dataset) if is_outdated else dataset


def _warn_of_ending(out: object) -> None:
    if not isinstance(out, str | os.PathLike):
        return
    path = Path(os.fsdecode(out))
    ending = path.suffix[1:].lower()
    if ending[:1].isalpha() and ending not in _NETCDF_ENDINGS:
        warnings.warn(
            f"out={str(path)!r} is written as NetCDF, whatever its ending; name it "
            f"{path.with_suffix('.nc').name!r}. For a table, use xarray's .to_dataframe().to_csv()",
            stacklevel=4,
        )
