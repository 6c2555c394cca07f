"""The reference of the Python names and the commands, made from the package itself."""

import inspect
import io
import os
from contextlib import redirect_stdout, suppress
from unittest import mock

import markup

import drivennet
from drivennet import cli, figures, files, reservoir


def _section_of(name: str) -> str:
    value = getattr(drivennet, name)
    if inspect.isclass(value) and issubclass(value, Exception):
        return "Errors"
    if name == "diagnose":
        return "Recordings"
    if name in ("simulate", "sweep"):
        return "Simulation"
    return "Formulas" if name in ("formula", "formulas", "symbols") else "Theory"


def _entry(path: str, value: object) -> str:
    if inspect.isclass(value):
        if issubclass(value, Exception):
            return f".. autoexception:: {path}\n   :show-inheritance:"
        return f".. autoclass:: {path}"
    if callable(value):
        return f".. autofunction:: {path}"
    names = ", ".join(f"``{name}``" for name in dir(value) if not name.startswith("_"))
    return f".. py:data:: {path}\n\n   The symbols and functions in the formulas: {names}."


def api_page() -> str:
    """In reStructuredText, like the docstrings."""
    parts = ["Python reference\n================", ".. py:module:: drivennet"]
    for section in ("Theory", "Formulas", "Simulation", "Recordings", "Errors"):
        parts.append(f"{section}\n{'-' * len(section)}")
        names = sorted((n for n in drivennet.__all__ if _section_of(n) == section), key=str.lower)
        parts += [_entry(name, getattr(drivennet, name)) for name in names]
    parts += ["Reservoirs\n----------", ".. automodule:: drivennet.reservoir"]
    parts += [_entry(name, getattr(reservoir, name)) for name in reservoir.__all__]
    parts += ["Files\n-----", ".. automodule:: drivennet.files"]
    parts += [_entry(name, getattr(files, name)) for name in files.__all__]
    parts += ["Figures\n-------", ".. automodule:: drivennet.figures"]
    parts += [_entry(name, getattr(figures, name)) for name in figures.__all__]
    return markup.page(parts)


def _help(command: str) -> str:
    out = io.StringIO()
    with mock.patch.dict(os.environ, COLUMNS="84"), redirect_stdout(out), suppress(SystemExit):
        cli.main([command, "--help"])
    return out.getvalue()


def commands_page() -> str:
    parts = [
        "# Command reference",
        "Bad input gives one line on the standard error and exit status 2. "
        "`python -m drivennet` is the same as `drivennet`.",
    ]
    for command in cli._COMMANDS:
        parts += [f"## drivennet {command}", f"```text\n{_help(command)}```"]
    return markup.page(parts)
