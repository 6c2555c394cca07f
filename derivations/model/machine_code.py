"""Compiles with Numba, and keeps the machine code in our cache.

Numba's own cache numbers its files without a lock and loads them unchecked, so processes that fill
it together can leave one processor's code under another's name. Every use of its internals is here.
"""

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import llvmlite
import numba
import numpy
from numba.core.caching import NullCache
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from drivennet.derivations.model import cache

# The settings of Numba that change the code that it writes.
_SETTINGS = (
    "BOUNDSCHECK DEBUG_JIT DEBUG_NRT DEBUGINFO_DEFAULT ENABLE_AVX EXTEND_VARIABLE_LIFETIMES "
    "LOOP_VECTORIZE OPT SLP_VECTORIZE USING_SVML"
)


def kernel(function: Callable[..., Any], source_digest: str, **options: Any) -> Any:
    """``numba.njit``, where ``source_digest`` covers all code that is compiled into it."""
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = _Cache(function, source_digest, options, is_slow=True)
    return dispatcher


def c_function(function: Callable[[float], float], **options: Any) -> Any:
    """``numba.cfunc`` for a function of a double, which must come from ``cache.import_source``."""
    compiled: Any = CFunc(function, ((numba.float64,), numba.float64), {}, options)
    compiled._cache = _Cache(function, "", options, is_slow=False)
    compiled.compile()
    return compiled


class _Cache(NullCache):
    """Takes the place of Numba's cache for one function. Whatever goes wrong in it is a miss."""

    def __init__(
        self, function: Any, source_digest: str, options: dict[str, Any], is_slow: bool
    ) -> None:
        self._name, self._is_slow = function.__name__, is_slow
        self._allocates = options.get("_nrt", True)
        # The order of a set differs between processes.
        spelled = {key: sorted(x) if isinstance(x, set) else x for key, x in options.items()}
        self._source = function.__module__, function.__qualname__, source_digest, spelled

    def _key(self, signature: Any, context: Any) -> str:
        python = sys.version, getattr(sys, "abiflags", ""), sys.flags.optimize
        libraries = numba.__version__, llvmlite.__version__, numpy.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS.split()]
        processor = context.codegen().magic_tuple()
        arguments = [str(kind) for kind in getattr(signature, "args", signature)]
        return repr((self._source, arguments, python, libraries, settings, processor))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            if stored := cache.load(self._name, self._key(sig, target_context)):
                if self._allocates:
                    target_context.refresh()
                else:
                    # This spares loading Numba's compiler, which takes most of a second.
                    rtsys.initialize(target_context)
                return CompileResult._rebuild(target_context, *pickle.loads(stored))
        if self._is_slow:
            cache.announce_compiling()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            # Such code holds addresses of this process.
            if not cres.library.has_dynamic_globals:
                cache.save(self._name, self._key(sig, cres.target_context), dumps(cres._reduce()))
