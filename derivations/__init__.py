"""The model, the ledger of steps, and the chapters of the derivation."""

import sys
from importlib import import_module
from types import ModuleType


def _keep_old_name(old: str, new: str) -> None:
    """Formulas that users have pickled name their classes by the module that held them."""
    stand_in = sys.modules[f"{__name__}.{old}"] = ModuleType(f"{__name__}.{old}")

    def find(name: str) -> object:
        if name.startswith("_"):  # tools probe every loaded module for such names
            raise AttributeError(name)
        return getattr(import_module(f"{__name__}.{new}"), name)

    vars(stand_in)["__getattr__"] = find


_keep_old_name("means", "language.means")
_keep_old_name("field_notation", "language.fields.notation")
