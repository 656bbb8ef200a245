"""Calls from one compiled kernel to another by address, so that each is compiled and cached on its own."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _caller(result_type: Any) -> Any:
    def call(typing_context: Any, address: Any, arguments: Any) -> Any:
        argument_types = tuple(map(types.unliteral, arguments))

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            convention = context.call_conv
            function_type = convention.get_function_type(result_type, argument_types)
            function = builder.inttoptr(values[0], function_type.as_pointer())
            status, result = convention.call_function(
                builder, function, result_type, argument_types, cgutils.unpack_tuple(builder, values[1])
            )
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return result

        return result_type(types.int64, arguments), generate

    return intrinsic(call)


# call(address, (arguments...)). Nothing checks the types: they must be those that the kernel was loaded for.
call = _caller(types.none)
call_for_count = _caller(types.int64)
