"""``drivennet reservoir``. The expected values are published, or exact for a zero signal."""

import json

import numpy as np
import pytest

from drivennet.cli import main

pytestmark = pytest.mark.filterwarnings("default::UserWarning")
TIME = np.arange(600)
NO_SCATTER = ("--reservoirs", "0")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(signal, *words, status=0):
        np.savetxt("signal.csv", signal, delimiter=",")
        assert main(["reservoir", "signal.csv", *words]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in words else printed.out, printed.err

    return command


def test_every_flag_of_the_model_arrives(run):
    """The values are those of a separate two-time solver, good to 1e-4; the promise is 1e-3."""
    flags = "--sr 2 --lr 0.5 --input-scaling 0.5 --input-connectivity 1 --bias 0.3 --json"
    report, _ = run(np.sin(0.3 * TIME) + 0.5 * np.sin(1.1 * TIME), *flags.split(), *NO_SCATTER)
    assert report["lyapunov_exponent"] == pytest.approx(0.02595, abs=1e-3)
    assert report["mean_square_state"] == pytest.approx(0.47749, abs=1e-3)
    assert 1 < report["critical_radius"] < 2
    assert report["forgetting_time"] is None


def test_without_a_signal_the_usual_rule_holds(run):
    text, _ = run(0 * TIME, "--sr", "0.5", "--lr", "0.2", *NO_SCATTER)
    # A perturbation keeps 1 - 0.2 + 0.2 * 0.5 = 0.9 in each step, and -1 / log(0.9) is 9.49.
    assert "critical radius    1:" in text
    assert "-0.105" in text and "stable" in text and "9.49 steps" in text


def test_drawn_reservoirs_lie_on_either_side_of_the_edge(run):
    words = ("--sr", "3", "--units", "200", "--reservoirs", "3")
    signal = np.random.default_rng(0).normal(size=400)
    report, _ = run(signal, *words, "--json")
    drawn = report["scatter"]
    assert drawn["sr"][1] == pytest.approx(report["critical_radius"], rel=5e-3)  # three digits
    assert drawn["predicted"][-1] == pytest.approx(report["lyapunov_exponent"])
    assert np.mean(drawn["measured"][0]) < 0 < np.min(drawn["measured"][-1])
    text, _ = run(signal, *words)
    assert "3 random ones of 200 units" in " ".join(text.split())
    last = text.splitlines()[-1].split()
    assert last[0] == "3" and last[-3:] == ["0", "of", "3"]
    assert float(last[3]) == pytest.approx(np.std(drawn["measured"][-1], ddof=1), abs=1e-4)


def test_saturation_is_named_and_standardizing_ends_it(run):
    wave = np.sin(0.2 * TIME)
    _, warned = run(500 + 100 * wave, *NO_SCATTER)
    assert "saturates" in warned and "--standardize" in warned
    report, quiet = run(500 + 100 * wave, "--standardize", "--json", *NO_SCATTER)
    by_hand, _ = run((wave - wave.mean()) / wave.std(), "--json", *NO_SCATTER)
    assert "warning" not in quiet
    assert report["critical_radius"] == pytest.approx(by_hand["critical_radius"])


def test_a_short_signal_gets_one_warning(run):
    text, warned = run(np.sin(TIME[:130]), *NO_SCATTER)
    assert warned.count("has not settled") == text.count("has not settled") == 1


def test_a_reservoir_without_an_edge_still_gets_its_exponent(run):
    report, _ = run(np.sin(TIME), "--transfer", "relu", "--sr", "0.5", "--json", *NO_SCATTER)
    assert (
        report["critical_radius"] is None and "diverges" in report["unavailable"]["critical_radius"]
    )
    assert report["lyapunov_exponent"] < np.log(0.5)  # no slope exceeds 1


def test_a_matrix_is_measured(run):
    """Half a permutation halves every perturbation, and the theory does not describe it."""
    np.save("w.npy", 0.5 * np.roll(np.eye(50), 1, axis=0))
    np.save("in.npy", np.ones(50))
    words = ("--weights", "w.npy", "--input-weights", "in.npy")
    report, _ = run(0 * TIME, *words, "--json")
    assert report["measured"]["lyapunov_exponent"] == pytest.approx(np.log(0.5))
    assert report["measured"]["forgetting_time"] == pytest.approx(1 / np.log(2))
    assert report["measured"]["g"] == pytest.approx(0.5, rel=0.02)
    assert report["sr"] is report["lyapunov_exponent"] is report["scatter"] is None
    text, _ = run(0 * TIME, *words)
    assert "per step: stable" in text.splitlines()[0] and "1.44 steps" in text
    assert "predicted exponent none: the theory does not describe" in text


def test_a_random_matrix_gets_the_prediction_at_its_coupling(run):
    np.save("w.npy", np.random.default_rng(0).choice([-0.05, 0.05], (100, 100)))
    np.save("in.npy", np.ones(100))
    report, _ = run(0 * TIME, "--weights", "w.npy", "--input-weights", "in.npy", "--json")
    assert report["lyapunov_exponent"] == pytest.approx(np.log(0.5), abs=0.01)  # less its mean


@pytest.mark.parametrize("lr", ["1", "0.3"])
def test_rounding_does_not_decide_at_the_edge(run, lr):
    report, _ = run(0 * TIME, "--lr", lr, "--json", *NO_SCATTER)
    assert (report["verdict"], report["forgetting_time"]) == ("at the edge", None)


def test_the_json_has_the_same_keys_without_a_result(run):
    words = ("--transfer", "relu", "--json", *NO_SCATTER)
    solved, diverged = (run(np.sin(TIME), "--sr", sr, *words)[0] for sr in ("0.5", "3"))
    assert solved.keys() == diverged.keys()
    assert diverged["verdict"] is None and "lyapunov_exponent" in diverged["unavailable"]


def test_a_radius_that_diverges_leaves_the_other_rows(run):
    flags = "--transfer linear --sr 0.5 --reservoirs 2 --units 50"
    text, _ = run(np.sin(TIME), *flags.split())
    rows = {row[0]: row for row in map(str.split, text.splitlines()) if row}
    assert rows["0.5"][-3:] == ["2", "of", "2"] and rows["1.25"][1:3] == ["none", "diverges"]


def test_the_scatter_is_not_taken_from_a_quiet_start(run):
    signal = np.r_[np.zeros(3200), np.random.default_rng(0).normal(size=4000)]
    flags = "--input-connectivity 1 --reservoirs 1 --units 50 --json"
    report, _ = run(signal, *flags.split())
    drawn = report["scatter"]
    at_the_edge = drawn["predicted"][np.argmin(abs(report["critical_radius"] - np.r_[drawn["sr"]]))]
    assert abs(at_the_edge) < 0.005  # the radius has three digits; the quiet start alone gives 0.05


@pytest.mark.parametrize(
    ("words", "cause"), [("--input-weights in.npy", "too many to draw"), ("--units 2", "no loop")]
)
def test_a_scatter_that_cannot_be_drawn_loses_nothing(run, words, cause):
    np.save("in.npy", np.ones(2500))
    report, _ = run(0 * TIME, *words.split(), "--json")
    assert report["critical_radius"] == pytest.approx(1, rel=1e-3)
    assert cause in report["unavailable"]["scatter"]


def test_the_plot_is_written(run, tmp_path):
    run(np.sin(TIME[:300]), "--plot", "edge.svg", *NO_SCATTER)
    assert "edge of chaos" in (tmp_path / "edge.svg").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--lr 0", "--lr 0 is out of range"),
        ("--sr -1e-1", "--sr -0.1 is out of range"),
        ("--warmup 600", "--warmup 600"),
        ("--units 1", "--units 1"),
        ("--units 5000", "at most 2000"),
        ("--reservoirs -1", "--reservoirs"),
        ("--rc-connectivity 0", "--rc-connectivity 0"),
        ("--plot nowhere/edge.png", "cannot write"),
        ("--weights signal.csv", "--input-weights"),
        ("--weights signal.csv --sr 1", "--sr has no use beside --weights"),
        ("--input-weights signal.csv --input-connectivity 1", "no use beside --input-weights"),
    ],
)
def test_refusals(run, words, cause):
    printed, error = run(np.sin(TIME), *words.split(), status=2)
    assert cause in error.splitlines()[-1] and not printed
