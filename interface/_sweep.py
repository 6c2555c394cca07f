"""The public ``sweep``."""

import xarray as xr

from drivennet._comparison import with_theory
from drivennet.simulation.options import takes
from drivennet.simulation.sweep.run import Sweep, run_sweep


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
    return run_sweep(given, complete=with_theory)
