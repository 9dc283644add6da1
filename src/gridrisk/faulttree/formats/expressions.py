"""The numerical expressions of Open-PSA files. A random deviate stands for its mean."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from gridrisk.faulttree.tree import RefusedError
from gridrisk.problems import InputError, Problem

MISSION_TIME = "system-mission-time"


@dataclass(frozen=True)
class Call:
    """An operation on the values of other expressions. `size` counts the operations that it takes in all."""

    operation: str
    arguments: tuple["Expression", ...] = ()
    size: int = 1


Expression = float | Call


@dataclass(frozen=True)
class Unavailability:
    """An event's probability as a function of the mission time. `place` says where to report a bad value."""

    expression: Expression
    place: Problem

    def __call__(self, time: float) -> float:
        try:
            return checked_probability(evaluate(self.expression, time))
        except RefusedError as refusal:
            text = f"at time {time:g}, {refusal}"
            raise InputError(
                Problem("bad-tree", text, self.place.file, self.place.row, self.place.column)
            ) from None


def checked_probability(value: float) -> float:
    """The value, if it is a probability."""
    if not 0 <= value <= 1:
        raise RefusedError(f"the probability is {value:g}, but must be from 0 to 1")
    return value


def call(operation: str, arguments: list[Expression]) -> Expression:
    """The operation, worked out at once if it does not depend on the time."""
    if operation not in _OPERATIONS:
        raise RefusedError(f"the expression <{operation[:80]}> is not supported")
    counts = _OPERATIONS[operation][1]
    if len(arguments) not in counts:
        raise RefusedError(f"<{operation}> with {len(arguments)} arguments is not supported")
    found = Call(operation, tuple(arguments), 1 + sum(a.size for a in arguments if isinstance(a, Call)))
    if found.size > 200:
        raise RefusedError("an expression may have at most 200 operations that depend on the time")
    return found if found.size > 1 else evaluate(found, 0.0)


def evaluate(expression: Expression, time: float) -> float:
    """The value at a mission time."""
    if not isinstance(expression, Call):
        return expression
    if expression.operation == MISSION_TIME:
        return time
    values = [evaluate(argument, time) for argument in expression.arguments]
    try:
        if expression.operation in _LIFE_LAWS and min(values) < 0:
            raise ValueError
        if math.isfinite(value := float(_OPERATIONS[expression.operation][0](*values))):
            return value
    except (ArithmeticError, ValueError):
        pass
    shown = ", ".join(f"{value:g}" for value in values[:6])
    raise RefusedError(f"<{expression.operation}> has no value for {shown}")


def _repairable(demand: float, rate: float, repair: float, time: float) -> float:
    total = rate + repair
    return demand * math.exp(-total * time) - (rate / total * math.expm1(-total * time) if total else 0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    return -math.expm1(-((max(time - shift, 0) / scale) ** shape))


def _periodic_test(rate: float, interval: float, first: float, time: float) -> float:
    """Tests and repairs take no time. At the instant of a test the unit has not been tested yet."""
    return -math.expm1(-rate * (time if time <= first else (time - first) % interval or interval))


def _switch(*values: float) -> float:
    """Conditions and their values take turns, and the default comes last."""
    return next((value for holds, value in zip(values[::2], values[1::2], strict=False) if holds), values[-1])


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """Three arguments are the mean, the error factor and its confidence level; two are μ and σ."""
    return math.exp(first + second**2 / 2) if level is None else first


_MANY = range(1, 10_000)
_ANGLES = ("sin", "cos", "tan")
_LIFE_LAWS = ("exponential", "GLM", "Weibull", "periodic-test")
_OPERATIONS: dict[str, tuple[Callable[..., float], range | tuple[int, ...]]] = {
    "exponential": (lambda rate, time: -math.expm1(-rate * time), (2,)),
    "GLM": (_repairable, (4,)),
    "Weibull": (_weibull, (4,)),
    "periodic-test": (_periodic_test, (4,)),
    "uniform-deviate": (lambda low, high: (low + high) / 2, (2,)),
    "normal-deviate": (lambda mean, _: mean, (2,)),
    "lognormal-deviate": (_lognormal_mean, (2, 3)),
    "gamma-deviate": (lambda shape, scale: shape * scale, (2,)),
    "beta-deviate": (lambda alpha, beta: alpha / (alpha + beta), (2,)),
    "pi": (lambda: math.pi, (0,)),
    "neg": (lambda value: -value, (1,)),
    "add": (lambda *values: math.fsum(values), _MANY),
    "sub": (lambda first, *others: first - math.fsum(others), _MANY),
    "mul": (lambda *values: math.prod(values), _MANY),
    "div": (lambda first, *others: first / math.prod(others), _MANY),
    "min": (lambda *values: min(values), _MANY),
    "max": (lambda *values: max(values), _MANY),
    "mean": (lambda *values: math.fsum(values) / len(values), _MANY),
    "abs": (math.fabs, (1,)),
    "pow": (math.pow, (2,)),
    "mod": (lambda value, divisor: math.fmod(int(value), int(divisor)), (2,)),
    "ite": (lambda condition, yes, no: yes if condition else no, (3,)),
    "switch": (_switch, _MANY),
    "not": (lambda value: not value, (1,)),
    "and": (lambda *values: all(values), _MANY),
    "or": (lambda *values: any(values), _MANY),
    "eq": (lambda a, b: a == b, (2,)),
    "df": (lambda a, b: a != b, (2,)),
    "lt": (lambda a, b: a < b, (2,)),
    "gt": (lambda a, b: a > b, (2,)),
    "leq": (lambda a, b: a <= b, (2,)),
    "geq": (lambda a, b: a >= b, (2,)),
    **{name: (getattr(math, name), (1,)) for name in ("exp", "log", "log10", "sqrt", "ceil", "floor")},
    **{name: (getattr(math, name), (1,)) for base in _ANGLES for name in (base, f"a{base}", f"{base}h")},
}
