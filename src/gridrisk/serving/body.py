"""The JSON of a what-if request."""

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from gridrisk.pipeline.decisions.question import Question, parse_question
from gridrisk.problems import InputError, Problem

MOST_ITEMS = 100


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    take_out: list[str] | None = Field(None, max_length=MOST_ITEMS)
    from_: str | None = Field(None, alias="from")
    to: str | None = None
    set: dict[str, str] | None = Field(None, max_length=MOST_ITEMS)
    load_level: float | None = Field(None, strict=True)
    yearly: bool = Field(True, strict=True)

    @field_validator("set", mode="before")
    @classmethod
    def _as_typed(cls, cells: object) -> object:
        """A register has yes, no and an empty cell where JSON has true, false and null."""
        if not isinstance(cells, dict):
            return cells
        words = {True: "yes", False: "no", None: ""}
        return {
            key: words[value] if isinstance(value, bool | None) else value for key, value in cells.items()
        }


def read_question(content: bytes) -> Question:
    """The question in a request's body, or an `InputError`."""
    try:
        body = _Body.model_validate_json(content)
    except ValidationError as failure:
        raise InputError(
            Problem("bad-request", error["msg"], column=".".join(map(str, error["loc"])))
            for error in failure.errors()
        ) from None
    edits = [f"{cell}={text}" for cell, text in (body.set or {}).items()]
    dates = (body.from_ or None, body.to or None)
    return parse_question(body.take_out or (), *dates, edits, body.load_level, body.yearly)
