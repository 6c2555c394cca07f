"""The one reader of users' files: series of numbers over time, and matrices.

``_source`` tells the format. ``text/`` turns text into a ``Table``, and ``arrays/`` does so for the
binary formats. ``_series`` and ``_matrix`` make of that what was asked for.
"""

from drivennet.files._matrix import read_matrix
from drivennet.files._series import Series, read_series

__all__ = ["Series", "read_matrix", "read_series"]
