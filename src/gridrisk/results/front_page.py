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
{% if not failure %}
<noscript><meta http-equiv="refresh" content="0; url={{ dashboard }}"></noscript>
<p><a href="{{ dashboard }}">Open the newest results</a></p>
<script>location.replace(document.querySelector("a").href + location.hash);</script>
{% else %}
<style>
  body { margin: 0; height: 100vh; display: flex; flex-direction: column; font: 15px/1.4 sans-serif }
  [role=alert] { padding: 12px 20px; background: #fdecdc; color: #4d1f00; border-bottom: 3px solid #b84a00 }
  p { margin: 0 0 6px }
  pre { margin: 0; max-height: 25vh; overflow: auto; white-space: pre-wrap; overflow-wrap: anywhere }
  iframe { flex: 1; border: 0 }
</style>
<div role="alert">
  <p><strong>The run of {{ failed_at.strftime("%Y-%m-%d %H:%M") }} UTC failed.</strong>
  {% if dashboard %}
  The results below are from {{ made_at.strftime("%Y-%m-%d %H:%M") }} UTC, and are
  <span id="age" data-made="{{ made_at.isoformat() }}">{{ "%.1f" % age_hours }} hours</span> old.
  {% else %}There are no results yet.{% endif %}</p>
  <pre tabindex="0">{{ failure.cause }}</pre>
</div>
{% if dashboard %}<iframe src="{{ dashboard }}" title="The last good dashboard"></iframe>{% endif %}
<script>
  const frame = document.querySelector("iframe");
  if (frame && location.hash) frame.src += location.hash;
  const age = document.getElementById("age");
  if (age) {
    const hours = (Date.now() - Date.parse(age.dataset.made)) / 3.6e6;
    age.textContent = hours < 48 ? hours.toFixed(1) + " hours" : Math.round(hours / 24) + " days";
  }
  setTimeout(() => location.reload(), 300000);
</script>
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
    values: dict[str, Any] = {"failure": failure}
    if failure:
        values["failed_at"] = datetime.fromisoformat(failure.time)
    if newest:
        values["dashboard"] = f"runs/{newest['run_id']}/dashboard/index.html"
        values["made_at"] = datetime.fromisoformat(newest["created"])
    if failure and newest:
        values["age_hours"] = (values["failed_at"] - values["made_at"]).total_seconds() / 3600
    page = Environment(autoescape=True, trim_blocks=True).from_string(_PAGE).render(values)
    replace_file(folder / "index.html", page.encode(errors="replace"))
    replace_file(folder / "status.json", json.dumps(status).encode())
    replace_file(folder / "status.js", f"window.gridriskStatus = {json.dumps(status)};\n".encode())
