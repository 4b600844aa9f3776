"""Colab and Binder buttons, once ``repository: url`` is set.

Both services open notebooks from GitHub. So the site gets copies that install a wheel,
and the buttons lead to the branch on which the site is published.
"""

import re
import shutil
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml
from sphinx.errors import ConfigError

from mcbook.course._publish.readers.notebooks import Notebook, as_json, with_setup
from mcbook.course._publish.readers.pages import Page
from mcbook.course._publish.wheel import wheel_name

_BRANCH = "gh-pages"
_FOLDER = "launch"
# These characters mean nothing special in HTML, a URL, a shell or IPython.
_ADDRESS = re.compile(
    r"https://(?:www\.)?github\.com/"
    r"([A-Za-z0-9][\w-]*/(?!\.+(?:git)?/?\Z)[\w.-]+?)(?:\.git)?/?",
    re.ASCII,
)


def repository_of(book: Path) -> str | None:
    # Read from the file: Jupyter Book drops the address when theme options are
    # given, and puts its own in place of a missing one.
    given = yaml.safe_load((book / "_config.yml").read_bytes()).get("repository")
    return repository_at(given.get("url") if isinstance(given, dict) else given)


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


def wheel_address(repository: str) -> str:
    folder = f"https://raw.githubusercontent.com/{repository}/{_BRANCH}/{_FOLDER}"
    return f"{folder}/{wheel_name()}"


def buttons(repository: str, page: Page) -> dict[str, Any]:
    path = quote(f"{_FOLDER}/{page.notebook}")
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
    return {
        "type": "group",
        "tooltip": "Run this notebook",
        "icon": "fas fa-rocket",
        "label": "launch-buttons",
        "buttons": links,
    }


def write_copies(
    repository: str | None, site: Path, notebooks: dict[Page, Notebook], wheel: Path
) -> None:
    copies, binder = site / _FOLDER, site / ".binder"
    for folder in (copies, binder):  # an earlier build may have had other pages
        if folder.exists():
            shutil.rmtree(folder)
    if not repository:
        return

    install = (
        "# Run this first: it installs the package that comes with the book.\n"
        f"%pip install --quiet {wheel_address(repository)}"
    )
    for page, notebook in notebooks.items():
        (copies / page.notebook).parent.mkdir(parents=True, exist_ok=True)
        (copies / page.notebook).write_bytes(as_json(with_setup(notebook, install)))
    shutil.copy(wheel, copies)
    # The Pages workflow publishes the site where the buttons expect it.
    (copies / "repository.txt").write_text(f"{repository}\n", encoding="utf-8")

    # Binder keeps an image with these in it, which leaves the cell little to do.
    needs = [need for need in metadata.requires("mcbook") or [] if "extra" not in need]
    binder.mkdir()
    (binder / "requirements.txt").write_text("\n".join([*needs, ""]), encoding="utf-8")
    (binder / "runtime.txt").write_text("python-3.12\n", encoding="utf-8")
