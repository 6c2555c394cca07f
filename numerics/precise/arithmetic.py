"""Working precision, and the refinement that establishes a result's digits.

The arithmetic is Arb's. A ball's radius tracks rounding only; the error of a quadrature shows as
the difference between two precisions, since every rule grows with the precision.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from flint import arb, ctx, fmpq
from mpmath import libmp

from drivennet.derivations.model.errors import ConvergenceError, ParameterError
from drivennet.derivations.model.transfer import Transfer, X

MAX_DIGITS = 200
MAX_TWO_POINT_DIGITS = 60
# Two-point means are dearer with a static part, and dearest with a fractional power at a kink.
MAX_STATIC_DIGITS = 30
MAX_FRACTIONAL_DIGITS = 6
# Cancellation may cost this many digits beyond a limit.
SPARE_DIGITS = 60
# In nominal microseconds of one core. Work is counted and not timed, so that a call ends the same
# way on every machine.
MAX_WORK = 100_000_000

_TOO_MUCH_WORK = "it exceeds the limit on work (about two minutes); ask for fewer digits"
_GUARD_DIGITS = 3
_STEP_DIGITS = 4
_LOCK = threading.RLock()


class Unresolved(Exception):
    """Noise has swamped a quantity; a higher precision may resolve it."""


class Exhausted(Exception):
    """A limit on the work was met, which a higher precision cannot cure."""


@dataclass(frozen=True)
class Precision:
    """A relative tolerance of 10^-digits, and the rules that reach it."""

    digits: int

    @property
    def tolerance(self) -> arb:
        return (arb(10) ** -self.digits).mid()

    @property
    def noise(self) -> arb:
        """A relative size below which the sign of a computed difference means nothing."""
        return 1000 * self.tolerance

    def blur(self, *orders: int) -> arb:
        """A factor within the tolerance of 1, which differs between means and between precisions.

        Two passes can cut off the very same tail, and so agree on a result that this tail decides.
        Blurring each mean by what its tails may hold makes such a dependence show.
        """
        turns = math.sqrt(2 + self.digits) * (3 + sum((n + 2) * 7**k for k, n in enumerate(orders)))
        return 1 + self.tolerance * (turns * math.pi % 1 - 0.5) / 4

    @property
    def bits(self) -> int:
        # Well beyond the tolerance: interpolants are stored by their monomial coefficients.
        return int(5.5 * self.digits) + 40

    @property
    def quadrature_nodes(self) -> int:
        # Enough for a Gaussian of any width on a panel [a, 2a]. Even, so that none is a midpoint.
        return 2 * math.ceil(0.42 * self.digits + 1)

    @property
    def interpolation_nodes(self) -> int:
        return 2 * math.ceil(0.7 * self.digits + 2)

    @property
    def reach(self) -> float:
        """The number of standard deviations at which a Gaussian has become negligible."""
        return math.sqrt(2 * math.log(10) * (self.digits + 3))


@contextmanager
def working_bits(bits: int) -> Iterator[None]:
    """Set python-flint's precision, which is global, for one thread at a time."""
    with _LOCK, ctx.workprec(bits):
        yield


class _Meter(threading.local):
    spent = 0.0


_METER = _Meter()


def spend(operations: float) -> None:
    """Count arithmetic operations that are about to be made at the current precision."""
    _METER.spent += operations * (0.2 + (ctx.prec / 1000) ** 1.5)
    if _METER.spent > MAX_WORK:
        raise Exhausted(_TOO_MUCH_WORK)


@contextmanager
def metered(what: str, digits: int) -> Iterator[None]:
    """Give one call its allowance of work, and word its failures for the user."""
    _METER.spent = 0.0
    try:
        yield
    except (Exhausted, Unresolved) as failure:
        raise _failure(what, str(failure), digits, arb(1)) from None


def require_digits(digits: int, what: str, transfer: Transfer, two_point: bool) -> int:
    """Refuse too many digits at once. Return the highest working precision allowed."""
    limit, cause = MAX_DIGITS, ""
    if two_point and _has_root_at_kink(transfer):
        limit, cause = MAX_FRACTIONAL_DIGITS, " with a fractional power at a kink"
    elif two_point and not transfer.is_odd:
        limit, cause = MAX_STATIC_DIGITS, " with a transfer function that is not odd"
    elif two_point:
        limit, cause = MAX_TWO_POINT_DIGITS, ", which needs two-point means"
    if not 1 <= digits <= limit:
        raise ParameterError(f"digits={digits} is out of range: use 1 to {limit} for {what}{cause}")
    return limit + SPARE_DIGITS


