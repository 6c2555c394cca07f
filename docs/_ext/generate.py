"""The Sphinx extension that writes docs/generated/ from the ledger and an audit report."""

from pathlib import Path
from typing import Any

import audit_report
import derivation_pages
import evidence_plots
import pictures
from graph_page import graph_page
from reference_pages import api_page, commands_page
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from summary_pages import equations_page, findings_page

from drivennet._evidence import Row
from drivennet.derivations.model.errors import DrivennetError

_LOG = logging.getLogger(__name__)


def pages(report: Row) -> dict[str, str]:
    """The text of each generated page, by its path."""
    return {
        "verdict.inc": derivation_pages.verdict(report),
        "statuses.inc": derivation_pages.status_table(report),
        "derivation.md": derivation_pages.opening_page(report),
        "findings.md": findings_page(report),
        "equations.md": equations_page(report),
        "graph.md": graph_page(report),
        "api.rst": api_page(),
        "commands.md": commands_page(),
    } | {
        f"chapters/{chapter}.md": derivation_pages.chapter_page(chapter, report)
        for chapter in derivation_pages.chapters()
    }


def _mirror(files: dict[str, bytes], folder: Path) -> None:
    """Make the folder hold just these files. One that is unchanged keeps its time stamp."""
    for path in [path for path in folder.rglob("*") if path.is_file()]:
        if path.relative_to(folder).as_posix() not in files:
            path.unlink()
    for name, content in files.items():
        path = folder / name
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _generate(app: Sphinx, config: Config) -> None:
    try:
        report = audit_report.obtain()
    except DrivennetError as error:
        # Sphinx would bury any other exception's message in a crash report.
        raise SystemExit(f"docs: error: {error}") from None
    source = Path(app.srcdir)
    files = {name: text.encode() for name, text in pages(report).items()}
    for name in pictures.names():
        _LOG.info("picture %s", name)
        files[f"pictures/{name}.png"] = pictures.cached(name, source / "_build" / "pictures")
    plots = evidence_plots.files(report, source / "generated" / "plots")
    files |= {f"plots/{name}": content for name, content in plots.items()}
    _mirror(files, source / "generated")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", _generate)
    return {"parallel_read_safe": True}
