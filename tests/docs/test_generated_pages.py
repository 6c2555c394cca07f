import html
import io
import re
import subprocess
import sys
import warnings
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import matplotlib
import pytest

from drivennet import ParameterError
from drivennet.derivations import ledger

sphinx = pytest.importorskip("sphinx.application", reason="needs the docs extra")
DOCS = Path(__file__).parents[2] / "docs"
HOSTILE = r"<script>alert(1)</script> **x** $\y$ {step}`z` [a](b) |" + "\n\n:::\n# H &amp; --full"


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(DOCS / "_ext")
    return import_module


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"code": "0" * 20}, "other code"),
        ({"complete": False}, "only part"),
        ({"steps": []}, "only part"),
        ({"transfer": "sin(x)"}, "sin"),
    ],
)
def test_an_unfit_report_is_refused(load, report, stored, monkeypatch, change, complaint):
    monkeypatch.setenv("DRIVENNET_REPORT", stored(report))
    assert load("audit_report").obtain()["steps"] == report["steps"]
    monkeypatch.setenv("DRIVENNET_REPORT", stored(report | change))
    with pytest.raises(ParameterError, match=complaint):
        load("audit_report").obtain()


def test_the_build_stops_on_a_report_of_other_code(report, stored, monkeypatch, tmp_path):
    monkeypatch.setenv("DRIVENNET_REPORT", stored(report | {"code": "0" * 20}))
    command = [sys.executable, "-m", "sphinx", "-q", str(DOCS), str(tmp_path / "html")]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode != 0
    assert "an audit of other code" in finished.stderr
    assert "Traceback" not in finished.stderr
    assert not list(tmp_path.rglob("*.html"))


def built(text, folder, builder="html"):
    (folder / "index.md").write_text(text, encoding="utf-8")
    settings = {
        "extensions": ["myst_parser", "ledger_markup"],
        "myst_enable_extensions": ["attrs_inline", "colon_fence", "dollarmath"],
        "smartquotes": False,
    }
    out, quiet = folder / builder, io.StringIO()
    with import_module("sphinx.util.docutils").docutils_namespace(), warnings.catch_warnings():
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        sphinx.Sphinx(folder, None, out, out / "trees", builder, settings, quiet, quiet).build()
    return next(out.glob("index.html" if builder == "html" else "*.tex")).read_text("utf-8")


def test_a_failed_step_shows_as_failed_and_its_text_stays_text(load, report, fail, tmp_path):
    row = fail(report, "potential", HOSTILE)
    row["checks"][0].update(name=HOSTILE, notes=[HOSTILE], reason=HOSTILE, at=HOSTILE)
    row["remark"] = HOSTILE
    pages = load("derivation_pages")
    text = pages.chapter_page("potential", report) + "\n" + pages.verdict(report)
    page = built(text, tmp_path)
    section = next(part for part in page.split("<section") if 'id="step-potential"' in part)
    assert '<span class="status-failed">failed</span>' in section
    assert "status-confirmed" not in section
    assert "Do not rely on this step" in section
    assert "<details open>" in section
    assert "The audit failed" in page
    assert "<script>alert" not in page
    assert html.unescape(section).count(" ".join(HOSTILE.split())) == 6


def test_tables_and_alterations_are_typeset_and_their_text_stays_text(
    load, report, evidenced, tmp_path
):
    row = evidenced(report, "potential", HOSTILE)
    row["checks"][0]["error"] = 2.5e-12
    text = load("evidence_sections").evidence(row)
    page, latex = built(text, tmp_path), built(text, tmp_path, "latex")
    assert "<p>−0.3980 ± 0.0013</p></td>" in page
    assert "2.5 × 10<sup>−12</sup>" in page
    assert "tried 31 wrong versions" in page
    assert "<script>alert" not in page
    # The quantity, the source, a heading, a cell, a survivor, and an excuse with its reason.
    assert html.unescape(page).count(" ".join(HOSTILE.split())) == 7
    assert "−0.3980 \\(\\pm\\) 0.0013" in latex or "−0.3980 ± 0.0013" in latex
    assert "\\y" not in latex


def test_the_basis_is_on_every_badge(load, report, evidenced):
    assert "[proved]{.status-proved}\n  - 0" in load("derivation_pages").status_table(report)
    evidenced(report, "potential")
    badge = "[proved · lattice]{.status-proved}"
    counts = load("derivation_pages").status_table(report)
    assert f"{badge}\n  - 1" in counts and "[proved · interval]{.status-proved}\n  - 0" in counts
    assert badge in load("derivation_pages").chapter_page("potential", report)
    assert badge in load("summary_pages").equations_page(report)
    assert ">proved · lattice · 10" in load("graph_page").graph_page(report)


