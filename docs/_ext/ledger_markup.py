"""Sphinx markup for the manual: {step}, {statement} and {picture}."""

from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.directives.patches import Figure
from sphinx.util.docutils import SphinxDirective, SphinxRole

from drivennet.derivations import ledger
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.printing import typeset


class StepRole(SphinxRole):
    """A link to a step, under its title."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            title = ledger.step(self.text).title
        except ParameterError as error:
            return [], [self.inliner.reporter.error(str(error), line=self.lineno)]
        target = {"refdomain": "std", "reftype": "ref", "reftarget": f"step-{self.text}".lower()}
        link = pending_xref(refdoc=self.env.docname, refexplicit=True, refwarn=True, **target)
        link += nodes.inline(title, title)
        self.set_source_info(link)
        return [link], []


class Statement(SphinxDirective):
    """A step's statement, printed from the ledger."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # the ledger can change while the page does not
        try:
            latex = typeset.display(ledger.statement(self.arguments[0]))
        except ParameterError as error:
            raise self.error(str(error)) from None
        details = {"docname": self.env.docname, "number": None, "label": None, "nowrap": False}
        return [nodes.math_block(latex, latex, **details)]


class Picture(Figure):
    """A figure that the build has drawn; see pictures.py."""

    def run(self) -> list[nodes.Node]:
        self.arguments[0] = f"/generated/pictures/{self.arguments[0]}.png"
        self.options.setdefault("width", "100%")
        return super().run()


def _dash_fields(app: Sphinx, document: nodes.document) -> None:
    """Sphinx writes ' -- ' in lists of parameters and counts on smart quotes, which are off."""
    for text in list(document.findall(nodes.Text)):
        if text == " -- ":
            text.parent.replace(text, nodes.Text(" – "))


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_role("step", StepRole())
    app.add_directive("statement", Statement)
    app.add_directive("picture", Picture)
    app.connect("doctree-read", _dash_fields)
    return {"parallel_read_safe": True}
