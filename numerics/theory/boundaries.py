"""Curves in the plane of coupling and input.

Equation numbers are those of Schuecker, Goedeke and Helias, arXiv:1603.01880.
"""

from drivennet.numerics import precise
from drivennet.numerics.doubles import boundaries as in_doubles
from drivennet.numerics.theory.dispatch import Solver
from drivennet.numerics.theory.shapes import of_coupling, of_input


@of_input
def critical_coupling(digits: bool) -> Solver:
    """The coupling g_c at which the network becomes chaotic (equation 20).

    A transfer function without a transition, such as ``linear``, raises ``NoSolutionError``.
    Where states coexist, this boundary and the others can lie on the unstable state that divides
    them, which a network never settles in; ``stationary_states`` shows whether they coexist.

    Returns
    -------
    float or array
        The coupling; 1 for tanh without input.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.critical_coupling(0.125**0.5), 9)
    1.475568034
    """
    return precise.boundaries.critical_coupling if digits else in_doubles.critical_coupling


@of_coupling
def critical_noise(digits: bool) -> Solver:
    """The input amplitude that just suppresses chaos (equation 20).

    It inverts ``critical_coupling``. A coupling that is not chaotic even without input, below 1 for
    tanh, raises ``NoSolutionError``.

    Returns
    -------
    float or array
        The amplitude sigma; 0 for tanh at ``g=1``.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.critical_noise(1.6741388383745326), 10)
    0.5
    """
    return precise.boundaries.critical_noise if digits else in_doubles.critical_noise


@of_input
def instability_coupling(digits: bool) -> Solver:
    """The coupling at which the dynamics becomes locally unstable.

    There the spectral radius is 1 (equation 18 as an equality). If it never is, ``NoSolutionError``
    is raised.

    Returns
    -------
    float or array
        The coupling; 1 for tanh without input.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.instability_coupling(0.5), 10)
    1.3713257608
    """
    return precise.boundaries.instability_coupling if digits else in_doubles.instability_coupling


@of_input
def optimal_coupling(digits: bool) -> Solver:
    """The coupling at which the network memory capacity is largest.

    The capacity is the integral of equation 23. Where states coexist, the largest is taken over all
    of them. A capacity that keeps rising, as for ``linear``, raises ``NoSolutionError``.

    Returns
    -------
    float or array
        The coupling. At ``sigma=0`` it is the limit of small sigma, 1 for tanh.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.optimal_coupling([0.1, 3]).round(2)
    array([1.06, 5.45])
    """
    return precise.boundaries.optimal_coupling if digits else in_doubles.optimal_coupling
