"""The README's counts against the audit that the document was built from."""

import os
import re
from collections import Counter
from pathlib import Path

from drivennet.verification.harness.report import read_report
from drivennet.verification.harness.runner import latest_report


def test_the_counts_are_the_audits():
    named = os.environ.get("DRIVENNET_REPORT")
    report = read_report(Path(named)) if named else latest_report()
    assert report, "build the document first"
    steps = report["steps"]
    text = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\d+) \| (\w+?)s?\b", text, re.MULTILINE)
    assert {status: int(count) for count, status in rows} == Counter(s["status"] for s in steps)
    bases = Counter(step["basis"] for step in steps)
    for words in ("{identity} as identities", "{lattice} on lattices", "{interval} by interval"):
        assert f" {words.format_map(bases)}" in text
