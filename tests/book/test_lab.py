"""The explorer and a plain notebook, in a real JupyterLab that `make lab` starts."""

import os
import queue
import re
import shlex
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest
from conftest import ROOT, copy_project, make, wait_for_port
from playwright.sync_api import expect
from readers import REPORT, replace, write_notebook

import hopping
from tools.explorer.runner import Runner, ladder
from tools.running.catalogue import notebooks, of_the_paper
from tools.running.jobs import job_for
from tools.running.notebook import Notebook

pytestmark = pytest.mark.slow
WIDTH, HEIGHT = 1366, 768
PATIENCE = 60_000  # ms; the kernels may have to be compiled


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """The page that opens first in a copy of the project, the build's folder, and the server's process."""
    folder = tmp_path_factory.mktemp("lab")
    options = "--no-browser --allow-root --ip=127.0.0.1 --expose-app-in-browser --LabApp.news_url=None"
    options += " --LabApp.extension_manager=readonly"
    options += " --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    names = ("_CONFIG", "_RUNTIME", "LAB_WORKSPACES", "LAB_SETTINGS")
    private = {f"JUPYTER{name}_DIR": str(folder / name) for name in names}
    project = copy_project(folder)
    for result in ROOT.glob("_build/results/[ft]*"):  # as after `make paper`; one is left for the explorer
        if not result.name.startswith("fig04"):
            shutil.copytree(result, folder / "build" / "results" / result.name)
    line = [sys.executable, "-m", "tools", "lab", f"--build={folder / 'build'}", f"--lab-options={options}"]
    private |= {"PYTHONPATH": str(project), "HOPPING_STORE": str(ROOT / "_build" / "runs")}
    with subprocess.Popen(
        line, cwd=project, env=os.environ | private, stderr=subprocess.PIPE, text=True
    ) as server:
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        try:
            found = (re.search(r"http://127\S+token=\w+", text) for text in server.stderr)
            address = next(filter(None, found))[0]
            wait_for_port(urlsplit(address).port)  # it prints its address before it listens
            page.goto(address)
            page.locator(".explorer").wait_for(timeout=PATIENCE)  # with no click
            yield page, folder / "build", server.pid
        finally:
            page.close()
            server.terminate()
            server.communicate(timeout=60)


def choose(page, key):
    chooser = page.locator(".chooser select")
    (label,) = [text for text in chooser.locator("option").all_text_contents() if text.split()[0] == key]
    chooser.select_option(label=label)
    expect(page.locator(".command")).to_contain_text(f"FIG={key}")


def wait_for_a_result(page, pane=".yours"):
    page.locator(f"{pane}:not(.stale)").locator("img:visible, table:visible").first.wait_for(timeout=PATIENCE)


def type_value(page, name, text):
    page.locator(f".parameter-{name} input[type=text]").fill(text)
    page.keyboard.press("Enter")


def require_in_view(page, key):
    choose(page, key)
    for pane in (".yours", ".books"):
        wait_for_a_result(page, pane)
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/lab-{key}.png")
    for part in page.locator(".explorer").locator(".contents > div > :first-child, input, select").all():
        box = part.bounding_box()
        assert box["x"] + box["width"] <= WIDTH and 0 <= box["y"] <= HEIGHT - box["height"]
    expect(page.locator(".jp-CodeCell .jp-Cell-inputWrapper:visible")).to_have_count(0)


def test_controls_and_both_results_are_in_view_with_no_code(lab):
    for key in of_the_paper():
        require_in_view(lab[0], key)


def test_a_move_is_refined_saved_refused_and_reset(lab):
    page, build, _ = lab
    choose(page, "fig03")
    type_value(page, "collisions", "2e6")
    page.locator(".parameter-d .noUi-handle").press("ArrowRight")
    expect(page.locator(".yours")).to_contain_text(
        re.compile(r"Yours: .*d=\d.*2e6 collisions, done"), timeout=PATIENCE
    )
    expect(page.locator(".command")).to_contain_text(re.compile(r'FIG=fig03 PARAMS="d=\S+ collisions=2e6"'))
    page.get_by_role("button", name="Save picture and data").click()
    expect(page.locator(".explorer")).to_contain_text("Saved in", timeout=3 * PATIENCE)
    (saved,) = (build / "saved").iterdir()
    changes = shlex.split(page.inner_text(".command code"))[-1]
    assert (
        make("figure", "FIG=fig03", changes, f"BUILD={build}", f"HOPPING_STORE={ROOT}/_build/runs").returncode
        == 0
    )
    for name in ("figure.png", "figure.pdf", "figure.csv", "beside-the-book.png"):
        assert (saved / name).read_bytes() == (build / "figures" / saved.name / name).read_bytes()

    type_value(page, "sizes", "[10, 20]")
    expect(page.locator(".command")).to_contain_text("sizes=[10, 20]", timeout=PATIENCE)
    page.locator(".parameter-sizes .noUi-handle").first.press("ArrowRight")
    expect(page.locator(".command")).to_contain_text("sizes=[11, 20]", timeout=PATIENCE)

    type_value(page, "d", "-1")
    expect(page.locator(".yours [role=alert]")).to_contain_text("d must be")
    page.get_by_role("button", name="Reset").click()
    expect(page.locator(".yours")).to_contain_text("nothing changed")
    # Neither autosave nor the reader has a reason to write to the file.
    assert not page.evaluate("jupyterapp.shell.currentWidget.model.dirty")
    expect(page.locator(".lm-TabBar-tab.jp-mod-dirty")).to_have_count(0)