@lru_cache(maxsize=32)
def _has_root_at_kink(transfer: Transfer) -> bool:
    powers = {power for piece in transfer.pieces for power in piece.atoms(sp.Pow)}
    bases = [power.base for power in powers if not power.exp.is_Integer]
    return any(base.subs(X, kink).is_zero for base in bases for kink in transfer.kinks)


def refine(
    compute: Callable[[Precision], arb],
    digits: int,
    what: str,
    transfer: Transfer,
    *,
    two_point: bool = False,
    scale: Callable[[Precision], arb] | None = None,
) -> mpmath.mpf:
    """Raise the precision until two passes agree to ``digits``, and return the finer one.

    The digits are those of the result itself, or of ``scale`` where that is larger.
    """
    highest = require_digits(digits, what, transfer, two_point)
    working, previous, reached = digits + _GUARD_DIGITS, None, arb(1)
    cause = "the result is zero, or cancels to too many digits"
    with metered(what, digits):
        while True:
            precision, step, before = Precision(working), _STEP_DIGITS, _METER.spent
            with working_bits(precision.bits):
                try:
                    value = compute(precision)
                    if value.is_nan():
                        raise Unresolved(cause)
                except Unresolved as failure:
                    value, cause, step = None, str(failure), max(10, working // 2)
                except Exhausted as failure:
                    raise _failure(what, str(failure), digits, reached) from None
                if value is not None and previous is not None:
                    reached = _error_bound(value, previous[1], scale(precision) if scale else None)
                    missing = digits + float(reached.log_base(10)) if reached > 0 else 0
                    if missing <= 0:
                        return to_mpf(value, digits)
                    # That is the coarser pass's error, so this pass may be good already.
                    step = max(step, math.ceil(missing) + 2 - (working - previous[0]))
                    if reached == 1 and working - previous[0] == _STEP_DIGITS:
                        step = max(step, working // 2)
            previous = None if value is None else (working, value)
            if working + _STEP_DIGITS > highest:
                raise _failure(what, f"{cause} (limit: {highest} working digits)", digits, reached)
            # A long step is followed by a short one that confirms it, so leave room for that.
            step = max(_STEP_DIGITS, min(step, highest - _STEP_DIGITS - working))
            # The work grows at least as the cube of the digits, so its end can be foreseen.
            if _METER.spent + (_METER.spent - before) * (1 + step / working) ** 3 > MAX_WORK:
                hopeless = reached == 1 and working > digits + _GUARD_DIGITS
                cause = f"{cause} (at the limit on work)" if hopeless else _TOO_MUCH_WORK
                raise _failure(what, cause, digits, reached)
            working += step


def _error_bound(fine: arb, coarse: arb, scale: arb | None) -> arb:
    """Ten times the relative difference of two passes, and at most 1."""
    if fine.is_exact() and fine == coarse:
        return arb(0)
    size = abs(fine.mid()) if scale is None else abs(fine.mid()).max(scale.mid())
    error = (10 * (abs(fine.mid() - coarse.mid()) + fine.rad()) / size).mid()
    return error if error < 1 else arb(1)


def _failure(what: str, cause: str, digits: int, reached: arb) -> ConvergenceError:
    message = f"{what} was not found: {cause}"
    return ConvergenceError(message, 10.0**-digits, float(reached))


def to_mpf(value: arb, digits: int) -> mpmath.mpf:
    """An ordinary mpf with two digits to spare, whatever mpmath's own precision is."""
    if not value.is_finite():
        return mpmath.inf
    mantissa, exponent = map(int, value.mid().man_exp())
    return mpmath.mpf((mantissa, exponent), dps=digits + 2, rounding=libmp.round_nearest)


def exact(number: Any) -> sp.Expr:
    """A number as an exact SymPy number. A float stands for its binary value."""
    if isinstance(number, sp.Basic) and not number.is_Float:
        return number
    if hasattr(number, "_mpf_"):
        return sp.Rational(*libmp.to_rational(number._mpf_))
    return sp.Rational(number)


def to_arb(number: sp.Expr) -> arb:
    """An exact SymPy number at the current precision."""
    if number.is_Rational:
        return arb(fmpq(int(number.p), int(number.q)))
    if number in (sp.oo, sp.zoo):
        return arb.pos_inf()
    rounded = to_arb(sp.Rational(number.evalf(libmp.prec_to_dps(ctx.prec) + 10)))
    return rounded * arb(1, arb(2) ** -ctx.prec)
