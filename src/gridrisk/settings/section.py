"""The base of every section of `study.toml`."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Frozen, and strict about names, so that a misspelt setting is refused rather than ignored.

    The docstring under a field is its entry in the reference page.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)
