"""The formulas that are generated from the ledger, and how the kernels around them are compiled.

Both are cached under a digest of the ledger's source and of this package's. A warm process derives
and compiles nothing, and an edit to either is never missed.
"""

import functools
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import sympy as sp
from numba import njit

from drivennet import derivations
from drivennet.derivations.model import cache, machine_code

_FOLDERS = Path(derivations.__file__).parent, Path(__file__).parent
_DIGEST = f"{cache.digest_of_source(*_FOLDERS)}, SymPy {sp.__version__}"
_LOCK = threading.RLock()

# Nothing here allocates, so reference counting (_nrt) would only cost time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}
helper = njit(fastmath={"contract"}, **_INNER)
summing = njit(fastmath={"contract", "reassoc"}, **_INNER)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the result on disk."""
    return machine_code.kernel(function, _DIGEST, nogil=True, fastmath={"contract"}, **_OPTIONS)


@functools.cache
def formulas(family: str = "formulas") -> ModuleType:
    """The ledger's formulas as functions, for NumPy and for Numba alike.

    Those of a ``"reservoir"`` are a family of their own, which no other call waits for.
    """
    with _LOCK:
        if (source := cache.load(family, _DIGEST)) is None:
            cache.announce_compiling()
            from drivennet.numerics.doubles.formulas import generate

            write = generate.reservoir_source if family == "reservoir" else generate.formula_source
            source = write().encode()
            cache.save(family, _DIGEST, source)
        return cache.import_source(family, source.decode())
