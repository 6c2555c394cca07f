"""The step that CONTRIBUTING.md adds, added to a copy of the project."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_example_step_is_proved(install):
    step, check, *_ = re.findall(
        r"```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text(), re.S
    )
    (install / "derivations/chapters/memory/example.py").write_text(step)
    (install / "verification/checks/memory/test_example.py").write_text(check)
    finished = subprocess.run(
        [sys.executable, "-m", "pytest", "verification", "--step", "present_memory"],
        cwd=install,
        env=os.environ | {"PYTHONPATH": str(install.parent)},
        capture_output=True,
        text=True,
    )
    assert re.search(r"present_memory +- +proved", finished.stdout), (
        finished.stdout + finished.stderr
    )
    assert finished.returncode == 0
