"""What a release promised still holds. The files in ``released/`` were written by version 0.1.0.

They are never regenerated. A later release adds its own, by ``surface()``.
"""

import argparse
import ast
import inspect
import json
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
import xarray as xr

import drivennet as dn
from drivennet import cli
from drivennet.simulation.sweep.results import identity

RELEASED = Path(__file__).with_name("released")
NUMBERS = json.loads((RELEASED / "numbers.json").read_text())


def promises_of(name, value):
    yield name
    if inspect.isclass(value):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
    if inspect.isfunction(value) or (inspect.isclass(value) and "__init__" in vars(value)):
        parameters = inspect.signature(value).parameters.values()
        named = [each for each in parameters if each.kind != each.VAR_KEYWORD]
        for place, each in enumerate(named):
            default = "" if each.default is each.empty else f"={each.default!r}"
            position = "*" if each.kind == each.KEYWORD_ONLY else place
            yield f"{name}({position}: {each.name}{default})"
            yield f"{name}({position}: {each.name})"  # it may gain a default
        yield f"{name} needs {[each.name for each in named if each.default is each.empty]}"


def promises_of_command(name):
    parser = argparse.ArgumentParser()
    import_module(f"drivennet.cli.{name}").configure(parser)
    for action in parser._actions:
        kind = getattr(action.type, "__name__", "text")
        for flag in action.option_strings or [action.dest]:
            yield f"drivennet {name} {flag}: {action.nargs} of {kind}, default {action.default!r}"
    yield f"drivennet {name} needs {[each.dest for each in parser._actions if each.required]}"


def surface():
    """Each promise as a line, so that additions pass and nothing else does."""
    for module in (dn, dn.figures):
        for name in module.__all__:
            yield from promises_of(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"symbol {name}" for name in vars(dn.symbols))
    yield from (f"step {step}" for step in dn.formulas())
    for name in cli._COMMANDS:
        yield from promises_of_command(name)


def needs_in(lines):
    """The arguments without which a call fails. They may become fewer."""
    parts = (line.partition(" needs ") for line in lines)
    return {name: set(ast.literal_eval(names)) for name, found, names in parts if found}


def test_names_arguments_flags_and_step_ids():
    promised, today = (RELEASED / "surface.txt").read_text().splitlines(), set(surface())
    assert {line for line in promised if " needs " not in line} - today == set()
    needed, needs = needs_in(promised), needs_in(today)
    assert {name: more for name in needed if (more := needs[name] - needed[name])} == {}


@pytest.mark.parametrize("run", NUMBERS["runs"], ids=lambda run: run["keywords"]["engine"])
def test_a_seed_gives_the_same_numbers(run):
    result = dn.simulate(1.5, 0.5, rng=7, **run["keywords"])
    for name, values in run["results"].items():
        # Another processor rounds otherwise, which a 16-bit code can turn into 3e-5.
        np.testing.assert_allclose(result[name], values, rtol=1e-3, atol=1e-4, err_msg=name)
    assert set(run["attributes"]) <= set(result.attrs)


def test_a_rescued_sweep_keeps_its_name():
    stored = xr.load_dataset(Path(__file__).parents[1] / "simulation/sweep/format_1.nc")
    assert identity(stored) == NUMBERS["identity"]


def test_pickled_results_open():
    stored = pickle.loads((RELEASED / "objects.pickle").read_bytes())
    for step, formula in stored["formulas"].items():
        assert formula == dn.formula(step), step
    potential = stored["formulas"]["potential"].rhs
    assert sp.lambdify([dn.symbols.c, dn.symbols.c0, dn.symbols.g], potential)(1, 1, 0) == -0.5
    assert stored["state"] == dn.StationaryState(4.0, 0.0)
    assert stored["functions"] == [dn.variance, dn.simulate, dn.sweep, dn.formula]
    assert isinstance(stored["error"], dn.NoSolutionError)
