"""The stationary state against simulated networks."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.notation import c, c0, c_of, tau
from drivennet.verification.comparisons.simulated import expect_autocorrelation, expect_variance
from drivennet.verification.harness.variants import scaled
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import off_by_percent, witnessed


@witnessed("variance_condition", designs.survey, rejects=off_by_percent(5, "a variance", c0))
def test_variance(statement, transfer):
    """Simulated networks have this variance in every regime, with and without input."""
    expect_variance(statement, designs.survey(transfer))


@witnessed(
    "potential", designs.survey, scope="odd", rejects={"a potential twice as deep": scaled(2)}
)
def test_potential(statement, transfer):
    """The simulated autocorrelation falls like a particle of zero energy in this potential."""
    expect_autocorrelation(
        -sp.sqrt(-2 * statement.rhs.subs(c, c_of(tau))), designs.survey(transfer)
    )


@witnessed("lag_velocity", designs.survey, rejects=off_by_percent(10, "a velocity"))
def test_autocorrelation(statement, transfer):
    """Simulated networks have this autocorrelation in every regime, with and without input."""
    expect_autocorrelation(statement.rhs, designs.survey(transfer))


@witnessed("lag_velocity", designs.paper_figure, scope="tanh", full_only=True)
def test_papers_figure(statement, transfer):
    """So do networks of 10,000 units at the parameters of the paper's figure."""
    expect_variance(ledger.statement("variance_condition"), designs.paper_figure(transfer))
    expect_autocorrelation(statement.rhs, designs.paper_figure(transfer))
