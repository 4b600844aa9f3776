"""The Colab and Binder buttons, on a book of two pages."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
import yaml
from sphinx.errors import ConfigError

from mcbook.course._publish.launch import repository_at

ROOT = Path(__file__).parents[3]
GITHUB = "https://github.com"


@pytest.mark.parametrize("ending", ["", "/", ".git", ".git/"])
def test_an_address_may_end_as_it_is_copied(ending):
    assert repository_at(f"{GITHUB}/a-b/c_d.e{ending}") == "a-b/c_d.e"


@pytest.mark.parametrize(
    "address",
    [
        *(f"{GITHUB}/a/b{text}" for text in ('"><b>', "; ls", "\n", "$x", "{x}", "é")),
        *(f"{GITHUB}/{path}" for path in ("a", "a/b/tree/main", "a/..", "-a/b")),
        "https://gitlab.example/a/b",
        "https://github.com.example/a/b",
        "https://name:password@github.com/a/b",
        "git@github.com:a/b.git",
        ["a"],
        True,
    ],
)
def test_any_other_address_is_refused(address):
    with pytest.raises(ConfigError, match=f"{GITHUB}/OWNER/NAME"):
        repository_at(address)


def test_the_book_has_the_extension():
    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    assert "mcbook.course._launch" in config["sphinx"]["config"]["extensions"]


def build(book, address):
    config = {
        "repository": {"url": address},
        "execute": {"execute_notebooks": "off"},
        "sphinx": {"extra_extensions": ["mcbook.course._launch"]},
    }
    (book / "_config.yml").write_text(yaml.safe_dump(config))
    code = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", code, "build", book, "-W", "--all"]
    subprocess.run(command, check=True)
    return book / "_build" / "html"


def launch_links(page):
    pattern = r'href="(https://(?:colab\.research|mybinder)[^"]*)"'
    return re.findall(pattern, page.read_text(encoding="utf-8"))


def test_the_address_turns_the_buttons_on_and_off(tmp_path):
    cells = [nbformat.v4.new_markdown_cell("# One"), nbformat.v4.new_code_cell("1")]
    notebook = nbformat.v4.new_notebook(cells=cells)
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, tmp_path / "week 1.ipynb")
    (tmp_path / "front.md").write_text("# Front")
    toc = {"format": "jb-book", "root": "front", "chapters": [{"file": "week 1"}]}
    (tmp_path / "_toc.yml").write_text(yaml.safe_dump(toc))

    site = build(tmp_path, f"{GITHUB}/sample/book")
    path = "launch/week%201.ipynb"
    assert launch_links(site / "week 1.html") == [
        f"https://colab.research.google.com/github/sample/book/blob/gh-pages/{path}",
        f"https://mybinder.org/v2/gh/sample/book/gh-pages?urlpath=lab/tree/{path}",
    ]
    assert not launch_links(site / "front.html")
    logos = re.findall(r'logo" src="([^"]*)"', (site / "week 1.html").read_text("utf8"))
    assert [(site / logo).is_file() for logo in logos] == [True, True]

    copy = nbformat.read(site / "launch/week 1.ipynb", as_version=4)
    nbformat.validate(copy)
    title, install, code, _ = copy.cells
    assert title.source.startswith("# One")
    assert code == cells[1]
    assert nbformat.read(tmp_path / "week 1.ipynb", as_version=4) == notebook
    wheel = site / install.source.split("/sample/book/gh-pages/")[1]
    with zipfile.ZipFile(wheel) as archive:
        assert "mcbook/exercises/__init__.py" in archive.namelist()
    needs = (site / ".binder/requirements.txt").read_text()
    names = {"numpy", "scipy", "matplotlib", "tqdm"}
    assert set(re.findall(r"(?m)^[\w-]+", needs)) == names

    build(tmp_path, "")
    assert not launch_links(site / "week 1.html")
    assert not (site / "launch").exists()
    assert not (site / ".binder").exists()
    with zipfile.ZipFile(site / "mcbook-notebooks.zip") as archive:
        names = {name.removeprefix("mcbook-notebooks/") for name in archive.namelist()}
    pages = {"contents.ipynb", "front.ipynb", "week 1.ipynb"}
    assert names == {*pages, "README.txt", "requirements.txt", wheel.name}
    assert (site / wheel.name).is_file()
