import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=400)
settings.load_profile("seeded")

# A shell starts a background job with SIGINT ignored, and the processes that we interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).parent.parent
HOPPING = [sys.executable, "-m", "hopping"]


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


@pytest.fixture(scope="session")
def quick_book():
    """The folder of a quick build. It is kept, so that only what is stale is rebuilt next time."""
    done = make("book", "PROFILE=quick", "BUILD=_build/test")  # a second worker waits for the first
    assert done.returncode == 0, done.stdout + done.stderr
    return ROOT / "_build" / "test"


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
def site(browser, quick_book):
    """The quick book's address, under a sub-path."""

    class Quiet(SimpleHTTPRequestHandler):
        protocol_version = "HTTP/1.1"  # which keeps a connection open
        disable_nagle_algorithm = True

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=quick_book)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


@pytest.fixture
def page(browser, site):
    """A phone-sized page. Any error, missing file or request outside the site fails the test."""
    context, problems = browser.new_context(viewport={"width": 375, "height": 700}), []

    def check(request):
        if not request.url.startswith((site, "data:", "blob:")):
            problems.append(f"outside the site: {request.url}")

    context.on("request", check)
    page = context.new_page()
    page.on("pageerror", lambda error: problems.append(f"{page.url}: {error}"))
    page.on("response", lambda response: response.status >= 400 and problems.append(response.url))
    yield page
    context.close()
    assert not problems
