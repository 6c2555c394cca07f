"""The notation of the field theory: paths, scalar products, averages and path integrals.

All of it is inert. The audit gives it meaning, on a lattice of a few units and time slices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str
from sympy.printing.pretty.stringpict import prettyForm

from drivennet.derivations.printing.latex import bracketed

Show = Callable[[sp.Basic], str]


class Notation(AppliedUndef):
    """A node that SymPy carries along without knowing what it means."""

    is_commutative = True

    @property
    def name(self) -> str:
        # The printer orders terms and factors by name.
        return type(self).__name__.lower()

    def _eval_derivative(self, symbol: sp.Symbol) -> None:
        return None

    def _written(self, show: Show) -> str:
        raise NotImplementedError

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = self._written(printer._print)
        return text if exp is None else f"{bracketed(text)}^{{{exp}}}"


class Field(Notation):
    """``Field(kind, replicas, units, times)``: a value of a path, or without times all of it."""

    @property
    def name(self) -> str:
        return str(self.args[0].name)

    @property
    def replicas(self) -> sp.Tuple:
        return self.args[1]

    @property
    def units(self) -> sp.Tuple:
        return self.args[2]

    @property
    def times(self) -> sp.Tuple:
        return self.args[3]

    def changed(self, **labels: Any) -> "Field":
        """The same field with other ``replicas``, ``units`` or ``times``."""
        parts = (labels.get(part, getattr(self, part)) for part in ("replicas", "units", "times"))
        return self.func(self.args[0], *(sp.Tuple(*part) for part in parts))

    def _written(self, show: Show) -> str:
        times = f"({', '.join(map(show, self.times))})" if self.times else ""
        scripts = [f"_{unit}" for unit in self.units] + [f"__{label}" for label in self.replicas]
        return show(sp.Symbol(self.name + "".join(scripts))) + times

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(self._written(lambda part: str(printer._print(part))))

    def _sympystr(self, printer: Any) -> str:
        return self._written(printer._print)


class Kernel(Field):
    """A field of two times."""


@dataclass(frozen=True)
class Kind:
    """Makes the fields of one name: ``x(t, unit=i)`` is x_i(t), and ``x(replica=1)`` a path."""

    name: str
    node: type[Field] = Field

    def __call__(self, *times: Any, unit: Any = None, replica: Any = None) -> Field:
        replicas, units = (
            () if label is None else sp.flatten([label]) for label in (replica, unit)
        )
        return self.node(Str(self.name), sp.Tuple(*replicas), sp.Tuple(*units), sp.Tuple(*times))

    def fields_in(self, expression: sp.Basic) -> set[Field]:
        return {field for field in expression.atoms(Field) if field.name == self.name}


x, y, z = Kind("x"), Kind("y"), Kind("z")  # the state, a displacement, the signal
x_tilde = Kind("xtilde")  # the response field
xi, eta, eta_tilde, rho = Kind("xi"), Kind("eta"), Kind("etatilde"), Kind("rho")  # noises
source, signal_source, pair_source = Kind("l"), Kind("k"), Kind("epsilon")
Q1, Q2, T1, T2 = (Kind(name, Kernel) for name in ("Q_1", "Q_2", "T_1", "T_2"))
output_kernel, replica_kernel = Kind("C_phi", Kernel), Kind("c", Kernel)

J = sp.IndexedBase("J", real=True)
alpha, beta, n = sp.symbols("alpha beta n", positive=True, integer=True)
iota = sp.Symbol("iota", real=True)  # the strength of a kick
d_tau = sp.Symbol(r"d\tau", positive=True)  # the width of a time slice
phi_prime = sp.Function("phiprime", real=True)


def _grouped(expression: sp.Basic, show: Show) -> str:
    return bracketed(show(expression)) if expression.is_Add else show(expression)


class Leaky(Notation):
    """``Leaky(F, t)`` is (d/dt + 1) F, kept in one piece."""

    def _written(self, show: Show) -> str:
        operand, time = self.args
        return rf"(\partial_{{{show(time)}}} + 1) {_grouped(operand, show)}"


class Contraction(Notation):
    """An integral over time that is linear in each of its arguments."""

    @classmethod
    def eval(cls, *factors: sp.Expr) -> sp.Expr | None:
        for position, factor in enumerate(factors):

            def holding(part: sp.Expr, position: int = position) -> sp.Expr:
                return cls(*factors[:position], part, *factors[position + 1 :])

            if factor == 0:
                return sp.S.Zero
            if factor.is_Add:
                return sp.Add(*map(holding, factor.args))
            if isinstance(factor, sp.Sum):
                return sp.Sum(holding(factor.function), *factor.limits)
            constant, path = factor.as_independent(Field, as_Add=False)
            if constant != 1:
                return constant * holding(path)
        return None

    def _written(self, show: Show) -> str:
        first, *others = map(show, self.args)
        first = f"{{{first}}}" if "^" in first else first
        # The closing braces keep a power from being set on the last factor alone.
        return rf"{first}^{{\mathsf{{T}}}} {' '.join(others)}{{}}"


class Dot(Contraction):
    """The integral of the product of two paths over time, or of two kernels over both times."""

    leading: ClassVar = (source, signal_source, x_tilde)

    @classmethod
    def eval(cls, *factors: sp.Expr) -> sp.Expr | None:
        def place(factor: sp.Expr) -> tuple[Any, ...]:
            return (*(not kind.fields_in(factor) for kind in cls.leading), str(factor))

        ordered = tuple(sorted(factors, key=place))
        return super().eval(*factors) if ordered == factors else cls(*ordered)


class Bilinear(Contraction):
    """``Bilinear(a, Q, b)``: the integral of a(t) Q(t, s) b(s) over both times."""


class Average(Notation):
    """The mean over the noise. A second argument is a subscript that names the ensemble."""

    def _written(self, show: Show) -> str:
        body, *ensemble = map(show, self.args)
        return bracketed(body, "<>") + "".join(f"_{{{label}}}" for label in ensemble)


class DisorderAverage(Notation):
    """The mean over the couplings."""

    def _written(self, show: Show) -> str:
        return bracketed(show(self.args[0]), "<>") + "_{J}"


class PathIntegral(Notation):
    """``PathIntegral(A, x, ...)``: the integral of exp(A) over the paths x, ..."""

    @property
    def exponent(self) -> sp.Expr:
        return self.args[0]

    @property
    def paths(self) -> tuple[Field, ...]:
        return tuple(self.args[1:])

    def _written(self, show: Show) -> str:
        measure = " ".join(rf"\mathcal{{D}}{show(path)}" for path in self.paths)
        return rf"\int {measure}\,\exp{bracketed(show(self.exponent), '[]')}"


class Functional(Notation):
    """``Functional(Str(name), x, ...)``: a named function of whole paths, such as an action."""

    @property
    def name(self) -> str:
        return str(self.args[0].name)

    def _written(self, show: Show) -> str:
        arguments = ", ".join(map(show, self.args[1:]))
        return show(sp.Symbol(self.name)) + (f"[{arguments}]" if arguments else "")

    def _sympystr(self, printer: Any) -> str:
        return self._written(printer._print)


def functional(name: str, *arguments: sp.Expr) -> Functional:
    return Functional(Str(name), *arguments)


def free(**labels: Any) -> Functional:
    """The free action of the unit with these labels."""
    return functional("S_0", x(**labels), x_tilde(**labels))


class Variation(Notation):
    """``Variation(F, q, ...)``: the functional derivative of F by values q, ... of fields."""

    def _written(self, show: Show) -> str:
        body, *fields = self.args
        order = f"^{{{len(fields)}}}" if len(fields) > 1 else ""
        below = " ".join(rf"\delta {show(field)}" for field in fields)
        return rf"\frac{{\delta{order} {_grouped(body, show)}}}{{{below}}}"


class PathDelta(Notation):
    """A delta function of its argument at every time, or pair of times."""

    def _written(self, show: Show) -> str:
        return r"\delta" + bracketed(show(self.args[0]), "[]")


class Remainder(Notation):
    """Terms of the given order, in an expansion."""

    def _written(self, show: Show) -> str:
        return f"O({show(self.args[0])})"
