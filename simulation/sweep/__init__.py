"""A grid of points on many networks, kept in a file so that it can resume."""
