"""The field theory of two copies of one network that receive the same input."""

import sympy as sp

from drivennet.derivations.chapters.mean_field.saddle import (
    CONSISTENT_BRANCH,
    without_response_means,
)
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import (
    ON_A_LATTICE,
    as_paths,
    by_replica,
    constraint_exponent,
    coupling_factor,
    each_replica,
    in_replica,
    noise_averaged,
    over_units,
    regrouped,
    stationary_value,
    terms_with,
    through_field,
    unit_exponent,
    unit_share,
    with_free_action,
)
from drivennet.derivations.language.fields.notation import (
    Q1,
    Q2,
    T1,
    T2,
    Average,
    Bilinear,
    DisorderAverage,
    Dot,
    J,
    PathIntegral,
    alpha,
    free,
    functional,
    source,
    x,
    x_tilde,
)
from drivennet.derivations.language.notation import N, g, i, j, phi, s, sigma, t
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("replicas")

_PAIR = functional("Z", source(replica=1), source(replica=2))
_ACTION, _UNITS = functional("S__12"), functional("Omega__12")
_PATHS = (x(replica=alpha), x_tilde(replica=alpha))
_FIELDS = (Q1(replica=alpha), Q2(replica=alpha), T1(), T2())


def _both(summand: sp.Expr) -> sp.Expr:
    return sp.Sum(summand, (alpha, 1, 2))


def _overlap(replica: sp.Expr) -> sp.Expr:
    return Dot(x_tilde(unit=i, replica=replica), phi(x(unit=j, replica=replica)))


def _printed_functional() -> sp.Eq:
    own = {"unit": i, "replica": alpha}
    single = free(**own) - over_units(J[i, j] * _overlap(alpha), j) + Dot(source(**own), x(**own))
    shared = 2 * sigma**2 * Dot(x_tilde(unit=i, replica=1), x_tilde(unit=i, replica=2))
    return equation(_PAIR, PathIntegral(over_units(_both(single) + shared, i), *_PATHS))


@chapter.step(
    "The generating functional of two replicas",
    equations=("13",),
    conditions=(ON_A_LATTICE,),
    printed=_printed_functional,
)
def replica_functional(
    work: Worksheet,
    network_equation: sp.Eq,
    input_statistics: sp.Eq,
    gaussian_exponential: sp.Eq,
    free_action: sp.Eq,
) -> sp.Eq:
    r"""Chaos is a statement about two trajectories, so take two copies of the network, called
    replicas, with the same couplings and the same input. The input now multiplies the sum of the
    two response fields. Its average gives the square of that sum: one free action for each
    replica, and a mixed term. The replicas do not interact; the mixed term records that they have
    a common cause. The measures run over both.
    """
    single = unit_exponent(network_equation)
    exponent = sum(in_replica(single, replica, x, x_tilde, source) for replica in (1, 2))
    work.line(
        "Give each replica its own paths and sources, but not its own input.",
        equation(
            _PAIR,
            Average(
                PathIntegral(
                    over_units(_both(in_replica(single, alpha, x, x_tilde, source)), i), *_PATHS
                )
            ),
        ),
    )
    exponent = noise_averaged(exponent, input_statistics, gaussian_exponential)
    for replica in (1, 2):
        exponent = with_free_action(exponent, free_action, unit=i, replica=replica)
    return equation(_PAIR, PathIntegral(over_units(by_replica(exponent), i), *_PATHS))


@chapter.step(
    "The average over one shared coupling",
    equations=("C1",),
    conditions=(r"$i \ne j$.",),
    printed=lambda: equation(
        DisorderAverage(sp.exp(-J[i, j] * (_overlap(1) + _overlap(2)))),
        sp.exp(
            g**2 / (2 * N) * (_overlap(1) ** 2 + _overlap(2) ** 2)
            + g**2 / N * _overlap(1) * _overlap(2)
        ),
    ),
)
def replica_coupling_average(
    work: Worksheet, replica_functional: sp.Eq, coupling_average: sp.Eq
) -> sp.Eq:
    r"""Each coupling appears in both replicas, so it multiplies a sum of two scalar products, and
    its average gives the square of that sum. The two squares are those of the single networks.
    The mixed term is new: having the same couplings correlates the replicas, as the same input
    does.
    """
    factor = coupling_factor(each_replica(replica_functional.rhs.exponent.function))
    (single,) = coupling_average.atoms(Dot)
    square = coupling_average.rhs.exp.subs(
        single, factor / coupling_average.lhs.args[0].exp.coeff(single)
    )
    work.line(
        "Use the average of the single network.",
        equation(DisorderAverage(sp.exp(factor)), sp.exp(square)),
    )
    return equation(DisorderAverage(sp.exp(factor)), sp.exp(sp.expand(square)))


@chapter.step(
    "Regrouping the mixed term",
    equations=("C2",),
    finding=Finding(
        "remark",
        "The paper writes $O(N^{-1})$ for the diagonal term. As in A3 this is its relative size: "
        "the term itself does not shrink with $N$.",
    ),
)
def replica_regrouped_sum(work: Worksheet, replica_coupling_average: sp.Eq) -> sp.Eq:
    r"""Regroup as for one network, with the first replica at the time $t$ and the second at $s$.
    The mixed term arises twice in the square, so the factor $1/2$ has gone.
    """
    terms = replica_coupling_average.rhs.exp.args
    (mixed,) = (term for term in terms if len(term.atoms(Dot)) == 2)
    return regrouped(mixed)