def test_it_follows_edits_and_outlives_a_reload_and_a_restart_and_saves_nothing(lab):
    page, build, server = lab
    project = build.parent / "copy"
    (helper := project / "notebooks" / "helper.py").write_text("word = 'fox'")
    code = "import helper, warnings\nreport.table(['a'], [[f'red {helper.word} {n}']])\nwarnings.warn('odd')"
    path = write_notebook(project, "mine", REPORT, code)
    expect(page.locator(".chooser")).to_contain_text("mine", timeout=PATIENCE)
    choose(page, "mine")
    type_value(page, "n", "4")
    yours = page.locator(".yours")
    expect(yours).to_contain_text(re.compile("odd.*red fox 4"), timeout=PATIENCE)
    replace(path, "red", "grey")
    expect(yours).to_contain_text("grey fox 4", timeout=PATIENCE)
    helper.write_text("word = 'owl'")
    expect(yours).to_contain_text("grey owl 4", timeout=PATIENCE)

    page.reload()
    expect(yours).to_contain_text("grey owl 4", timeout=PATIENCE)
    workers = [x for x in psutil.Process(server).children(True) if "tools.running.startup" in x.cmdline()]
    for earlier in sorted(workers, key=psutil.Process.create_time)[:-1]:
        earlier.wait(PATIENCE / 1000)  # it may still be stopping its last run
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    explorer = "notebooks/explorer.ipynb"
    assert (project / explorer).read_bytes() == (ROOT / explorer).read_bytes()
    replace(path, "import helper", "import helper(")
    expect(yours.get_by_role("alert")).to_contain_text("SyntaxError", timeout=PATIENCE)

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(page.locator(".command")).to_contain_text("FIG=fig03", timeout=PATIENCE)
    assert not [x for x in psutil.wait_procs(workers, timeout=10)[1] if x.status() != psutil.STATUS_ZOMBIE]


def test_run_all_ends_on_the_figure_and_the_chapter_opens(lab, html):
    page, build, _ = lab
    page.evaluate(
        "jupyterapp.commands.execute('docmanager:open', {path: 'notebooks/fig04_pile.ipynb'}).then(() => 0)"
    )
    notebook = page.get_by_role("tabpanel", name="fig04_pile")
    expect(notebook).to_contain_text("Figure 4")
    page.wait_for_function(
        "jupyterapp.shell.currentWidget.sessionContext.kernelDisplayStatus === 'idle'", timeout=PATIENCE
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
    expect(notebook.locator(".jp-Cell").last.locator("img")).to_be_in_viewport(timeout=PATIENCE)
    page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0)")
    link = notebook.get_by_role("link", name="A pile of bricks")
    with page.expect_event("dialog") as refusal:
        link.evaluate("link => setTimeout(() => link.click())")
    assert "make paper" in refusal.value.message
    refusal.value.dismiss()
    shutil.copytree(html, build / "paper")
    with page.expect_popup() as chapter:
        link.click()
    expect(chapter.value.locator("#fig04").get_by_role("button", name="Run it")).to_be_visible()
    chapter.value.close()
    page.get_by_role("tab", name="explorer.ipynb").click()


def test_a_picture_with_no_length_to_cut_does_not_wait_for_its_bookkeeping():
    assert [job.is_preview for job in ladder(notebooks()["fig11"], {})] == [True, False]


def test_a_kernel_that_answers_no_interrupt_is_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "started")
    deaf = "import signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
    deaf += f"open({str(pipe)!r}, 'w').close()\ntime.sleep(999)"
    stuck = job_for(Notebook(write_notebook(tmp_path, "deaf", deaf), "deaf"), {}, formats="")
    shown, runner = queue.SimpleQueue(), Runner()
    try:
        runner.want([(stuck, shown.put)])
        pipe.read_text()
        runner.want([(job_for(notebooks()["fig01"], {}, formats=""), shown.put)])
        assert shown.get(timeout=PATIENCE / 1000).outcome.figures
    finally:
        runner.close()


def test_the_first_run_has_few_replicas_and_the_last_is_the_notebooks_own():
    notebook, shown, runner = notebooks()["table1"], queue.SimpleQueue(), Runner()
    runner.want([(job, shown.put) for job in ladder(notebook, {"sizes": [12], "collisions": 10**6})])
    try:
        for collisions, replicas in ((25_000, 4), (10**6, 16)):
            run = hopping.simulate_disks(hopping.Channel(12), collisions, replicas=replicas, store=False)
            assert str(run.hops.fit().beta) in str(shown.get(timeout=PATIENCE / 1000).outcome.tables["table"])
    finally:
        runner.close()
