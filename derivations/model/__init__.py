"""What theory and simulation share: transfer functions, parameters and errors."""

import time

# Every part of drivennet imports this as it loads, so a file that changes later may differ from the
# code that runs.
IMPORTED_AT = time.time()
