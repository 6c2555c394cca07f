"""Runs simulations, and then the checks marked as errands, while the other checks run."""

from contextlib import suppress

import pytest
from threadpoolctl import threadpool_limits

from drivennet.verification.harness.evidence import Evidence, adopt
from drivennet.verification.witness.errands import Errand
from drivennet.verification.witness.laboratory import laboratory


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(designs): the simulations that a check waits for")
    config.addinivalue_line("markers", "errand: slow, so a whole audit may leave it to its worker")


@pytest.fixture(scope="session", autouse=True)
def background_work(request):
    items = request.session.items
    experiments = []
    for mark in (mark for item in items for mark in item.iter_markers("needs")):
        for design in mark.kwargs["designs"]:
            # The check calls its design again, so an error is reported there.
            with suppress(Exception):
                experiments += design()
    # The worker starts from the last, so that the two processes meet in between.
    is_whole = request.config.pluginmanager.get_plugin("drivennet-audit").is_whole
    errands = [Errand.of(item) for item in items if is_whole and item.get_closest_marker("errand")]
    # The worker has the other core, and a library's threads would only spin in wait for it.
    with threadpool_limits(1), laboratory.working_ahead(experiments, errands[::-1]):
        yield


def pytest_pyfunc_call(pyfuncitem):
    if pyfuncitem.get_closest_marker("errand"):
        evidence = laboratory.done_ahead(Errand.of(pyfuncitem))
        if isinstance(evidence, Evidence):
            adopt(evidence)
            return True
    return None
