"""A real cluster of worker processes on loopback gives the local numbers, even as a worker dies."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import xarray as xr

import drivennet as dn
from drivennet.simulation.sweep import run as sweep_module, workers

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
LOOPBACK["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_sweep_begun_locally_ends_on_the_cluster(small, out, batches, client):
    options = {"transfer": "hard_tanh", "measure": ["variance", "lyapunov_exponent"]}
    batches.interrupt_at(2)
    with pytest.raises(KeyboardInterrupt):
        small(out=out, **options)
    result = small(out=out, client=client.scheduler.address, batch=None, **options)
    assert len(batches) == 2
    xr.testing.assert_identical(result, small(**options))


def test_a_callable_reaches_the_workers_as_its_formula(small, out, client):
    result = small(out=out, client=client, transfer=lambda x: x.clip(-1, 1))
    xr.testing.assert_identical(result, small(transfer="hard_tanh"))
    xr.testing.assert_identical(result, small(out=out, transfer=result.attrs["transfer"]))


def test_a_worker_is_killed_in_mid_run(small, out, client, monkeypatch):
    options = {"n": 200, "duration": 300, "networks": 4, "batch": 1}
    keep, killed = sweep_module._Scribe.keep, []
    pids = {nanny.worker_address: nanny.pid for nanny in client.cluster.workers.values()}

    def keep_and_kill(self, batch, outcomes):
        keep(self, batch, outcomes)
        busy = [address for address, tasks in client.processing().items() if tasks]
        if busy and not killed:
            killed.append(psutil.Process(pids[busy[0]]))
            killed[0].kill()

    with monkeypatch.context() as patch:
        patch.setattr(sweep_module._Scribe, "keep", keep_and_kill)
        result = small(out=out, client=client, **options)
    assert not psutil.wait_procs(killed, timeout=30)[1] and killed
    xr.testing.assert_identical(result, small(**options))


def test_a_lost_cluster_is_a_clear_error(small, out):
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        running = pool.submit(small, out=out, client=client)
        while len(cluster.scheduler.tasks) < 7 and not running.done():
            time.sleep(0.02)
        client.shutdown()
        with pytest.raises(dn.DrivennetError, match="cluster was lost"):
            running.result(timeout=60)
    assert small(out=out).status.all()
    assert not any(thread.name.startswith("drivennet") for thread in threading.enumerate())


@pytest.fixture
def fragile():
    """A cluster that gives a task up when the first worker dies under it."""
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
    ):
        yield cluster


def fatal_at_first(deaths, tally):
    """Takes the place of the task, and ends its worker the first so many times."""
    task = workers._on_worker

    def dying(*arguments):
        if len(list(tally.iterdir())) < deaths:
            (tally / str(os.getpid())).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return task(*arguments)

    return dying


def test_a_batch_that_dask_gave_up_is_submitted_again(small, fragile, tmp_path, monkeypatch):
    expected = small()
    monkeypatch.setattr(workers, "_on_worker", fatal_at_first(2, tmp_path))
    xr.testing.assert_identical(small(client=fragile), expected)
    assert len(list(tmp_path.iterdir())) == 2


def test_resubmitting_ends_and_names_the_causes(small, fragile, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_on_worker", fatal_at_first(100, tmp_path))
    monkeypatch.setattr(workers, "_RESUBMISSIONS", 1)
    with pytest.raises(dn.DrivennetError, match=r"walltime or been pre-empted.*memory"):
        small(client=fragile, networks=1, batch=6)
    assert len(list(tmp_path.iterdir())) == 2


def test_a_cluster_with_tls(small):
    secure = {"security": True, "processes": False, "protocol": "tls://"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, **secure, **LOOPBACK
    ) as cluster:
        xr.testing.assert_identical(small(client=cluster), small())
        assert cluster.status.name == "running"
        with pytest.raises(dn.ParameterError, match="for TLS give the cluster or a client"):
            small(client=cluster.scheduler_address)
    with pytest.raises(dn.ParameterError, match="running cluster"):
        small(client=cluster)


def test_a_run_beyond_a_workers_limit_is_refused_before_it_kills_the_worker(small):
    limited = {"n_workers": 1, "threads_per_worker": 1, "memory_limit": "1GB"}
    with (
        distributed.LocalCluster(**limited, **LOOPBACK) as cluster,
        pytest.raises(dn.ParameterError, match=r"on a worker, n=32000 .* and 0\.\d+ GB are"),
    ):
        small(client=cluster, n=32_000)


def test_a_worker_inside_the_users_process_is_not_charged_for_that_process(small):
    inside = {"n_workers": 1, "processes": False, "protocol": "tcp://", "memory_limit": "100MB"}
    no_brakes = {
        f"distributed.worker.memory.{name}": False for name in ("pause", "spill", "target")
    }
    with dask.config.set(no_brakes), distributed.LocalCluster(**inside, **LOOPBACK) as cluster:
        assert small(client=cluster).status.all()
        with pytest.raises(dn.ParameterError, match=r"and 0\.1 GB are available"):
            small(client=cluster, n=12_000)
