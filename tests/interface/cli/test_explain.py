import io
import json
import sys

import pytest

from drivennet.cli import main
from drivennet.derivations import ledger
from drivennet.verification.harness import runner


@pytest.fixture
def explain(capsys):
    def run(*words, status=0):
        assert main(["explain", *words]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_it_shows_statement_derivation_premises_and_evidence(explain, report, stored):
    text = " ".join(explain("20", "--report", stored(report)).split())
    for part in (
        "Statement g² ⟨φ²⟩ − c₀ = 0 Derivation",
        "Rests on - matching_condition",
        "- self_averaging",
        "Status: confirmed",
        "error 0.00012, tolerance 0.0034, at g = 1.5 (a made-up reason)",
    ):
        assert part in text


@pytest.mark.parametrize("name", [["D18"], ["(d18)"], ["eq.", "D18"], ["Klein-Gordon"]])
def test_a_step_goes_by_several_names(explain, name):
    assert explain(*name, "--no-evidence") == explain("klein_gordon", "--no-evidence")


def test_every_equation_is_explained(explain):
    for number in ledger.EQUATIONS:
        steps = json.loads(explain(number, "--no-evidence", "--json"))["steps"]
        assert steps
        assert all(number in step["equations"] and step["statement"]["latex"] for step in steps)


def test_without_a_step_it_lists_them(explain):
    assert set(explain().split()) >= {step.id for step in ledger.steps()}


def test_the_printed_form_is_shown_only_where_it_differs(explain):
    assert "As printed" in explain("replica_overlap", "--no-evidence")
    assert "As printed" not in explain("potential", "--no-evidence")


def test_evidence_comes_from_the_last_audit_before_a_new_run(explain, report, monkeypatch):
    asked = []
    monkeypatch.setattr(runner, "run_audit", lambda steps: asked.append(steps) or report)
    monkeypatch.setattr(runner, "latest_report", lambda: report | {"seed": 41})
    assert "seed 41" in explain("potential")
    assert not asked
    monkeypatch.setattr(runner, "latest_report", lambda: None)
    assert "seed 0" in explain("potential")
    assert asked == [["potential"]]


def test_a_failure_is_shown_and_cannot_steer_the_terminal(explain, report, stored, fail):
    fail(report, "potential", "got 1, expected 2 \x1b[2J")
    text = explain("potential", "--report", stored(report))
    assert "Status: failed" in text
    assert "got 1, expected 2" in text
    assert "\x1b" not in text


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"code": "0" * 20}, "other code"),
        ({"steps": []}, "does not cover potential"),
        ({"steps": [{"id": "potential"}]}, "lacks some"),
        ({"format": 2}, "upgrade"),
        ({"format": "1"}, "is no audit report"),
    ],
)
def test_an_unfit_report_is_refused(explain, report, stored, change, complaint):
    assert complaint in explain("potential", "--report", stored(report | change), status=2)


def test_what_a_check_measured_is_shown_once(explain, report, stored):
    check = next(row for row in report["steps"] if row["id"] == "potential")["checks"][0]
    check["notes"] = ["Measured 1.25."] * 2
    assert explain("potential", "--report", stored(report)).count("Measured 1.25.") == 1


def test_a_wrong_name_gets_one_line(explain):
    assert "did you mean 'potential'" in explain("potental", status=2)
    assert explain("D23", status=2).count("\n") == 1


def test_a_terminal_without_greek_gets_the_letters_names(monkeypatch):
    out = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", out)
    assert main(["explain", "20", "--no-evidence"]) == 0
    out.seek(0)
    assert "PHI" in out.read()


def test_a_simulation_is_an_aligned_table(explain, report, stored, evidenced):
    evidenced(report, "potential")
    lines = explain("potential", "--report", stored(report)).splitlines()
    first = lines.index("      Exponent, from 24 networks with φ = tanh(x), at σ = 1, N = 2,000.")
    assert lines[first + 1 : first + 5] == [
        "      g      simulation        theory   tolerance  used",
        "      -----  ----------------  -------  ---------  ----",
        "       1.07  −0.3980 ± 0.0013  −0.3954  0.013      20%",
        "      12.5   11.52   ± 0.25    10.00    2.0        76%",
    ]


def test_the_basis_and_the_alterations_are_shown(explain, report, stored, evidenced):
    plain = json.loads(explain("potential", "--json", "--report", stored(report)))["steps"][0]
    assert (plain["basis"], plain["alterations"]) == (None, None)
    row = evidenced(report, "potential", "a\x1b[2J")
    text = " ".join(explain("potential", "--report", stored(report)).split())
    for part in (
        "Status: proved · lattice",
        "The continuum limit is formal",
        "tried 31 wrong versions of the statement, and 1 survived",
        "2 by a rule and 1 for a stated reason",
        "Survived: a [2J Excused: a [2J (a [2J)",
    ):
        assert part in text
    assert "\x1b" not in text
    entry = json.loads(explain("potential", "--json", "--report", stored(report)))["steps"][0]
    assert (entry["basis"], entry["alterations"]) == ("lattice", row["alterations"])


def test_a_terminal_without_unicode_gets_plain_numbers(monkeypatch, report, stored, evidenced):
    evidenced(report, "potential")
    monkeypatch.setattr(sys, "stdout", out := io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    assert main(["explain", "potential", "--report", stored(report)]) == 0
    out.seek(0)
    evidence = out.read().partition("Status: proved, lattice")[2]
    assert "-0.3980 +- 0.0013" in evidence and "\\N" not in evidence


@pytest.mark.parametrize(
    "spoil",
    [
        lambda row: row.update(basis=[]),
        lambda row: row["alterations"].update(excused=["no reason"]),
        lambda row: row["checks"][0].update(tables=[7]),
        lambda row: row["checks"][0]["tables"][0]["rows"][0].update(stderr="wide"),
        lambda row: row["checks"][0]["tables"][0]["rows"][0].update(at=[]),
    ],
)
def test_a_malformed_option_is_refused(explain, report, stored, evidenced, spoil):
    spoil(evidenced(report, "potential"))
    assert "lacks some" in explain("potential", "--report", stored(report), status=2)
