"""Where a build came from: the commit, the repository's address and the versions."""

import platform
import re
import subprocess
from importlib.metadata import version
from urllib.parse import urlsplit

from llvmlite import binding

from hopping.machine.version import code_version
from hopping.parameters import ParameterError

from .folders import ROOT

COMMIT_FILE = "COMMIT"
_SYSTEMS = ("disks", "bricks", "beyond.box", "beyond.lattice")
_PACKAGES = ("hopping", "numpy", "numba", "scipy", "sympy", "matplotlib", "papermill", "jupyter-book")


def _git(*arguments: str) -> str:
    if not (ROOT / ".git").exists():
        return ""
    try:
        done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True, check=False)
    except OSError:
        return ""
    return done.stdout.strip() if done.returncode == 0 else ""


def web_address(remote: str) -> str | None:
    """The page of a GitHub or GitLab repository, without any credentials in the remote."""
    parts = urlsplit(re.sub(r"^([\w.-]+@[\w.-]+):(?!//)", r"ssh://\1/", remote))
    path = parts.path.strip("/").removesuffix(".git")
    if parts.hostname in ("github.com", "gitlab.com") and re.fullmatch(r"[\w.-]+(/[\w.-]+)+", path):
        return f"https://{parts.hostname}/{path}"
    return None


def repository(setting: str) -> dict[str, str] | None:
    address = web_address(setting or _git("remote", "get-url", "origin"))
    if setting and not address:
        raise ParameterError(f"REPOSITORY must be a github.com or gitlab.com address; got {setting!r}")
    if not address:
        return None
    # The newest commit known to be on the remote, so that every link opens something that is there.
    pushed = _git("merge-base", "HEAD", "@{upstream}")
    return {"url": address, "ref": pushed or _git("rev-parse", "HEAD") or "HEAD"}


def commit() -> str:
    """The site's archive has no history, and so says which commit it was made from."""
    if not (head := _git("rev-parse", "HEAD")):
        named = ROOT / COMMIT_FILE
        return (
            f"{named.read_text(encoding='utf-8').partition(',')[0]}, from an archive"
            if named.exists()
            else "unknown"
        )
    changes = _git("status", "--porcelain", "--untracked-files=no", "--", ":!book/records", ":!book/*.json")
    return f"{head}, with uncommitted changes" if changes else head


def versions() -> dict[str, str]:
    release, library = platform.release().partition("-")[0], " ".join(platform.libc_ver())
    return {
        "commit": commit(),
        "system": f"{platform.system()} {release} {library}".strip(),
        "processor": f"{platform.machine()}, {binding.get_host_cpu_name()}",
        "simulation code": code_version(*(f"hopping.{name}" for name in _SYSTEMS)),
        "Python": platform.python_version(),
        **{package: version(package) for package in _PACKAGES},
    }
