"""Fetching the study's weather files and forecasts. A failure leaves the last good copy in place."""

import contextlib
import ssl
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path

from gridrisk import weather
from gridrisk.outlook.forecasts import FOLDER, read_forecast
from gridrisk.problems import InputError, Problem, warning
from gridrisk.results.files import replace_file
from gridrisk.settings import Settings
from gridrisk.settings.operation import DownloadSettings
from gridrisk.study.clock import local_now

FIRST_PAUSE_SECONDS = 1.0
DOWNLOAD_FAILED = "download-failed"


class _Unusable(Exception):
    """The answer would be the same on another try."""


def fetch_weather(folder: Path, settings: Settings) -> list[Problem]:
    """Refresh each configured file under `weather/` and `forecast/`. Warn of each that could not be."""
    problems = []
    for file, address in _configured(settings).items():
        path = folder / file
        try:
            data = _download_with_retries(address, settings.downloads)
            _check_content(file, data, settings)
            if not path.is_file() or path.read_bytes() != data:
                path.parent.mkdir(exist_ok=True)
                replace_file(path, data)
        except (_Unusable, InputError, OSError) as failure:
            fallback = "the last good copy is used" if path.is_file() else "there is no earlier copy"
            cause = failure.problems[0].message if isinstance(failure, InputError) else failure
            problems.append(warning(DOWNLOAD_FAILED, f"was not refreshed: {cause}; {fallback}", file))
    return problems


def lacks_weather(folder: Path, settings: Settings) -> bool:
    """Whether a configured file has no copy yet, so that a run without fetching would do without it."""
    return not all((folder / file).is_file() for file in _configured(settings))


def _configured(settings: Settings) -> dict[str, str]:
    """The address of each file, by its path in the study."""
    folders = {"weather": settings.downloads.weather, "forecast": settings.downloads.forecast}
    return {
        f"{folder}/{name}": address for folder, files in folders.items() for name, address in files.items()
    }


def _check_content(file: str, data: bytes, settings: Settings) -> None:
    """An error page, or a forecast of days gone by, must not replace a good copy."""
    today = local_now(settings).date()
    if file.startswith(FOLDER):
        forecasts, problems = read_forecast(file, data, settings.weather, settings.outlook, today)
        if not forecasts:
            raise _Unusable(f"the answer {problems[-1].message}" if problems else "it holds no forecast")
    elif not weather.read_weather({file: data}, settings.weather, today).stations:
        raise _Unusable("it holds no weather")


def _download_with_retries(address: str, settings: DownloadSettings) -> bytes:
    """Messages name the kind of failure and never the address, which may hold a key."""
    import httpx  # Slow to import, and most runs download nothing.
    import socksio

    asked_seconds = 0.0
    for attempt in range(settings.tries):
        time.sleep(max(asked_seconds, FIRST_PAUSE_SECONDS * (2**attempt - 1)))
        try:
            return _download(address, settings)
        except httpx.HTTPStatusError as failure:
            status = failure.response.status_code
            cause = f"the server answered {status}"
            asked_seconds = _pause_seconds(failure.response.headers.get("Retry-After", ""))
            if asked_seconds > settings.timeout_seconds:
                raise _Unusable(f"{cause}, and asks for a pause of {asked_seconds:,.0f} s") from None
            if status < 500 and status not in {408, 429}:
                break
        except (httpx.HTTPError, httpx.InvalidURL, TimeoutError, socksio.ProtocolError) as failure:
            cause = f"the download failed ({type(failure).__name__})"
        except ValueError:
            raise _Unusable("the proxy's address must begin with http, https, socks5 or socks5h") from None
    raise _Unusable(cause)


def _pause_seconds(retry_after: str) -> float:
    """The header gives seconds or a time (RFC 9110, 10.2.3)."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with contextlib.suppress(ValueError, TypeError):
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return 0.0


def _download(address: str, settings: DownloadSettings) -> bytes:
    import httpx
    import truststore

    certificates = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # An office installs its own in the system.
    deadline = time.monotonic() + settings.timeout_seconds
    data = bytearray()
    # Unpacked transfer only, so that the limit counts what memory holds.
    headers = {"Accept-Encoding": "identity"}
    with httpx.stream(
        "GET",
        address,
        headers=headers,
        verify=certificates,
        follow_redirects=True,
        timeout=settings.timeout_seconds,
    ) as response:
        response.raise_for_status()
        for chunk in response.iter_raw():
            data += chunk
            if len(data) > settings.largest_mb * 1e6:
                raise _Unusable(f"it is larger than {settings.largest_mb:g} MB (downloads.largest_mb)")
            if time.monotonic() > deadline:
                raise TimeoutError
    return bytes(data)
