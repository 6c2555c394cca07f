"""Runs a step's checks on every alteration of its statement."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from drivennet.verification.harness.alterations.excuses import follows, listed
from drivennet.verification.harness.alterations.generate import (
    Altered,
    alterations_of,
    relations_of,
)
from drivennet.verification.harness.evidence import Mismatch, Undecided, collecting

Reader = Callable[[sp.Basic], None]


@dataclass
class Tally:
    """The report's ``alterations``. ``tried`` leaves out those that are equivalent or excused."""

    tried: int = 0
    survived: int = 0
    equivalent: int = 0
    excused: list[dict[str, str]] = field(default_factory=list)
    survivors: list[str] = field(default_factory=list)


def try_alterations(step: str, statement: sp.Basic, checks: Sequence[Reader]) -> Tally:
    """``checks`` have passed on the statement itself, and come cheapest first."""
    tally, reasons, queue = Tally(), listed(step, statement), list(checks)
    unused = set(reasons)
    for altered in alterations_of(statement):
        pair = altered.old, altered.new
        excuses = reasons.keys() & {pair, (*pair, sp.Integer(altered.index))}
        if follows(*(relations_of(one)[altered.index] for one in (altered.statement, statement))):
            tally.equivalent += 1
        elif (survivor := _survivor(altered, queue)) is not None and excuses:
            # An excuse can fit false alterations too, so the checks get their chance first.
            reason = min(reasons[excuse] for excuse in excuses)
            tally.excused.append({"alteration": str(altered), "reason": reason})
        else:
            tally.tried += 1
            tally.survived += survivor is not None
            tally.survivors += [survivor] if survivor else []
        unused -= excuses
    if unused:
        old, new, *_ = min(unused, key=str)
        raise Undecided(f"{new} for {old} is excused, but is no alteration of the statement")
    return tally


def _survivor(altered: Altered, queue: list[Reader]) -> str | None:
    """How an alteration got past the checks, or None if a comparison failed on it."""
    troubles = []
    for check in queue:
        try:
            # An alteration may have no real value, and a comparison with NaN fails.
            with collecting(), np.errstate(all="ignore"):
                check(altered.statement)
        except Mismatch:
            # Neighbouring alterations mostly fall to the same check.
            queue.sort(key=lambda other: other is not check)
            return None
        except Exception as error:
            troubles.append(f"{type(error).__name__}: {' '.join(str(error).split())[:100]}")
    return f"{altered}" + (f" (no verdict: {troubles[0]})" if troubles else "")
