"""The theory's functions: in doubles over arrays, or to any number of digits."""

# ruff: noqa: F403 - which of them are public is said once, in interface/__init__.pyi
from drivennet.numerics.theory.boundaries import *
from drivennet.numerics.theory.curves import *
from drivennet.numerics.theory.scalars import *
from drivennet.numerics.theory.stability import *
