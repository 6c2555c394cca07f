"""The edge of chaos of an echo state network, under your own signal.

The model and its parameters are ReservoirPy's: ``r <- (1 - lr) r + lr phi(W r + W_in u + bias)``,
from ``r = 0``. A signal has the shape (time,) or (time, features), and exponents are per step.
"""

import lazy_loader as _lazy_loader

# Predicting need not load the simulator, nor the other way round.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
