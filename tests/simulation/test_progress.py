"""A long run shows its progress where someone watches, and only there."""

import io
import re
import sys

import pytest

import drivennet as dn
from drivennet.simulation import progress

RUN = {"g": [1, 2], "sigma": 0.5, "n": 10, "duration": 30, "networks": 2, "rng": 1}


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.fixture
def printed(monkeypatch):
    """What a call writes to a stream, if the bar is drawn at every chance."""
    original = progress._Bar.__init__
    monkeypatch.setattr(
        progress._Bar, "__init__", lambda bar, **given: original(bar, **given | {"mininterval": 0})
    )

    def call(stream, function, **keywords):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            function(**RUN | keywords)
        return stream.getvalue()

    return call


@pytest.mark.parametrize("stream", [Terminal, Notebook])
def test_a_long_run_counts_its_steps(stream, printed, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 1e-9)
    counts = [*map(float, re.findall(r"([\d.]+)/4 ", printed(stream(), dn.simulate)))]
    assert counts == sorted(counts) and counts[-1] == 4 and len(set(counts)) > 30
    assert printed(stream(), dn.simulate, progress=False) == ""


def test_a_pipe_and_a_short_run_get_no_bar_unless_it_is_asked_for(printed, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 1e9)
    assert printed(Terminal(), dn.simulate) == ""
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    assert printed(io.StringIO(), dn.simulate) == ""
    assert "4/4" in printed(io.StringIO(), dn.simulate, progress=True)


def test_a_sweep_without_a_file_counts_steps_and_diverged_points(printed):
    text = printed(Terminal(), dn.sweep, g=[5, 6], transfer="linear", duration=1000)
    assert re.search(r"\.\d+/4", text) and "4/4" in text.splitlines()[-1]
