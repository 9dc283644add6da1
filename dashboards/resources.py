"""The templates, scripts and styles that the package ships."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from gridrisk.dashboards.wording import count, figure, weekday

_STATIC = files("gridrisk.dashboards") / "static"


def script(*entries: str) -> bytes:
    """Files and folders of `static/`, in this order, as one script with one scope."""
    parts: list[bytes] = []
    for entry in (_STATIC / name for name in entries):
        found = sorted(entry.iterdir(), key=lambda file: file.name) if entry.is_dir() else [entry]
        parts += [file.read_bytes() for file in found if file.name.endswith(".js")]
    return b"\n".join([b'(() => {\n"use strict";', *parts, b"})();\n"])


def styles() -> bytes:
    """The style sheets as one."""
    return b"\n".join(
        (_STATIC / name).read_bytes()
        for name in ("page.css", "diagram.css", "verdict.css", "outlook.css", "media.css", "served.css")
    )


def plotly_script() -> bytes:
    """The copy of plotly.js that the installed Plotly carries."""
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def template(name: str) -> Template:
    """A page of `templates/`. Every value put into it is escaped."""
    environment = Environment(
        loader=PackageLoader("gridrisk.dashboards"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure, "whole": count, "weekday": weekday}
    return environment.get_template(name)
