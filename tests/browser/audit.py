"""Everything that is asked of every page. A fault is a pair: its kind, and a detail."""

import functools
from pathlib import Path
from urllib.parse import unquote, urldefrag

from bs4 import BeautifulSoup

from tests.browser.hosting import STAMP

AXE = Path(__file__).parent / "node_modules" / "axe-core" / "axe.min.js"
MOST_BYTES = 3_000_000
SETTINGS = [
    ("desktop", "light"),
    ("desktop", "dark"),
    ("phone", "dark"),
    ("phone", "light"),
]
# Colours follow the theme and layout the width, so axe-core, which is slow, can make
# do with two settings that differ in both.
OPPOSITE_SETTINGS = SETTINGS[::2]

UNFOLD = """() => {
    for (const code of document.querySelectorAll("article details")) code.open = true;
    for (const hint of document.querySelectorAll(".toggle-hidden .toggle-button"))
        hint.click();
}"""

ADDRESSES = """() => [...document.querySelectorAll("a[href], link[href], img[src]")]
    .map((element) => element.href ?? element.src)"""

BROKEN_FORMULAS = r"""() => {
    // MathJax shows a command that it does not know in red, and reports no error.
    const wrong = "mjx-merror, mtext[mathcolor=red], .math:not(:has(mjx-container))";
    const found = [...document.querySelectorAll(wrong)]
        .map((element) => element.dataset.mjxError ?? element.textContent);
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
        const {data, parentElement} = texts.currentNode;
        const looksLikeTex = /\$\$|\$[^\s\d$][^$]*\$|\\[a-zA-Z]{2,}|\\[([]/.test(data);
        if (looksLikeTex && !parentElement.closest("pre, code, script, style, .math"))
            found.push(data.slice(0, 200));
    }
    return found;
}"""

WITHOUT_ALT_TEXT = r"""() => [...document.querySelectorAll("article img, figure img")]
    .filter((image) => !image.closest("[role=img][aria-label]"))
    // Given no alt text, Sphinx puts the file's name there.
    .filter((image) => /^\s*$|\.(png|jpe?g|svg|gif|webp)$/.test(image.alt))
    .map((image) => image.src.slice(0, 200))"""

TOO_WIDE = """() => {
    const mayScroll = "pre, mjx-container, .pst-scrollable-table-container";
    const root = document.documentElement;
    const overflows = (box) => box.scrollWidth > box.clientWidth + 1;
    // The theme's own boxes scroll or clip too, and would hide the fault from the root.
    const boxes = [...document.querySelectorAll("body, main, main *:not(.math *)")]
        .filter((box) => box.clientWidth > 1 && overflows(box))
        .filter((box) => {
            const {overflowX} = getComputedStyle(box);
            const scrolls = ["auto", "scroll"].includes(overflowX);
            return overflowX !== "visible" && !(scrolls && box.matches(mayScroll));
        });
    return [root].filter(overflows).concat(boxes).map((box) =>
        `${box.localName}.${box.className} holds ${box.scrollWidth} px in ` +
        `${box.clientWidth}: ${box.innerText.slice(0, 80).replaceAll("\\n", " ")}`);
}"""

# Of the boxes that scroll: whether each is code, and whether a note under it says so.
SCROLLING = """() => [...document.querySelectorAll(
        "article :is(pre, mjx-container, .pst-scrollable-table-container)")]
    .filter((box) => box.scrollWidth > box.clientWidth + 4)
    .filter((box) => getComputedStyle(box).overflowX !== "visible")
    .map((box) => ({
        text: box.textContent.slice(0, 80),
        isCode: box.matches("pre"),
        saysSo: /Scroll sideways/.test(box.nextElementSibling?.innerText),
    }))"""

RUN_AXE = """async () => {
    const {violations} = await axe.run({resultTypes: ["violations"]});
    return violations
        .filter(({impact}) => ["serious", "critical"].includes(impact))
        .flatMap(({id, nodes}) => nodes.map((node) =>
            `${id}: ${node.html.slice(0, 160)} ${node.failureSummary}`));
}"""


def audit(tab, name, axe_settings=OPPOSITE_SETTINGS):
    """Load a page once, with all that is folded open, and try it in each setting."""
    page = tab.open(name)
    page.evaluate(UNFOLD)
    addresses = set(page.evaluate(ADDRESSES))
    faults = [("broken link", url) for url in addresses if is_broken(tab.site, url)]
    faults += [("broken formula", tex) for tex in page.evaluate(BROKEN_FORMULAS)]
    faults += [("no alt text", image) for image in page.evaluate(WITHOUT_ALT_TEXT)]
    for width, theme in SETTINGS:
        tab.switch(width, theme)
        where = f"{width}, {theme}: "
        if page.evaluate("document.documentElement.dataset.theme") != theme:
            faults.append(("wrong theme", where))
        faults += [("too wide", where + box) for box in page.evaluate(TOO_WIDE)]
        for box in page.evaluate(SCROLLING):
            if not box["saysSo"] or (box["isCode"] and width == "desktop"):
                faults.append(("cut off", where + box["text"]))
        if (width, theme) in axe_settings:
            faults += [("axe-core", where + found) for found in axe_findings(page)]
    if (size := own_bytes(tab)) > MOST_BYTES:
        faults.append(("too heavy", f"{size} bytes"))
    return faults + tab.faults


def axe_findings(page):
    if not page.evaluate("'axe' in window"):
        page.add_script_tag(path=AXE)
    return page.evaluate(RUN_AXE)


def is_broken(site, url):
    if not url.startswith(site.url):  # another site's is not followed
        return url.startswith(site.url.removesuffix("book/"))
    path, anchor = site.file(unquote(url)), unquote(urldefrag(url).fragment)
    return not path.is_file() or bool(anchor and anchor not in anchors(path))


@functools.cache
def anchors(path):
    html = BeautifulSoup(path.read_bytes(), "html.parser")
    return {element["id"] for element in html.find_all(id=True)}


def own_bytes(tab):
    """The page and all that it loads, but for the theme, MathJax and the search."""
    site = tab.site
    images = tab.page.evaluate("[...document.images].map((image) => image.src)")
    shared = (site.url + "_static/", site.url + STAMP)
    urls = {url for url in tab.loaded if not url.startswith(shared)} | set(images)
    files = {site.file(url) for url in urls if url.startswith(site.url)}
    return sum(path.stat().st_size for path in files if path.is_file())
