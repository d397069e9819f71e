"""How Sphinx builds the manual's site. Nothing in the site comes from the network."""

from typing import Any

import latex2mathml.converter
from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import bayes_fund
from bayes_fund.inputs import priors, wording

project, release = "bayes-fund", bayes_fund.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath", "deflist"]
myst_heading_anchors = 3
myst_dmath_allow_space = myst_dmath_allow_digits = False  # so that "US$" opens no equation
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "inherited-members": True}
html_theme = "furo"
html_title = f"bayes-fund {release}"
html_show_copyright = False
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]


def _mathml(display: str) -> Any:
    """Browsers typeset MathML themselves, so the equations need no script and no font."""

    def visit(translator: Any, node: nodes.Element) -> None:
        translator.body.append(latex2mathml.converter.convert(node.astext(), display=display))
        raise nodes.SkipNode

    return visit, None


class Parameters(SphinxDirective):
    """Every parameter in `priors/`, with a table for each group."""

    def run(self) -> list[nodes.Node]:
        lines = []
        for group in sorted({p.group for p in priors.declarations()}, key=wording.topic):
            lines += [
                f"## {wording.topic(group)}",
                "",
                "| Name | Meaning | Unit | Prior | Source |",
            ]
            lines.append("|---|---|---|---|---|")
            for p in (p for p in priors.declarations() if p.group == group):
                cells = (f"`{p.name}`", p.meaning, p.unit, str(p.prior), p.source)
                lines.append(f"| {' | '.join(cells).replace('$', '&#36;')} |")
            lines.append("")
        return self.parse_text_to_nodes("\n".join(lines), allow_section_headings=True)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", _mathml("inline"), _mathml("block"))
    app.add_lexer("csv", TextLexer)
    app.add_directive("parameters", Parameters)
