"""An entry of the cache is what was saved, or a miss; and a file is replaced whole."""

import errno
import io
import os
import sys
import threading
from pathlib import Path

import pytest

from drivennet.derivations.model import cache, files


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_directory", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def test_an_entry_is_found_under_its_key_alone(folder):
    cache.save("code", "key", b"content")
    assert cache.load("code", "key") == b"content"
    assert cache.load("code", "other key") is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[:-1],
        lambda stored: stored[:-1] + b"?",
        lambda stored: bytes(len(stored)),
    ],
)
def test_a_damaged_entry_is_a_miss_and_is_replaced(folder, damage):
    cache.save("code", "key", b"content")
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert cache.load("code", "key") is None
    cache.save("code", "key", b"content")
    assert cache.load("code", "key") == b"content"


def test_an_entry_under_anothers_name_is_a_miss(folder):
    cache.save("code", "AVX2", b"narrow")
    (narrow,) = folder.iterdir()
    cache.save("code", "AVX-512", b"wide")
    (wide,) = set(folder.iterdir()) - {narrow}
    wide.replace(narrow)
    assert cache.load("code", "AVX2") is None


def test_a_full_disk_is_ignored_and_leaves_no_litter(folder, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    cache.save("code", "key", b"content")
    assert cache.load("code", "key") is None and not list(folder.iterdir())


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(("stream", "lines"), [(Terminal, 1), (Notebook, 1), (io.StringIO, 0)])
def test_compiling_is_announced_once_and_only_to_a_person(monkeypatch, stream, lines):
    monkeypatch.setattr(cache, "_HAS_ANNOUNCED", threading.Lock())
    monkeypatch.setattr(sys, "stderr", stream())
    cache.announce_compiling()
    cache.announce_compiling()
    assert sys.stderr.getvalue().count("drivennet: compiling") == lines


@pytest.fixture
def held_open(tmp_path, monkeypatch):
    """A file that, as on Windows, cannot be replaced for so many seconds."""
    path, replace, pauses = tmp_path / "file", Path.replace, []
    path.write_bytes(b"old")

    def hold(seconds):
        def refusing(self, target):
            if sum(pauses) < seconds:
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(self, target)

        monkeypatch.setattr(Path, "replace", refusing)
        monkeypatch.setattr(files.time, "sleep", pauses.append)
        return path

    return hold


def test_a_brief_reader_is_waited_for(held_open):
    path = held_open(2)
    files.write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_lasting_reader_is_named_and_the_file_kept(held_open):
    path = held_open(5)
    with pytest.raises(PermissionError, match="another program may have it open"):
        files.write_atomically(path, b"new")
    assert path.read_bytes() == b"old" and list(path.parent.iterdir()) == [path]
