"""Auxiliary fields make the units independent, and a large network fixes their values."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import (
    ON_A_LATTICE,
    as_paths,
    constraint_exponent,
    over_units,
    stationary_value,
    terms_with,
    unit_share,
)
from drivennet.derivations.language.fields.notation import (
    Q1,
    Q2,
    Average,
    Bilinear,
    Dot,
    PathDelta,
    PathIntegral,
    Variation,
    free,
    functional,
    output_kernel,
    source,
    x,
    x_tilde,
)
from drivennet.derivations.language.notation import C_phi, N, g, i, j, phi, s, t
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("mean_field")

_ACTION, _UNIT = (functional(name, Q1(), Q2()) for name in ("S", "Omega"))
CONSISTENT_BRANCH = (
    "Of the solutions of the saddle-point equations we take the one with vanishing conjugate "
    "fields, for which the weight of paths is a probability. That no other one matters is part of "
    "the assumption of the saddle point."
)


@chapter.step(
    "A delta function for the field",
    equations=("A6",),
    conditions=(ON_A_LATTICE, "$Q_2$ is imaginary, and its measure absorbs the constant factors."),
    printed=lambda: equation(
        PathDelta(-N / g**2 * Q1(t, s) + over_units(phi(x(t, unit=j)) * phi(x(s, unit=j)), j)),
        PathIntegral(
            -N / g**2 * Dot(Q1(), Q2())
            + over_units(Bilinear(phi(x(unit=j)), Q2(), phi(x(unit=j))), j),
            Q2(),
        ),
    ),
)
def field_constraint(work: Worksheet, population_field: sp.Eq) -> sp.Eq:
    r"""To free the units from each other, let $Q_1$ be a variable of its own, and hold it to its
    definition by a delta function. This is the device that brought in the response field, used a
    second time: its Fourier integral introduces a conjugate field $Q_2$. In the exponent each
    unit now has a term to itself. For two kernels, $Q_1^{\mathsf{T}} Q_2$ integrates over both
    times.
    """
    constraint, exponent = constraint_exponent(population_field, Q2(t, s))
    return equation(PathDelta(constraint), PathIntegral(exponent, Q2()))


@chapter.step(
    "A field theory for the auxiliary fields",
    equations=("A7",),
    conditions=(ON_A_LATTICE, "The sources vanish, and all units start alike."),
    printed=lambda: sp.Tuple(
        equation(functional("Zbar"), PathIntegral(_ACTION, Q1(), Q2())),
        equation(_ACTION, -N / g**2 * Dot(Q1(), Q2()) + N * sp.log(_UNIT)),
        equation(
            _UNIT,
            PathIntegral(
                free()
                + Bilinear(x_tilde(), Q1(), x_tilde()) / 2
                + Bilinear(phi(x()), Q2(), phi(x())),
                x(),
                x_tilde(),
            ),
        ),
    ),
)
def auxiliary_functional(
    work: Worksheet, averaged_functional: sp.Eq, field_constraint: sp.Eq
) -> sp.Tuple:
    r"""Insert the delta function and integrate over $Q_1$, which changes nothing. For given $Q_1$
    and $Q_2$ the exponent is now a sum of $N$ equal terms, one for each unit, so the integral over
    all paths is the $N$-th power of an integral $\Omega$ over the paths of one. The size of the
    network has become a mere factor in front of the action.

    The paper also gives the two fields sources, which it sets to zero before it uses them. We
    leave them out.
    """
    integral = averaged_functional.rhs
    summand = integral.exponent.function
    units = over_units(summand - terms_with(summand, source(unit=i)), i)
    common, share = unit_share(units + field_constraint.rhs.exponent)
    return sp.Tuple(
        equation(functional("Zbar"), PathIntegral(_ACTION, Q1(), Q2())),
        equation(_ACTION, common + N * sp.log(_UNIT)),
        equation(_UNIT, PathIntegral(share, *integral.paths)),
    )


@chapter.step("The saddle point", equations=("A8",), role="assumption")
def saddle_point(work: Worksheet, auxiliary_functional: sp.Tuple) -> sp.Tuple:
    r"""The action is proportional to $N$. In an ordinary integral of that form, all the weight
    gathers at a stationary point as $N$ grows, within a width $1/\sqrt{N}$. We assume the same for
    this integral over functions, and at all times, however long. The fields then take one value,
    where the action is stationary. Simulations test it by how the theory's error shrinks with $N$.
    """
    integral = auxiliary_functional[0].rhs
    values = (field.changed(times=(t, s)) for field in integral.paths)
    return sp.Tuple(*(equation(Variation(integral.exponent, value), 0) for value in values))


@chapter.step(
    "The saddle-point equations",
    equations=("A9",),
    conditions=(ON_A_LATTICE,),
    printed=lambda: sp.Tuple(
        equation(Q1(t, s), g**2 * Average(phi(x(t)) * phi(x(s)))),
        equation(Q2(t, s), g**2 / 2 * Average(x_tilde(t) * x_tilde(s))),
    ),
)
def saddle_point_equations(
    work: Worksheet, saddle_point: sp.Tuple, auxiliary_functional: sp.Tuple
) -> sp.Tuple:
    r"""Varying $\ln\Omega$ by a field brings down whatever that field multiplies in the exponent,
    averaged with the weight inside $\Omega$. So each field is fixed by a mean that belongs to its
    partner. The means depend on the fields in turn: these are conditions of self-consistency.
    """
    _, action, unit = auxiliary_functional
    varied = (condition.lhs.args[1] for condition in reversed(saddle_point))
    return sp.Tuple(*(stationary_value(action, unit, field) for field in varied))


def without_response_means(condition: sp.Eq) -> sp.Eq:
    """Set the means of response fields alone to zero, as they are under a normalised weight."""
    means = (mean for mean in condition.atoms(Average) if not x.fields_in(mean))
    return equation(condition.lhs, condition.rhs.xreplace(dict.fromkeys(means, sp.S.Zero)))


@chapter.step(
    "The fields at the saddle point",
    equations=("A9",),
    conditions=(CONSISTENT_BRANCH,),
    printed=lambda: sp.Tuple(equation(Q1(t, s), g**2 * C_phi(t, s)), equation(Q2(t, s), 0)),
)
def saddle_point_solution(
    work: Worksheet, saddle_point_equations: sp.Tuple, correlation_functions: sp.Tuple
) -> sp.Tuple:
    r"""Try $Q_2 = 0$. Then $\Omega$ is the total probability of the paths of a unit in Gaussian
    noise, which is 1 whatever the noise's correlation $Q_1$ may be. Its variation by $Q_1$
    vanishes, and that variation is the mean of two response fields. So $Q_2 = 0$ solves its own
    equation, and the other says that $Q_1$ equals its mean.
    """
    work.line("Probability is conserved.", equation(functional("Omega", Q1(), sp.S.Zero), 1))
    outputs = correlation_functions[1]
    solved = sp.Tuple(*map(without_response_means, saddle_point_equations))
    return sp.Tuple(
        *(
            equation(field, value.subs(outputs.rhs, outputs.lhs))
            for field, value in (part.args for part in solved)
        )
    )


@chapter.step(
    "The functional of one unit",
    equations=("4",),
    conditions=(ON_A_LATTICE,),
    printed=lambda: equation(
        functional("Zbar__star"),
        PathIntegral(
            free() + g**2 / 2 * Bilinear(x_tilde(), output_kernel(), x_tilde()), x(), x_tilde()
        ),
    ),
    finding=Finding(
        "remark",
        r"The text after A9 gives the effective noise the correlation $C_\phi$. It is "
        r"$g^2 C_\phi$, as equations 4 and 6 have it.",
    ),
)
def effective_functional(
    work: Worksheet, auxiliary_functional: sp.Tuple, saddle_point_solution: sp.Tuple
) -> sp.Eq:
    r"""With the fields fixed, nothing connects the $N$ factors any more, and we keep one. It is
    the weight of the paths of a typical unit. All that is left of the network is the function
    $C_\phi$, which has to be the output correlation of this same unit.
    """
    values = {
        as_paths(part.lhs): part.rhs.subs(C_phi(t, s), output_kernel())
        for part in saddle_point_solution
    }
    return equation(functional("Zbar__star"), auxiliary_functional[2].rhs.xreplace(values))
