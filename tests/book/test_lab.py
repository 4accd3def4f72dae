"""The explorer, in a real JupyterLab."""

import os
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from conftest import ROOT, wait_for_port
from playwright.sync_api import expect


@pytest.mark.slow
def test_explorer_redraws_and_refines(browser, tmp_path):
    shutil.copy(ROOT / "notebooks" / "explorer.ipynb", tmp_path)
    line = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
    ]
    line += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    line += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    private = {
        f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_CONFIG", "_RUNTIME", "LAB_WORKSPACES")
    }
    with subprocess.Popen(
        line, cwd=tmp_path, env=os.environ | private, stderr=subprocess.PIPE, text=True
    ) as server:
        page = browser.new_page(viewport={"width": 1200, "height": 5000})
        try:
            address = next(
                filter(None, (re.search(r"(http://127\S+/lab)(\?token=\w+)", text) for text in server.stderr))
            )
            wait_for_port(urlsplit(address[1]).port)  # it prints its address before it listens
            page.goto(f"{address[1]}/tree/explorer.ipynb{address[2]}")
            page.get_by_text("| Idle").wait_for(timeout=90_000)
            page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
            output = page.locator(".widget-vbox")
            expect(output).to_contain_text(re.compile("disks, N = 50: .* done"), timeout=120_000)
            picture = output.locator("img").get_attribute("src")
            output.get_by_role("button", name="bricks").click()
            expect(output).to_contain_text(re.compile("bricks, N = 50: .* done"), timeout=120_000)
            assert output.locator("img").get_attribute("src") != picture
        finally:
            page.close()
            server.terminate()
            server.communicate(timeout=60)
