"""The cache of generated and compiled code, tried on a copy of the package in new processes."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import drivennet

_THEORY = """
import sys
import drivennet as dn
value = round(dn.variance(0, 1), 12)
derived = "drivennet.derivations.ledger" in sys.modules
from drivennet.numerics.doubles.kernels.search import solve_states
result = [value, derived, bool(solve_states.stats.cache_misses)]
"""
# A small kernel that reads a constant of another file, which Numba's own cache would not watch.
_KERNEL = """
import numpy as np
from drivennet.simulation.measures.sums import pack_states
out = np.zeros((1, 64))
pack_states(np.ones((1, 64), {kind}), np.zeros(64), 1.0, out)
result = [out.sum(), bool(pack_states.stats.cache_misses)]
"""
KERNEL, OTHER_SIGNATURE = _KERNEL.format(kind="float"), _KERNEL.format(kind="np.float32")
_CURVE = """
import numpy as np
from drivennet.derivations.model.transfer import as_transfer
from drivennet.simulation.transfer_table import curve_of
result = [curve_of(as_transfer(text), 0)(np.array(100.0)).item() for text in ("2*x", "3*x")]
"""
# Doubles the input in the condition on the variance, as an edit to its derivation would.
_EDIT = """
def statement(step_id, unedited=statement):
    from drivennet.derivations.language.notation import sigma
    edited = step_id == "general_variance_condition"
    return unedited(step_id).subs(sigma, 2 * sigma) if edited else unedited(step_id)
"""


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


@pytest.fixture
def run(install, cache):
    """The ``result`` of a script in a new process, which must print nothing else."""

    def run(script, **variables):
        script += "\nimport drivennet, json; print(json.dumps([result, drivennet.__file__]))"
        settings = {"PYTHONPATH": str(install.parent), "DRIVENNET_CACHE_DIR": str(cache)}
        output = subprocess.run(
            [sys.executable, "-BPc", script],
            env=os.environ | settings | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ).stdout
        assert output.startswith("[["), output
        result, location = json.loads(output)
        assert Path(location).parent == install != Path(drivennet.__file__).parent
        return result

    return run


def test_a_warm_process_does_no_work_and_an_edit_is_never_missed(run, install, cache):
    assert run(_THEORY) == [1, True, True]
    assert run(_THEORY) == [1, False, False]
    (formulas,) = cache.glob("formulas-*")
    formulas.write_bytes(formulas.read_bytes()[:-200])
    assert run(_THEORY) == [1, True, False]
    with (install / "derivations" / "ledger.py").open("a") as ledger:
        ledger.write(_EDIT)
    assert run(_THEORY) == [4, True, True]


def test_an_edited_kernel_never_meets_its_old_compilation(run, install):
    assert run(KERNEL) == [64, True]
    (edited,) = install.rglob("intrinsics.py")
    edited.write_text(edited.read_text().replace("PANEL_ROWS = 64", "PANEL_ROWS = 32"))
    assert run(KERNEL) == [32, True]


def test_each_function_keeps_its_own_formula(run):
    assert run(_CURVE) == run(_CURVE) == [200, 300]


def test_nothing_needs_to_be_writable(run, install, cache):
    # Permissions do not bind a superuser, so also see that nothing was written.
    before = sorted(install.rglob("*"))
    folders = [install, *filter(Path.is_dir, before)]
    for folder in folders:
        folder.chmod(0o555)
    cache.touch()
    try:
        assert run(_THEORY) == [1, True, True]
    finally:
        for folder in folders:
            folder.chmod(0o755)
    assert sorted(install.rglob("*")) == before


def test_different_machines_fill_one_cache_at_once_and_each_finds_its_own(run, cache):
    machines = [
        (KERNEL, {}),
        (OTHER_SIGNATURE, {}),
        (KERNEL, {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}),
        (KERNEL, {"NUMBA_BOUNDSCHECK": "1"}),
        ("import numba; numba.__version__ += '+other'" + KERNEL, {}),
    ]
    with ThreadPoolExecutor(len(machines)) as pool:
        for compiles in (True, False):
            results = pool.map(lambda machine: run(machine[0], **machine[1]), machines)
            assert list(results) == [[64, compiles]] * len(machines)
    assert len(list(cache.iterdir())) == len(machines)


def test_code_that_numba_cannot_load_is_compiled_again(run):
    run(KERNEL)
    assert run("import numba; numba.core.compiler.CompileResult._rebuild = None" + KERNEL)[1]


def test_the_folder_may_be_deleted_during_a_run(run):
    delete = "import os, shutil; shutil.rmtree(os.environ['DRIVENNET_CACHE_DIR'])"
    assert run(KERNEL + delete + _CURVE + OTHER_SIGNATURE) == [64, True]
    assert run(OTHER_SIGNATURE) == [64, False]


def test_only_a_process_that_compiles_says_so(run):
    terminal = "import io, sys; sys.stderr = io.StringIO(); sys.stderr.isatty = lambda: True"
    script = terminal + KERNEL + "result = [sys.stderr.getvalue()]"
    assert "compiling" in run(script)[0]
    assert run(script) == [""]


def test_code_from_before_an_edit_is_not_saved_under_the_edited_source(run):
    upgrade_meanwhile = """
import pathlib, time
from drivennet.simulation.machine import intrinsics
time.sleep(0.05)  # files are stamped by a coarse clock
path = pathlib.Path(intrinsics.__file__)
path.write_text(path.read_text().replace("PANEL_ROWS = 64", "PANEL_ROWS = 32"))
"""
    assert run("import drivennet.derivations.model" + upgrade_meanwhile + KERNEL) == [64, True]
    assert run(KERNEL) == [32, True]
