"""The notebooks that the site offers agree with its pages, and with the command's."""

import re
import zipfile

import pytest
from bs4 import BeautifulSoup

from mcbook.course._cli import main
from tests.browser.hosting import PAGES
from tests.course.publish import copies

NAMES = [p[9:-5] for p in PAGES if p.startswith("chapters/") and "cover" not in p]
NUMBERED = re.compile(r"(?:[A-Z]\w+\.? )?\(?\d+\.\d+\)?")


@pytest.fixture(scope="module")
def unpacked(site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip").resolve()
    with zipfile.ZipFile(site.folder / "mcbook-notebooks.zip") as archive:
        archive.extractall(folder)
    return folder / "mcbook-notebooks"


def both(name, site, unpacked):
    page = (site.folder / f"chapters/{name}.html").read_bytes()
    copy = unpacked / f"{name}{'_solutions' * name.startswith('solutions')}.ipynb"
    return BeautifulSoup(page, "html.parser"), copy


def starts(elements):
    found = (NUMBERED.match(element.get_text().strip()) for element in elements)
    return [match[0] for match in found if match]


@pytest.mark.parametrize("name", NAMES)
def test_the_numbers_are_the_sites(name, site, unpacked):
    page, path = both(name, site, unpacked)
    article, cells = page.article, copies.rendered(path).values()

    def in_copy(selector):
        return [element for html in cells for element in html.select(selector)]

    button = page.select_one(".btn-download-ipynb-button")["href"]
    assert (site.folder / "chapters" / name).parent.joinpath(button).read_bytes() == (
        path.read_bytes()
    )
    tags = re.findall(r"\\tag\{(.*?)\}", "".join(map(str, in_copy(".math"))))
    assert [f"({tag})" for tag in tags] == starts(article.select(".eqno"))
    references = starts(article.select("a.reference:not(.admonition-title a)"))
    if name.startswith("solutions"):
        back = in_copy("h3 + p > a[href]")
        assert starts(back) == starts(article.select(".solution > p > a"))
        others = [
            a
            for a in in_copy("p a[href], td a[href]")
            if not a.parent.text.startswith("Back to")
        ]
        assert starts(others) == references
    else:
        named = in_copy("h2, h3, p > strong:not(a *)")
        assert starts(named) == starts(article.select("h2, .caption-number"))
        assert starts(in_copy("a[href]")) == references


def test_the_references_entries_are_the_sites(site, unpacked):
    page, path = both("appendices/reference", site, unpacked)
    listed = [
        h.get_text() for c in copies.rendered(path).values() for h in c.select("h3, h4")
    ]
    short = r"^mcbook\.(?:(?:exercises|homework|ising|markov|plot|randomness)\.)?"
    assert sorted(listed) == sorted(
        re.sub(short, "", e["id"]) for e in page.select("dt[id]")
    )


def test_the_zip_is_what_the_command_writes_with_one_cell_more(unpacked, tmp_path):
    assert main(["notebooks", str(tmp_path)]) == 0
    names = {path.relative_to(tmp_path) for path in tmp_path.rglob("*.ipynb")}
    assert names == {path.relative_to(unpacked) for path in unpacked.rglob("*.ipynb")}
    for name in names:
        cells = copies.read(unpacked / name).cells
        others = [cell for cell in cells if cell.id != "install-mcbook"]
        assert others == copies.read(tmp_path / name).cells


def test_the_page_gives_the_lines_that_the_zip_does(site, unpacked):
    page, _ = both("running", site, unpacked)
    lines = re.findall(r"^    (.+)", (unpacked / "README.txt").read_text(), re.M)
    assert len(lines) == 6
    assert set(lines) <= set(page.article.get_text().splitlines())
