"""The memory left in a job, read from made-up control groups."""

from types import SimpleNamespace

import pytest

from drivennet.simulation.machine import free_memory

GB = 10**9


def version_2(folder, limit, used, files=0):
    return {
        f"{folder}/memory.max": limit,
        f"{folder}/memory.current": used,
        f"{folder}/memory.stat": f"anon 1\nactive_file {files // 2}\ninactive_file {files // 2}",
    }


def version_1(folder, limit, used, files=0):
    return {
        f"memory/{folder}/memory.limit_in_bytes": limit,
        f"memory/{folder}/memory.usage_in_bytes": used,
        f"memory/{folder}/memory.stat": f"inactive_file 1\ntotal_inactive_file {files}",
    }


@pytest.mark.parametrize(
    ("membership", "files", "room"),
    [
        ("0::/job", version_2("job", 4 * GB, 39 * GB // 10), 0.1),
        ("0::/job", version_2("job", 4 * GB, 4 * GB, files=3 * GB), 3),
        ("0::/job", version_2("job", 4 * GB, 5 * GB), 0),
        ("0::/job", version_2("job", "max", GB), 100),
        ("0::/job", version_2("job", 200 * GB, GB), 100),
        ("0::/job/step", version_2("job", 4 * GB, 3 * GB) | version_2("job/step", "max", GB), 1),
        ("0::/", version_2(".", 4 * GB, GB), 3),
        ("5:cpu:/other\n4:memory:/job\n0::/", version_1("job", 4 * GB, 39 * GB // 10), 0.1),
        ("4:hugetlb,memory:/job", version_1("job", 4 * GB, 4 * GB, files=3 * GB), 3),
        ("4:memory:/docker/unseen", version_1(".", 4 * GB, GB), 3),
        ("4:memory:/job", version_1("job", 2**63 - 4096, GB), 100),
        ("5:cpu:/job", version_1("job", 4 * GB, GB), 100),
        (None, {}, 100),
    ],
)
def test_what_other_processes_of_the_job_hold_is_not_free(
    tmp_path, monkeypatch, membership, files, room
):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    if membership is not None:
        (tmp_path / "membership").write_text(f"{membership}\n")
    monkeypatch.setattr(free_memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(free_memory, "_GROUPS", tmp_path)
    machine = SimpleNamespace(available=100 * GB)
    monkeypatch.setattr(free_memory.psutil, "virtual_memory", lambda: machine)
    assert free_memory.available_bytes() == room * GB
