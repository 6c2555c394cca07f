"""The project is described in pyproject.toml. This only gives each build a fresh folder."""

import tempfile

from setuptools import setup

# Setuptools would reuse build/, and so install modules that have since been moved or deleted.
with tempfile.TemporaryDirectory() as folder:
    setup(options={"build": {"build_base": folder}})
