"""No finished point is lost, and no file but the sweep's own is overwritten."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import drivennet as dn
from drivennet import _sweep
from drivennet.simulation.sweep import file

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and file locks")


def interrupt(small, batches, after, **changes):
    batches.interrupt_at(len(batches) + after)
    with pytest.raises(KeyboardInterrupt):
        small(**changes)


def test_a_sweep_without_a_seed_resumes_with_the_files(small, out, batches):
    options = {"rng": None, "record": 2, "measure": ["variance", "autocorrelation"], "lags": [1]}
    interrupt(small, batches, 4, out=out, **options)
    partial = xr.load_dataset(out)
    assert (partial.status.sum(), partial.finished, partial.variance.count()) == (8, 0, 2)
    resumed = small(out=out, **options)
    assert len(batches) == len(set(batches)) == 6
    xr.testing.assert_identical(resumed, small(**options | {"rng": partial.rng}))


def test_a_finished_file_is_neither_run_nor_written_again(small, out, batches):
    small(out=out, measure=["variance", "curvature"])
    before = out.stat()
    small(out=out, measure=["curvature", "variance"], transfer="np.tanh(X)", n=40.0, batch=None)
    assert len(batches) == 6 and out.stat().st_mtime_ns == before.st_mtime_ns


def test_ctrl_c_during_the_theory_keeps_every_simulation(small, out, batches, monkeypatch):
    def interrupted(dataset, **_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_sweep, "with_theory", interrupted)
        small(out=out)
    assert small(out=out).variance_theory.notnull().all() and len(batches) == 6


@pytest.mark.parametrize("is_cache_full_too", [False, True])
def test_a_full_disk(small, out, batches, monkeypatch, is_cache_full_too):
    expected, real = small(), os.fsync
    batches.clear()
    interrupt(small, batches, 2, out=out)
    before = out.read_bytes()

    def fsync(descriptor):
        if is_cache_full_too or list(out.parent.glob(".*partial*")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        real(descriptor)

    with monkeypatch.context() as patch, pytest.raises(dn.DrivennetError, match="No space left"):
        batches.before = lambda count: patch.setattr(os, "fsync", fsync)
        small(out=out)
    del batches.before
    assert out.read_bytes() == before and list(out.parent.iterdir()) == [out]
    xr.testing.assert_identical(small(out=out.rename(out.with_name("moved.nc"))), expected)
    repeated = {batch for batch in batches if batches.count(batch) > 1}
    assert not repeated & set(batches[:2]) and bool(repeated) == is_cache_full_too
    assert not list(file.cache_directory().iterdir())


@posix_only
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_the_command_resumes_after_a_signal(out, batches, name, status):
    words = "sweep --g 1:2:4 --sigma 0.5 --n 200 --duration 400 --networks 4 --batch 1 --threads 2"
    command = [sys.executable, "-m", "drivennet", *words.split(), "--out", str(out)]
    # A shell's background job inherits an ignored SIGINT.
    heed = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **heed) as process:
        try:
            while not (out.exists() and xr.load_dataset(out).status.any()):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.02)
        finally:
            process.send_signal(getattr(signal, name))
        errors = process.communicate()[1]
    assert process.returncode == status and "Traceback" not in errors
    partial = xr.load_dataset(out)
    arguments = {"g": partial.g, "sigma": 0.5, "n": 200, "duration": 400, "networks": 4}
    resumed = dn.sweep(out=out, progress=False, **arguments)
    assert sum(len(points) for _, points in batches) == (partial.status == 0).sum()
    xr.testing.assert_equal(resumed.variance, dn.simulate(rng=partial.rng, **arguments).variance)
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"n": 41}, "n is 40 there and 41 here"),
        ({"rng": 6}, "rng is 5 there and 6 here"),
        ({"g": [0.5, 1.0, 2.0 + 1e-15]}, "g is"),
        ({"sigma": 0.3}, "sigma is"),
        ({"networks": 3}, "networks is"),
        ({"transfer": "erf"}, "transfer is 'tanh"),
        ({"dt": 0.05}, "dt is"),
        ({"measure": "curvature"}, "measure is"),
        ({"initial_state": 0.5}, "initial_state"),
        ({"record": 1}, "record is None there"),
    ],
)
def test_other_parameters_are_refused(small, out, batches, changes, cause):
    interrupt(small, batches, 0, out=out)
    before = out.read_bytes()
    with pytest.raises(dn.ParameterError, match=f"other parameters.*{cause}"):
        small(out=out, **changes)
    assert out.read_bytes() == before


def _swap(old, new):
    return lambda path: path.write_bytes(path.read_bytes().replace(old, new))


def _edit(change):
    def edit(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return edit


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_text("my notes"), "not a drivennet sweep"),
        (lambda path: xr.Dataset({"a": 1}).to_netcdf(path), "not a drivennet sweep"),
        (lambda path: path.write_bytes(path.read_bytes()[:3000]), "damaged"),
        (_edit(lambda file: file["variance_by_network"].__setitem__((0, 0, 0), 7)), "damaged"),
        (_edit(lambda file: file.attrs.__setitem__("n", 41)), "damaged"),
        (_edit(lambda file: file.__delitem__("status")), "damaged"),
        (_swap(b"sweep, format 1", b"sweep, format 4"), "format 4.*upgrade"),
        (_swap(b"tanh(x)", bytes(7)), "damaged"),
    ],
)
def test_other_files_are_refused(small, out, batches, spoil, cause):
    interrupt(small, batches, 1, out=out)
    spoil(out)
    before = out.read_bytes()
    with pytest.raises(dn.ParameterError, match=cause):
        small(out=out)
    assert out.read_bytes() == before and list(out.parent.iterdir()) == [out]


@posix_only
def test_a_second_sweep_on_the_file_is_turned_away(small, out, batches):
    link = out.parent.parent / "link.nc"
    link.symlink_to(out)

    def intrude(count):
        with pytest.raises(dn.ParameterError, match="another sweep"):
            small(out=link)

    batches.before = intrude
    assert small(out=out).status.all() and len(batches) == 6


def test_a_file_replaced_in_mid_run_is_not_overwritten(small, out, batches):
    batches.before = lambda count: count == 0 and out.write_text("my notes")
    with pytest.raises(dn.DrivennetError, match="something else changed it"):
        small(out=out)
    assert out.read_text() == "my notes"


def test_an_empty_file_and_an_open_one_can_be_written(small, out, batches):
    out.touch()
    interrupt(small, batches, 1, out=out)
    with xr.open_dataset(out):
        assert small(out=out).status.all()


def test_a_file_of_format_1_opens_and_resumes(small, out, batches):
    """format_1.nc is the small sweep after four batches. It must never be written anew."""
    shutil.copy(Path(__file__).with_name("format_1.nc"), out)
    old = xr.load_dataset(out)
    new = small(out=out, rng=None, dt=0.1, measure=["variance", "autocorrelation"], lags=[0, 1])
    assert (old.format, new.rng, new.finished, len(batches)) == (1, 5, 1, 2)
    for name in ("variance_by_network", "autocorrelation_stderr_by_network"):
        xr.testing.assert_equal(new[name].where(old.status == 1), old[name])
        assert np.isfinite(new[name]).all()
