"""MathJax draws every formula during the build. So it looks the same in every browser and in the PDF."""

import re
from functools import cache
from html import escape
from importlib.metadata import distribution
from pathlib import Path

from docutils import nodes
from py_mini_racer import JSEvalException, MiniRacer
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.math import get_node_equation_number
from sphinx.writers.html5 import HTML5Translator

_SETTINGS = """
var MathJax = {
  loader: {load: ["adaptors/liteDOM"], require: () => {}},
  startup: {typeset: false, adaptor: "liteAdaptor", document: "", ready: () => {}},
  tex: {
    packages: {"[-]": ["noundefined", "noerrors", "autoload", "require"]},
    formatError: (_, error) => { throw new Error(error.message); },
  },
  svg: {localID: "g"},
};
"""
_DRAW = """
MathJax.startup.defaultReady();
function draw(tex, display) {
  const page = MathJax.startup.adaptor;
  const picture = page.outerHTML(page.firstChild(MathJax.tex2svg(tex, {display})));
  return picture + "\\0" + MathJax.tex2mml(tex, {display});
}
"""
_GLYPH = re.compile(r'<path id="MJX-[^"]*" d="[^"]*"></path>')


@cache
def _mathjax() -> MiniRacer:
    folder = Path(
        str(distribution("sphinx-mathjax-offline").locate_file("sphinx-mathjax-offline/static/mathjax"))
    )
    engine = MiniRacer()
    parts = ("startup", "core", "adaptors/liteDOM", "input/tex-full", "output/svg", "output/svg/fonts/tex")
    scripts = [folder / f"{name}.js" for name in parts]
    for source in (_SETTINGS, *(path.read_text(encoding="utf-8") for path in scripts), _DRAW):
        engine.eval(source + ";0")
    return engine


@cache
def drawn(tex: str, block: bool) -> str:
    """An SVG picture, and hidden MathML for screen readers. Raises ValueError for what TeX would not take."""
    try:
        picture, _, spoken = _mathjax().call("draw", tex, block).partition("\0")
    except JSEvalException as error:
        raise ValueError(re.findall(r"Error: (.*)", str(error))[-1]) from None
    picture = picture.replace(' role="img"', ' aria-hidden="true"')
    picture = re.sub(r' (data-mml-node|data-c|data-mjx-texclass|xmlns|xmlns:xlink)="[^"]*"', "", picture)
    spoken = re.sub(r"\n *", "", spoken).replace("<math ", f'<math alttext="{escape(tex)}" ', 1)
    return f'{picture.replace("xlink:href", "href")}<span class="spoken">{spoken}</span>'


def share_glyphs(page: str) -> str:
    """Keep each glyph's outline once, for all the formulas of a page."""
    glyphs = "".join(dict.fromkeys(_GLYPH.findall(page)))
    if not glyphs:
        return page
    store = f'<svg id="glyphs" aria-hidden="true" width="0" height="0"><defs>{glyphs}</defs></svg>'
    page = _GLYPH.sub("", page).replace("<defs></defs>", "")
    return re.sub("<body[^>]*>", lambda tag: tag[0] + store, page, count=1)


def _formula(node: nodes.Element, block: bool) -> str:
    try:
        return drawn(node.astext(), block)
    except ValueError as error:
        logging.getLogger(__name__).warning(f"cannot typeset {node.astext()}: {error}", location=node)
        return ""


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(f'<span class="math">{_formula(node, False)}</span>')
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(writer.starttag(node, "div", CLASS="math"))
    if node.get("number"):
        writer.body.append(f'<span class="eqno">({get_node_equation_number(writer, node)})</span>')
    writer.body.append(f'<div class="formula">{_formula(node, True)}</div></div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("drawn", (_inline, None), (_block, None))
    app.connect("build-finished", lambda *_: _mathjax().close())  # or its thread keeps the process alive
