import pytest

from drivennet.simulation.settings import ATTRIBUTES


@pytest.fixture
def arguments_of():
    """The keywords that repeat a run, from its dataset. Of weights it holds only a digest."""

    def read(dataset, weights=None):
        arguments = {name: dataset.attrs[name] for name in ATTRIBUTES if name in dataset.attrs}
        arguments |= {"g": dataset["g"], "sigma": dataset["sigma"]}
        return arguments | {"weights": weights, "initial_state": dataset.get("initial_state")}

    return read
