"""Statuses, the report and the exit status, from real pytest runs on made-up checks."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from drivennet import ParameterError
from drivennet.verification.harness import report, runner

ROOT = Path(__file__).parents[3]
CHECKS = """
import warnings
import numpy as np
import pytest
from hypothesis import assume, strategies as st
from drivennet.derivations import ledger
from drivennet.derivations.language.notation import N, c0, tau_inf
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.oracles.lattice import Lattice
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import *
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import right_side

WRONG = {"one too many": right_side(lambda side: side + 1)}

def strict(step, kind="numeric", rejects=WRONG, then=lambda: None, **settings):
    right = ledger.statement(step)

    @check(step, kind, rejects=rejects, **settings)
    def test(statement):
        then()
        expect_true(statement == right, "it is the derived statement")
    return test

def proved(step, **settings):
    return strict(step, "symbolic", shows="proof", **settings)

def right_side_only(step, kind, **settings):
    right = ledger.statement(step).rhs

    @check(step, kind, **settings)
    def test(statement):
        expect_true(statement.rhs == right, "it is the derived right side")
    return test

def on(*sizes):
    return lambda: [Lattice(*size)(2 * N) for size in sizes]

test_proved = proved("potential")
test_on_lattices = proved("free_action", then=on((2, 3), (3, 2)))
test_on_two_units = proved("coupling_average", then=on((2, 2), (2, 3)))
test_on_two_slices = proved("regrouped_sum", then=on((2, 2), (3, 2)))
test_by_intervals = strict("critical_coupling_value", "certified", {}, shows="proof")
test_circular = proved("zero_lag_curvature", then=lambda: ledger.statement("transition_criterion"))
cached = cache(lambda: ledger.statement("curvature_sign"))
test_warming = strict("decay_time", then=cached)
test_circular_through_a_cache = proved("curvature_sign", rejects={}, then=cached)
cached_lattices = cache(on((2, 3), (3, 2)))
test_warming_lattices = strict("decay_time", then=cached_lattices)
test_on_cached_lattices = proved("replica_saddle_point", rejects={}, then=cached_lattices)
action, shared = ledger.statement("free_action").lhs, Lattice(2, 2)
test_warming_a_lattice = strict("decay_time", then=lambda: shared(action))
test_reads_on_it = proved("effective_functional", rejects={}, then=lambda: shared(action))
test_hen = proved("sin_pair_mean", rejects={}, then=lambda: ledger.statement("linear_pair_mean"))
test_egg = proved("linear_pair_mean", rejects={}, then=lambda: ledger.statement("sin_pair_mean"))
test_half_a_proof = right_side_only("network_memory_capacity", "symbolic", shows="proof")
test_no_help_to_the_proof = strict("network_memory_capacity")
test_confirmed = strict("decay_time")
test_misprint_not_shown = proved("response_equation", rejects={})
test_corrected = strict("replica_overlap", refutes_print=True)
test_restricted = strict("memory_capacity", shows="counterexample")
test_where_it_holds = strict("memory_capacity")
test_holds_nowhere = strict("late_memory", shows="counterexample")
test_half_an_assumption = right_side_only("stationarity", "numeric")
test_excused = right_side_only("general_decay_time", "numeric")
test_stale_excuse = strict("general_memory_capacity")

@excuses("general_decay_time")
def left_side(statement):
    'A made-up reason.'
    return [(tau_inf, new) for new in (tau_inf + 1, 2 * tau_inf, -tau_inf, c0)]

@excuses("general_memory_capacity")
def stale(statement):
    'A made-up reason.'
    return [(tau_inf, 3 * tau_inf)]

@check("general_memory_curve", "numeric", scope="tanh")
def test_never_right(statement):
    expect_true(False, "it ever passes")

@check("general_memory_curve", "numeric")
def test_never_wrong(statement):
    expect_true(True, "anything goes")

@check("zero_mode", "numeric")
def test_takes_no_statement():
    expect_true(True, "it ran")

@check("growth_rates", "numeric")
def test_crash_on_an_alteration(statement):
    assert statement == ledger.statement("growth_rates")
    expect_true(True, "it ran")

test_idle_variant = strict("lag_velocity", rejects={"nothing": lambda statement: statement})
test_assumed = strict("self_averaging", rejects={})
test_tanh_only = strict("potential_curvature", scope="tanh")

@check("memory_curve", "numeric", rejects=WRONG)
def test_blind(statement):
    expect_true(True, "anything goes")

@check("klein_gordon", "numeric")
def test_empty():
    pass

@check("fourier_modes", "numeric")
def test_skipped():
    pytest.skip("not today")

