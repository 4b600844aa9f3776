"""Build the book when it is stale, list its pages, and serve a folder on loopback."""

import contextlib
import functools
import http.server
import re
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ["_config.yml", "_toc.yml", "_static/*", "chapters/**/*", "mcbook/**/*.py"]
SOURCES += ["mcbook/course/_publish/web/**/*"]
CONTENTS = (ROOT / "_toc.yml").read_text(encoding="utf-8")
PAGES = [f"{name}.html" for name in re.findall(r"(?:root|file): (\S+)", CONTENTS)]
PAGES += ["search.html", "genindex.html"]
# Sphinx writes this file last.
STAMP = "searchindex.js"


def is_stale(root):
    stamp = root / "_build" / "html" / STAMP
    return not stamp.exists() or any(
        path.stat().st_mtime > stamp.stat().st_mtime
        for pattern in SOURCES
        for path in root.glob(pattern)
        if path.is_file() and ".ipynb_checkpoints" not in path.parts
    )


def built_book():
    html = ROOT / "_build" / "html"
    html.parent.mkdir(exist_ok=True)
    with (html.parent / "tests.lock").open("w") as lock:
        if sys.platform != "win32":  # under pytest -n, one worker builds for all
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        if is_stale(ROOT):
            shutil.rmtree(html, ignore_errors=True)
            program = Path(sys.executable).with_name("jupyter-book")
            command = [program, "build", ROOT, "-W", "-n", "--keep-going", "--all"]
            done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode:
                (html / STAMP).unlink(missing_ok=True)
                raise RuntimeError(f"The book does not build:\n{done.stderr[-3000:]}")
    return html


@dataclass(frozen=True)
class Site:
    folder: Path
    url: str
    asked: list

    def file(self, url):
        """The file behind one of this site's addresses."""
        return self.folder / re.split("[?#]", url.removeprefix(self.url))[0]


@contextlib.contextmanager
def serve(folder):
    """Serve under /book/, as a host of many sites would, so that "/x" is broken."""
    asked = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            with contextlib.suppress(ConnectionError):  # the tab was closed
                if self.path.startswith("/book/"):
                    self.path = self.path.removeprefix("/book")
                    super().do_GET()
                else:  # a browser asks for an icon by itself
                    self.send_error(204 if self.path == "/favicon.ico" else 404)

        def log_message(self, *args):
            pass

    class Server(http.server.ThreadingHTTPServer):
        request_queue_size = 64

    handler = functools.partial(Handler, directory=folder)
    with Server(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield Site(folder, f"http://127.0.0.1:{server.server_port}/book/", asked)
        finally:
            server.shutdown()
