"""A Sphinx extension: Colab and Binder buttons, once ``repository: url`` is set.

Both services open notebooks from GitHub, and the chapters hold no install cell. So
the site gets copies that have one, and a wheel for it to install, and the buttons
lead to the branch on which the site is published.
"""

import re
import shutil
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
import yaml
from sphinx.application import Sphinx
from sphinx.errors import ConfigError

from mcbook.course._publish.wheel import write_wheel

_BRANCH = "gh-pages"
_FOLDER = "launch"
# These characters mean nothing special in HTML, a URL, a shell or IPython.
_ADDRESS = re.compile(
    r"https://(?:www\.)?github\.com/"
    r"([A-Za-z0-9][\w-]*/(?!\.+(?:git)?/?\Z)[\w.-]+?)(?:\.git)?/?",
    re.ASCII,
)


def setup(app: Sphinx) -> dict[str, bool]:
    # Read from the file: Jupyter Book drops the address when theme options are
    # given, and puts its own in place of a missing one.
    config = yaml.safe_load(Path(app.srcdir, "_config.yml").read_bytes())
    given = config.get("repository")
    repository = repository_at(given.get("url") if isinstance(given, dict) else given)
    if repository:
        # The theme starts its list of buttons at priority 500.
        app.connect("html-page-context", partial(_add_buttons, repository), 501)
    app.connect("build-finished", partial(_write_copies, repository))
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def repository_at(address: object) -> str | None:
    """Return ``OWNER/NAME``, or None if no address is set."""
    if address is None or address == "":
        return None
    if isinstance(address, str) and (match := _ADDRESS.fullmatch(address)):
        return match[1]
    raise ConfigError(
        f"In _config.yml, the repository's url is {address!r}. Colab needs an address "
        'of the form https://github.com/OWNER/NAME. For no buttons, write url: "".'
    )


def _add_buttons(
    repository: str,
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    doctree: object,
) -> None:
    if app.builder.name != "html" or context.get("page_source_suffix") != ".ipynb":
        return
    path = quote(f"{_FOLDER}/{page}.ipynb")
    colab = f"colab.research.google.com/github/{repository}/blob/{_BRANCH}/{path}"
    binder = f"mybinder.org/v2/gh/{repository}/{_BRANCH}?urlpath=lab/tree/{path}"
    links = [
        {
            "type": "link",
            "text": service,
            "tooltip": f"Run on {service}",
            "icon": f"_static/images/{logo}",
            "url": f"https://{address}",
        }
        for service, logo, address in (
            ("Colab", "logo_colab.png", colab),
            ("Binder", "logo_binder.svg", binder),
        )
    ]
    group = {
        "type": "group",
        "tooltip": "Run this notebook",
        "icon": "fas fa-rocket",
        "label": "launch-buttons",
        "buttons": links,
    }
    context["header_buttons"].insert(0, group)


def _write_copies(repository: str | None, app: Sphinx, error: object) -> None:
    if error or app.builder.name != "html":
        return
    copies, binder = Path(app.outdir, _FOLDER), Path(app.outdir, ".binder")
    for folder in (copies, binder):  # an earlier build may have had other pages
        if folder.exists():
            shutil.rmtree(folder)
    if not repository:
        return

    copies.mkdir()
    wheel = write_wheel(copies).name
    published = f"https://raw.githubusercontent.com/{repository}/{_BRANCH}/{_FOLDER}"
    install = (
        "# Run this first: it installs the package that comes with the book.\n"
        f"%pip install --quiet {published}/{wheel}"
    )
    for page in app.env.found_docs:  # the other pages too, since notebooks link to them
        source = Path(app.env.doc2path(page))
        copy = copies / f"{page}{source.suffix}"
        copy.parent.mkdir(parents=True, exist_ok=True)
        if source.suffix == ".ipynb":
            nbformat.write(_with_first_cell(source, install), copy)
        else:
            shutil.copyfile(source, copy)
    # The Pages workflow publishes the site where the buttons expect it.
    (copies / "repository.txt").write_text(f"{repository}\n", encoding="utf-8")

    # Binder keeps an image with these in it, which leaves the cell little to do.
    needs = [need for need in metadata.requires("mcbook") or [] if "extra" not in need]
    requirements = "".join(f"{need}\n" for need in (*needs, "jupyterlab-myst"))
    binder.mkdir()
    (binder / "requirements.txt").write_text(requirements, encoding="utf-8")
    (binder / "runtime.txt").write_text("python-3.12\n", encoding="utf-8")


def _with_first_cell(path: Path, code: str) -> Any:
    notebook = nbformat.v4.upgrade(nbformat.read(path, as_version=4))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(code, id="install-mcbook"))
    return notebook