@check("bessel_response", "numeric")
def test_crash():
    raise KeyError("lost")

@check("lyapunov_exponent", "numeric", rejects=WRONG)
def test_crash_on_a_variant(statement):
    assert statement == ledger.statement("lyapunov_exponent")
    expect_true(True, "it ran")

@check("exponent_bound", "numeric")
def test_overflow():
    expect_true(np.exp(1000.0) > 0, "it is positive")

warnings.warn("on import", DeprecationWarning)

@check("quantum_potential", "numeric", rejects=WRONG)
def test_deprecated(statement):
    for kind in DeprecationWarning, FutureWarning, np.exceptions.VisibleDeprecationWarning:
        warnings.warn("going away", kind)
    expect_true(statement == ledger.statement("quantum_potential"), "it is the derived statement")

@check("zero_lag_kink", "numeric")
@for_all(examples=3, g=st.floats(0, 1))
def test_no_samples(g):
    assume(False)

@check("variance_condition", "numeric")
@for_all(examples=5, g=st.floats(1, 2))
def test_wrong(g):
    expect_close(2.5, 1.5, tolerance=0.1, reason="a reason", at={"g": g})

@check("spectral_radius", "numeric")
@for_all(examples=30, g=st.floats(1, 2))
def test_draws(g):
    expect_true(True, "it ran")
    note(str(g))
