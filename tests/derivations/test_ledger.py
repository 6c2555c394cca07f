"""The ledger as a whole."""

import graphlib
import subprocess
import sys
from functools import cache

import pytest
import sympy as sp

from drivennet import ParameterError
from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.notation import g
from drivennet.verification.harness.variants import replacing, scaled


def test_each_of_the_69_equations_belongs_to_a_step():
    assert len(ledger.EQUATIONS) == 69
    assert {number for step in ledger.steps() for number in step.equations} == set(ledger.EQUATIONS)


def test_dependencies_exist_and_form_no_cycle():
    graph = {step.id: step.depends_on for step in ledger.steps()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


@pytest.mark.parametrize("step", ledger.steps(), ids=lambda step: step.id)
def test_a_step_has_words_and_a_statement(step):
    statement = ledger.statement(step.id)
    assert step.title and step.text
    parts = statement if isinstance(statement, sp.Tuple) else [statement]
    assert all(isinstance(part, sp.Rel) for part in parts)


@cache
def with_doubled_coupling(step_id):
    """A statement as it would be if the mean-field equations had 2g in the place of g."""
    premises = {"covariance_equation", "replica_covariance", "response_equation"}
    if step_id in premises:
        return replacing(g, 2 * g)(ledger.statement(step_id))
    if not premises & ledger.ancestors(step_id):
        return ledger.statement(step_id)
    step = ledger.step(step_id)
    return step.derive(ledger.Worksheet(), *map(with_doubled_coupling, step.parents))


@pytest.mark.parametrize(
    "result", ["variance_condition", "quantum_potential", "transition_criterion", "memory_capacity"]
)
def test_a_result_follows_a_change_of_its_premises(result):
    expected = residual(ledger.statement(result)).subs(g, 2 * g)
    assert sp.expand(residual(with_doubled_coupling(result)) - expected) == 0


def test_a_lost_jacobian_would_halve_the_bessel_solution():
    halved = scaled(sp.S.Half)(ledger.statement("diagonal_transform"))
    derived = ledger.step("bessel_response").derive(ledger.Worksheet(), halved)
    assert derived.rhs == ledger.statement("bessel_response").rhs / 2


def test_a_step_inherits_its_ancestors_assumptions():
    assert {"sparse_readout", "saddle_point"} <= {
        s.id for s in ledger.assumptions("memory_capacity")
    }
    assert ledger.assumptions("price_theorem") == ()


def test_an_unknown_id_suggests_a_near_one():
    with pytest.raises(ParameterError, match="did you mean 'potential'"):
        ledger.step("potental")


def test_listing_the_steps_derives_nothing(tmp_path):
    program = (
        "from drivennet.derivations import ledger; ledger.steps(); "
        "print(ledger.derivation.cache_info().misses)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path).strip() == b"0"
