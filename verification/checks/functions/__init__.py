"""The checks of the public theory functions, across the chapters."""
