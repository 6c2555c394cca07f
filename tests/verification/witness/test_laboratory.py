"""The audit's background simulations."""

import os
import sys
import time
import warnings
from dataclasses import replace
from importlib import import_module

import numpy as np
import psutil
import pytest

from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.witness import faults, laboratory as module
from drivennet.verification.witness.errands import Errand
from drivennet.verification.witness.experiment import Experiment, Point
from drivennet.verification.witness.laboratory import Laboratory, SimulationFailed

SMALL = Experiment("small", 1, as_transfer("tanh"), (Point(1.5, 0.5),), 40, 3, 5.0, 2.0, 0.2, 1.0)


def workers():
    children = psutil.Process().children()
    return [c for c in children if c.status() != "zombie" and "witness.worker" in c.cmdline()[-1]]


def wait_for_worker(laboratory):
    """Until it has taken every job, so that none is left for this process."""
    deadline = time.monotonic() + 300
    while (laboratory._waiting or laboratory._running) and time.monotonic() < deadline:
        time.sleep(0.02)


def test_worker_gives_the_same_numbers_and_the_same_errors(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('the working folder is on the path')")
    monkeypatch.chdir(tmp_path)
    faulty = replace(SMALL, fault=faults.WEAK_NOISE)
    diverging = replace(SMALL, transfer=as_transfer("linear"), points=(Point(4, 1),), duration=500)
    expected = [Laboratory().samples(each)["variance"] for each in (faulty, SMALL)]
    assert not np.array_equal(*expected)
    laboratory = Laboratory()
    monkeypatch.setattr(module, "attempt", lambda job: pytest.fail("it ran in the foreground"))
    with laboratory.working_ahead([faulty, diverging, SMALL]):
        wait_for_worker(laboratory)
        for each, values in zip((faulty, SMALL), expected, strict=True):
            np.testing.assert_array_equal(laboratory.samples(each)["variance"], values)
        with pytest.raises(SimulationFailed, match="DivergenceError"):
            laboratory.samples(diverging)


def test_a_dead_worker_fails_its_experiment_and_no_other(monkeypatch):
    monkeypatch.setattr(module, "WORKER_COMMAND", (sys.executable, "-c", "exit('out of luck')"))
    laboratory, first = Laboratory(), replace(SMALL, networks=1)
    with laboratory.working_ahead([first, SMALL]):
        while first.jobs()[0] in laboratory._waiting:
            time.sleep(0.02)
        with pytest.raises(SimulationFailed, match=r"status 1.*out of luck"):
            laboratory.samples(first)
        assert laboratory.samples(SMALL)["variance"].shape == (3, 1)


def test_an_interrupt_ends_the_worker_in_mid_run():
    endless = replace(SMALL, duration=1e9)
    with pytest.raises(KeyboardInterrupt), Laboratory().working_ahead([endless]):
        assert len(workers()) == 1
        raise KeyboardInterrupt
    assert not workers()


def test_the_worker_treats_a_warning_as_this_process_does(tmp_path, monkeypatch):
    source = "import warnings\ndef observe(_):\n warnings.warn('old', FutureWarning)\n return {}"
    (tmp_path / "warning_observer.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONWARNINGS", "error")
    warning = replace(SMALL, observer=import_module("warning_observer").observe)

    def in_the_worker(action):
        laboratory = Laboratory()
        with warnings.catch_warnings(action=action), laboratory.working_ahead([warning]):
            wait_for_worker(laboratory)
            return laboratory.samples(warning)

    assert in_the_worker("ignore")["variance"].shape == (3, 1)
    with pytest.raises(SimulationFailed, match="FutureWarning: old"):
        in_the_worker("error")


def test_the_worker_brings_the_evidence_only_of_a_check_that_passes(tmp_path, monkeypatch):
    source = """
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.options import options

@check("potential", "numeric")
def test_seed():
    expect_close(options.seed, 7.25, tolerance=0.5, reason="made up")
"""
    (tmp_path / "made_up_errand.py").write_text(source)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    right, wrong, unasked = (
        Errand("made_up_errand", "test_seed", "potential", (seed,)) for seed in (7, 8, 9)
    )
    laboratory = Laboratory()
    with laboratory.working_ahead([], [right, wrong]):
        wait_for_worker(laboratory)
        assert laboratory.done_ahead(right).error == 0.25
        assert laboratory.done_ahead(wrong) is laboratory.done_ahead(unasked) is None
