"""Other people's numbers beside ours: the columns that they fill, and whether we agree with them."""

from typing import Any

from ..paper import read_paper
from ..running.execute import Result
from ..scorecard import SIGMAS


def claims_beside(result: Result, part: str, column: int) -> list[str]:
    """For each row, the name of the paper's claim on a column of a table. Empty if it prints no such."""
    key, table = result.job.notebook.key, result.outcome.tables[part]
    pattern = read_paper().columns.get(key, {}).get(table.header[column])
    return [f"{key}.{pattern.format(row[0])}" for row in table.rows] if pattern else []


def _source(result: Result, part: str, column: int) -> list[str]:
    """The work that belongs beside a column, and the place in its lists."""
    job, header = result.job, result.outcome.tables[part].header
    sources = read_paper().literature_columns.get(f"{job.notebook.key} {part}", {})
    if "density" in job.changed:
        return []
    return sources.get("last" if column == len(header) - 1 and "last" in sources else header[column], [])


def printed_beside(result: Result, part: str, column: int) -> list[str]:
    """For each row, the literature's value, as printed for the same first cell. Empty if it has none."""
    if not (source := _source(result, part, column)):
        return []
    work, place = read_paper().literature[source[0]], int(source[1])
    rows: Any = result.outcome.tables[part].rows
    return ["".join(work.get(str(row[0].value), [])[place : place + 1]) for row in rows]


def misses(result: Result, part: str) -> int:
    """The cells that differ from a published value by more than its precision and three of our errors."""
    count, table = 0, result.outcome.tables[part]
    rows: Any = table.rows
    for column in range(len(table.header)):
        for row, printed in zip(rows, printed_beside(result, part, column), strict=False):
            if printed and (ours := row[column]).error:
                precision = read_paper().literature_precision.get(_source(result, part, column)[0], {})
                absolute, relative = (float(precision.get(kind, 0)) for kind in ("absolute", "relative"))
                allowed = absolute + relative * abs(float(printed)) + SIGMAS * ours.error
                count += abs(ours.value - float(printed)) > allowed
    return count
