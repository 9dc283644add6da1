"""Passing a named tuple between compiled functions by its address.

Numba passes a tuple by value, and an array as seven numbers or more. A call with twenty arrays thus copies
a kilobyte, which can take longer than the function that is called.
"""

from typing import Any, TypeVar

from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.types.abstract import Type
from numba.core.types.containers import BaseNamedTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

T = TypeVar("T", bound=tuple[Any, ...])


def by_reference(fields: T) -> T:
    """In compiled code, a stand-in with the same attributes that costs nothing to pass on.

    Use it on an argument only, and never return it: it points into the function's frame and owns nothing.
    """
    return fields


class _Reference(Type):
    """Numba's type for the address of a named tuple."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@type_callable(by_reference)
def _type_reference(context: Any) -> Any:
    return lambda fields: _Reference(fields)


@lower_builtin(by_reference, BaseNamedTuple)  # type: ignore[untyped-decorator]
def _take_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        """A named tuple within the named tuple is passed by its address too."""
        found = dict(zip(kind.target.fields, kind.target, strict=True)).get(name)
        return _Reference(found) if isinstance(found, BaseNamedTuple) else found


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    place = kind.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, address, 0, place)
    if isinstance(kind.target[place], BaseNamedTuple):
        return field
    return impl_ret_borrowed(context, builder, kind.target[place], builder.load(field))