"""


@pytest.fixture(scope="module")
def audit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    for name in ("verification/conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    (folder / "test_made_up.py").write_text(CHECKS)

    def run(*flags):
        finished = subprocess.run(
            [sys.executable, "-m", "pytest", ".", "--json=report.json", *flags],
            cwd=folder,
            env=os.environ | {"DRIVENNET_CACHE_DIR": str(folder / "cache")},
            capture_output=True,
            text=True,
        )
        written = report.read_report(folder / "report.json")
        (folder / "report.json").unlink()
        return finished, written, {step["id"]: step for step in written["steps"]}

    return run


@pytest.fixture(scope="module")
def whole(audit):
    return audit("--seed=7")


@pytest.mark.parametrize(
    ("step", "status"),
    [
        ("potential", "proved"),
        ("decay_time", "confirmed"),
        ("quantum_potential", "confirmed"),
        ("replica_overlap", "corrected"),
        ("memory_capacity", "restricted"),
        ("self_averaging", "assumed"),
        ("network_equation", "definition"),
        ("zero_mode", "undecided"),
        ("lag_velocity", "undecided"),
        ("late_memory", "undecided"),
        ("stationarity", "undecided"),
        ("klein_gordon", "undecided"),
        ("fourier_modes", "undecided"),
        ("zero_lag_kink", "undecided"),
        ("transition_criterion", "undecided"),
        ("saddle_point", "undecided"),
        ("memory_curve", "failed"),
        ("variance_condition", "failed"),
    ],
)
def test_the_status_follows_from_the_checks(whole, step, status):
    assert whole[2][step]["status"] == status


@pytest.mark.parametrize(
    ("step", "basis"),
    [
        ("potential", "identity"),
        ("free_action", "lattice"),
        ("replica_saddle_point", "lattice"),
        ("critical_coupling_value", "interval"),
        ("decay_time", None),
    ],
)
def test_the_basis_follows_from_what_the_proof_used(whole, step, basis):
    assert whole[2][step]["basis"] == basis
    assert whole[2][step]["alterations"]["tried"] > 5
    assert whole[2][step]["alterations"]["survived"] == 0


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("coupling_average", "two numbers of units and of slices"),
        ("regrouped_sum", "two numbers of units and of slices"),
        ("zero_lag_curvature", "reads transition_criterion"),
        ("response_equation", "no check refutes"),
        ("curvature_sign", "reads curvature_sign"),
        ("linear_pair_mean", "reads sin_pair_mean"),
        ("general_memory_capacity", "3*tau_inf for tau_inf is excused, but is no alteration"),
    ],
)
def test_evidence_that_shows_too_little_is_undecided(whole, step, message):
    assert whole[2][step]["status"] == "undecided"
    assert message in json.dumps(whole[2][step])


def test_other_checks_do_not_make_up_for_what_a_proof_leaves_unread(whole):
    finished, _, steps = whole
    step = steps["network_memory_capacity"]
    assert (step["status"], step["basis"]) == ("undecided", None)
    assert step["alterations"]["survived"] == 4  # shifted, scaled, negated and exchanged
    assert "M_net + 1 for M_net" in finished.stdout


def test_a_lattice_that_knows_a_value_already_still_tells_what_it_read(whole):
    assert whole[2]["effective_functional"]["checks"][0]["premises"] == ["free_action"]


def test_a_crash_rejects_no_alteration(whole):
    tally = whole[2]["growth_rates"]["alterations"]
    assert tally["survived"] == tally["tried"] > 0
    assert "no verdict: AssertionError" in tally["survivors"][0]


def test_an_excuse_stands_in_the_report_with_its_reason(whole):
    step = whole[2]["general_decay_time"]
    assert step["status"] == "confirmed"
    excuse = {"alteration": "2*tau_inf for tau_inf", "reason": "A made-up reason."}
    assert excuse in step["alterations"]["excused"]


def test_a_check_that_fails_anyway_is_given_no_alterations(whole):
    assert whole[2]["variance_condition"]["alterations"]["tried"] == 0


def test_a_failure_says_where_what_and_how_to_repeat(whole):
    finished, written, _ = whole
    assert finished.returncode == 1 and not written["passed"]
    assert "FAILED: variance_condition (equation 11)" in finished.stdout
    assert "at g = 1.0: got 2.5, expected 1.5" in finished.stdout
    assert "pytest verification --step variance_condition --seed 7" in finished.stdout


@pytest.mark.parametrize("step", ["bessel_response", "lyapunov_exponent", "exponent_bound"])
def test_a_crash_is_a_fault_of_the_software_and_no_evidence(whole, step):
    finished, _, steps = whole
    assert steps[step]["status"] == "undecided"
    assert steps[step]["checks"][-1]["outcome"] == "crashed"
    assert f"SOFTWARE FAULT: {step}" in finished.stdout
    assert f"FAILED: {step}" not in finished.stdout


def test_a_deprecation_fails_the_audit_only_on_request(audit):
    flags = ("-Werror", "-Wignore:on import")
    finished, written, steps = audit("--step=quantum_potential", *flags)
    assert finished.returncode == 1 and not written["passed"]
    assert "DeprecationWarning: going away" in steps["quantum_potential"]["checks"][0]["message"]
    assert "no check came out against the theory" in finished.stdout


def test_the_users_warning_settings_do_not_reach_the_audit(monkeypatch):
    monkeypatch.setenv("PYTHONWARNINGS", "error")
    assert "PYTHONWARNINGS" not in runner._environment()


def test_an_undecided_step_fails_the_run_though_every_test_passed(audit):
    finished, _, steps = audit("--step=coupling_average")
    assert "3 passed" in finished.stdout and finished.returncode == 1
    assert list(steps) == ["coupling_average"]


def test_a_seed_draws_the_same_points_in_a_steps_own_run(whole, audit):
    def draws(run):
        return run[2]["spectral_radius"]["checks"][0]["notes"]

    assert draws(audit("--step=spectral_radius", "--seed=7")) == draws(whole)
    assert draws(audit("--step=spectral_radius", "--seed=8")) != draws(whole)


def test_xdist_changes_nothing(audit):
    finished, _, steps = audit("--step=potential", "-n2")
    assert finished.returncode == 0 and steps["potential"]["status"] == "proved"


@pytest.mark.parametrize("flags", [("-k", "test_proved"), ("--step=potential", "--ignore=other")])
def test_a_narrowed_run_awards_no_status(audit, flags):
    finished, written, steps = audit(*flags)
    assert finished.returncode == 0 and not written["complete"]
    assert [step["status"] for step in steps.values()] == ["partial"]


def test_a_check_that_rejects_the_statement_too_is_no_judge_of_alterations(audit):
    _, _, steps = audit("--transfer=relu", "--step=general_memory_curve")
    assert steps["general_memory_curve"]["status"] == "failed"


def test_another_function_leaves_out_what_concerns_tanh(audit):
    chosen = ("potential", "decay_time", "potential_curvature")
    finished, _, steps = audit("--transfer=relu", *(f"--step={step}" for step in chosen))
    assert finished.returncode == 0
    assert [steps[step]["status"] for step in chosen] == [
        "proved",
        "not applicable",
        "not applicable",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "cannot read"),
        ("[]", "no audit report"),
        (json.dumps({"format": 2, "code": "", "steps": []}), "upgrade"),
    ],
)
def test_what_is_no_report_is_refused(tmp_path, text, message):
    (tmp_path / "report.json").write_text(text)
    with pytest.raises(ParameterError, match=message):
        report.read_report(tmp_path / "report.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_report_opens_however_it_was_saved(tmp_path, whole, encoding):
    (tmp_path / "report.json").write_text(json.dumps(whole[1]), encoding=encoding)
    assert report.read_report(tmp_path / "report.json") == whole[1]
