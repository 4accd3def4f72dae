"""A papermill engine that sends the cells to kernel.py."""

import logging
import os
import warnings
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat.warnings import DuplicateCellId, MissingIDFieldWarning
from papermill.engines import Engine, papermill_engines

from hopping.parameters import ParameterError

from . import processes


class _Engine(Engine):  # type: ignore[misc]
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        with processes.kernel(options["output"]) as kernel:
            for number, cell in enumerate(nb_man.nb.cells):
                if cell.cell_type != "code":
                    continue
                nb_man.cell_start(cell, number)
                try:
                    kernel.send(cell.source)
                    outputs, cell.execution_count, options["warned"][:] = kernel.recv()
                except ConnectionError:
                    raise EOFError from None
                cell.outputs = nbformat.from_dict(outputs)
                if any(output.output_type == "error" for output in cell.outputs):
                    return nb_man.cell_exception(cell, number)
                nb_man.cell_complete(cell, number)


papermill_engines.register("hopping", _Engine)
logging.getLogger("papermill").disabled = True  # the build has checked the parameters itself
for _about_how_it_was_saved in (DuplicateCellId, MissingIDFieldWarning):
    warnings.simplefilter("ignore", _about_how_it_was_saved)


def run(source: Path, executed: Path, parameters: dict[str, Any]) -> tuple[str | None, list[tuple[str, str]]]:
    """Run a notebook. Returns its error or None, and its warnings by kind and text."""
    warned: list[tuple[str, str]] = []
    try:
        papermill.execute_notebook(
            os.path.relpath(source),
            os.path.relpath(executed),
            parameters,
            engine_name="hopping",
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            output=executed.parent,
            warned=warned,
        )
    except papermill.PapermillExecutionError as error:
        plain = error.ename in (ParameterError.__name__, "ConnectionError")
        return f"{error.ename}: {error.evalue}" + f"\nThe traceback is in {executed}" * (not plain), warned
    except EOFError:
        return "its process died, perhaps out of memory", warned
    return None, warned