@chapter.step("The output correlation between the replicas", role="definition")
def replica_field(work: Worksheet) -> sp.Eq:
    r"""Besides its own field $Q_1^\alpha$, each replica now sees how alike the outputs of the two
    are, unit by unit. Unlike $Q_1$, this field need not be symmetric in its two times.
    """
    outputs = phi(x(t, unit=j, replica=1)) * phi(x(s, unit=j, replica=2))
    return equation(T1(t, s), g**2 / N * over_units(outputs, j))


def _printed_weight(with_conjugates: bool) -> PathIntegral:
    state, response = _PATHS
    first, second = x_tilde(replica=1), x_tilde(replica=2)
    own = free(replica=alpha) + Bilinear(response, Q1(replica=alpha), response) / 2
    mixed = Bilinear(first, T1(), second) + 2 * sigma**2 * Dot(first, second)
    if with_conjugates:
        own += Bilinear(phi(state), Q2(replica=alpha), phi(state))
        mixed += Bilinear(phi(x(replica=1)), T2(), phi(x(replica=2)))
    return PathIntegral(_both(own) + mixed, *_PATHS)


@chapter.step(
    "The auxiliary fields of two replicas",
    equations=("C3",),
    rests_on=("replica_coupling_average",),
    conditions=(
        ON_A_LATTICE,
        "The sources vanish, all units start alike, and the diagonal terms are dropped.",
    ),
    printed=lambda: sp.Tuple(
        equation(functional("Zbar"), PathIntegral(_ACTION, *_FIELDS)),
        equation(
            _ACTION,
            _both(-N / g**2 * Dot(*_FIELDS[:2])) - N / g**2 * Dot(T1(), T2()) + N * sp.log(_UNITS),
        ),
        equation(_UNITS, _printed_weight(with_conjugates=True)),
    ),
    finding=Finding(
        "remark",
        r"The text after C3 speaks of $2N$ factors $Z^{12}$. There are $N$ factors $\Omega^{12}$, "
        r"one for each pair of units, as the formula has it. In C3 and C5 the kernel "
        r"$T_1 + 2\sigma^2$ stands for $T_1(t, s) + 2\sigma^2\delta(t - s)$.",
    ),
)
def replica_auxiliary_functional(
    work: Worksheet,
    replica_functional: sp.Eq,
    auxiliary_functional: sp.Tuple,
    replica_regrouped_sum: sp.Eq,
    replica_field: sp.Eq,
) -> sp.Tuple:
    r"""Each replica gets its pair of auxiliary fields as before, and the mixed term a third pair,
    $T_1$ and $T_2$. The units come apart again, but a unit stays joined to its twin in the other
    replica. The integral is thus the $N$-th power of one over a pair of units.
    """
    _, action, unit = auxiliary_functional
    summand = replica_functional.rhs.exponent.function
    shared = (
        summand - terms_with(summand, alpha) + through_field(replica_regrouped_sum, replica_field)
    )
    _, constraint = constraint_exponent(replica_field, T2(t, s))
    common, share = unit_share(over_units(shared, i) + constraint)
    own_common = in_replica(action.rhs - terms_with(action.rhs, unit.lhs), alpha)
    own_share = in_replica(unit.rhs.exponent, alpha)
    return sp.Tuple(
        equation(functional("Zbar"), PathIntegral(_ACTION, *_FIELDS)),
        equation(_ACTION, _both(own_common) + common + N * sp.log(_UNITS)),
        equation(_UNITS, PathIntegral(_both(own_share) + share, *_PATHS)),
    )


def _outputs(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return Average(phi(x(t, replica=first)) * phi(x(s, replica=second)))


@chapter.step(
    "The saddle point of two replicas",
    equations=("C4",),
    rests_on=("saddle_point", "saddle_point_solution"),
    conditions=(CONSISTENT_BRANCH,),
    printed=lambda: sp.Tuple(
        equation(Q1(t, s, replica=alpha), g**2 * _outputs(alpha, alpha)),
        equation(Q2(t, s, replica=alpha), 0),
        equation(T1(t, s), g**2 * _outputs(1, 2)),
        equation(T2(t, s), 0),
    ),
)
def replica_saddle_point(work: Worksheet, replica_auxiliary_functional: sp.Tuple) -> sp.Tuple:
    r"""Vary the action by each field. The conjugate fields equal means of response fields, which
    vanish for the same reason as in one network: probability is conserved. The others take the
    mean values of their definitions.
    """
    _, action, units = replica_auxiliary_functional
    varied = (Q2(t, s, replica=1), Q1(t, s, replica=1), T2(t, s), T1(t, s))
    conditions = [stationary_value(action, units, field) for field in varied]
    conditions[:2] = (
        equation(*(in_replica(side, alpha) for side in part.args)) for part in conditions[:2]
    )
    work.line("The conjugate fields obey", sp.Tuple(*conditions[1::2]))
    return sp.Tuple(*map(without_response_means, conditions))


@chapter.step(
    "The functional of one pair of units",
    equations=("C5",),
    conditions=(ON_A_LATTICE, r"$Q_1^\alpha$ and $T_1$ have their values at the saddle point."),
    printed=lambda: equation(functional("Zbar__star"), _printed_weight(with_conjugates=False)),
)
def replica_effective_functional(
    work: Worksheet, replica_auxiliary_functional: sp.Tuple, replica_saddle_point: sp.Tuple
) -> sp.Eq:
    r"""Without the conjugate fields the exponent is quadratic, so the pair is jointly Gaussian.
    Each replica by itself has the action of the single network, as it must: it cannot know that
    it has been copied. The two mixed terms are the two things that they share, the input and the
    couplings.
    """
    vanishing = {as_paths(part.lhs): part.rhs for part in replica_saddle_point if part.rhs == 0}
    return equation(
        functional("Zbar__star"), replica_auxiliary_functional[2].rhs.xreplace(vanishing)
    )
