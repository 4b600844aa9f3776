"""A tab that cannot leave the site, and that records what goes wrong in it."""

import contextlib
import re
from dataclasses import dataclass, field

from playwright.sync_api import Page

from tests.browser.hosting import Site

WIDTHS = {"desktop": 1280, "phone": 360}
SETTLE = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    for (let frame = 0; frame < 3; frame++) {
        for (const animation of document.getAnimations()) animation.cancel();
        await new Promise(requestAnimationFrame);
    }
}"""


@dataclass
class Tab:
    page: Page
    site: Site
    faults: list = field(default_factory=list)  # of (kind, detail)
    loaded: set = field(default_factory=set)

    def blank(self):
        """Forget the last page. A new tab would cost Chromium a new window."""
        if self.page.url.startswith(self.site.url):
            self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.page.goto("about:blank")
        self.switch("desktop")
        self.faults.clear()
        self.loaded.clear()
        return self

    def open(self, name):
        self.page.goto(self.site.url + name)
        self.settle()
        return self.page

    def switch(self, width, theme="light"):
        self.page.set_viewport_size({"width": WIDTHS[width], "height": 800})
        self.page.emulate_media(color_scheme=theme)
        self.settle()

    def settle(self):
        self.page.evaluate(SETTLE)


@contextlib.contextmanager
def new_tab(browser, site):
    viewport = {"width": WIDTHS["desktop"], "height": 800}
    with browser.new_context(viewport=viewport, service_workers="block") as context:
        context.set_default_timeout(120_000)  # only a hang should fail, not a slow CPU
        tab = Tab(context.new_page(), site)

        def refuse(route):
            tab.faults.append(("outside request", route.request.url))
            route.abort()

        def refuse_socket(socket):  # a routed socket is connected to nothing
            tab.faults.append(("outside request", socket.url))

        def note_message(message):
            if message.type == "error":
                where = message.location["url"]
                tab.faults.append(("console error", f"{message.text} ({where})"))

        origin = re.escape(site.url.removesuffix("book/"))
        context.route(re.compile(f"^(?!{origin})"), refuse)
        context.route_web_socket(re.compile(""), refuse_socket)
        tab.page.on("console", note_message)
        tab.page.on("pageerror", lambda e: tab.faults.append(("console error", str(e))))
        tab.page.on("request", lambda request: tab.loaded.add(request.url))
        yield tab
