"""A web server for looking at a built site."""

import contextlib
import functools
import sys
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer

from site_builder.errors import InputError


class _Handler(SimpleHTTPRequestHandler):
    # Some Windows registries call scripts or styles plain text, and browsers then refuse them.
    extensions_map = SimpleHTTPRequestHandler.extensions_map | {
        ".js": "text/javascript",
        ".css": "text/css",
        ".csv": "text/csv",
        ".html": "text/html",
        ".json": "application/json",
        ".svg": "image/svg+xml",
    }

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # the reader went on to another page
            super().handle()

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # so that a rebuild shows at once
        super().end_headers()

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        page = Path(self.directory) / "404.html"
        if code != HTTPStatus.NOT_FOUND or not page.is_file():
            super().send_error(code, message, explain)
            return
        self.send_response(code)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(page.read_bytes())

    def log_message(self, format: str, *args: object) -> None:
        """A line for every file would bury the address."""


class _Server(ThreadingHTTPServer):
    # On Windows a second server would share the port in silence, and show the first one's site.
    allow_reuse_address = sys.platform != "win32"
    request_queue_size = 64  # a browser opens more than the usual 5, and Windows refuses the rest

    def server_bind(self) -> None:
        """Without looking up this computer's name, which can take half a minute on macOS."""
        TCPServer.server_bind(self)
        self.server_name, self.server_port = self.socket.getsockname()


def open_server(folder: Path, port: int) -> ThreadingHTTPServer:
    """Listen on the loopback interface alone."""
    if not (folder / "index.html").is_file():
        raise InputError(
            f"{folder}: found no index.html. Run 'rt-atlas build' first, or name the site's folder."
        )
    handler = functools.partial(_Handler, directory=str(folder.absolute()))
    try:
        return _Server(("127.0.0.1", port), handler)
    except OSError as error:
        raise InputError(f"Port {port}: {error.strerror}. Choose another with --port.") from None
