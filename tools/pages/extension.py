"""The Sphinx extension through which every result reaches a page. docs/building.md lists its syntax.

Results are inserted as text nodes or escaped attributes, so none is ever read as markup.
"""

from html import escape
from typing import Any

import yaml
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from ..folders import ROOT
from . import maths, numbering
from .audit import Unindexed, write_unindexed
from .facts import FACTS, read_facts
from .listings import Listing
from .prose import Reading, ValueRole
from .results import NotebookNote, ResultBlock


def _configure(app: Sphinx, config: Config) -> None:
    if not (app.srcdir / FACTS).exists():
        raise ConfigError("the pages need the notebooks' results; run `make book` or `make paper`")
    facts, options = read_facts(app.srcdir), config.html_theme_options
    notices = []
    if facts.profile == "quick":
        notices.append(
            "Quick build: short runs and rough numbers. Run <code>make book</code> for the real ones."
        )
    if any(result.job.overridden or result.job.is_edited for result in facts.results.values()):
        notices.append("Built with changed parameters or code; each figure says which.")
    if facts.unexplained:
        notices.append(
            f"The numbers of {', '.join(facts.unexplained)} are this machine's, not the published ones."
        )
    if facts.not_live:
        notices.append("Built without its live figures, since their kernels could not be compiled.")
    options["announcement"] = " ".join(notices)
    # The theme's own buttons would point at the staged files; results carry their own links instead.
    options |= {"launch_buttons": {}, "use_repository_button": bool(facts.repository)}
    options["repository_url"] = facts.repository["url"] if facts.repository else ""


def _citation() -> list[tuple[str, str]]:
    """The tags by which a search engine or a reference manager knows the first page."""
    entry = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    tags = [("description", entry["abstract"].strip()), ("citation_title", entry["title"])]
    tags += [("citation_author", author["name"]) for author in entry["authors"]]
    return [*tags, ("citation_publication_date", str(entry["date-released"]).replace("-", "/"))]


def _add_tags(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    tags = [("live-scripts", read_facts(app.srcdir).scripts)]
    if page == app.config.root_doc:
        tags += _citation()
    lines = [f'<meta name="{name}" content="{escape(text)}">' for name, text in tags]
    context["metatags"] = "\n".join([context.get("metatags", ""), *lines])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_role("value", ValueRole())
    app.add_directive("result", ResultBlock)
    app.add_directive("reading", Reading)
    app.add_directive("notebook-note", NotebookNote)
    app.add_directive("listing", Listing)
    app.add_node(Unindexed, html=(write_unindexed, None))
    maths.setup(app)
    numbering.setup(app)
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _add_tags)
    return {"parallel_read_safe": True}
