"""Polite and bounded use of the Nominatim and Overpass services through OSMnx."""

from __future__ import annotations

import contextlib
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import osmnx
import requests

from ...errors import AllocusError
from ...installation import plugin_version, user_folder
from ...requests.osm import DownloadRoadsRequest
from ..core.run import Run

_Result = TypeVar("_Result")
_ATTEMPTS = 3
# Overpass asks for a pause of 30 s after it turns a request away.
_BUSY_PAUSE, _BROKEN_PAUSE, _LONGEST_PAUSE = 30, 2, 120
_CACHE_DAYS = 30


class _TryAgainError(Exception):
    def __init__(self, reason: str, pause: float) -> None:
        super().__init__(reason)
        self.pause = pause


def configure(request: DownloadRoadsRequest) -> None:
    """Set OSMnx's global settings, which is safe in a process that runs one job."""
    settings: Any = osmnx.settings
    settings.overpass_url = request.overpass_url.rstrip("/").removesuffix("/interpreter")
    settings.nominatim_url = request.nominatim_url.rstrip("/").removesuffix("/search")
    settings.http_user_agent = settings.http_referer = f"Allocus/{plugin_version()} (QGIS plugin)"
    cache = user_folder() / "downloads"
    settings.cache_folder, settings.use_cache = cache, request.use_cache
    # OSMnx would otherwise ask a public resolver for names that do not resolve.
    settings.doh_url_template = None
    # Mirrors have no status page, and OSMnx then waits a minute. A refusal is honoured instead.
    settings.overpass_rate_limit = False
    # The hook raises before OSMnx can begin its endless retries, or cache a partial reply.
    settings.requests_kwargs = {"hooks": {"response": _inspect}}
    for file in cache.glob("*.json"):
        with contextlib.suppress(OSError):
            if time.time() - file.stat().st_mtime > _CACHE_DAYS * 86400 or _is_cut_short(file):
                file.unlink()


def with_retries(run: Run, service: str, request: Callable[[], _Result]) -> _Result:
    """Make a request, a few times if the service is busy or its reply is broken."""
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            return request()
        except _TryAgainError as error:
            reason, pause = str(error), error.pause
        except requests.exceptions.ProxyError:
            reason, pause = "could not be reached through the proxy", _BROKEN_PAUSE
        except requests.exceptions.ChunkedEncodingError:
            reason, pause = "sent a reply that was cut off", _BROKEN_PAUSE
        except requests.RequestException as error:
            reason, pause = f"could not be reached ({type(error).__name__})", _BROKEN_PAUSE
        if attempt == _ATTEMPTS or pause > _LONGEST_PAUSE:
            break
        run.log(f"{service} {reason}. Trying again in {pause:g} s.")
        time.sleep(pause)
    raise AllocusError(
        f"{service} {reason}, and Allocus stopped after try {attempt}. Check the connection and "
        "the proxy under Settings > Options > Network, try later or with a smaller area, or use "
        "Import roads on a downloaded extract."
    )


def _inspect(response: requests.Response, **_: Any) -> None:
    status = response.status_code
    if status == 429 or status >= 500:
        asked = response.headers.get("Retry-After", "")
        pause = max(int(asked), 1) if asked.isdigit() else _BUSY_PAUSE
        raise _TryAgainError(f"is busy (HTTP {status})", pause)
    if status >= 400:
        raise AllocusError(
            f"The server at {response.url.split('?')[0]} refused the request (HTTP {status}). "
            "Check the server addresses (OVERPASS_URL and NOMINATIM_URL)."
        )
    if response.is_redirect:
        return
    try:
        reply = json.loads(response.content)
    except ValueError as error:
        raise _TryAgainError("sent a reply that was empty or cut off", _BROKEN_PAUSE) from error
    if isinstance(reply, dict) and "error" in str(reply.get("remark", "")):
        raise AllocusError(
            f"Overpass gave up before it had every road ({reply['remark']}). Choose a smaller "
            "area, or use Import roads on a downloaded extract."
        )


def _is_cut_short(file: Path) -> bool:
    """Cancel can land while OSMnx writes its cache. A whole reply closes its outer brackets."""
    with file.open("rb") as stream:
        stream.seek(max(file.stat().st_size - 2, 0))
        return stream.read() not in (b"]}", b"}]", b"[]")
