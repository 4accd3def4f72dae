import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

import hopping
from tools.folders import HAS_BEYOND, site_folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=400)
settings.load_profile("seeded")

# A shell starts a background job with SIGINT ignored, and the processes that we interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).parent.parent
HOPPING = [sys.executable, "-m", "hopping"]
PUBLIC = [name for name in hopping.__all__ if hasattr(hopping, name)]
EDITIONS = ["paper", "book"] if HAS_BEYOND else ["paper"]
BUILD = ROOT / "_build" / "test"  # it is kept, so that only what is stale is rebuilt next time
IMPORT_LIVE = """window.live = (file) =>
  import(new URL(`${document.querySelector("meta[name=live-scripts]").content}/${file}`, location));"""
collect_ignore = [] if HAS_BEYOND else ["beyond"]


@pytest.fixture(scope="session", autouse=True)
def shared_folder(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    os.environ["TESTS_SHARE"] = str(base.parent if "PYTEST_XDIST_WORKER" in os.environ else base)


@pytest.fixture(autouse=True)
def private_store(tmp_path, monkeypatch):
    monkeypatch.setenv("HOPPING_STORE", str(tmp_path / "store"))
    monkeypatch.delenv("HOPPING_SCHEDULER", raising=False)
    return tmp_path / "store"


def command(line, **options):
    return subprocess.run([*HOPPING, *line.split()], capture_output=True, text=True, timeout=300, **options)


def command_json(line, **options):
    done = command(f"{line} --json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def agrees(estimate, expected, sigmas=4.5):
    """With 16 replicas, a right estimate misses by 4.5 standard errors once in 2,400 times."""
    return bool((abs(estimate.value - expected) <= sigmas * estimate.error).all())


def wait_for_port(port):
    for _ in range(600):
        with socket.socket() as probe:
            if not probe.connect_ex(("127.0.0.1", port)):
                return
        time.sleep(0.1)


def make(*arguments):
    environment = {
        k: v for k, v in os.environ.items() if not k.startswith(("HOPPING_STORE", "MAKE", "MFLAGS"))
    }
    line = ["make", "-s", "-C", ROOT, "PARAMETERS=", "SCHEDULER=", *arguments]
    return subprocess.run(line, env=environment, capture_output=True, text=True, timeout=900)


@cache
def quick_site(edition):
    """Made once in each run. The short site comes first, so that its tests need not wait for the book."""
    if edition == "book":
        quick_site("paper")

    def build(_):
        done = make(edition, "PROFILE=quick", f"BUILD={BUILD}")
        assert done.returncode == 0, done.stdout + done.stderr

    made_once(edition, build)
    return site_folder(BUILD, edition)


@pytest.fixture
def edition(request):
    return "book" if "beyond" in request.path.relative_to(ROOT).parts else "paper"


@pytest.fixture
def html(edition):
    """The folder of a quick build's site."""
    return quick_site(edition)


def copy_project(folder):
    for name in ("book", "notebooks", "tools", "hopping"):
        shutil.copytree(ROOT / name, folder / "copy" / name)
    for path in filter(Path.is_file, ROOT.glob("[!.]*")):
        shutil.copy(path, folder / "copy")
    return folder / "copy"


@pytest.fixture
def project(tmp_path):
    """A copy to edit."""
    return copy_project(tmp_path)


def made_once(name, fill):
    """A folder that the first worker to need it fills, for all the tests of this run."""
    folder = Path(os.environ["TESTS_SHARE"], name)
    with FileLock(f"{folder}.lock"):
        if not (folder / "done").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            fill(folder)
            (folder / "done").touch()
    return folder


@pytest.fixture(scope="session")
def kernel():
    """A function that gives this worker's kernel, which saves each notebook the seconds of a new one."""
    from tools.running.kernel import Kernel

    started = cache(Kernel)
    yield started
    if started.cache_info().currsize:
        started().close()


def tools(project, *arguments, **settings):
    """What make would run there, with this Python."""
    line, environment = [sys.executable, "-m", "tools", *arguments], os.environ | settings
    return subprocess.run(
        line, cwd=project, env=environment, capture_output=True, text=True, errors="replace", timeout=900
    )


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no Chromium: install it (`apt install chromium`), or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        # No other host can be reached. Routing each request through Python would be far slower.
        only_here = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[only_here])


@pytest.fixture(scope="session")
def server():
    class Quiet(SimpleHTTPRequestHandler):
        protocol_version = "HTTP/1.1"  # which keeps a connection open
        disable_nagle_algorithm = True

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=BUILD)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def site(browser, server, html):
    """Its address, under a sub-path."""
    return f"{server}{html.name}/"


@pytest.fixture
def page(browser, site):
    """A phone-sized page. Any error, missing file or request outside the site fails the test."""
    context, problems = browser.new_context(viewport={"width": 375, "height": 700}), []

    def check(request):
        if not request.url.startswith((site, "data:", "blob:")):
            problems.append(f"outside the site: {request.url}")

    context.on("request", check)
    context.add_init_script(IMPORT_LIVE)
    page = context.new_page()
    page.on("pageerror", lambda error: problems.append(f"{page.url}: {error}"))
    page.on("response", lambda response: response.status >= 400 and problems.append(response.url))
    yield page
    context.close()
    assert not problems
