"""Passing a NamedTuple of arrays to a kernel by its address.

numba passes a tuple by value, at seven words for each array. The search makes many short calls with some
thirty arrays, and copying them would take much of its time, and of the compiler's.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Pointer(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Pointer({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"{self.target.instance_class.__name__}Pointer", ()


@register_model(_Pointer)
class _Layout(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Pointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Pointer

    def generic_resolve(self, kind: Any, name: Any) -> Any:  # type: ignore[override]
        return kind.target[kind.target.fields.index(name)]


@lower_getattr_generic(_Pointer)
def _read_field(context: Any, builder: Any, kind: _Pointer, address: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, address, 0, kind.target.fields.index(name)))


def _address(typing: Any, target: Any) -> Any:
    """Reads like the tuple itself, until the kernel that made it returns."""
    return _Pointer(target)(target), lambda _, builder, __, given: cgutils.alloca_once_value(
        builder, given[0]
    )


pointer: Any = intrinsic(_address)
