"""A reader as an author: notebooks and pages of their own, edits of ours, and mistakes."""

import base64
import json
import re
import shutil
import zipfile
from html import unescape

import nbformat
import pytest
from conftest import BUILD, ROOT, copy_project, made_once, quick_site, tools
from PIL import Image
from readers import REPORT, add_page, edit, write_notebook

pytestmark = pytest.mark.slow
REPOSITORY = "https://github.com/example/example"
PRIVATE = ("notebooks/out", "notebooks/salaries.csv", "book/draft.md", "book/_extra/a.csv", "docs/draft.md")


def build(project, *options):
    return tools(project, "book", "--edition=paper", "--profile=quick", *options)


def follow_the_manual(project):
    manual = (ROOT / "docs" / "building.md").read_text().partition("## Writing a page")[2]
    blocks = re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", manual)
    parameters, *cells = [code for language, code in blocks if language == "python"]
    write_notebook(project, "waiting_times", *cells, parameters=parameters)
    texts = dict(reversed(blocks))
    add_page(project, "waiting", texts["markdown"], texts["yaml"].strip())


def add_pictures_and_texts(project):
    Image.new("RGB", (9, 9), "red").save(sketch := project / "notebooks" / "sketch.png")
    pasted = {"a.png": {"image/png": base64.b64encode(sketch.read_bytes()).decode()}}
    text = "# Plain\n\n![A sketch](sketch.png) ![Pasted](attachment:a.png) It is about salaries.csv."
    code = "import matplotlib.pyplot as plt, helper\nplt.plot([n, 1])\nplt.show()"
    write_notebook(project, "sketches", code, text=text, attachments=pasted, needs=["helper.py"])
    (project / "notebooks" / "helper.py").touch()
    table = r"report.table([r'$\beta$', '<b>', 'w'], [['run3e2', 20240501, 2.000002], ['=1+1', 1, 1e8]])"
    write_notebook(project, "c#1", REPORT, table, parameters="who = 'a'", suggests={"who": "$HOME-5%"})
    add_page(project, "extra/mine", "# Mine\n\n:::{result} sketches\nA.\n:::\n\n:::{result} c#1\nB.\n:::")
    for name in PRIVATE:
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text("a secret")
    (project / "tools" / "link.py").symlink_to(project / "notebooks" / "out")


def edit_ours(project):
    edit(project, "fig11", "d: Dilution = 1e4", "d: Dilution = 1e2")
    edit(project, "fig08", "1.25 * profile.min()", "1.5 * profile.min()")
    edit(
        project, "fig01", "seed: Seed = 1", "import math\\ndpi: int = 300\\nseed: Seed = int(math.pow(1, 2))"
    )
    source = edit(project, "fig04", '"name": "python3"', '"name": "conda-env-other"')
    saved = nbformat.read(source, 4)
    saved.cells.insert(3, nbformat.v4.new_code_cell("n = 7", metadata={"tags": ["injected-parameters"]}))
    saved.cells[3].outputs = [nbformat.v4.new_output("stream", name="stdout", text="a secret")]
    nbformat.write(saved, source)
    strays = {"fig03_hop_rates-Copy1": source.read_text(), "._fig03_hop_rates": "\0", "Untitled": ""}
    for name, content in strays.items():
        (project / "notebooks" / f"{name}.ipynb").write_text(content)


def change_everything(folder):
    project = copy_project(folder)
    quick_site("paper")
    shutil.copytree(BUILD / "results", project / "_build" / "results")
    (project / "_build" / "paper" / ".git" / "refs").mkdir(parents=True)
    (project / "_build" / "paper" / "CNAME").write_text("example.org")
    for change in (follow_the_manual, add_pictures_and_texts, edit_ours):
        change(project)
    (project / "my $HOME.yml").write_text("fig01: {dpi: 1e2}\r\nfig02:\r\n  d: 1e0\r\n", "utf-16")
    done = build(project, "--parameters=my $HOME.yml", f"--repository={REPOSITORY}")
    assert done.returncode == 0, done.stderr
    (project / "printed.txt").write_text(done.stdout)


@pytest.fixture
def theirs():
    """The site of a copy with all those changes."""
    return made_once("authors", change_everything) / "copy" / "_build" / "paper"


def test_the_manuals_example_as_it_is_written(theirs):
    shown = (theirs / "waiting.html").read_text()
    assert "figure.svg" in shown and "Commentary left out" not in shown and "{value}" not in shown
    assert "wait: " in (theirs / "results" / "waiting" / "figure.csv").read_text()


def test_a_page_in_a_folder_with_pictures_of_every_kind(theirs):
    for name, count in (("extra/mine.html", 1), ("notebooks/sketches.html", 3)):
        article = (theirs / name).read_text().partition("<article")[2].partition("</article>")[0]
        assert article.count("<img") == count
        for address in re.findall(r'(?:src|href)="([^"#:?]+)["#?]', article):
            assert ((theirs / name).parent / address.replace("%23", "#")).exists(), address


