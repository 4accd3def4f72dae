"""A small table that prints as text in a terminal and as HTML in Jupyter."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

_TYPED_DIGITS = 7


def cell_text(value: object) -> str:
    """A float that was typed, as 2.000002 was, keeps its digits. One that was computed gets four."""
    if not isinstance(value, float):
        return str(value)
    is_typed = float(f"{value:.{_TYPED_DIGITS}g}") == value
    return f"{value:.{_TYPED_DIGITS if is_typed else 4}g}"


@dataclass(frozen=True, repr=False)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""

    def cells(self) -> list[list[str]]:
        return [[cell_text(value) for value in row] for row in (self.header, *self.rows)]

    def __repr__(self) -> str:
        cells = self.cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join([self.title, *lines] if self.title else lines)

    def html(self) -> str:
        def line(row: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in row) + "</tr>"

        header, *rows = self.cells()
        title = f"<p>{html.escape(self.title)}</p>" if self.title else ""
        body = "".join(line(row, "td") for row in rows)
        return f'{title}<table class="table"><thead>{line(header, "th")}</thead><tbody>{body}</tbody></table>'

    _repr_html_ = html
