"""Each check fails on a small page that has its fault, and no other check does."""

import importlib
import os
import shutil
from pathlib import Path

import pytest
from PIL import Image

from tests.browser import controls, hosting
from tests.browser.audit import MOST_BYTES, audit

PAGE = """<!DOCTYPE html><html lang="en"><title>Sample</title><meta charset="utf-8">
<script>
  const dark = matchMedia("(prefers-color-scheme: dark)");
  dark.onchange = () =>
    (document.documentElement.dataset.theme = dark.matches ? "dark" : "light");
  dark.onchange();
</script>
<body><main><h1 id="top">Sample</h1><article class="bd-article">BODY</article></main>"""
MATHJAX = '<script src="_static/tex-chtml.js"></script>'
FAINT = "<style>@media {} {{ p {{ color: #ddd }} }}</style><p>Faint</p>"
ON_PHONES, IN_THE_DARK = "(max-width: 500px)", "(prefers-color-scheme: dark)"
WIDE = '<p style="width: 500px">Wide</p>'
NOTE = "<p>Scroll sideways for the rest</p>"
# MathJax's own red on yellow is a second fault, which axe-core sees on some machines.
BLACK_ERRORS = "<style>mjx-merror { color: black !important }</style>"


def formula(tex):
    return MATHJAX + rf'<span class="math">\({tex}\)</span>'


def scrolling(attribute, length):
    return f'<pre style="overflow: auto" {attribute}>{"x" * length}</pre>'


SOUND = formula("x^2") + '<a href="#top">Up</a><p><img src="red.png" alt="Red">'
FAULTY = {
    "logged error": ("console error", "<script>console.error('Oh')</script>"),
    "exception": ("console error", "<script>missing()</script>"),
    "missing script": ("console error", '<script src="missing.js"></script>'),
    "missing page": ("broken link", '<a href="missing.html">Go</a>'),
    "missing anchor": ("broken link", '<a href="#missing">Go</a>'),
    "link from the host's root": ("broken link", '<a href="/red.png">Go</a>'),
    "bad TeX": ("broken formula", formula("x^2^3") + BLACK_ERRORS),
    "unknown command": ("broken formula", formula(r"\missing x")),
    "no MathJax": ("broken formula", r'<span class="math">\(x\)</span>'),
    "TeX left as text": ("broken formula", "<p>Let $x_1$ be</p>"),
    "wide page": ("too wide", WIDE),
    "wide column": ("too wide", f'<div tabindex=0 style="overflow: auto">{WIDE}</div>'),
    "clipped text": ("too wide", f'<div style="overflow: hidden">{WIDE}</div>'),
    "empty alt text": ("no alt text", '<img src="red.png" alt="">'),
    "file name as alt text": ("no alt text", '<img src="red.png" alt="red.png">'),
    "unlabelled control": ("axe-core", '<input type="range">'),
    "faint in the dark": ("axe-core", FAINT.format(IN_THE_DARK)),
    "faint on phones": ("axe-core", FAINT.format(ON_PHONES)),
    "faint when unfolded": (
        "axe-core",
        f"<details><summary>More</summary>{FAINT.format('all')}</details>",
    ),
    "scrolls without focus": ("axe-core", scrolling("", 99) + NOTE),
    "scrolls without a note": ("cut off", scrolling("tabindex=0", 99)),
    "code too long for a laptop": ("cut off", scrolling("tabindex=0", 200) + NOTE),
    "no dark theme": ("wrong theme", "<script>dark.onchange = null</script>"),
    "heavy text": ("too heavy", f"<!-- {'x' * MOST_BYTES} -->"),
    "heavy picture": ("too heavy", '<img src="heavy.bmp" alt="Black" width="9">'),
}


@pytest.fixture(scope="module")
def site(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    extension = Path(importlib.import_module("sphinx-mathjax-offline").__file__)
    shutil.copytree(extension.parent / "static" / "mathjax", folder / "_static")
    Image.new("RGB", (9, 9), "red").save(folder / "red.png")
    Image.new("RGB", (1001, 1000)).save(folder / "heavy.bmp")
    with hosting.serve(folder) as site:
        yield site


def write(site, body):
    name = f"{abs(hash(body))}.html"
    (site.folder / name).write_text(PAGE.replace("BODY", body), encoding="utf-8")
    return name


def kinds(tab, body):
    return {kind for kind, _ in audit(tab, write(tab.site, body))}


def test_a_sound_page_passes(tab):
    assert kinds(tab, SOUND) == set()


@pytest.mark.parametrize("fault", FAULTY)
def test_the_fault_is_found(tab, fault):
    kind, body = FAULTY[fault]
    assert kinds(tab, body) == {kind}


@pytest.mark.parametrize(
    "body",
    [
        '<img alt="Red" src="{}red.png">',
        '<script>new WebSocket("{}".replace("http", "ws"))</script>',
    ],
)
def test_a_request_to_another_site_is_recorded_and_never_sent(tab, body):
    with hosting.serve(tab.site.folder) as other:
        assert "outside request" in kinds(tab, body.format(other.url))
        assert not other.asked


def work_slider(tab, by):
    controls.work_slider(tab, tab.page.locator(".mcbook-slider"))


SLIDER = '<p class="mcbook-slider"><img src="red.png"><input type="range" {}></p>'
DEAD = {
    "the menu does not open": (
        controls.work_menu,
        '<button class="primary-toggle">Menu</button>'
        '<nav class="bd-docs-nav" hidden><a href="preface.html">Preface</a></nav>',
    ),
    "the search does not open": (
        lambda tab, by: controls.work_search(tab, by, "word"),
        '<button class="search-button__button">Search</button><input name="q">',
    ),
    "it does not open": (
        controls.work_hint,
        '<div class="hint dropdown"><button>Hint</button><p hidden>Think.</p></div>',
    ),
    "it is open from the start": (
        controls.work_hidden_code,
        '<div class="tag_hide-input"><details open><summary>Code</summary><pre>x',
    ),
    "the keys change nothing": (work_slider, SLIDER.format("")),
    "Tab does not reach": (work_slider, SLIDER.format('tabindex="-1"')),
}


@pytest.mark.parametrize("complaint", DEAD)
def test_a_dead_control_is_found(tab, complaint):
    work, body = DEAD[complaint]
    tab.open(write(tab.site, f'<a href="#top">Up</a>{body}<a href="#top">Up</a>'))
    with pytest.raises(AssertionError, match=complaint):
        work(tab, "keyboard")


def test_a_build_is_stale_when_missing_or_older_than_a_source(tmp_path):
    source, stamp = tmp_path / "chapters/a.md", tmp_path / "_build/html" / hosting.STAMP
    for path, time in (source, 100), (stamp, 200):
        assert hosting.is_stale(tmp_path)
        path.parent.mkdir(parents=True)
        path.touch()
        os.utime(path, (time, time))
    assert not hosting.is_stale(tmp_path)
    os.utime(source, (300, 300))
    assert hosting.is_stale(tmp_path)
