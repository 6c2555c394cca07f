"""The stability of the stationary state.

Equation numbers are those of Schuecker, Goedeke and Helias, arXiv:1603.01880.
"""

from drivennet.numerics import precise
from drivennet.numerics.doubles import quantities as doubles
from drivennet.numerics.theory.dispatch import Solver
from drivennet.numerics.theory.shapes import name_of_state, of_state


@of_state
def spectral_radius(digits: bool) -> Solver:
    """The radius of the disk of the Jacobian's eigenvalues, around -1.

    Above 1 the dynamics is locally unstable, which chaos requires (equation 18).

    Returns
    -------
    float or array
        The spectral radius.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.spectral_radius(2, 0.5), 10)
    1.1862660432
    """
    return precise.quantities.spectral_radius if digits else doubles.spectral_radius


@of_state
def ground_state_energy(digits: bool) -> Solver:
    """The lowest energy E0 of the Schrödinger equation (equation 17).

    It is negative in the chaotic regime.

    Returns
    -------
    float or array
        The energy. Where the quantum potential is flat, as at ``g=0``, it is the potential's value.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.ground_state_energy(2, 0.5), 9)
    -0.111781327
    """
    return precise.quantities.ground_state_energy if digits else doubles.ground_state_energy


@of_state
def lyapunov_exponent(digits: bool) -> Solver:
    """The largest Lyapunov exponent, for a fixed realisation of the input.

    It follows from the ground state of equation 17 (equation C11; the step ``lyapunov_exponent``).
    At ``sigma=0`` it is the limit of small sigma. If the network then rests on a kink, as with
    ``relu``, a simulation without any input gives about ``spectral_radius - 1`` instead.

    Returns
    -------
    float or array
        The exponent per time constant; ``g - 1`` for a silent tanh network.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.lyapunov_exponent([1.5, 2], 0.5).round(8)
    array([-0.03521621,  0.05441042])
    """
    return precise.quantities.lyapunov_exponent if digits else doubles.lyapunov_exponent


@of_state
def replica_overlap(digits: bool) -> Solver:
    """The covariance at which two copies of a network with the same input settle.

    In the chaotic regime it is the smaller root of equation 11 in c, at the stationary variance
    (the step ``replica_overlap``). Shared input keeps it above the static variance.

    Returns
    -------
    float or array
        The overlap. Outside the chaotic regime the copies synchronise, and it equals the variance.

    Examples
    --------
    >>> import drivennet as dn
    >>> round(dn.replica_overlap(2, 0.5), 3)
    1.066
    """
    return precise.quantities.replica_overlap if digits else doubles.replica_overlap


@name_of_state
def regime(digits: bool) -> Solver:
    """Whether the dynamics is contracting, expansive or chaotic.

    Expansive dynamics is locally unstable (equation 18), and yet below the transition to chaos
    (equation 20). A boundary belongs to its calmer side.

    Returns
    -------
    str or array
        ``"contracting"``, ``"expansive"`` or ``"chaotic"``.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.regime([1.2, 1.5, 2], 0.5).tolist()
    ['contracting', 'expansive', 'chaotic']
    """
    return precise.quantities.regime if digits else doubles.regime
