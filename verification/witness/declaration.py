"""Declares a check together with the simulations that it needs."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pytest

from drivennet.derivations.model.transfer import Transfer, as_transfer
from drivennet.verification.harness.checks import Kind, check
from drivennet.verification.harness.options import options
from drivennet.verification.witness.experiment import Experiment

Design = Callable[[Transfer], Experiment | Sequence[Experiment]]


def witnessed(
    step: str, *designs: Design, kind: Kind = "simulation", transfer: str = "tanh", **details: Any
) -> Callable[[Callable], Callable]:
    """Like ``check``, and the designs' experiments start in the background when the audit does."""

    def decorate(function: Callable) -> Callable:
        follows_audit = "transfer" in inspect.signature(function).parameters
        chosen = options.transfer if follows_audit and options.transfer is not None else transfer

        def experiments(design: Design) -> Sequence[Experiment]:
            planned = design(as_transfer(chosen))
            return [planned] if isinstance(planned, Experiment) else planned

        test = check(step, kind, transfers=(transfer,), **details)(function)
        return pytest.mark.needs(designs=[partial(experiments, d) for d in designs])(test)

    return decorate
