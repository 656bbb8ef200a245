"""A kernel's named tuples are passed by address.

Numba would pass each field of each array on its own: hundreds of words for an algorithm's state, at every call, and
several times as much code to compile. A kernel can read a bundle's fields by name, and do nothing else with it.
"""

import hashlib
from functools import reduce
from typing import Any

from numba import types
from numba.core import cgutils, registry
from numba.core.imputils import lower_getattr_generic
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox


class Bundle(types.Type):  # type: ignore[misc]
    def __init__(self, contents: Any) -> None:
        self.contents = contents
        digest = hashlib.sha256(repr((contents, contents.fields)).encode()).hexdigest()
        super().__init__(f"{contents.instance_class.__name__}_{digest[:12]}")

    @property
    def key(self) -> Any:
        return self.contents

    def can_convert_from(self, typing_context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.contents else None


def bundled(kind: Any) -> Any:
    """The type that a kernel sees."""
    return Bundle(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(Bundle)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Bundle) -> None:
        self._contents = manager.lookup(kind.contents).get_value_type()
        super().__init__(manager, kind, cgutils.voidptr_t)

    def from_argument(self, builder: Any, value: Any) -> Any:
        # Nothing writes to a bundle, so its fields may be read early and kept in registers.
        value.add_attribute("noalias")
        value.attributes.align = 8
        value.attributes.dereferenceable = registry.cpu_target.target_context.get_abi_sizeof(self._contents)
        return value


@unbox(Bundle)  # type: ignore[untyped-decorator]
def _unbox(kind: Bundle, given: Any, unboxing: Any) -> Any:
    builder, python = unboxing.builder, unboxing.pyapi

    def fill(kind: Any, given: Any, place: Any) -> Any:
        """Gives whether it failed. The dispatcher has checked the types."""
        if isinstance(kind, types.Array):
            return cgutils.is_not_null(
                builder, python.numba_array_adaptor(given, builder.bitcast(place, python.voidptr))
            )
        if isinstance(kind, types.BaseNamedTuple):
            failures = [
                fill(each, python.tuple_getitem(given, index), cgutils.gep_inbounds(builder, place, 0, index))
                for index, each in enumerate(kind)
            ]
            return reduce(builder.or_, failures)
        native = unboxing.unbox(kind, given)
        builder.store(native.value, place)
        return native.is_error

    whole = cgutils.alloca_once(builder, unboxing.context.get_value_type(kind.contents))
    return NativeValue(builder.bitcast(whole, cgutils.voidptr_t), fill(kind.contents, given, whole))


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Bundle

    def generic_resolve(self, kind: Bundle, name: str) -> Any:
        contents = kind.contents
        return bundled(contents[contents.fields.index(name)]) if name in contents.fields else None


@lower_getattr_generic(Bundle)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: Bundle, address: Any, name: str) -> Any:
    contents, index = kind.contents, kind.contents.fields.index(name)
    whole = builder.bitcast(address, context.get_value_type(contents).as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, index)
    if isinstance(contents[index], types.BaseNamedTuple):
        return builder.bitcast(field, cgutils.voidptr_t)
    return builder.load(field)
