"""The results folder's `index.html`, which opens the newest run, and the status that open pages poll."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from jinja2 import Environment

from gridrisk.results.files import replace_file

_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>gridrisk{% if failure %}: the latest run failed{% endif %}</title>
<style>
  body { margin: 0; font: 15px/1.4 sans-serif }
  [role=alert] { padding: 12px 20px; background: #fdecdc; color: #4d1f00; border-bottom: 3px solid #b84a00 }
  iframe { width: 100%; height: 70vh; border: 0 }
  body > p { margin: 12px 20px }
  pre { white-space: pre-wrap; overflow-wrap: anywhere }
</style>
{% if failure %}
<div role="alert">
  <p><strong>The run of {{ minute(failure.time) }} UTC failed.</strong>
  {% if newest %}The last results are from {{ minute(newest.created) }} UTC, and were then
  <span>{{ "%.1f" % hours(newest.created, failure.time) }} hours</span> old.
  {% else %}There are no results yet.{% endif %}</p>
  <pre>{{ failure.cause }}</pre>
</div>
{% endif %}
{% if newest %}
{% set dashboard = "runs/" ~ newest.run_id ~ "/dashboard/index.html" %}
{% if not failure %}
<noscript><meta http-equiv="refresh" content="0; url={{ dashboard }}"></noscript>
{% else %}
<noscript><iframe src="{{ dashboard }}" title="The last good dashboard"></iframe></noscript>
{% endif %}
<p><a href="{{ dashboard }}">Open the newest results</a></p>
{# The dashboard shows a failure itself, from status.js, and takes it down when a later run succeeds. #}
<script>location.replace(document.querySelector("a").href + location.hash);</script>
{% else %}
<script>setTimeout(() => location.reload(), 60000);</script>
{% endif %}
</html>
"""


@dataclass(frozen=True)
class Failure:
    """An attempt that gave no results: the id that its run would have had, when it failed, and why."""

    run_id: str
    time: str
    cause: str


def write_front_page(folder: Path, newest: Mapping[str, Any] | None, failure: Failure | None) -> None:
    """Point the folder at its newest run, under a banner if a later attempt failed."""
    status = {
        "run_id": newest["run_id"] if newest else None,
        "created": newest["created"] if newest else None,
        "failure": asdict(failure) if failure else None,
    }
    template = Environment(autoescape=True, trim_blocks=True).from_string(_PAGE)
    page = template.render(newest=newest, failure=failure, minute=_minute, hours=_hours)
    replace_file(folder / "index.html", page.encode(errors="replace"))
    replace_file(folder / "status.json", json.dumps(status).encode())
    replace_file(folder / "status.js", f"window.gridriskStatus = {json.dumps(status)};\n".encode())


def _minute(time: str) -> str:
    return f"{datetime.fromisoformat(time):%Y-%m-%d %H:%M}"


def _hours(start: str, end: str) -> float:
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds() / 3600
