"""Our own figures and tables are numbered by chapter. The paper's keep the numbers that it gave them."""

from typing import Any

from docutils import nodes


class OwnFigure(nodes.container):
    pass


class OwnTable(nodes.container):
    pass


class CaptionNumber(nodes.inline):
    """Stands where the number of the enclosing figure or table is to be written."""


def _write_number(writer: Any, node: Any) -> None:
    while not isinstance(node, OwnFigure | OwnTable):
        node = node.parent
    writer.add_fignumber(node)
    writer.body[-2] = writer.body[-2].rstrip() + ". "  # as the paper's captions have it
    raise nodes.SkipNode


def setup(app: Any) -> None:
    as_container = (
        lambda writer, node: writer.visit_container(node),
        lambda writer, node: writer.depart_container(node),
    )
    for kind, name in ((OwnFigure, "figure"), (OwnTable, "table")):
        app.add_enumerable_node(kind, name, lambda node: node["title"], html=as_container)
    app.add_node(CaptionNumber, html=(_write_number, None))
