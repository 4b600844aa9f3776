"""The book's Sphinx extension: its downloads, its index and its search."""

from sphinx.application import Sphinx

from mcbook.course._publish import downloads, index, names, search


def setup(app: Sphinx) -> dict[str, bool]:
    for part in (downloads, index, names, search):
        part.connect(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
