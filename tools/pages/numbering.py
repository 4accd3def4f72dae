"""Our own figures and tables are numbered by chapter. The paper's keep the numbers that it gave them."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


class OwnFigure(nodes.container):
    pass


class OwnTable(nodes.container):
    pass


class CaptionNumber(nodes.inline):
    """Stands where the number of the enclosing figure or table is to be written."""


def _write_number(writer: HTML5Translator, node: nodes.Element) -> None:
    while not isinstance(node, OwnFigure | OwnTable):
        node = node.parent
    writer.add_fignumber(node)
    writer.body[-2] = writer.body[-2].rstrip() + ". "  # as the paper's captions have it
    raise nodes.SkipNode


def _title(node: nodes.Node) -> str:
    return node["title"] if isinstance(node, nodes.Element) else ""


def setup(app: Sphinx) -> None:
    as_container = (
        lambda writer, node: writer.visit_container(node),
        lambda writer, node: writer.depart_container(node),
    )
    for kind, name in ((OwnFigure, "figure"), (OwnTable, "table")):
        app.add_enumerable_node(kind, name, _title, html=as_container)
    app.add_node(CaptionNumber, html=(_write_number, None))
