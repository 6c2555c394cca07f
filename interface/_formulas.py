"""The ledger's statements, for users' own analyses."""

from types import SimpleNamespace

import sympy as sp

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


def formula(id: str, *, transfer: TransferLike = "tanh") -> sp.Basic:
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

    Returns
    -------
    A ``sympy.Eq`` or an inequality, or a ``sympy.Tuple`` of those that hold together.

    Examples
    --------
    >>> import drivennet as dn
    >>> dn.formula("potential").rhs.diff(dn.symbols.c)
    -c + g**2*PairMean(0, 0, c, c_0)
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
    return with_numerical_means(ledger.statement(id), function)
