"""The `[wear.models]` section: the parts of each equipment type, and what wears them."""

import math
from fractions import Fraction
from itertools import pairwise, product
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridrisk.settings.section import Section

Disturbance = Literal["load", "wind", "ice", "snow", "temperature", "thunder"]
RECIPROCAL_TOLERANCE = 0.05


def rising(values: tuple[float, ...]) -> tuple[float, ...]:
    """`values`, if each is finite and above the one before."""
    if not all(map(math.isfinite, values)) or any(low >= high for low, high in pairwise(values)):
        raise ValueError("each number must be finite and above the one before")
    return values


def _fraction(value: object) -> object:
    try:
        return float(Fraction(value.replace(" ", ""))) if isinstance(value, str) else value
    except (ValueError, ArithmeticError):
        raise ValueError(f'"{value}" is neither a number nor a fraction such as "1/3"') from None


def _reciprocal(matrix: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if any(len(row) != len(matrix) for row in matrix):
        raise ValueError("a matrix of comparisons must be square")
    for i, j in product(range(len(matrix)), repeat=2):
        if abs(matrix[i][j] * matrix[j][i] - 1) > RECIPROCAL_TOLERANCE:
            wanted = "1" if i == j else f"1 divided by row {j + 1}, column {i + 1}"
            raise ValueError(f"row {i + 1}, column {j + 1} of the comparisons must be {wanted}")
    return matrix


_FIVE = Field(min_length=5, max_length=5)
_Membership = Annotated[float, Field(ge=0, le=1)]
_Relation = Annotated[tuple[Annotated[tuple[_Membership, ...], _FIVE], ...], _FIVE]
_Judgement = Annotated[float, Field(ge=0.01, le=100), BeforeValidator(_fraction)]
_Comparisons = Annotated[tuple[tuple[_Judgement, ...], ...], AfterValidator(_reciprocal)]
_TermValues = Annotated[tuple[Annotated[float, Field(gt=0)], ...], _FIVE, AfterValidator(rising)]


class PartSettings(Section):
    """One part of a model. What is left out stays as shipped."""

    normal_life_years: float | None = Field(default=None, ge=1, le=1000)
    """The part's mean life in the reference climate, at a loading of 60 %."""
    strengths: dict[Disturbance, _Membership] = Field(default_factory=dict)
    """How strongly each disturbance acts, 0 to 1: the diagonal of its block of the relation matrix."""
    compared: tuple[Disturbance, ...] = ()
    """The disturbances that the rows and columns of `comparisons` stand for."""
    comparisons: _Comparisons = ()
    """How many times more the row's disturbance matters than the column's; gives their strengths."""
    relations: dict[Disturbance, _Relation] = Field(default_factory=dict)
    """A disturbance's block typed in: a row for each wear term, a column for each disturbance term."""
    term_comparisons: dict[Disturbance, Annotated[tuple[Annotated[_Comparisons, _FIVE], ...], _FIVE]] = Field(
        default_factory=dict
    )
    """A disturbance's block from five matrices, one for each of its terms, that compare the wear terms."""

    @model_validator(mode="after")
    def _check_sources(self) -> Self:
        if len(self.compared) != len(self.comparisons):
            raise ValueError("`compared` must name one disturbance for each row of `comparisons`")
        named = self.named()
        if twice := sorted({name for name in named if named.count(name) > 1}):
            raise ValueError(f"the effect of {' and '.join(twice)} is given more than once")
        return self

    def named(self) -> list[Disturbance]:
        """The disturbances whose effect is given, in any form."""
        return [*self.strengths, *self.compared, *self.relations, *self.term_comparisons]

    def over(self, shipped: Self | None) -> Self:
        """This part, completed from the shipped one."""
        if shipped is None:
            return self
        kept = {name: value for name, value in shipped.strengths.items() if name not in self.named()}
        life = self.normal_life_years or shipped.normal_life_years
        return self.model_copy(update={"normal_life_years": life, "strengths": kept | self.strengths})


class ModelSettings(Section):
    """The wear model of one equipment type."""

    replace: bool = False
    """Whether to drop the shipped parts. With no parts of its own, the type then has no wear."""
    term_values: _TermValues = (1, 1.1, 1.3, 2, 4)
    """The relative rate of wear of each wear term, low to extreme."""
    relation_spread: float = Field(default=1.5, ge=1, le=5)
    """The half-width, in terms, of the triangle that spreads a strength over its block."""
    term_spread: float = Field(default=1, ge=1, le=5)
    """The half-width, in terms, of the present term's membership; 1 leaves its neighbours at 0."""
    parts: dict[Annotated[str, Field(min_length=1)], PartSettings] = Field(
        default_factory=dict, max_length=12
    )
    """The parts, by name. The asset wears out when its first part does."""

    def over(self, shipped: Self | None) -> Self:
        """This model, completed from the shipped one."""
        if shipped is None or self.replace:
            return self
        changed = {name: part.over(shipped.parts.get(name)) for name, part in self.parts.items()}
        return self.model_copy(update={"parts": shipped.parts | changed})
