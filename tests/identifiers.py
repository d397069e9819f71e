"""Find our identifiers in what a page or a figure shows."""

import base64
import html
import re

# Those with an underscore or a colon are found by their shape. "give" and "hope" are everyday words.
IDENTIFIER = re.compile(
    r"""
    \b[A-Za-z][A-Za-z\d]*(?:_[A-Za-z\d]+)+\b(?!\.\w)  # snake_case, but not a file's name
    | \b(?:ramsey|equity|epa|constant):\d
    | (?<![\w-])--[a-z]+
    | \w\(\)
    | \b(?:bma|coacch|burke|nordhaus|weitzman\d+|sectors2026|fund39n?|tol20\d\d|ssp\d+|ppp|rffsp)\b
    | \b(?:mcse|nscc|q\d\d|sobol|carleton|bressler|ciam|pyciam)\b
    | \b(?:model|recipe)\ (?:posterior|give)\b | \bsectoral\ damages
    | ^\s*(?:posterior|give|hope|sectoral|pooled|convergence|nash)\s*(?:$|:)
    """,
    re.VERBOSE | re.MULTILINE,
)
# Each piece of text on a line of its own: menus, tooltips and what screen readers get count too.
SHOWN = """() => {
  const main = document.querySelector("body").cloneNode(true), found = [document.title];
  main.querySelectorAll("#repeat pre, script, style").forEach((x) => x.remove());
  const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) found.push(texts.currentNode.data);
  for (const x of main.querySelectorAll("*")) {
    for (const name of ["alt", "aria-label", "title", "placeholder"]) found.push(x.getAttribute(name) ?? "");
  }
  return [found.join("\\n"), [...document.images].map((image) => image.src)];
}"""


def sentences_in(text):
    return len(re.findall(r"(?<!St)[.?!](?:\s+[A-Z]|\s*$)", text))


def identifiers_in(text):
    return sorted({match[0].strip() for match in IDENTIFIER.finditer(text)})


def identifiers_on(page):
    """Matplotlib draws a figure's letters as paths, and keeps each text in a comment."""
    text, images = page.evaluate(SHOWN)
    for source in images:
        svg = base64.b64decode(source.partition(",")[2]).decode()
        text += "\n" + html.unescape("\n".join(re.findall(r"<!-- (.*?) -->", svg)))
    return identifiers_in(text)


def identifiers_of(figure):
    from matplotlib.text import Text

    return identifiers_in("\n".join(x.get_text() for x in figure.findobj(Text)))
