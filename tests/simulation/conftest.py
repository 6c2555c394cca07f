import pytest

from drivennet.simulation.settings import ATTRIBUTES


@pytest.fixture
def arguments_of():
    """The keywords that repeat a run, from its dataset. Of weights it holds only a digest."""

    def read(dataset, weights=None):
        names = ("g", "sigma", *ATTRIBUTES)
        arguments = {name: dataset.attrs[name] for name in names if name in dataset.attrs}
        return arguments | {"weights": weights, "initial_state": dataset.get("initial_state")}

    return read