def test_a_readers_text_stays_text(theirs):
    page = (theirs / "extra" / "mine.html").read_text()
    assert all(text in page for text in ("run3e2", "20,240,501", "2.000002", "&lt;b&gt;", r'alttext="\beta"'))
    assert """FIG='c#1' PARAMS='who="$HOME-5%"'\n""" in unescape(re.sub(r"<[^>]+>", "", page))
    assert "\n'=1+1," in (theirs / "results" / "c#1" / "table.csv").read_text()


def test_only_what_the_pages_need_is_published_and_nothing_of_the_readers_is_lost(theirs):
    with zipfile.ZipFile(theirs / "hopping-source.zip") as archive:
        assert {"hopping/notebooks/helper.py", "hopping/notebooks/sketch.png"} <= set(archive.namelist())
        published = {name: archive.read(name) for name in archive.namelist() if "/tests/" not in name}
    published |= {path: path.read_bytes() for path in theirs.rglob("*") if path.is_file()}
    assert [name for name, content in published.items() if b"a secret" in content] == []
    assert (theirs / ".git" / "refs").is_dir() and (theirs / "CNAME").exists()


def test_what_is_left_out_is_said_and_what_is_unchanged_is_not_run(theirs):
    project = theirs.parent.parent
    printed = (project / "printed.txt").read_text()
    assert "Left out, since no page shows them: Untitled.ipynb, fig03_hop_rates-Copy1.ipynb" in printed
    assert "- file: draft" in printed and "fig05_three_models" not in printed
    assert len(list(project.glob("_build/results/fig02*"))) == 1
    assert "fig03_hop_rates-Copy1" in tools(project, "figures", PYTHONIOENCODING="latin-1").stdout


def test_edits_and_changed_parameters_show_on_the_pages(theirs, html):
    rows = {row["id"]: row for row in json.loads((theirs / "scorecard.json").read_text())["claims"]}
    found = [
        (rows[x]["verdict"], rows[x]["changed"]) for x in ("fig11.density", "fig08.omega_3", "fig04.b_cases")
    ]
    assert found == [("not comparable", changed) for changed in (["d"], [], ["n"])]
    assert "code was edited" in (theirs / "theory.html").read_text()
    assert "left out: it was written for other values of d" in (theirs / "counting-hops.html").read_text()
    assert "ring of 7 sites" in (theirs / "bricks.html").read_text()
    text, usual = ((folder / "localization.html").read_text() for folder in (theirs, html))
    assert "d = 1 in place of 1e5" in text and "nothing like it" in usual and "nothing like it" not in text
    assert text.count("Differs from") == 1  # a new parameter, or another way to write a value, is no change
    assert f"{REPOSITORY}/blob/" in text and "mybinder.org/v2/gh/example/example/" in text


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (":::{reading} fig10\n:if: fig10.excess >= 1\nA\n:::", None, r"book/mine.md, line 4: a condition is"),
        (":::{reslut} fig10\n:::", None, r"book/mine.md, line 3: .*did you mean 'result'"),
        (":::{result} fig10\n:tyr: a\n:::", None, r"book/mine.md, line 4: .*'tyr'.* try"),
        (":::{result} fig100\n:::", None, r"book/mine.md, line 3: .*did you mean 'fig10'"),
        ("{value}`fig10.exces`", None, r"book/mine.md, line 3: .*did you mean 'excess'"),
        ("<!-- book -->", None, r"book/mine.md, line 3: .*must pair"),
        ("café".encode("latin-1"), None, r"book/mine.md, line 1: this is not UTF-8"),
        ("", "- mine", r"paper-toc.yml, line \d+: write `- file: mine`"),
        ("", "- file: mien", r"paper-toc.yml, line \d+: there is no book/mien.md"),
        ("", "- file: mine\n        title: Part 5: mine", r"paper-toc.yml, line \d+: .*in quotes"),
    ],
)
def test_a_mistake_gets_one_line_before_any_notebook_runs(project, text, line, message):
    add_page(project, "mine", text if isinstance(text, bytes) else f"# Mine\n\n{text}\n", line)
    done = build(project)
    assert re.search(message, done.stderr) and done.stderr.count("\n") == 1, done.stderr
    assert not (project / "_build" / "results").exists()


def test_a_lost_tag_is_named_and_a_broken_page_stops_no_figure(project):
    write_notebook(project, "mine", "n = 3", parameters="")
    add_page(project, "mine", "café".encode("latin-1"))
    assert re.search(r"mine.ipynb.*tag", tools(project, "figure", "--fig=mine", "--params=n=4").stderr)
    assert tools(project, "figure", "--fig=mine").returncode == 0
