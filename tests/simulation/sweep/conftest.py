import pytest

import drivennet as dn
from drivennet.simulation.sweep import workers


@pytest.fixture
def small():
    """Runs a sweep of six points on two networks; keywords replace its arguments."""
    arguments = {"g": [0.5, 1.0, 2.0], "sigma": [0.3, 1.0], "n": 40, "duration": 10, "rng": 5}
    arguments |= {"networks": 2, "transient": 2, "batch": 2, "threads": 1, "progress": False}
    return lambda **changes: dn.sweep(**arguments | changes)


@pytest.fixture
def batches(monkeypatch):
    """Lists the batches that run. Set ``before`` to act before each, given how many have run."""
    original = workers.run_network

    class Batches(list):
        def before(self, count):
            pass

        def interrupt_at(self, stop):
            def before(count):
                if count == stop:
                    del self.before
                    raise KeyboardInterrupt

            self.before = before

    seen = Batches()

    def run_network(settings, network, points, *rest):
        seen.before(len(seen))
        seen.append((network, tuple(points)))
        return original(settings, network, points, *rest)

    monkeypatch.setattr(workers, "run_network", run_network)
    return seen
