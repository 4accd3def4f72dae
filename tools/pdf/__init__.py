"""The built site as two PDFs: the whole book, and a short article."""

from .documents import ARTICLE, NAME, add_pdf

__all__ = ["ARTICLE", "NAME", "add_pdf"]
