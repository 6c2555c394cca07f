"""What a type checker knows of the theory functions: which arguments give which kind of result."""

# A scalar is also an array of no dimensions; the first overload that fits is meant.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, TypeVar, Unpack, overload

import numpy as np
import xarray as xr
from mpmath.ctx_mp_python import _mpf
from numpy.typing import ArrayLike, NDArray

from drivennet.derivations.model.transfer import TransferLike


class mpf(_mpf):
    """Stands for ``mpmath.mpf``, which mpmath makes at run time, unseen by a type checker."""


class Symbolic(Protocol):
    """A SymPy number. SymPy ships no types, so its own classes would match anything."""

    def evalf(self) -> Any: ...
    def __hash__(self) -> int: ...  # keeps out xarray's types, which seem to have any attribute


class PreciseState(Protocol):
    """A ``StationaryState`` that was asked for with ``digits=``."""

    variance: mpf
    static_variance: mpf


Scalar: TypeAlias = float | str | Fraction | Decimal | np.floating | np.integer | mpf | Symbolic
Many: TypeAlias = Scalar | ArrayLike | Sequence[Any]
Floats: TypeAlias = NDArray[np.float64]
Objects: TypeAlias = NDArray[np.object_]
Labelled = TypeVar("Labelled", bound=xr.DataArray | xr.Dataset | xr.Variable)
# A result in doubles and with digits, and an array of each.
One = TypeVar("One", covariant=True)
Exact = TypeVar("Exact", covariant=True)
Array = TypeVar("Array", covariant=True)
ExactArray = TypeVar("ExactArray", covariant=True)


class Options(TypedDict, total=False):
    transfer: TransferLike
    state: int | None
    unsolved: Literal["raise", "nan"]


class Doubles(Options, total=False):
    digits: None
    leak: Scalar | None
    correlation_time: Scalar


class ManyDoubles(Options, total=False):
    digits: None
    leak: Many | None
    correlation_time: Many


class Digits(Options):
    digits: int


class Either(Options, total=False):
    digits: int | None
    leak: Many | None
    correlation_time: Many


class OfState(Protocol[One, Exact, Array, ExactArray]):
    @overload
    def __call__(self, g: Scalar, sigma: Scalar, **_: Unpack[Doubles]) -> One: ...
    @overload
    def __call__(self, g: Scalar, sigma: Scalar, **_: Unpack[Digits]) -> Exact: ...
    @overload
    def __call__(self, g: Labelled, sigma: Many, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, g: Many, sigma: Labelled, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, g: Many, sigma: Many, **_: Unpack[ManyDoubles]) -> Array: ...
    @overload
    def __call__(self, g: Many, sigma: Many, **_: Unpack[Digits]) -> ExactArray: ...


class OfLag(Protocol):
    @overload
    def __call__(self, lag: Scalar, g: Scalar, sigma: Scalar, **_: Unpack[Doubles]) -> float: ...
    @overload
    def __call__(self, lag: Scalar, g: Scalar, sigma: Scalar, **_: Unpack[Digits]) -> mpf: ...
    @overload
    def __call__(self, lag: Labelled, g: Many, sigma: Many, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, lag: Many, g: Labelled, sigma: Many, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, lag: Many, g: Many, sigma: Labelled, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, lag: Many, g: Many, sigma: Many, **_: Unpack[ManyDoubles]) -> Floats: ...
    @overload
    def __call__(self, lag: Many, g: Many, sigma: Many, **_: Unpack[Digits]) -> Objects: ...


class OfCovariance(Protocol):
    @overload
    def __call__(self, c: Scalar, g: Scalar, sigma: Scalar, **_: Unpack[Doubles]) -> float: ...
    @overload
    def __call__(self, c: Scalar, g: Scalar, sigma: Scalar, **_: Unpack[Digits]) -> mpf: ...
    @overload
    def __call__(self, c: Labelled, g: Many, sigma: Many, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, c: Many, g: Labelled, sigma: Many, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, c: Many, g: Many, sigma: Labelled, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, c: Many, g: Many, sigma: Many, **_: Unpack[ManyDoubles]) -> Floats: ...
    @overload
    def __call__(self, c: Many, g: Many, sigma: Many, **_: Unpack[Digits]) -> Objects: ...


class OfInput(Protocol):
    @overload
    def __call__(self, sigma: Scalar, **_: Unpack[Doubles]) -> float: ...
    @overload
    def __call__(self, sigma: Scalar, **_: Unpack[Digits]) -> mpf: ...
    @overload
    def __call__(self, sigma: Labelled, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, sigma: Many, **_: Unpack[ManyDoubles]) -> Floats: ...
    @overload
    def __call__(self, sigma: Many, **_: Unpack[Digits]) -> Objects: ...


class OfCoupling(Protocol):
    @overload
    def __call__(self, g: Scalar, **_: Unpack[Doubles]) -> float: ...
    @overload
    def __call__(self, g: Scalar, **_: Unpack[Digits]) -> mpf: ...
    @overload
    def __call__(self, g: Labelled, **_: Unpack[Either]) -> Labelled: ...
    @overload
    def __call__(self, g: Many, **_: Unpack[ManyDoubles]) -> Floats: ...
    @overload
    def __call__(self, g: Many, **_: Unpack[Digits]) -> Objects: ...


NumberOfState: TypeAlias = OfState[float, mpf, Floats, Objects]
NameOfState: TypeAlias = OfState[str, str, NDArray[np.str_], NDArray[np.str_]]
