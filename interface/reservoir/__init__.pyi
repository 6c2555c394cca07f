# The public names. Type checkers read this file, and so does __init__.py.
from ._measure import measure as measure
from ._predict import critical_radius as critical_radius, predict as predict
from ._scatter import scatter as scatter
