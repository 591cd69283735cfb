"""A file server on loopback that can be told to misbehave."""

import hashlib
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


class Server(ThreadingHTTPServer):
    """Serves ``files`` by path, with ETags. Each of ``faults`` first answers one request."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = {}
        self.faults = []
        self.statuses = []
        self.requests = 0
        self.closing = threading.Event()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        body = self.server.files.get(unquote(self.path).lstrip("/"))
        etag = f'"{hashlib.sha256(body or b"").hexdigest()}"'
        with suppress(ConnectionError):  # the client has given up
            if self.server.faults:
                self.server.faults.pop(0)(self)
            elif body is None:
                self.answer(404)
            elif self.headers["If-None-Match"] == etag:
                self.answer(304)
            else:
                self.answer(200, body, {"ETag": etag})

    def answer(self, status, body=b"", headers=None):
        self.server.statuses.append(status)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


def answering(status, body=b"", headers=None):
    return lambda handler: handler.answer(status, body, headers)


def silent(handler):
    handler.server.closing.wait(10)


def hanging_up(handler):
    """Closes the connection without a word."""


def cut_short(body, stall=False):
    def fault(handler):
        handler.answer(200, body, {"Content-Length": len(body) + 100})
        if stall:
            silent(handler)

    return fault


def trickling(handler):
    handler.answer(200, headers={"Content-Length": 10**6})
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b"1")
