"""The stationary state, and its memory.

Equation numbers are those of Schuecker, Goedeke and Helias, arXiv:1603.01880.
"""

from typing import TYPE_CHECKING, Any, overload

from drivennet.derivations.model.transfer import TransferLike
from drivennet.numerics import precise
from drivennet.numerics.doubles import quantities as doubles
from drivennet.numerics.doubles.solution import StationaryState
from drivennet.numerics.theory import timing
from drivennet.numerics.theory.dispatch import Numbers, Solver, list_states
from drivennet.numerics.theory.shapes import documented, of_state

if TYPE_CHECKING:
    from drivennet.numerics.theory.signatures import PreciseState


@of_state
def variance(digits: bool) -> Solver:
    """The variance c0 of a unit's activity in the stationary state.

    It conserves the energy of the particle in the potential (equation 11; the step
    ``variance_condition``), and includes the static part.

    Returns
    -------
    float or array
        The variance; 0 for a silent network.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.variance(2, 0.5), 10)
    1.9699105034
    >>> dn.variance([0.5, 1.5], 0).round(6)
    array([0.      , 0.747686])
    """
    return precise.quantities.variance if digits else doubles.variance


@of_state
def static_variance(digits: bool) -> Solver:
    """The static part q of the variance, which the autocorrelation tends to.

    It is the variance across units of their mean activities (the step ``static_variance``, which
    extends equation 11).

    Returns
    -------
    float or array
        The static variance; 0 for an odd transfer function.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.static_variance(2, 0.5, transfer="tanh(x + 1/2)"), 8)
    1.11799027
    """
    return precise.quantities.static_variance if digits else doubles.static_variance


@of_state
def decay_time(digits: bool) -> Solver:
    """The time constant of the autocorrelation's exponential tail.

    It follows from equation 7 at long lags (the step ``decay_time``).

    Returns
    -------
    float or array
        The decay time; ``inf`` at the onset of chaos without input, where the tail is not
        exponential.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.decay_time(2, 0.5), 10)
    3.8357580623
    """
    return precise.quantities.decay_time if digits else doubles.decay_time


@of_state
def memory_capacity(digits: bool) -> Solver:
    """The integral of the memory curve over all lags (equation 24).

    At ``sigma=0`` the memory is the limit of small sigma, since no input leaves nothing to recall.
    That limit is 1 below the onset of chaos, and 0 above it.

    Returns
    -------
    float or array
        The capacity in units of K/N, between 0 and 1.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.memory_capacity(1.5, 0.5), 10)
    0.864093313
    """
    return precise.quantities.memory_capacity if digits else doubles.memory_capacity


@of_state
def network_memory_capacity(digits: bool) -> Solver:
    """The part of the memory capacity that is due to the couplings.

    It is the integral of equation 23 (the step ``network_memory_capacity``). At ``sigma=0`` the
    memory is the limit of small sigma, since no input leaves nothing to recall.

    Returns
    -------
    float or array
        The capacity in units of K/N.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.network_memory_capacity(1.5, 0.5), 10)
    0.5791541493
    """
    return precise.quantities.network_memory_capacity if digits else doubles.network_memory_capacity


@overload
def stationary_states(
    g: Numbers,
    sigma: Numbers,
    *,
    transfer: TransferLike = ...,
    digits: None = ...,
    leak: Numbers = ...,
    correlation_time: Numbers = ...,
) -> tuple[StationaryState, ...]: ...
@overload
def stationary_states(
    g: Numbers, sigma: Numbers, *, transfer: TransferLike = ..., digits: int
) -> tuple["PreciseState", ...]: ...
@documented
def stationary_states(
    g: Numbers,
    sigma: Numbers,
    *,
    transfer: TransferLike = "tanh",
    digits: int | None = None,
    leak: Numbers = None,
    correlation_time: Numbers = 0,
) -> tuple[Any, ...]:
    """Every stationary state at one point (the step ``general_variance_condition``).

    The other functions take a position in this tuple as ``state``. Unstable states that divide
    two stable ones are included. At ``sigma=0`` these are the states that weak input leaves.

    Returns
    -------
    tuple of StationaryState
        Records with ``variance`` and ``static_variance``, ascending in variance; empty if the
        activity grows without bound. ``g`` and ``sigma`` must be single numbers.

    Examples
    --------
    >>> import drivennet as dn
    >>> len(dn.stationary_states(0.75, 0.1, transfer="tanh(x) + 2*tanh(x)**3"))
    3
    """
    return list_states(transfer, digits, g=g, sigma=sigma, **timing.given(leak, correlation_time))