def test_a_plot_shows_the_table(load, report, evidenced):
    (table,) = load("evidence_plots").plotted(evidenced(report, "potential"))
    values, errors = load("evidence_plots").draw(table).axes
    assert list(values.lines[0].get_ydata()) == [-0.39801, 11.5234]
    assert (values.patches[1].get_y(), values.patches[1].get_height()) == (8, 4)
    assert list(errors.lines[-1].get_ydata()) == pytest.approx([-0.00259 / 0.0131, 1.5234 / 2])


def test_a_failing_table_is_the_one_plotted(load, report, evidenced):
    row = evidenced(report, "potential")
    tables = row["checks"][0]["tables"]
    tables.append(tables[0] | {"rows": [tables[0]["rows"][0] | {"at": [1, 1, 50]}]})
    assert load("evidence_plots").plotted(row) == tables[:1]
    tables[1]["rows"][0]["expected"] = None
    assert load("evidence_plots").plotted(row) == tables[1:]


@pytest.mark.parametrize("second", ["sigma", "lag"])
def test_a_plot_takes_any_text_and_is_drawn_once(load, report, evidenced, tmp_path, second):
    (table,) = evidenced(report, "potential", "$\\y$ \x1b 漢")["checks"][0]["tables"]
    assert load("evidence_plots").files(report, tmp_path) == {}
    table["at"][1], table["rows"][1]["at"] = second, [12.5, 2, 2000]
    table["rows"][0].update(expected=None, simulated=1e308)
    settings = dict(dict.items(matplotlib.rcParams))
    ((name, picture),) = load("evidence_plots").files(report, tmp_path).items()
    assert picture.startswith(b"\x89PNG") and dict(dict.items(matplotlib.rcParams)) == settings
    (tmp_path / name).write_bytes(b"kept")
    assert load("evidence_plots").files(report, tmp_path) == {name: b"kept"}
    table["rows"][1]["simulated"] += 1
    assert name not in load("evidence_plots").files(report, tmp_path)


def test_a_failure_reaches_the_summaries(load, report, fail):
    fail(report, "potential", "wrong")
    equations = load("summary_pages").equations_page(report)
    assert "* - 10\n  - {step}`potential`\n  - [failed]" in equations
    assert set(re.findall(r"\* - (\w?\d+)\n", equations)) == set(ledger.EQUATIONS)
    assert "The audit failed" in load("summary_pages").findings_page(report)
    assert '"status-failed" data-step="potential"' in load("graph_page").graph_page(report)


def test_each_finding_stands_under_its_kind(load, report):
    sections = load("summary_pages").findings_page(report).split("\n## ")[1:]
    kinds = ("conclusion", "misprint", "remark", "addition")
    for kind, section in zip(kinds, sections, strict=True):
        expected = {
            step.id for step in ledger.steps() if step.finding and step.finding.kind == kind
        }
        assert set(re.findall(r"\(#step-(\w+)\)", section)) == expected


def test_a_restricted_claim_is_listed_with_what_the_audit_measured(load, report):
    row = next(row for row in report["steps"] if row["id"] == "potential")
    row["status"], row["checks"][0]["notes"] = "restricted", ["It ends at seven"]
    page = load("summary_pages").findings_page(report)
    section = next(part for part in page.split("\n## ") if part.startswith("Claims with a limited"))
    assert "(#step-potential)" in section
    assert "measured:\n\n- It ends at seven" in section


def test_the_graph_keeps_every_path_and_nothing_overlaps(load):
    graph = load("graph_layout")
    parents = graph.without_shortcuts({step.id: step.depends_on for step in ledger.steps()})
    reached = {}

    def above(node):
        if node not in reached:
            reached[node] = set(parents[node]).union(*map(above, parents[node]))
        return reached[node]

    assert all(above(node) == ledger.ancestors(node) for node in parents)
    layout = graph.arrange([list(parents)], parents)
    for row in set(layout.row.values()):
        slots = sorted(
            (x, layout.row[name] == row) for (name, r), x in layout.x.items() if r == row
        )
        for (left, left_is_node), (right, right_is_node) in pairwise(slots):
            assert right - left > graph.NODE_WIDTH * (left_is_node + right_is_node) / 2


def test_a_picture_is_kept_until_its_code_changes(load, monkeypatch, tmp_path):
    pictures = load("pictures")
    monkeypatch.setattr(pictures, "SCRIPTS", tmp_path)
    script, cache = tmp_path / "dot.py", tmp_path / "cache"
    script.write_text("def draw(figure): figure.text(0, 0, 'a')")
    first = pictures.cached("dot", cache)
    next(cache.iterdir()).write_bytes(b"kept")
    assert pictures.cached("dot", cache) == b"kept"
    monkeypatch.setattr(pictures, "code_digest", lambda: "other")
    assert pictures.cached("dot", cache) == first
    script.write_text("def draw(figure): figure.text(0, 0, 'b')")
    assert pictures.cached("dot", cache) != first
    assert len(list(cache.iterdir())) == 1
