"""HTTP with time-outs and bounded retries. Its errors never quote an address or a parameter."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from urllib.parse import urlsplit, urlunsplit

import requests
import urllib3

from raw_data.reading.faults import MAX_BYTES

ATTEMPTS = 3
#: Seconds to connect, to wait for more of a reply, and for a whole reply.
CONNECT_SECONDS, READ_SECONDS, REPLY_SECONDS = 10.0, 60.0, 600.0
#: The first pause between attempts, which then doubles, and the longest that a server may ask for.
PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 1.0, 30.0

_PASSING = (408, 429, 500, 502, 503, 504)


class DownloadError(Exception):
    """Why one file could not be had."""


class UnreachableError(DownloadError):
    """The server does not answer at all, so its other files need not be tried."""


@dataclass(frozen=True)
class Reply:
    #: None if the server says that the copy we hold is current.
    content: bytes | None
    etag: str | None = None
    last_modified: str | None = None


def public_address(url: str) -> str:
    """An address without any user name and password in it."""
    parts = urlsplit(url)
    return urlunsplit(parts._replace(netloc=parts.netloc.rpartition("@")[2]))


class Client:
    """One session for all of a fetch. `on_bytes` hears how many bytes have just arrived."""

    def __init__(self, session: requests.Session, on_bytes: Callable[[int], None]) -> None:
        self._session, self._on_bytes = session, on_bytes
        session.headers["User-Agent"] = "jinko (population projections)"

    def get(
        self,
        url: str,
        headers: Mapping[str, str] | None = None,
        secret_params: Mapping[str, str] | None = None,
    ) -> Reply:
        """A request with `secret_params` follows no redirect, so they reach no other host."""
        for attempt in range(1, ATTEMPTS + 1):
            outcome, pause = self._attempt(url, headers or {}, secret_params)
            if isinstance(outcome, Reply):
                return outcome
            if pause is None or attempt == ATTEMPTS:
                break
            time.sleep(min(max(pause, PAUSE_SECONDS * 2 ** (attempt - 1)), LONGEST_PAUSE_SECONDS))
        # Raised out here, it has no link to the library's exception, which holds the full address.
        raise outcome  # type: ignore[misc]

    def _attempt(
        self, url: str, headers: Mapping[str, str], params: Mapping[str, str] | None
    ) -> tuple[Reply | DownloadError, float | None]:
        """The reply or the failure, and the least pause before trying again if that may help."""
        answered = False
        try:
            with self._session.get(
                url,
                params=params,
                headers=dict(headers),
                timeout=(CONNECT_SECONDS, READ_SECONDS),
                allow_redirects=not params,
                stream=True,
            ) as response:
                answered = True
                status = response.status_code
                if status == HTTPStatus.NOT_MODIFIED and headers:
                    return Reply(None), None
                if status != HTTPStatus.OK:
                    asked = response.headers.get("Retry-After", "")
                    pause = float(asked) if asked.isdecimal() else 0.0
                    failure = DownloadError(f"the server answered with HTTP status {status}")
                    return failure, pause if status in _PASSING else None
                return self._body(response), None
        except requests.exceptions.SSLError:
            return UnreachableError("the server's certificate could not be verified"), None
        except requests.TooManyRedirects:
            return DownloadError("the server redirects without end"), None
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            if answered:
                return DownloadError("the reply broke off"), 0.0
            if isinstance(error, ValueError):
                return UnreachableError("the address is not a valid one"), None
            if isinstance(error, requests.Timeout):
                return UnreachableError("the server did not answer in time"), 0.0
            return UnreachableError("the server cannot be reached; is the network down?"), 0.0

    def _body(self, response: requests.Response) -> Reply | DownloadError:
        deadline = time.monotonic() + REPLY_SECONDS
        content = bytearray()
        while chunk := response.raw.read1(2**16, decode_content=True):
            content += chunk
            self._on_bytes(len(chunk))
            if len(content) > MAX_BYTES:
                return DownloadError(f"the reply is over the limit of {MAX_BYTES:,} bytes")
            if time.monotonic() > deadline:
                return DownloadError(f"the reply took more than {REPLY_SECONDS:g} seconds")
        headers = response.headers
        return Reply(bytes(content), headers.get("ETag"), headers.get("Last-Modified"))
