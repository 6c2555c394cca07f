"""How the simulator's kernels are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from drivennet.derivations.model import cache, machine_code

# A kernel holds the code and the constants of those that it calls, in whichever file.
_DIGEST = cache.digest_of_source(Path(__file__).parents[1], Path(cache.__file__).parent)
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile ``function`` to run without the interpreter lock, in IEEE arithmetic as written."""
    return machine_code.kernel(function, _DIGEST, **_OPTIONS)


def summing_kernel(function: Callable[..., Any]) -> Any:
    """As ``kernel``, but sums may be split over vector lanes: the same way on every call."""
    return machine_code.kernel(function, _DIGEST, fastmath={"reassoc", "contract"}, **_OPTIONS)
