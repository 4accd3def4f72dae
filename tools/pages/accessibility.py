"""Mending the theme's sidebar for screen readers. It has no settings for these."""

import re

_MENDS = {
    # The search button's name must hold the words that it shows, so let those name it.
    r'(<button class="btn search-button-field[^>]*?) aria-label="Search"': r"\1",
    r'<div id="pst-primary-sidebar"': r'\g<0> role="complementary" aria-label="The book"',
    r'<summary(?=><span class="toctree-toggle")': '<summary aria-label="Its pages"',
}


def mended(page: str) -> str:
    for fault, mend in _MENDS.items():
        page = re.sub(fault, mend, page)
    return page
