"""Mending the theme for screen readers, and for browsers with no storage. It has no settings for these."""

import re

# Where storage is blocked, a look at it would end the theme's scripts, and with them its menu and search.
_NO_STORAGE = """<script>
for (const name of ["localStorage", "sessionStorage"]) {
  try { window[name].length; } catch {
    Object.defineProperty(window, name, { value: { getItem: () => null, setItem() {}, removeItem() {} } });
  }
}
</script>"""
_MENDS = {
    r'<meta charset="utf-8" ?/>': r"\g<0>" + _NO_STORAGE,
    # The search button's name must hold the words that it shows, so let those name it.
    r'(<button class="btn search-button-field[^>]*?) aria-label="Search"': r"\1",
    r'<div id="pst-primary-sidebar"': r'\g<0> role="complementary" aria-label="The book"',
    r'<summary(?=><span class="toctree-toggle")': '<summary aria-label="Its pages"',
}


def mended(page: str) -> str:
    for fault, mend in _MENDS.items():
        page = re.sub(fault, mend, page)
    return page
