"""What a site offers for running the book: each notebook, a wheel, and a zip of all."""

import shutil
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import ReferenceRole

from mcbook.course._publish import launch
from mcbook.course._publish.contents import ZIP
from mcbook.course._publish.readers.notebooks import (
    Notebook,
    as_files,
    as_json,
    convert,
    with_setup,
)
from mcbook.course._publish.readers.pages import Page
from mcbook.course._publish.wheel import wheel_name, write_wheel, write_zip

_README = """\
To start, install Python 3.11 or later, open a terminal in this folder, and type:

    python3 -m venv .venv
    .venv/bin/python -m pip install -r requirements.txt
    .venv/bin/python -m jupyterlab contents.ipynb

On Windows, type these instead:

    py -m venv .venv
    .venv\\Scripts\\python -m pip install -r requirements.txt
    .venv\\Scripts\\python -m jupyterlab contents.ipynb

The next time, only the third line is needed.
"""
_CHECK = '''\
# Run this first: it checks that the book's package is installed.
import importlib.util

if not importlib.util.find_spec("mcbook"):
    raise ModuleNotFoundError("""This notebook needs mcbook, the book's package.

{remedy}

Then run this cell again. Do not "pip install mcbook": the package is not on PyPI.""")\
'''
_FROM_THE_SITE = """\
On the book's site, open the download menu at the top of a chapter, and choose
"mcbook (.whl)". Put that file beside this notebook, or in Colab upload it.
Then run this line in a new cell:"""


def connect(app: Sphinx) -> None:
    repository = launch.repository_of(Path(app.srcdir))
    app.add_role("site-file", _SiteFile())
    # The theme starts its list of buttons at priority 500, and fills it at 501.
    app.connect("html-page-context", partial(_add_buttons, repository), 502)
    app.connect("build-finished", partial(_write_files, repository))


class _SiteFile(ReferenceRole):
    """``{site-file}`words <zip>``` or ``<wheel>``: a link on the web, else words."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        name = {"zip": ZIP, "wheel": wheel_name()}.get(self.target)
        if not name:
            problem = f"{{site-file}} takes zip or wheel, not {self.target!r}."
            return [], [self.inliner.reporter.error(problem, line=self.lineno)]
        link = nodes.reference("", self.title, refuri=_up(self.env.docname) + name)
        on_the_web = addnodes.only("", link, expr="html")
        return [
            on_the_web,
            addnodes.only("", nodes.Text(self.title), expr="not html"),
        ], []


def _up(page: str) -> str:
    return "../" * page.count("/")


def _source_of(env: BuildEnvironment, name: str) -> PurePosixPath:
    return PurePosixPath(name + Path(env.doc2path(name)).suffix)


def _pages(env: BuildEnvironment) -> list[Page]:
    """The Markdown pages and the notebooks, in the order of the contents."""
    parts = {
        name: tree.get("caption") or ""
        for tree in env.tocs[env.config.root_doc].findall(addnodes.toctree)
        for name in tree["includefiles"]
    }
    pages, part = [], ""
    for name in env.collect_relations():
        part, number = parts.get(name, part), env.toc_secnumbers.get(name, {}).get("")
        pages.append(Page(_source_of(env, name), tuple(number or ()), part))
    return [page for page in pages if page.source.suffix in (".md", ".ipynb")]


def _add_buttons(
    repository: str | None,
    app: Sphinx,
    name: str,
    template: str,
    context: dict[str, Any],
    doctree: object,
) -> None:
    if app.builder.name != "html" or not doctree or "header_buttons" not in context:
        return
    page, groups = Page(_source_of(app.env, name)), context["header_buttons"]
    files = [
        ("All notebooks (.zip)", ZIP, "fa-file-zipper"),
        ("mcbook (.whl)", wheel_name(), "fa-box"),
    ]
    if page.source.suffix in (".md", ".ipynb") and not page.is_cover:
        files.insert(
            0, ("This notebook (.ipynb)", f"_sources/{page.notebook}", "fa-file")
        )
    for group in groups:
        if group.get("label") == "download-buttons":
            group["tooltip"] = "Download"
            group["buttons"] = [
                {
                    "type": "link",
                    "text": text,
                    "tooltip": text,
                    "url": _up(name) + quote(path),
                    "icon": f"fas {icon}",
                    "label": f"download-{path.rsplit('.')[-1]}-button",
                }
                for text, path, icon in files
            ] + [button for button in group["buttons"] if button["type"] != "link"]
    if repository and page.source.suffix == ".ipynb":
        groups.insert(0, launch.buttons(repository, page))


def _write_files(repository: str | None, app: Sphinx, error: object) -> None:
    if error or app.builder.name != "html" or not (pages := _pages(app.env)):
        return
    site = Path(app.outdir)
    wheel, notebooks = write_wheel(site), convert(Path(app.srcdir), pages)
    launch.write_copies(repository, site, notebooks, wheel)

    if repository:
        address = launch.wheel_address(repository)
        remedy = f"Run this line in a new cell:\n\n    %pip install {address}"
    else:
        remedy = f"{_FROM_THE_SITE}\n\n    %pip install {wheel.name}"
    check = _CHECK.format(remedy=remedy)
    checked = {p: with_setup(n, check, folded=True) for p, n in notebooks.items()}
    _replace_sources(site / "_sources", checked)

    files = {str(name): content for name, content in as_files(checked).items()}
    files["README.txt"] = _README.encode()
    files["requirements.txt"] = f"./{wheel.name}\njupyterlab>=4.7\n".encode()
    files[wheel.name] = wheel.read_bytes()
    top = Path(ZIP).stem
    write_zip(site / ZIP, {f"{top}/{name}": data for name, data in files.items()})


def _replace_sources(folder: Path, notebooks: dict[Page, Notebook]) -> None:
    """Sphinx put the MyST source here, which a reader's viewer cannot show."""
    shutil.rmtree(folder, ignore_errors=True)
    for page, notebook in notebooks.items():
        (folder / page.notebook).parent.mkdir(parents=True, exist_ok=True)
        (folder / page.notebook).write_bytes(as_json(notebook))
