"""The public ``simulate``."""

import threading
from itertools import product

import xarray as xr

from drivennet.simulation.dataset import build_dataset, with_weights
from drivennet.simulation.machine import memory_budget
from drivennet.simulation.machine.team import available_cores, map_on_threads
from drivennet.simulation.measures.needs import warn_of_doubts
from drivennet.simulation.network import Outcome, run_network
from drivennet.simulation.options import Run, takes
from drivennet.simulation.progress import Progress
from drivennet.simulation.settings import check_points, settings_of
from drivennet.simulation.validation import parameter_axis, switch, whole_number


@takes(Run)
def simulate(given: Run) -> xr.Dataset:
    """Simulate finite networks of the paper's equation 1, and measure them.

    Parameters
    ----------
    g, sigma : float or list of float
        The coupling strength and the input's amplitude. A list becomes a dimension of the result.
        All points share a network's couplings and noise.
    n : int
        The number of units. It may be left out when ``weights`` or ``input_weights`` is given.
    duration : float
        The measured time, after the transient, rounded up to whole steps. With a ``signal`` it is
        by default all that the transient leaves of that.
    measure : str or list of str
        Any of ``variance``, ``static_variance``, ``autocorrelation``, ``lyapunov_exponent``,
        ``memory_curve``, ``network_memory_curve``, ``memory_capacity``,
        ``network_memory_capacity``, ``replica_overlap``, ``spectral_radius``, ``curvature`` (of
        the autocorrelation at lag 0+) and ``mean_square_slope``.
    lags : list of float
        For the autocorrelation and the memory curves: any reals up to half the duration.
    dt, transient : float
        The time step and the time discarded first: 0.1 and 50, or 0.2 and 20 if matrix-free.
        Correlated input lengthens that transient to five correlation times, but at most tenfold.
        With a ``signal`` they are 0.1 and 0.
    networks : int
        How many independent networks to average. With one, the standard errors leave out the
        scatter between networks, which usually is the larger part. With ``weights`` these are
        trials on that one matrix, each with its own input.
    transfer : str, sympy.Expr or callable
        The transfer function: a name, a formula in ``x``, an expression or a callable.
    engine : {"auto", "dense", "sparse", "matrix-free"}
        "matrix-free" draws the couplings only along the directions visited, for short runs of very
        large networks. "auto" takes it above 50,000 units, where it needs less memory. "sparse"
        holds only the links of ``weights``, and gives the numbers of "dense". "auto" takes it for
        a sparse matrix with up to a fifth of its entries filled.
    rng : int or numpy.random.Generator, optional
        The seed, or a generator to draw one from. The result's ``rng`` attribute repeats the run.
    precision : {"auto", "int8", "float32", "float64"}
        How the couplings are stored. "auto" is 8 bits for drawn couplings, and the
        precision of ``weights`` for given ones.
    weights : (n, n) array or sparse matrix, optional
        A matrix W of your own. The couplings are ``g * W``, diagonal included.
    initial_state : float or (n,) array, optional
        The state before the transient.
    initial_variance : float
        The variance of the Gaussian initial state, if none is given, and of the replica's.
    record : int or list of int, optional
        Keep the ``trajectory`` of the first so many units, or of those listed.
    record_every : int
        Steps between recorded samples.
    record_input : bool
        Keep the ``input`` signal, the sum of the units' noise over sqrt(n), averaged from each
        sample to the next.
    record_weights : bool
        Keep the matrix W, as ``weights``. The couplings are ``g * W``. The sparse engine keeps
        ``link_weight``, ``link_target`` and ``link_source`` instead.
    record_final_state : bool
        Keep every unit's ``final_state``. Given as ``initial_state``, with those ``weights``,
        ``transient=0`` and another seed, it continues the run.
    directions : int
        How many directions of the input the memory averages over.
    leak : float, optional
        A number in (0, 1] makes the network the map x <- (1 - leak) x + leak J phi(x) + input.
        A step lasts ``leak``, so there is no ``dt``, and lags are multiples of it.
    correlation_time : float
        Of each unit's input; 0 is white. Either way, and in a map too, ``sigma`` is the standard
        deviation of an uncoupled unit.
    signal : (time,) or (time, features) array, optional
        An input u of your own, on top of the noise; ``sigma=0`` leaves it alone. Each sample is
        held for one step, from the start of the transient. It adds ``input_weights @ u`` to dx/dt,
        and ``leak`` times that to a map's step. The memory, ``curvature`` and ``static_variance``
        cannot be measured with it.
    input_weights : (n,) or (n, features) array or sparse matrix, optional
        How the signal reaches the units. By default a single feature reaches all with weight 1.
    threads : int, optional
        At most this many threads; by default all cores. The numbers do not depend on it.
    progress : bool, optional
        Show a progress bar on stderr. By default a long run shows one on a terminal or in a
        notebook.

    Returns
    -------
    xarray.Dataset
        Each measure and its ``<name>_stderr``, two of which cover about 95%.

    Raises
    ------
    ParameterError
        For a malformed argument, a run that cannot fit in memory or is too short for its measures,
        a step too large for the coupling, or a state that diverges.

    Examples
    --------
    >>> import drivennet as dn
    >>> run = dn.simulate([0.5, 3], 0.5, n=400, duration=50, measure="lyapunov_exponent", rng=1)
    >>> (run.lyapunov_exponent > 0).values
    array([False,  True])
    """
    g_axis, sigma_axis = parameter_axis("g", given.g), parameter_axis("sigma", given.sigma)
    threads = available_cores()
    if given.threads is not None:
        threads = min(whole_number("threads", given.threads, 1), threads)
    shown = None if given.progress is None else switch("progress", given.progress)
    settings = settings_of(given)
    points = list(product(g_axis.ravel().tolist(), sigma_axis.ravel().tolist()))
    memory_budget.check_memory(settings, len(points))
    check_points(settings, points)
    warn_of_doubts(settings)
    side_by_side = min(
        memory_budget.networks_at_once(settings, len(points), threads), settings.networks
    )

    def run(index: int, stop: threading.Event) -> list[Outcome]:
        outcomes = run_network(settings, index, points, threads // side_by_side, stop, progress.add)
        for outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome
        return outcomes

    with Progress(shown, len(points) * settings.networks) as progress:
        outcomes = map_on_threads(run, range(settings.networks), side_by_side)
    return with_weights(build_dataset(settings, g_axis, sigma_axis, outcomes), settings)
