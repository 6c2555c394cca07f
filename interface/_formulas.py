"""The ledger's statements, for users' own analyses."""

from types import SimpleNamespace
from typing import Any

import sympy as sp

from drivennet._substitution import substituted, without_assumptions
from drivennet.derivations import ledger
from drivennet.derivations.language import notation
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import TransferLike, as_transfer
from drivennet.derivations.step import covers
from drivennet.numerics.expressions import with_numerical_means

#: The symbols and functions of the formulas, such as ``symbols.g``, ``symbols.sigma``,
#: ``symbols.c``, ``symbols.c0``, ``symbols.q``, ``symbols.tau`` and ``symbols.psi``.
symbols = SimpleNamespace(
    **{
        name: value
        for name, value in vars(notation).items()
        if name != "X" and isinstance(value, sp.Symbol | sp.FunctionClass)
    }
)


def formulas() -> list[str]:
    """The ids that :func:`formula` takes, in the order of the argument.

    >>> import drivennet as dn
    >>> "transition_criterion" in dn.formulas()
    True
    """
    return [step.id for step in ledger.steps()]


def formula(
    id: str, *, transfer: TransferLike = "tanh", plain: bool = False, **values: Any
) -> sp.Basic:
    """The derived statement of a step, ready for ``subs``, ``diff``, ``latex`` and ``lambdify``.

    Parameters
    ----------
    id
        One of :func:`formulas`.
    transfer
        The function that the statement's Gaussian means are evaluated for by ``lambdify`` and
        ``evalf``. ``Mean(n, c0)`` is the mean of the n-th derivative of phi at variance c0, and
        ``PairMean(m, n, c, c0)`` that of a product at covariance c. Order -1 is the primitive.
        ``lambdify`` takes them in doubles, or for the module ``"mpmath"`` by ``mpmath.quad``, at
        the precision that mpmath has when the function is called.
    plain
        Use symbols without assumptions, so that their names will do: ``.diff("g")``. Otherwise they
        are those of ``symbols``, and SymPy takes ``"g"`` for another symbol.
    **values
        Numbers or SymPy expressions to put in, as in ``g=2``. A name that the statement lacks is
        refused. Text must spell a number, such as ``"3/2"``, and is never evaluated.

    Returns
    -------
    A ``sympy.Eq`` or an inequality, or a ``sympy.Tuple`` of those that hold together.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.formula("potential", plain=True).rhs.diff("c")
    -c + g**2*PairMean(0, 0, c, c_0)
    >>> dn.formula("decay_time", g=2)
    Eq(tau_inf, 1/sqrt(1 - 4*Mean(1, c_0)**2))
    """
    step, function = ledger.step(id), as_transfer(transfer)
    if not covers(step.scope, function):
        general = f"general_{id}"
        concern = "tanh" if step.scope == "tanh" else "odd functions"
        remedy = (
            f"use {general!r}" if general in formulas() else "see the ids that begin 'general_'"
        )
        raise ParameterError(
            f"{id!r} holds for {concern}, not transfer={function.text!r}; {remedy}"
        )
    statement = ledger.statement(id)
    if values:
        statement = substituted(id, statement, values, vars(symbols))
    return with_numerical_means(without_assumptions(statement) if plain else statement, function)
