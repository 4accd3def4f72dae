"""The live figures give Chromium's numbers in Firefox. A page of ours visits them, so no driver is needed."""

import json
import os
import queue
import shutil
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

pytestmark = pytest.mark.slow
PATIENCE = 600  # seconds
VISITS = {  # each address, and where its numbers stand
    "check.html?seed=1": "#check [role=status], [class*=yours-]",
    "localization.html?fig02.n=20#fig02": "#fig02 [role=status]",
    "bricks.html?fig07.n=8&fig07.dilutions=10#fig07": "#fig07 [role=status]",
    "theory.html?fig09.n=20#fig09": "#fig09 [role=status]",
    "counting-hops.html?fig11.n=20#fig11": "#fig11 [role=status]",
}
VISITOR = """<!doctype html><body style="margin: 0"><script type="module">
const found = [];
for (const [address, selector] of Object.entries(VISITS)) {
  const frame = Object.assign(document.createElement("iframe"), { src: address, width: 1000, height: 700 });
  document.body.append(frame);
  const texts = () => Array.from(frame.contentDocument.querySelectorAll(selector), (x) => x.innerText).join();
  while (!/Done|stopped|could not/.test(texts())) {
    frame.contentDocument.querySelector(selector)?.parentElement.scrollIntoView({ behavior: "instant" });
    await new Promise((resume) => setTimeout(resume, 200));
  }
  found.push(texts().replace(/in \\d+ s/, ""));
  frame.remove();
}
await fetch("found", { method: "POST", body: JSON.stringify(found) });
</script>""".replace("VISITS", json.dumps(VISITS))
OFFLINE = {"network.dns.disabled": True, "network.captive-portal-service.enabled": False}
OFFLINE |= {"network.connectivity-service.enabled": False, "network.proxy.type": 0}


def test_firefox_finds_chromiums_numbers(browser, html, tmp_path):
    if not (firefox := shutil.which("firefox-esr") or shutil.which("firefox")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Firefox: apt install firefox-esr")
    answers = queue.SimpleQueue()

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def translate_path(self, path):
            return str(tmp_path / "visit.html") if path == "/visit.html" else super().translate_path(path)

        def do_POST(self):
            answers.put(json.loads(self.rfile.read(int(self.headers["content-length"]))))
            self.send_response(204)
            self.end_headers()

    (tmp_path / "visit.html").write_text(VISITOR)
    preferences = [f"user_pref({json.dumps(name)}, {json.dumps(x)});" for name, x in OFFLINE.items()]
    (tmp_path / "user.js").write_text("\n".join(preferences))
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=html)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/visit.html"
        with browser.new_context() as context:
            context.new_page().goto(address)
            in_chromium = answers.get(timeout=PATIENCE)
        line = [firefox, "--headless", "--no-remote", "--profile", tmp_path, address]
        with subprocess.Popen(line, env=os.environ | {"HOME": str(tmp_path)}) as process:
            try:
                in_firefox = answers.get(timeout=PATIENCE)
            finally:
                process.terminate()
        server.shutdown()
    assert in_firefox == in_chromium
    assert all("Done" in text for text in in_firefox) and in_firefox[0].count("±") == 14
