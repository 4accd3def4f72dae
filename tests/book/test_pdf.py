"""What a page shows is set in the PDF as it stands, or the build names the page."""

import io

import pytest
from conftest import ROOT

from tools.folders import BuildError

typst = pytest.importorskip("typst")


def translated(folder, body):
    from tools.pdf.translate import Page

    (folder / "mine.html").write_text(f'<article class="bd-article">{body}</article>')
    return Page(folder, "mine", []).text()


def test_powers_images_lists_and_small_headings(tmp_path):
    from PIL import Image
    from pypdf import PdfReader

    Image.new("RGB", (4, 4)).save(tmp_path / "dot.png")
    body = '<h4>Small</h4><p>10<sup>3</sup></p><ol start="3"><li>third</li></ol><img src="dot.png">'
    markup = translated(tmp_path, body)
    assert '#super[#"3";]' in markup and "#heading(level: 5)" in markup
    (tmp_path / "a.typ").write_text((ROOT / "tools" / "pdf" / "book.typ").read_text() + markup)
    (page,) = PdfReader(io.BytesIO(typst.compile(str(tmp_path / "a.typ")))).pages
    assert "3. third" in page.extract_text() and len(page.images) == 1


def test_a_letter_that_the_fonts_lack_is_refused(tmp_path):
    from tools.pdf.documents import _typeset

    assert _typeset(["Müller"], tmp_path).startswith(b"%PDF")
    with pytest.raises(BuildError, match="硬"):
        _typeset(["硬盘"], tmp_path)


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("<video></video>", "<video>"),
        ('<img src="https://example.org/a.png">', "a.png"),
        ('<table><tr><td colspan="2"></td></tr></table>', "merged cells"),
        (r'<div class="math"><svg width="100%"></svg><math alttext="x \tag{1}"></math></div>', "tag"),
    ],
)
def test_what_cannot_be_set_is_refused_with_its_page(tmp_path, body, named):
    with pytest.raises(BuildError, match=f"book/mine.md.*{named}"):
        translated(tmp_path, body)
