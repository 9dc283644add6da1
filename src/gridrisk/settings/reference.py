"""The reference page of `study.toml`, from the settings' own declarations.

`python -m gridrisk.settings.reference > docs/settings.md` rewrites it.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from gridrisk.settings import Settings

_INTRODUCTION = """\
# Settings

Every key of `study.toml`. All are optional, and an unknown key is refused. `NAME` stands for a name of your
own. `[tables]` is described in [Mappings](mappings.md).
"""
_DESCRIBED_ELSEWHERE = {"tables"}


def reference_page() -> str:
    """The page, as Markdown."""
    return "\n".join([_INTRODUCTION, *_sections(Settings, "", {})])


def _sections(model: type[BaseModel], path: str, seen: dict[type[BaseModel], str]) -> Iterator[str]:
    """A model's table of keys, then those of the models within it. Each model is spelt out once."""
    seen[model] = path
    yield f"## `[{path}]`\n\n{_first_paragraph(model.__doc__)}\n" if path else "## Top level\n"
    rows, inner = [], []
    for name, field in model.model_fields.items():
        key = field.alias or name
        nested, named = _nested_model(field.annotation)
        if key in _DESCRIBED_ELSEWHERE:
            continue
        if nested is None:
            rows.append(f"| `{key}` | {_default(field)} | {_first_paragraph(field.description)} |")
        else:
            inner.append((nested, f"{path}.{key}{'.NAME' if named else ''}".lstrip(".")))
    if rows:
        yield "\n".join(["| Key | Default | Meaning |", "|---|---|---|", *rows, ""])
    for nested, inner_path in inner:
        if nested in seen:
            yield f"`[{inner_path}]` has the keys of `[{seen[nested]}]`.\n"
        else:
            yield from _sections(nested, inner_path, seen)


def _nested_model(annotation: Any) -> tuple[type[BaseModel] | None, bool]:
    """The model that a field holds, and whether it holds one for each of several names."""
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, False
    for argument in get_args(annotation):
        nested, named = _nested_model(argument)
        if nested:
            return nested, named or get_origin(annotation) is dict
    return None, False


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "" if value in (None, "", (), {}) else f"`{json.dumps(value, ensure_ascii=False, default=str)}`"


def _first_paragraph(text: str | None) -> str:
    return " ".join((text or "").split("\n\n")[0].split()).replace("|", "\\|")


if __name__ == "__main__":
    sys.stdout.buffer.write(reference_page().encode())
