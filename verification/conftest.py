"""Gives pytest the audit's options and its report."""

import pytest

from drivennet.verification.harness.plugin import Audit

# These warnings say that a number may be wrong. Others, such as a library's deprecations, have no
# bearing on the theory; '-W error' makes them fatal too.
_NUMERICAL = (
    "RuntimeWarning",
    "scipy.integrate.IntegrationWarning",
    "scipy.integrate.ODEintWarning",
)


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("drivennet", "the drivennet audit").addoption
    add("--seed", type=int, default=0, help="seed of the simulations and drawn examples")
    add("--full", action="store_true", help="the paper's sizes, more examples, tighter tolerances")
    add("--transfer", help="audit the general steps for this transfer function")
    add("--step", action="append", help="audit only this step or equation; may be repeated")
    add("--json", metavar="FILE", help="write the report to FILE")
    add("--command", action="store_true", help="set by 'drivennet audit': progress goes to stderr")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "audit(check): ties a test to a step of the ledger")
    for rule in ("default", *(f"error::{category}" for category in _NUMERICAL)):
        config.addinivalue_line("filterwarnings", rule)
    # The report needs every check in one process, whatever -n says. The audit has its own worker.
    config.option.dist = "no"
    config.pluginmanager.register(Audit(config), "drivennet-audit")
