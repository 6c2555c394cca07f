"""Measures one given reservoir on the simulator, and sets the prediction beside it."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from drivennet._weights import coupling_of
from drivennet.derivations.model.errors import DrivennetError
from drivennet.derivations.model.transfer import TransferLike
from drivennet.reservoir._nodes import read_reservoir
from drivennet.reservoir._predict import predict_for_units
from drivennet.simulation.attributes import version
from drivennet.simulation.machine.team import available_cores
from drivennet.simulation.measures.blocks import BLOCKS, FEWEST_BLOCKS
from drivennet.simulation.measures.statistics import Estimate, time_average
from drivennet.simulation.reservoir import Reservoir, ReservoirRun, run_reservoir
from drivennet.simulation.validation import seed_of, switch, whole_number

# ReservoirPy's default has 10 Gaussian links a unit at 100 units, which count as 3.3 +- 0.2 inputs.
_FEWEST_INPUTS = 2.25
_PREDICTED = ("lyapunov_exponent", "mean_square_state", "local_exponent")


def measure(
    reservoir: Any,
    signal: ArrayLike,
    *,
    warmup: int = 100,
    input_weights: ArrayLike | None = None,
    bias: ArrayLike | None = None,
    lr: ArrayLike | None = None,
    transfer: TransferLike | None = None,
    record_states: bool = False,
    predict: bool = True,
    rng: int | np.random.Generator | None = 0,
    threads: int | None = None,
) -> xr.Dataset:
    """Run your own reservoir on a signal, and measure its Lyapunov exponent.

    The run is ``r <- (1 - lr) r + lr phi(W r + W_in u + bias)`` from ``r = 0``, in doubles.

    Parameters
    ----------
    reservoir : ReservoirPy node, matrix, tuple or mapping
        A ``reservoirpy.nodes.Reservoir``, which is left unchanged, and whose present state is not
        used. If it is not initialised, a copy is. Or the matrix W, dense or sparse; a tuple
        ``(W, W_in, bias, lr)``, which may end early; or a mapping with ``W``, ``Win`` or ``W_in``,
        ``bias``, ``lr`` or ``leak``, and ``activation`` or ``transfer``.
    signal : (time,) or (time, features) array
        One sample for each step.
    warmup : int
        How many samples at the start the averages leave out.
    input_weights : (units,) or (units, features) array or sparse matrix, optional
        W_in. This and the next three supply what ``reservoir`` lacks.
    bias, lr : float or (units,) array, optional
        By default 0 and 1. The leak rate is above 0 and at most 1.
    transfer : str, sympy.Expr or callable, optional
        The activation phi; by default tanh.
    record_states : bool
        Keep the ``states`` over (time, unit), as ReservoirPy's ``run`` returns them.
    predict : bool
        Set the prediction beside it. With many features, or input weights or biases that differ
        from unit to unit, that can take longer than the run.
    rng : int or numpy.random.Generator, optional
        The seed of the perturbation's first direction, which is all that is random.
    threads : int, optional
        At most this many; by default all cores. The measured numbers do not depend on it.

    Returns
    -------
    xarray.Dataset
        ``lyapunov_exponent``, per step, and ``mean_square_state``. Each has a ``_stderr``, which is
        that of its average over time, for this one reservoir. ``local_exponent`` is the growth in
        each step; it is ``-inf`` where a step wipes out the perturbation.

        ``predicted_lyapunov_exponent``, ``predicted_mean_square_state`` and
        ``predicted_local_exponent`` are the theory for this reservoir's rows of W_in and bias, and
        for its ``g``: sqrt(units) times the root mean square of W. They are NaN where
        ``prediction_note`` says why, as for a ring or a symmetric W; it also tells of doubts about
        a number. The theory is for infinitely many units. A stable reservoir follows its largest
        eigenvalue, so it lies above the prediction if that eigenvalue is well above ``g``.

    Raises
    ------
    ParameterError
        For a bad argument, a node with another equation, a whole model, or a state that diverges.

    Examples
    --------
    >>> import numpy as np
    >>> import drivennet as dn
    >>> rng = np.random.default_rng(1)
    >>> W, W_in = rng.normal(0, 0.9 / 300**0.5, (300, 300)), rng.choice([-1, 1], 300)
    >>> found = dn.reservoir.measure(W, np.sin(np.arange(500) / 5), input_weights=W_in, lr=0.3)
    >>> bool(found.lyapunov_exponent < 0)
    True
    """
    read, samples, note = read_reservoir(
        reservoir, signal, warmup, input_weights=input_weights, bias=bias, lr=lr, transfer=transfer
    )
    cores, keeps_states = available_cores(), switch("record_states", record_states)
    threads = cores if threads is None else min(whole_number("threads", threads, 1), cores)
    predicts, seed = switch("predict", predict), seed_of(rng)
    dataset = _dataset(run_reservoir(read, samples, keeps_states, seed, threads), warmup)
    dataset.attrs = {"drivennet_version": version(), "units": read.lr.size, "warmup": int(warmup)}
    dataset.attrs |= {"transfer": read.transfer.text, "rng": seed}
    if note:
        dataset.attrs["note"] = note
    return _with_prediction(dataset, read, samples, warmup) if predicts else dataset


def _dataset(run: ReservoirRun, warmup: int) -> xr.Dataset:
    variables: dict[str, Any] = {}
    for name, series in ("lyapunov_exponent", run.growth), ("mean_square_state", run.squares):
        variables[name], variables[f"{name}_stderr"] = _average(series[warmup:])
    variables["local_exponent"] = ("time", run.growth)
    coordinates = {"time": np.arange(run.growth.size)}
    if run.states is not None:
        variables["states"] = (("time", "unit"), run.states)
        coordinates["unit"] = np.arange(run.states.shape[1])
    return xr.Dataset(variables, coordinates)


def _average(series: np.ndarray) -> Estimate:
    if (mean := series.mean()) == -np.inf:
        return Estimate(mean, 0.0)
    if series.size < FEWEST_BLOCKS:
        return Estimate(mean, np.nan)
    blocks = min(BLOCKS, series.size)
    edges = series.size * np.arange(blocks + 1) // blocks
    return time_average(np.add.reduceat(series, edges[:-1]), np.diff(edges))


def _with_prediction(
    dataset: xr.Dataset, reservoir: Reservoir, signal: np.ndarray, warmup: int
) -> xr.Dataset:
    g, obstacle = coupling_of(
        reservoir.weights, is_odd=reservoir.transfer.is_odd and not reservoir.bias.any(),
        fewest_inputs=_FEWEST_INPUTS,
    )  # fmt: skip
    predicted, note = xr.full_like(dataset[list(_PREDICTED)], np.nan), ""
    if obstacle:
        note = f"the theory does not describe the matrix W: {obstacle}"
    elif np.ptp(reservoir.lr):
        note = "the theory is for one leak rate, and lr differs from unit to unit"
    else:
        try:
            predicted = predict_for_units(
                signal,
                g=g,
                lr=float(reservoir.lr[0]),
                input_weights=reservoir.input_weights,
                bias=reservoir.bias,
                transfer=reservoir.transfer,
                warmup=warmup,
            )
        except DrivennetError as error:
            note = str(error)
        else:
            if predicted.bound:
                note = "the predicted exponent is an upper bound: some samples saturate every unit"
            elif predicted.doubt:
                note = f"the predicted average has not settled: {predicted.doubt}"
    added = {f"predicted_{name}": predicted[name].variable for name in _PREDICTED}
    return dataset.assign(added).assign(g=g, prediction_note=note)
