"""Requests that time out, retry and report progress, and that never show a key."""

import json
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote_plus, urlencode, urlsplit

import requests

from cropcopula.config.sources import Service
from cropcopula.limits import MAX_FILE_BYTES
from cropcopula.progress import SECONDS_BETWEEN_REPORTS
from cropcopula.sheets.text import is_web_page

LONGEST_PAUSE = 120.0
logger = logging.getLogger(__name__)


class DownloadError(Exception):
    """Why there is no usable reply, in words that hold no key."""


class Refused(DownloadError):
    """The service understood the request and said no, so asking again would not help."""

    def __init__(self, status: int, text: str) -> None:
        super().__init__(f"the service answered {status} ({text})")
        self.status, self.text = status, text


class _Transient(DownloadError):
    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


@dataclass(frozen=True)
class Reply:
    url: str
    """Without the key."""
    date: str
    body: bytes


@dataclass
class Client:
    """Fetches for one source, and keeps each reply that it accepts."""

    source: Service
    replies: list[Reply] = field(default_factory=list)

    def get(
        self,
        url: str,
        query: Mapping[str, str] | None = None,
        key: str = "",
        web_page: bool = False,
    ) -> bytes:
        """The body of a whole, non-empty reply. `key` is sent as the parameter `key`."""
        url = f"{url}?{urlencode(query)}" if query else url
        # urllib3 logs whole addresses, key included.
        logging.getLogger("urllib3").setLevel(logging.CRITICAL)
        attempt = 1
        while True:
            logger.info("requesting %s", url)
            try:
                body = self._once(url, key, web_page)
            except _Transient as failure:
                if attempt == self.source.attempts:
                    raise DownloadError(f"{failure} (tried {attempt} times): {url}") from None
                pause = min(
                    max(self.source.pause * 2 ** (attempt - 1), failure.wait), LONGEST_PAUSE
                )
                logger.info("%s; trying again in %g s", failure, pause)
                time.sleep(pause)
                attempt += 1
            else:
                self.replies.append(
                    Reply(url, datetime.now(UTC).isoformat(timespec="seconds"), body)
                )
                return body

    def get_json(self, url: str, query: Mapping[str, str] | None = None, key: str = "") -> Any:
        """The decoded reply, with numbers as they were written."""
        body = self.get(url, query, key)
        try:
            return json.loads(body, parse_float=str, parse_int=str)
        except ValueError:
            raise DownloadError(f"the reply is cut short, or is not JSON: {url}") from None

    def _once(self, url: str, key: str, web_page: bool) -> bytes:
        host = urlsplit(url).hostname
        try:
            with requests.get(
                url, {"key": key} if key else None, timeout=self.source.timeout, stream=True
            ) as reply:
                body = _body(reply)
        except requests.Timeout:
            raise _Transient(f"{host} did not answer within {self.source.timeout:g} s") from None
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            raise _Transient("the reply was cut short") from None
        except requests.exceptions.SSLError:
            raise DownloadError(f"no secure connection to {host} could be made") from None
        except requests.RequestException:
            raise _Transient(f"{host} cannot be reached, or stopped answering") from None
        for spelling in (key, quote_plus(key)) if key and not reply.ok else ():
            body = body.replace(spelling.encode(), b"KEY")
        start = body[:300].decode(errors="replace")
        if reply.status_code in (408, 429) or reply.status_code >= 500:
            wait = reply.headers.get("Retry-After", "")
            raise _Transient(
                f"the service answered {reply.status_code}", float(wait) if wait.isdecimal() else 0
            )
        if reply.status_code not in (200, 204):
            raise Refused(
                reply.status_code, "a web page" if is_web_page(start) else " ".join(start.split())
            )
        if not body.strip():
            raise _Transient("the reply is empty")
        if is_web_page(start) and not web_page:
            raise _Transient("the reply is a web page, not data")
        return body


def _body(reply: requests.Response) -> bytes:
    declared = reply.headers.get("Content-Length", "")
    total = int(declared) if declared.isdecimal() else 0
    _require_within_limit(total)
    body, reported = bytearray(), time.monotonic()
    for block in reply.iter_content(1 << 16):
        body += block
        _require_within_limit(len(body))
        if time.monotonic() - reported >= SECONDS_BETWEEN_REPORTS:
            logger.info("%.1f MB%s", len(body) / 1e6, f" of {total / 1e6:.1f}" if total else "")
            reported = time.monotonic()
    return bytes(body)


def _require_within_limit(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DownloadError(f"the reply is over {MAX_FILE_BYTES / 1e6:,.0f} MB, which is the limit")
