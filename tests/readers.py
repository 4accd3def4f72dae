"""What a reader does to a copy of the project."""

import nbformat

REPORT = "from hopping.report import Report\nreport = Report(globals())"


def write_notebook(project, name, *cells, parameters="n: int = 3  # a number", text="# Mine", **about):
    """A cell is its source, or that and a tag."""
    attachments = {"attachments": about.pop("attachments")} if "attachments" in about else {}
    written = [nbformat.v4.new_markdown_cell(text, **attachments)]
    for cell in [(parameters, "parameters")] * bool(parameters) + list(cells):
        source, *tags = [cell] if isinstance(cell, str) else cell
        written.append(nbformat.v4.new_code_cell(source, metadata={"tags": tags}))
    path = project / "notebooks" / f"{name}.ipynb"
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=written, metadata={"hopping": about}), path)
    return path


def add_page(project, name, text, line=None):
    (project / "book" / name).parent.mkdir(exist_ok=True)
    (project / "book" / f"{name}.md").write_bytes(text if isinstance(text, bytes) else text.encode())
    entry = "      - file: play\n"
    replace(project / "book" / "paper-toc.yml", entry, f"{entry}      {line or f'- file: {name}'}\n")


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return path


def edit(project, key, old, new):
    (path,) = (project / "notebooks").glob(f"{key}_*[!1].ipynb")
    return replace(path, old, new)
