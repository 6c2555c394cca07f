"""The layout of the tables, which their builders and the compiled kernels share."""

ORDER = 24  # Chebyshev terms in each direction; the kernels need a multiple of 6
LOWEST_OCTAVE = -168  # the first octave of variances starts at 2 to this power
OCTAVES = 50 - LOWEST_OCTAVE
SCAN_DENSITY = 4  # variances per octave at which states are looked for

# The channels of a sheet: the slope's covariance, and its averages up to c0 and down to 0.
COVARIANCE, FIRST_ABOVE, SECOND_ABOVE, FIRST_BELOW, SECOND_BELOW = range(5)
CHANNELS = 5
UNBUILT = -1  # the count of states at a point whose sheets are still to be built

# The mesh of lags, for maps and correlated input.
DEGREE = 16  # of the polynomial on a panel
LEVELS = 28  # a panel of more than DEGREE * 2**(LEVELS - 2) steps is continuous to rounding
MOST_PANELS = 1024
