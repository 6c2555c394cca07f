"""The import rule between the folders, and what the package ships."""

import ast
import inspect
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

import drivennet
from drivennet._comparison import PREDICTIONS
from drivennet.derivations import ledger
from drivennet.numerics import theory
from drivennet.simulation.measures.catalogue import MEASURES

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
MAY_IMPORT = {
    "derivations": ("derivations",),
    "numerics": ("numerics", "derivations"),
    "simulation": ("simulation", "derivations.model"),
    "verification": ("verification", "derivations", "numerics", "simulation"),
}


def imported_names(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            # A relative import could climb out of its folder unseen, so it counts as the root.
            module = "drivennet" if node.level else node.module
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            yield from (name.value for name in node.args[:1] if isinstance(name, ast.Constant))


def forbidden(source, allowed):
    prefixes = tuple(f"drivennet.{name}." for name in allowed)
    ours = (name for name in imported_names(source) if name.split(".")[0] == "drivennet")
    return [name for name in ours if not f"{name}.".startswith(prefixes)]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(folder):
    found = {
        str(path.relative_to(ROOT)): forbidden(path.read_text(), MAY_IMPORT[folder])
        for path in (ROOT / folder).rglob("*.py")
    }
    assert len(found) > 1
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "line",
    [
        "from drivennet.derivations import ledger",
        "import drivennet",
        "from .. import numerics",
        "def late(): import drivennet.numerics.theory",
        "importlib.import_module('drivennet.numerics')",
    ],
)
def test_the_rule_catches_a_simulator_that_looks_at_the_theory(line):
    assert forbidden(line, MAY_IMPORT["simulation"])


def test_the_model_knows_no_theory():
    for path in (ROOT / "derivations/model").rglob("*.py"):
        assert not forbidden(path.read_text(), ["derivations.model"]), path


TRACERS = ("callables", "jax_programs", "stand_ins", "tracing")


def test_derivations_use_no_numerical_library():
    for path in (ROOT / "derivations").rglob("*.py"):
        libraries = {name.split(".")[0] for name in imported_names(path.read_text())}
        # These compile code and read users' data for both the theory and the simulator.
        if path.name not in ("machine_code.py", "arrays.py") and path.stem not in TRACERS:
            assert not libraries & {"numpy", "scipy", "numba", "xarray"}, path


def test_the_checks_of_a_step_lie_where_its_chapter_says():
    expected = {}
    for step in ledger.steps():
        chapter, *section = step.derive.__module__.split(".")[3:]
        assert chapter == step.chapter
        expected[step.id] = f"{chapter}/test_{(section or [chapter])[0]}.py"
    found = set()
    for path in (ROOT / "verification/checks").glob("*/test_*.py"):
        if path.parent.name in ("functions", "simulator"):  # they audit code, across the chapters
            continue
        if path.name in ("test_simulated.py", "test_two_limits.py"):  # one argument, across them
            continue
        module = import_module(f"drivennet.verification.checks.{path.parent.name}.{path.stem}")
        for test in (value for name, value in vars(module).items() if name.startswith("test_")):
            (cases,) = (mark.args[1] for mark in test.pytestmark if mark.name == "parametrize")
            found.add((cases[0].marks[0].args[0].step, f"{path.parent.name}/{path.name}"))
    assert len(found) > 150 and found <= set(expected.items())


def test_every_measure_has_a_prediction():
    assert PREDICTIONS.keys() == MEASURES.keys()


def test_the_version_is_the_same_everywhere():
    assert drivennet.__version__ == PROJECT["project"]["version"]
    assert f"\nversion: {drivennet.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_every_public_name_resolves_and_no_theory_function_is_left_out():
    public = [getattr(drivennet, name) for name in drivennet.__all__]
    for value in filter(inspect.isfunction, vars(theory).values()):
        assert value in public or "\nExamples\n" not in (value.__doc__ or ""), value


def test_importing_loads_no_heavy_library(tmp_path):
    program = (
        "import sys, drivennet; print(*{'sympy', 'numba', 'numpy', 'xarray'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert output.strip() == ""
