"""The theory of noise-driven random neural networks: derived, evaluated and verified."""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

# Names load on first use: SymPy, Numba and xarray together take over a second to import.
__getattr__, _, _names = _lazy_loader.attach_stub(__name__, __file__)
# "import *" brings no modules, and so need not load Matplotlib.
__all__ = [name for name in _names if name not in ("figures", "reservoir")]


def __dir__() -> list[str]:
    return [*__all__, "reservoir", "__version__"]
