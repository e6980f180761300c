"""Fetching an export from NDAWN."""

import logging
import time
from datetime import date, timedelta
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import urlopen

from windmatch import limits
from windmatch.config.series import SeriesKeys
from windmatch.config.sites import Ndawn
from windmatch.errors import InputError
from windmatch.readers.series.columns import SPEED
from windmatch.readers.series.table import read_wind_table
from windmatch.store import atomic_path

FIRST_PAUSE_S = 2.0
# Stations are late, and have outages.
_SLACK = timedelta(days=45)
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
_CURE = "Check the station and dates, or export the table from NDAWN's site and give it as `source`."

logger = logging.getLogger(__name__)


def export_address(ndawn: Ndawn, start: date, end: date) -> str:
    """An hourly request names no variable, and gets them all."""
    variables = [("variable", "ddws"), ("variable", "ddwd")] if ndawn.interval == "daily" else []
    query = [
        ("station", ndawn.station),
        *variables,
        ("ttype", ndawn.interval),
        ("begin_date", start),
        ("end_date", end),
    ]
    return f"{ndawn.url}?{urlencode(query)}"


def download_export(ndawn: Ndawn, start: date, end: date, path: Path) -> None:
    """Fetch an export unless `path` already holds it. Only a table with wind in the period is kept."""
    if path.exists():
        return
    address = export_address(ndawn, start, end)
    content = _fetch_with_retries(address, ndawn)
    if content.lstrip()[:1] == b"<":
        raise InputError(f"{address} returned a web page, not a table. {_CURE}")
    with atomic_path(path) as partial:
        partial.write_bytes(content)
        try:
            table = read_wind_table(partial, SeriesKeys(start=start, end=end))
        except InputError as error:
            raise InputError(f"{str(error).replace(str(partial), address).split('. ')[0]}. {_CURE}") from error
        if table is None or all(map(table.is_empty, table.of(SPEED))):
            raise InputError(f"{address} returned no wind within the period. {_CURE}")
        first, last = table.clock.local[[0, -1]].astype("datetime64[D]").tolist()
        if first > start + _SLACK or last < min(end, date.today()) - _SLACK:
            raise InputError(
                f"{address} returned records from {first} to {last} only. If the station has no others, set `start` "
                "and `end` to these. Otherwise run again."
            )


def _fetch_with_retries(address: str, ndawn: Ndawn) -> bytes:
    for attempt in range(ndawn.retries + 1):
        time.sleep(FIRST_PAUSE_S * 2 ** (attempt - 1) if attempt else 0)
        try:
            return _fetch(address, ndawn.timeout_s)
        except (OSError, HTTPException) as error:
            failure = error
            logger.warning("Attempt %d failed: %r", attempt + 1, error)
            if isinstance(error, HTTPError) and error.code not in _WORTH_RETRYING:
                break
    raise InputError(f"{address} could not be fetched in {attempt + 1} attempts ({failure}). {_CURE}")


def _fetch(address: str, timeout_s: float) -> bytes:
    """The timeout covers the whole answer, so that a trickle cannot hold a job for ever."""
    deadline, content = time.monotonic() + timeout_s, bytearray()
    with urlopen(address, timeout=timeout_s) as response:
        while block := response.read1(1 << 20):
            content += block
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
            if len(content) > limits.TABLE_BYTES:
                raise InputError(f"{address} returned more than the limit of {limits.TABLE_BYTES:,} bytes. {_CURE}")
        if response.length:
            raise ConnectionError("the answer was cut short")
    return bytes(content)
