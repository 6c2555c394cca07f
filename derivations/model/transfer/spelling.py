"""Writes an expression for our parser, whatever the user's printer settings."""

from functools import lru_cache
from typing import Any, ClassVar

import sympy as sp
from sympy.printing.str import StrPrinter


class _Speller(StrPrinter):
    _global_settings: ClassVar[dict[str, Any]] = {}

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return "x"

    _print_Dummy = _print_Symbol

    def _print_Float(self, number: sp.Float) -> str:
        # A double stands for its shortest decimal: 0.1 is 1/10.
        return repr(float(number)) if number._prec <= 53 else str(number)

    def _print_sinc(self, function: sp.sinc) -> str:
        return f"sympy.sinc({self._print(function.args[0])})"


@lru_cache(maxsize=256)
def spell(expression: sp.Expr) -> str:
    return str(_Speller().doprint(expression))
