"""Functions of the lag, and the potential.

Equation numbers are those of Schuecker, Goedeke and Helias, arXiv:1603.01880.
"""

from drivennet.numerics import precise
from drivennet.numerics.doubles import quantities as doubles
from drivennet.numerics.theory.dispatch import Solver
from drivennet.numerics.theory.shapes import of_covariance, of_lag


@of_lag
def autocorrelation(digits: bool) -> Solver:
    """The stationary autocorrelation c of a unit's activity (equation 7).

    It is even in the lag, and falls from the variance to the static variance.

    Returns
    -------
    float or array
        The autocorrelation, not normalised.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.autocorrelation([0, -3.4924331384], 2, 0.5).round(7)
    array([1.9699105, 0.9849553])
    """
    return precise.quantities.autocorrelation if digits else doubles.autocorrelation


@of_covariance
def potential(digits: bool) -> Solver:
    """The potential V(c; c0) in which the autocorrelation moves (equation 10).

    It belongs to the stationary variance c0. No covariance exceeds the variance, so a ``c`` beyond
    -c0 or c0 raises ``ParameterError``.

    Returns
    -------
    float or array
        The potential, which is 0 at ``c=0``.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.potential(dn.variance(2, 0.5), 2, 0.5), 10)  # -sigma**4 / 2
    -0.03125
    """
    return precise.quantities.potential if digits else doubles.potential


@of_lag
def quantum_potential(digits: bool) -> Solver:
    """The potential W of the Schrödinger equation (equation 17).

    It is even in the lag, and rises to the inverse square of the decay time.

    Returns
    -------
    float or array
        The quantum potential.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.quantum_potential([0, 1e6], 2, 0.5).round(6)
    array([-0.407227,  0.067967])
    """
    return precise.quantities.quantum_potential if digits else doubles.quantum_potential


@of_lag
def ground_state(digits: bool) -> Solver:
    """The ground state psi of the Schrödinger equation (equation 17).

    It is positive and even, and its square integrates to 1 over all lags.

    Returns
    -------
    float or array
        The wave function. Where the potential is flat, as at ``g=0`` or in a silent network, the
        state spreads without bound and its limit is 0.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.ground_state(-1, 2, 0.5) == dn.ground_state(1, 2, 0.5) < dn.ground_state(0, 2, 0.5)
    True
    """
    return precise.quantities.ground_state if digits else doubles.ground_state


@of_lag
def memory_curve(digits: bool) -> Solver:
    """How well a linear readout recalls the input of a given age (equation 22).

    At ``sigma=0`` the memory is the limit of small sigma, since no input leaves nothing to recall.

    Returns
    -------
    float or array
        A density per unit lag, in units of K/N. It is 0 at negative lags, and at lag 0 its limit
        from above.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.memory_curve([-1, 0], 1.5, 0.5).round(6)
    array([0.      , 0.569878])
    """
    return precise.quantities.memory_curve if digits else doubles.memory_curve


@of_lag
def network_memory_curve(digits: bool) -> Solver:
    """The memory curve less what the leak of a single unit recalls (equation 23).

    At ``sigma=0`` the memory is the limit of small sigma, since no input leaves nothing to recall.

    Returns
    -------
    float or array
        A density per unit lag, in units of K/N. It is 0 up to lag 0.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.network_memory_curve([0, 1e6], 1.5, 0.5)
    array([0., 0.])
    """
    return precise.quantities.network_memory_curve if digits else doubles.network_memory_curve
