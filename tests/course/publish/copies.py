"""Reading the readers' notebooks as a viewer would, with another Markdown parser."""

import functools
import re
from urllib.parse import unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

MARKDOWN = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin)
MYST = re.compile(
    r":::|```|\{[\w:-]+\}|^:[\w-]+:|\$|\]\(|\B\*\*[A-Za-z]|\\[a-z]{2}|\.\. \w+::", re.M
)


def read(path):
    return nbformat.read(path, as_version=4)


def html_of(cell):
    return BeautifulSoup(MARKDOWN.render(cell.source), "html.parser")


@functools.cache
def rendered(path):
    """Each Markdown cell's HTML, by the cell's id."""
    return {c.id: html_of(c) for c in read(path).cells if c.cell_type == "markdown"}


def prose(html):
    texts = html.find_all(string=True)
    return "".join(
        t
        for t in texts
        if not t.find_parent("code") and not t.find_parent(class_="math")
    )


def leftover_markup(path):
    return [
        text for html in rendered(path).values() if MYST.search(text := prose(html))
    ]


def local_links(path):
    """The cell, the words, the file and the fragment of each link within the book."""
    for cell, html in rendered(path).items():
        for link in html.select("a[href]"):
            if not (url := urlsplit(link["href"])).scheme:
                file = (path.parent / unquote(url.path)).resolve() if url.path else path
                yield cell, link.get_text(), file, url.fragment


@functools.cache
def targets(path):
    """Each fragment that both JupyterLab and a plain browser follow, with its cell."""
    in_jupyterlab = {f"cell-id={cell.id}": cell.id for cell in read(path).cells}
    named = set()
    for cell, html in rendered(path).items():
        named |= {anchor["name"] for anchor in html.select("a[name]")}
        for heading in html.select("h1, h2, h3, h4"):
            in_jupyterlab.setdefault(heading.get_text().replace(" ", "-"), cell)
    return {name: cell for name, cell in in_jupyterlab.items() if name in named}


def dead_links(path):
    return [
        (words, file.name, fragment)
        for _, words, file, fragment in local_links(path)
        if not file.is_file() or (fragment and fragment not in targets(file))
    ]
