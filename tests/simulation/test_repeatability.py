"""A seed fixes the numbers: not the threads, the other points, the process or a saved file."""

import multiprocessing
import re
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, make_dataclass
from functools import partial

import numpy as np
import pytest
import xarray as xr

from drivennet.simulation import seams
from drivennet.simulation.measures.catalogue import MEASURES
from drivennet.simulation.network import run_network
from drivennet.simulation.options import Options
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import ATTRIBUTES, make_settings

EVERYTHING = {"measure": tuple(MEASURES), "lags": [0, 1.25], "duration": 20, "transient": 2}
SMALL = {"n": 50, "duration": 10}


@pytest.mark.parametrize(
    "keywords",
    [
        {"n": 1030, "directions": 8, "record": 2, "record_input": True, **EVERYTHING},
        {"n": 700, "precision": "float32", "duration": 4, "transient": 0},
        {"n": 40_000, "engine": "matrix-free", "duration": 7, "transient": 0},
    ],
    ids=["dense", "float32", "matrix-free"],
)
def test_neither_threads_nor_other_points_change_a_bit(keywords):
    settings = make_settings(rng=1, **keywords)
    # Enough points that the dense product is large, and so is shared between the threads.
    others = [(0.5 * k, 1.0) for k in range(6 if settings.engine == "dense" else 1)]
    (alone,) = run_network(settings, 3, [(3.0, 0.2)], threads=1)
    among = run_network(settings, 3, [*others, (3.0, 0.2)], threads=2)[-1]
    np.testing.assert_equal(among, alone)


def test_a_grid_holds_the_numbers_of_its_single_points():
    keywords = {"n": 40, "networks": 9, "rng": 1, "record": [5], **EVERYTHING}
    keywords["measure"] = ["variance", "autocorrelation"]
    grid = simulate(np.linspace(0, 3, 17), [0.5, 1], threads=2, **keywords)
    assert grid.autocorrelation.dims == ("g", "sigma", "lag")
    assert grid.trajectory.dims == ("g", "sigma", "network", "time", "unit")
    assert grid.sel(g=3, sigma=0.5).equals(simulate(3, 0.5, threads=1, **keywords))


def test_every_option_is_checked_described_and_stored():
    options = {option.name for option in fields(Options)}
    assert options == set(ATTRIBUTES)
    described = " ".join(re.findall(r"^ *([\w, ]+) : ", simulate.__doc__, re.MULTILINE))
    assert options <= set(re.findall(r"\w+", described))


@pytest.mark.parametrize(
    ("value", "stored"), [(10.0, {}), (3.0, {"cutoff": 3.0}), (None, {"cutoff": "None"})]
)
def test_a_later_option_is_stored_unless_it_has_its_default(value, stored):
    settings = make_settings(rng=1, **SMALL)
    later = make_dataclass("Later", [("cutoff", float, 10.0)], bases=(type(settings),), frozen=True)
    assert later(**vars(settings), cutoff=value).attributes() == settings.attributes() | stored


def test_further_measures_leave_the_trajectory_alone():
    plain = simulate(3, 0.5, n=50, duration=20, transient=2, rng=1)
    assert simulate(3, 0.5, n=50, rng=1, **EVERYTHING).variance == plain.variance


@pytest.mark.parametrize("rng", [None, 5, 2**100, np.random.default_rng(1)])
def test_a_saved_dataset_repeats_its_run(rng, tmp_path, arguments_of):
    keywords = {"record": [7], "record_input": True, "initial_state": np.arange(20) / 9}
    keywords |= {"measure": "autocorrelation", "lags": [1], "transfer": "tanh(x + 1/2)"}
    run = simulate([2], 0.5, n=20, duration=5, networks=2, rng=rng, **keywords)
    run.to_netcdf(tmp_path / "run.nc", engine="h5netcdf")
    saved = xr.load_dataset(tmp_path / "run.nc", engine="h5netcdf")
    assert simulate(**arguments_of(saved)).identical(run)


def test_a_dataset_tells_which_weights_it_had(arguments_of):
    weights = np.eye(3)[::-1]
    run = simulate(1, 1, weights=weights, duration=5)
    assert simulate(**arguments_of(run, weights)).identical(run)
    assert simulate(**arguments_of(run, -weights)).weights_sha256 != run.weights_sha256


def test_a_generator_advances_and_no_seed_means_a_new_one():
    for rng in (np.random.default_rng(1), None):
        assert (
            simulate(1, 1, rng=rng, **SMALL).variance != simulate(1, 1, rng=rng, **SMALL).variance
        )


def test_calls_from_several_threads_do_not_disturb_each_other():
    def variance(seed):
        return float(simulate(3, 0.5, n=300, duration=20, networks=2, rng=seed).variance)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(variance, range(8))) == list(map(variance, range(8)))


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_child_process_gets_the_same_numbers_after_a_threaded_run(method):
    run = partial(simulate, 3, 0.5, n=3600, duration=2, transient=0, rng=1, threads=2)
    here = run()
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(run).get(timeout=300).identical(here)


@pytest.mark.parametrize("keywords", [{"n": 100}, {"n": 100, "networks": 4}, {"n": 3600}], ids=str)
def test_ctrl_c_ends_an_endless_run_and_leaves_no_thread(ctrl_c, keywords):
    simulate(2, 0.5, **SMALL)
    before = threading.active_count()
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            simulate(2, 0.5, duration=1e7, **keywords)
    finally:
        timer.cancel()
    timer.join()
    assert threading.active_count() <= before


def test_memory_does_not_grow_with_the_duration():
    def peak(duration):
        tracemalloc.start()
        try:
            measure = ["autocorrelation", "memory_curve", "static_variance"]
            simulate(
                2, 0.5, n=64, duration=duration, lags=[1], measure=measure, transfer="logistic"
            )
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(20)  # compiles
    # Keeping a single number for each further step would add 560 kB.
    assert peak(8000) < peak(1000) + 200_000


@pytest.mark.parametrize(
    ("seam", "fault", "name"),
    [
        ("noise_amplitude", lambda sigma, dt: 0.0, "variance"),
        ("coupling", lambda g: 1.05 * g, "variance"),
        ("couplings", lambda matrix: matrix.with_entries(matrix.entries().T), "variance"),
        ("tangent_slope", lambda curve: curve.constant(1.0), "lyapunov_exponent"),
    ],
)
def test_each_seam_reaches_the_run(monkeypatch, seam, fault, name):
    sound = simulate(2, 0.5, measure=name, rng=1, **SMALL)
    monkeypatch.setattr(seams, seam, fault)
    assert simulate(2, 0.5, measure=name, rng=1, **SMALL)[name] != sound[name]
