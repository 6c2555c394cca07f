"""The theory to any number of digits, which each function establishes by refinement.

Arguments are scalars and are taken exactly; results are ``mpmath.mpf``.
"""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from drivennet.numerics.precise import boundaries, means, quantities  # noqa: F401
else:
    # On first use, so that a call in doubles does not wait for Arb and the ledger.
    __getattr__, _, _ = lazy_loader.attach(__name__, ["boundaries", "means", "quantities"])
