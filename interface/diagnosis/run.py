"""The public ``diagnose``."""

from typing import TYPE_CHECKING, Any

import xarray as xr

from drivennet.diagnosis.dataset import build_dataset, with_parameters
from drivennet.diagnosis.doubts import Doubt
from drivennet.diagnosis.recording import Recording, duration_of, recording_of
from drivennet.diagnosis.statistics import gather
from drivennet.diagnosis.verdict import Judgement, judge
from drivennet.simulation.progress import Progress
from drivennet.simulation.validation import switch

if TYPE_CHECKING:
    from drivennet.derivations.model.transfer import TransferLike


def diagnose(
    recording: Any,
    *,
    dt: Any = None,
    transfer: "TransferLike | None" = None,
    time_constant: Any = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Tell from the activity of some units whether their network is chaotic.

    White input gives the autocorrelation a kink at zero lag. Right after it, the curve is concave
    in a chaotic network and convex in any other. See :doc:`/recordings`.

    Parameters
    ----------
    recording : array, DataFrame, Series, DataArray or Dataset
        The units' activity, with the shape (time, units), or (time,) for one unit. An index, a
        column or a coordinate of times gives ``dt``. A Dataset is a run of :func:`simulate` with
        ``record=``. NaN, infinities, masked entries and missing times are gaps. Constant and empty
        units are left out.
    dt : float or timedelta, optional
        The time between samples. It must agree with any time labels. Without either, time is
        counted in samples. Labels that are dates or timedeltas count in seconds.
    transfer : str, sympy.Expr or callable, optional
        The network's transfer function, if its parameters are wanted. The recording must then be
        that function's argument, unscaled. The verdict does not use it.
    time_constant : float or timedelta, optional
        The units' time constant, in the unit of ``dt``, if it is known. With ``transfer`` it is
        held fixed, which sharpens the other estimates. With or without, ``notes`` gives the
        sampling and the length in time constants, and a ``dt`` above it means no verdict.
    progress : bool, optional
        Show a progress bar on stderr. By default a long wait shows one on a terminal or in a
        notebook.

    Returns
    -------
    xarray.Dataset
        ``verdict`` is "chaotic", "not chaotic" or "undecided". ``reason`` says why, and what would
        help; ``cause`` is a word for it if undecided. ``assumption`` says what a verdict assumes,
        and ``notes`` what was left out. ``curvature`` and ``curvature_stderr`` are in the
        recording's unit squared over that of ``dt`` squared, and tell of chaos only if
        ``model_fits``. ``autocorrelation``, its ``_stderr`` and its ``_fit`` run over the first
        lags. ``slope`` is the fit's at zero lag, and ``noise_variance`` that of white measurement
        noise.

        With ``transfer`` it also holds ``g``, ``sigma``, ``time_constant`` and
        ``lyapunov_exponent``, each with its ``_stderr``. The last two are in the unit of ``dt``
        and its inverse. What cannot be estimated is NaN.

    Raises
    ------
    ParameterError
        For a malformed argument, or time labels that repeat, go back or contradict ``dt``. A
        recording that the test does not suit is no error, but undecided.

    Examples
    --------
    >>> import drivennet as dn
    >>> run = dn.simulate(2.5, 0.5, n=500, duration=300, record=100, rng=1)
    >>> result = dn.diagnose(run)
    >>> result.verdict.item()
    'chaotic'
    >>> bool(result.curvature < -2 * result.curvature_stderr)
    True
    """
    shown = None if progress is None else switch("progress", progress)
    if transfer is not None:  # SymPy and Numba are slow to import, and a verdict needs neither
        from drivennet.derivations.model.transfer import as_transfer
        from drivennet.diagnosis.parameters import Parameters, estimate

        transfer = as_transfer(transfer)
    with Progress(shown, 2, unit="pass") as bar:
        data = recording_of(recording, dt, bar.add)
        known = duration_of("time_constant", time_constant, data.time_unit)
        if obstacle := data.obstacle or _coarseness(data, known):
            judgement = Judgement("undecided", obstacle.reason, obstacle.cause)
        else:
            values = data.samples * data.units
            statistics = gather(data, progress=lambda done: bar.add(done / values))
            judgement = judge(statistics, data.dt)
    notes = list(data.notes)
    if known:
        notes.append(
            f"The recording has {known / data.dt:.3g} samples for each time constant, and "
            f"spans {data.samples * data.dt / known:,.0f} of them."
        )
    if transfer is None:
        return build_dataset(data, judgement, notes)
    if judgement.model_fits:
        parameters = estimate(statistics, transfer, data.dt, known)
    else:
        parameters = Parameters(remark="No parameters were estimated, for the same reason.")
    notes += filter(None, [parameters.remark])
    return with_parameters(build_dataset(data, judgement, notes), parameters, transfer.text)


def _coarseness(data: Recording, time_constant: float | None) -> Doubt | None:
    if time_constant is None or data.dt <= time_constant:
        return None
    unit = " (time is counted in samples)" if data.time_unit == "samples" else ""
    return Doubt(
        "coarse",
        f"The sampling is too coarse: a step of {data.dt:g}{unit} does not resolve a time constant "
        f"of {time_constant:g}. Check that both have the same unit, and sample five times in a "
        "time constant or more.",
    )
