"""Other people's numbers beside ours: the columns that they fill, and whether we agree with them."""

from typing import Any

from .scorecard import SIGMAS, read_paper


def source_of(key: str, part: str, result: dict[str, Any], column: int) -> tuple[str, int] | None:
    """The entry of the literature that belongs beside a column of a table, and the place in its lists."""
    sources = (
        {} if "density" in result["changed"] else read_paper()["literature_columns"].get(f"{key} {part}", {})
    )
    header = result["tables"][part][0]
    is_last = column == len(header) - 1 and "last" in sources
    source = sources.get("last" if is_last else header[column]["text"])
    return (source[0], int(source[1])) if source else None


def value_at(source: tuple[str, int], row: list[dict[str, Any]]) -> str | None:
    """As printed, for the row of ours that has the same first cell."""
    work, place = source
    values = read_paper()["literature"][work].get(str(row[0]["value"]), [])
    return values[place] if place < len(values) else None


def _is_a_miss(source: tuple[str, int], row: list[dict[str, Any]], column: int) -> bool:
    printed, ours = value_at(source, row), row[column]
    if not (printed and ours["error"]):
        return False
    precision = read_paper()["literature_precision"].get(source[0], {})
    allowed = float(precision.get("absolute", 0)) + float(precision.get("relative", 0)) * abs(float(printed))
    return abs(ours["value"] - float(printed)) > allowed + SIGMAS * ours["error"]


def misses(key: str, part: str, result: dict[str, Any]) -> int:
    """The cells that differ from a published value by more than its precision and three of our errors."""
    header, *rows = result["tables"][part]
    sources = {column: source_of(key, part, result, column) for column in range(len(header))}
    return sum(
        _is_a_miss(source, row, column) for column, source in sources.items() if source for row in rows
    )
