"""One file over HTTP, in bounded time."""

import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import unquote, urlsplit

import requests
import urllib3

from site_builder.errors import SourceError
from site_builder.progress import note, step

_LARGEST_BYTES = 2**30
_CHUNK_BYTES = 2**18


@dataclass(frozen=True)
class Patience:
    """How long to keep trying. Times are in seconds."""

    attempts: int = 4
    first_pause: float = 1.0  # doubles with each attempt
    longest_pause: float = 60.0  # a server that asks for more is left alone
    silence: float = 15.0
    transfer: float = 600.0  # ends a download that trickles, which no time-out would


@dataclass(frozen=True)
class Reply:
    body: bytes | None  # None where the file still has the ETag that was sent
    etag: str | None = None


class RefusedError(SourceError):
    """The server has no such file, or will not give it."""


class _PassingError(SourceError):
    """A failure that another attempt may not meet."""

    def __init__(self, reason: str, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class ServerTroubleError(_PassingError):
    """The server is there, but failed to answer."""


class Client:
    """Retries with back-off. A host that is down gets one attempt per file until it answers."""

    def __init__(self, patience: Patience) -> None:
        self._patience = patience
        self._hosts_down: set[str] = set()

    def get(self, url: str, etag: str | None) -> Reply:
        try:
            host, path = urlsplit(url)[1:3]
        except ValueError as error:
            raise SourceError(f"this is not a valid address ({error})") from None
        label = f"Downloading {unquote(path.rpartition('/')[2]) or without_password(url)}"
        attempts = 1 if host in self._hosts_down else self._patience.attempts
        attempt = 1
        while True:
            try:
                reply = self._attempt(url, etag, label)
            except _PassingError as error:
                pause = max(self._patience.first_pause * 2 ** (attempt - 1), error.retry_after)
                if attempt == attempts or pause > self._patience.longest_pause:
                    self._hosts_down.add(host)
                    raise
                note(f"{label}: {error}; trying again in {pause:.0f} s")
                time.sleep(pause)
                attempt += 1
            else:
                self._hosts_down.discard(host)
                return reply

    def _attempt(self, url: str, etag: str | None, label: str) -> Reply:
        headers = {"User-Agent": "rt-atlas"} | ({"If-None-Match": etag} if etag else {})
        silence = self._patience.silence
        try:
            with requests.get(url, headers=headers, timeout=silence, stream=True) as response:
                if etag and response.status_code == 304:
                    return Reply(None, etag)
                _check_status(response)
                return Reply(self._body(response, label), response.headers.get("ETag"))
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise ServerTroubleError(f"the server was silent for {silence:g} s") from None
        except requests.exceptions.SSLError:
            raise _PassingError("no secure connection could be made") from None
        except requests.ConnectionError:
            raise _PassingError("the connection failed") from None
        except urllib3.exceptions.HTTPError:
            raise ServerTroubleError("the connection was cut before the end of the file") from None
        except requests.RequestException as error:
            raise SourceError(f"the request failed ({without_password(str(error))})") from None

    def _body(self, response: requests.Response, label: str) -> bytes:
        deadline = time.monotonic() + self._patience.transfer
        length = response.headers.get("Content-Length", "")
        chunks, size, on_the_wire = [], 0, 0
        with step(label, int(length) if length.isdecimal() else None) as advance:
            # Unlike iter_content, read1 returns whatever has arrived, so the deadline is seen.
            while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=True):
                chunks.append(chunk)
                size += len(chunk)
                advance(response.raw.tell() - on_the_wire)
                on_the_wire = response.raw.tell()
                if size > _LARGEST_BYTES:
                    raise SourceError("the file is larger than 1 GB")
                if time.monotonic() > deadline:
                    raise SourceError(f"the download took over {self._patience.transfer:g} s")
        return b"".join(chunks)


def without_password(text: str) -> str:
    """Make addresses fit for a public log."""
    return re.sub(r"(?<=://)[^/\s]*@", "", text)


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status == 200:
        return
    reason = f"the server answered {status} {response.reason}".rstrip()
    if status in (408, 429) or status >= 500:
        wait = _seconds_until(response.headers.get("Retry-After", "").strip())
        if wait > 0:
            reason += f" and asked for a pause of {wait:.0f} s"
        raise ServerTroubleError(reason, wait)
    raise RefusedError(reason)


def _seconds_until(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        when = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    return (when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
