"""The default audit notices a fault in any public theory function, wherever it is planted.

The checks of ``verification/checks/functions`` run once while the functions' results are kept.
Then each function in turn is made wrong in one precision and one part of the plane, or with one
kind of leak and input.
"""

import inspect
import pkgutil
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
import pytest

import drivennet as dn
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.theory.timing import KEYWORDS, covers
from drivennet.verification.checks import functions
from drivennet.verification.checks.functions import timed_states
from drivennet.verification.harness.evidence import Mismatch, collecting

PUBLIC = {
    name: function
    for name in dn.__all__
    if inspect.isfunction(function := getattr(dn, name)) and function is vars(theory).get(name)
}
REGIMES = ("contracting", "expansive", "chaotic")
EDGES = {
    "g": {
        "g = 0": lambda g: g == 0,
        "g near 1": lambda g: 0 < abs(g - 1) < 0.01,
        "g = 100": lambda g: g == 100,
    },
    "sigma": {
        "sigma = 0": lambda sigma: sigma == 0,
        "sigma = 1e-8": lambda sigma: sigma == 1e-8,
        "sigma = 100": lambda sigma: sigma == 100,
    },
}


def required_parts(name):
    taken = inspect.signature(PUBLIC[name]).parameters.keys() & EDGES.keys()
    parts = {"not odd", *(edge for argument in taken for edge in EDGES[argument])}
    # Without coupling no input is critical.
    return parts | set(REGIMES) if len(taken) == 2 else parts - {"g = 0"} | {"inside"}


@cache
def parts_at(transfer, state, **point):
    if not transfer.is_odd:
        return {"not odd"}
    parts = {edge for key in point for edge, holds in EDGES[key].items() if holds(point[key])}
    if parts or len(point) == 1:
        return parts or {"inside"}
    return {PUBLIC["regime"](**point, transfer=transfer, state=state or 0)}


def wrong(value):
    if isinstance(value, str):
        return REGIMES[REGIMES.index(value) - 1]
    if isinstance(value, tuple):
        return tuple(replace(each, variance=wrong(each.variance)) for each in value)
    return value * 1.01 + 1e-4


def default_checks():
    for module in pkgutil.iter_modules(functions.__path__):
        for name, test in vars(import_module(f"{functions.__name__}.{module.name}")).items():
            if name.startswith("test_"):
                (cases,) = (mark.args[1] for mark in test.pytestmark if mark.name == "parametrize")
                if not cases[0].marks[0].args[0].full_only:
                    yield cases[0].values[0]


class Bench:
    """Stands between the checks and the functions, and can plant one fault."""

    def __init__(self):
        self.results, self.callers = {}, defaultdict(dict)
        self.running, self.fault = None, None

    def watched(self, name):
        function, signature = PUBLIC[name], inspect.signature(PUBLIC[name])

        def call(*arguments, **keywords):
            given = signature.bind(*arguments, **keywords).arguments
            key = name, repr({k: np.asarray(v, object).tolist() for k, v in given.items()})
            if key not in self.results:
                self.results[key] = function(*arguments, **keywords)
            point = {argument: given[argument] for argument in EDGES if argument in given}
            transfer = as_transfer(given.get("transfer", "tanh"))
            if timing := tuple(keyword for keyword in KEYWORDS if given.get(keyword)):
                kind = "kink" if transfer.kinks else "odd" if transfer.is_odd else "not odd"
                places = {(name, "timed", timing), (name, "timed", kind)}
            else:
                parts = parts_at(transfer, given.get("state"), **point)
                precision = "doubles" if given.get("digits") is None else "digits"
                places = {(name, each, part) for each in (precision, "both") for part in parts}
            if self.fault is None:
                for place in places:
                    self.callers[place][self.running] = None
            return wrong(self.results[key]) if self.fault in places else self.results[key]

        return call

    def run(self, check, fault=None):
        self.running, self.fault = check, fault
        timed_states.result.cache_clear()
        with collecting():
            check()

    def notices(self, *fault):
        for check in self.callers[fault]:
            # A check that crashes has not noticed anything.
            with suppress(dn.DrivennetError):
                try:
                    self.run(check, fault)
                except Mismatch:
                    return True
        return False


@pytest.fixture(scope="module")
def bench():
    bench = Bench()
    with pytest.MonkeyPatch.context() as patch:
        for name in PUBLIC:
            patch.setattr(theory, name, bench.watched(name))
        for check in default_checks():
            bench.run(check)
        yield bench
    timed_states.result.cache_clear()


def test_the_public_functions_are_found():
    others = {"diagnose", "formula", "formulas", "simulate", "sweep"}
    assert {name for name in dn.__all__ if inspect.isfunction(getattr(dn, name))} - others == {
        *PUBLIC
    }


@pytest.mark.parametrize("name", PUBLIC)
def test_a_fault_in_one_precision_is_noticed_everywhere(bench, name):
    faults = [(each, part) for each in ("doubles", "digits") for part in required_parts(name)]
    assert [fault for fault in faults if not bench.notices(name, *fault)] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_a_fault_that_both_precisions_share_is_noticed(bench, name):
    """Only an equation or an independent value can show it."""
    part = "chaotic" if "chaotic" in required_parts(name) else "inside"
    assert bench.notices(name, "both", part)


@pytest.mark.parametrize("name", [name for name in PUBLIC if covers(name, "leak")])
def test_a_fault_with_a_leak_or_correlated_input_is_noticed(bench, name):
    parts = [("leak",), "odd", "kink"]
    if covers(name, "correlation_time"):
        parts += [("correlation_time",), KEYWORDS]
    # With a static part the boundaries are slow, and left to the full audit.
    if {"g", "sigma"} <= inspect.signature(PUBLIC[name]).parameters.keys():
        parts.append("not odd")
    assert [part for part in parts if not bench.notices(name, "timed", part)] == []
