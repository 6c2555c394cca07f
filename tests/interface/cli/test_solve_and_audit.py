"""``drivennet solve`` and ``drivennet audit``."""

import json
from decimal import Decimal

import pytest

from drivennet.cli import main

# At g = 2, sigma = 1/2, from a Hermite series and collocation in 60-digit arithmetic.
REFERENCE = {
    "variance": "1.969910503357313663859176",
    "lyapunov_exponent": "0.05441041659330323843732384",
    "critical_coupling": "1.674138838374532596296939",
}


def solved(capsys, *words):
    assert main(["solve", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_solve_prints_a_table(capsys):
    assert main(["solve", "--g", "2", "--sigma", "0.5"]) == 0
    table = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert table["regime"] == "chaotic"
    for name, value in REFERENCE.items():
        assert table[name] == f"{float(value):.9g}"


def test_solve_gives_its_digits_as_strings(capsys):
    result = solved(capsys, "--g", "2", "--sigma", "1/2", "--digits", "18")
    for name, value in REFERENCE.items():
        assert abs(Decimal(result[name]) / Decimal(value) - 1) < Decimal("1e-17")


def test_a_missing_transition_spoils_no_other_result(capsys):
    result = solved(capsys, "--g", "0.6", "--sigma", "1", "--transfer", "linear")
    assert result["variance"] == pytest.approx(1 / 0.8, rel=1e-12)  # sigma^2 / sqrt(1 - g^2)
    assert result["critical_coupling"] is None
    assert result["unavailable"]["critical_coupling"]


def test_unsolved_nan_goes_on_without_a_state(capsys):
    words = ["--g", "2", "--sigma", "1", "--transfer", "linear", "--unsolved", "nan"]
    result = solved(capsys, *words)
    assert result["variance"] is None and "no stationary" in result["unavailable"]["variance"]
    assert main(["solve", *words]) == 0
    table = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert table["variance"] == "nan"


def test_an_infinite_decay_time_is_valid_json(capsys):
    assert solved(capsys, "--g", "1", "--sigma", "0")["decay_time"] == "inf"


def test_a_formula_may_begin_with_a_minus(capsys):
    result = solved(capsys, "--g", "2", "--sigma", "0.5", "--transfer", "-tanh(x)")
    assert result["variance"] == pytest.approx(float(REFERENCE["variance"]), rel=1e-12)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("", "COMMAND"),
        ("derive", "derive"),
        ("solve --g 1", "--sigma"),
        ("solve --g one --sigma 1", "--g"),
        ("solve --g -1 --sigma 1", "g"),
        ("solve --g 1 --sigma nan", "sigma"),
        ("solve --g 1 --sigma 1 --digits 0", "digits"),
        ("solve --g 1 --sigma 1 --transfer tanh(y)", "y"),
        ("solve --g 2 --sigma 1 --transfer linear", "stationary"),
        ("audit --step 25", "25"),
        ("audit --step potental", "potential"),
        ("audit --transfer sign(x)", "sign"),
        ("audit --json no/such/folder/report.json", "--json"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(capsys, words, named):
    assert main(words.split()) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert output.err.count("\n") == 1 and named in output.err


def test_the_audit_ignores_the_users_folder_and_leaves_only_its_report(
    capsys, tmp_path, monkeypatch
):
    theirs = {"simulation.py", "conftest.py", "sympy.py"}
    for name in theirs:
        (tmp_path / name).write_text("raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTEST_ADDOPTS", "--no-such-flag")
    assert main(["audit", "--step", "eq. c10", "--json", "report.json"]) == 0
    assert "growth_rates" in capsys.readouterr().out
    assert {path.name for path in tmp_path.iterdir()} == theirs | {"report.json"}
    (step,) = json.loads((tmp_path / "report.json").read_text())["steps"]
    assert (step["equations"], step["status"]) == (["C10"], "proved")
