import pytest

from drivennet.simulation.settings import ATTRIBUTES


@pytest.fixture
def arguments_of():
    """The keywords that repeat a run, from its dataset. Of weights it holds only a digest."""

    def read(dataset, weights=None):
        arguments = {name: dataset.attrs[name] for name in ATTRIBUTES if name in dataset.attrs}
        # Arrays come from the variables: NetCDF stores an attribute with one entry as a number.
        arrays = {name: name for name in ("g", "sigma", "initial_state")}
        for argument, name in (arrays | {"lags": "lag", "record": "unit"}).items():
            if name in dataset.variables:
                arguments[argument] = dataset[name].values
        return arguments | {"weights": weights}

    return read
