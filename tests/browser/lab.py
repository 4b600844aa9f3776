"""A real JupyterLab on loopback, with none of this machine's settings, and a reader."""

import contextlib
import json
import os
import secrets
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import Page, expect

from tests.browser.hosting import ROOT

OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    # These three would each ask the internet for something.
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
CURRENT_TAB = "#jp-main-dock-panel .lm-TabBar-tab.lm-mod-current"
PATIENCE = 120  # seconds: only a hang should fail, not a slow CPU


@dataclass(frozen=True)
class Server:
    folder: Path
    url: str
    token: str
    variables: dict

    def trust(self, name):
        command = [sys.executable, "-m", "jupyter", "trust", self.folder / name]
        subprocess.run(command, env=self.variables, check=True, capture_output=True)


@contextlib.contextmanager
def serve(folder, home):
    """jupyterlab-myst is turned off in the way that `make lab` does it."""
    token = secrets.token_hex()
    variables = {k: v for k, v in os.environ.items() if k != "MPLBACKEND"} | {
        "JUPYTER_TOKEN": token,
        "JUPYTER_CONFIG_PATH": str(ROOT / "tools" / "lab"),
        **{f"JUPYTER_{n}_DIR": str(home / n) for n in ("CONFIG", "DATA", "RUNTIME")},
        "IPYTHONDIR": str(home / "ipython"),
    }
    news = "CONFIG/lab/user-settings/@jupyterlab/apputils-extension/notification"
    (home / news).parent.mkdir(parents=True)  # or a question covers part of the page
    (home / f"{news}.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS, folder]
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=variables, stdout=log, stderr=log)
    try:
        yield Server(folder, _address(process, home), token, variables)
    finally:
        process.terminate()  # it stops its kernels first
        process.wait(PATIENCE)


def _address(process, home):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        for path in (home / "RUNTIME").glob("jpserver-*.json"):
            with contextlib.suppress(ValueError):  # half written
                return json.loads(path.read_text(encoding="utf-8"))["url"]
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'log').read_text()}")


@dataclass(frozen=True)
class Reader:
    page: Page
    server: Server

    @property
    def notebook(self):
        tab = self.page.locator(CURRENT_TAB).get_attribute("id")
        return self.page.locator(f'.jp-NotebookPanel[aria-labelledby="{tab}"]')

    def open(self, name):
        url, token = self.server.url, self.server.token
        self.page.goto(f"{url}lab/tree/{quote(name)}?reset&token={token}")
        self.wait_for(name)

    def wait_for(self, name):
        tab = self.page.locator(CURRENT_TAB)
        expect(tab).to_have_text(Path(name).name, timeout=1000 * PATIENCE)
        self.notebook.locator(".jp-MarkdownCell h1").first.wait_for(state="attached")

    def cell(self, words):
        """The first cell that shows these words, brought into view."""
        cell = self.notebook.locator(".jp-Cell", has_text=words).first
        cell.evaluate("(cell) => cell.scrollIntoView()")
        return cell

    def menu(self, title, item):
        self.page.get_by_role("menuitem", name=title, exact=True).click()
        self.page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()

    def wait_for_kernel(self):
        self.page.locator(".jp-StatusBar-Widget", has_text="| Idle").wait_for()


@contextlib.contextmanager
def visit(browser, server):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(1000 * PATIENCE)
        context.route(lambda url: not url.startswith(server.url), lambda r: r.abort())
        yield Reader(context.new_page(), server)
