"""Eight numbers at a time, for kernels: Reals (float64), Words (uint64) and Masks, with Python's operators.

LLVM's loop vectorizer gives up on loops as short as ours, so we say what we mean. LLVM splits the eight lanes
over whatever registers the processor has, and the results are the same bits on all of them.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, models, register_model

from frogleap.common.arrays import Floats

LANES = 8
Reals: TypeAlias = Any
Words: TypeAlias = Any
Mask: TypeAlias = Any

_INDEX = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str) -> None:
        super().__init__(name)


REALS, WORDS, MASK = LanesType("Reals"), LanesType("Words"), LanesType("Mask")
_SCALAR = {REALS: types.float64, WORDS: types.uint64, MASK: types.boolean}
_VECTOR = {
    REALS: ir.VectorType(ir.DoubleType(), LANES),
    WORDS: ir.VectorType(ir.IntType(64), LANES),
    MASK: ir.VectorType(ir.IntType(1), LANES),
}


@register_model(LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, _VECTOR[kind])


def padded(count: int) -> int:
    """The count, rounded up to whole vectors."""
    return -(-count // LANES) * LANES


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    buffer = np.zeros(size + LANES)
    skip = -buffer.__array_interface__["data"][0] // buffer.itemsize % LANES
    return buffer[skip : skip + size].reshape(shape)


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, LANES), picks))


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: LanesType) -> Any:
    """Lanes as they are, or a scalar in every lane."""
    if given == kind:
        return value
    scalar = context.cast(builder, value, given, _SCALAR[kind])
    vector = builder.insert_element(ir.Constant(_VECTOR[kind], ir.Undefined), scalar, _INDEX(0))
    return _shuffle(builder, vector, vector, [0] * LANES)


def _llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    function_type = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, function_type, name), arguments)


def _define_operator(function: Any, instructions: dict[LanesType, str], comparison: str | None = None) -> None:
    def kind_of(given: Any) -> Any:
        return next((kind for kind in given if isinstance(kind, LanesType)), None)

    @infer_global(function)
    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, given: Any, keywords: Any) -> Any:
            kind = kind_of(given)
            if kind in instructions and all(each == kind or isinstance(each, types.Number) for each in given):
                return (MASK if comparison else kind)(*given)
            return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = kind_of(signature.args)
        operands = [_spread(context, builder, *pair, kind) for pair in zip(values, signature.args, strict=True)]
        return getattr(builder, instructions[kind])(*([comparison] if comparison else []), *operands)

    unary = function in (operator.neg, operator.invert)
    pairs = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]
    for operand_types in [(LanesType,)] if unary else pairs:
        lower_builtin(function, *operand_types)(generate)


_define_operator(operator.add, {REALS: "fadd", WORDS: "add"})
_define_operator(operator.sub, {REALS: "fsub", WORDS: "sub"})
_define_operator(operator.mul, {REALS: "fmul", WORDS: "mul"})
_define_operator(operator.truediv, {REALS: "fdiv"})
_define_operator(operator.neg, {REALS: "fneg"})
_define_operator(operator.and_, {WORDS: "and_", MASK: "and_"})
_define_operator(operator.or_, {WORDS: "or_", MASK: "or_"})
_define_operator(operator.xor, {WORDS: "xor"})
_define_operator(operator.invert, {MASK: "not_"})
_define_operator(operator.lshift, {WORDS: "shl"})
_define_operator(operator.rshift, {WORDS: "lshr"})
_define_operator(operator.lt, {REALS: "fcmp_ordered"}, "<")
_define_operator(operator.le, {REALS: "fcmp_ordered"}, "<=")
_define_operator(operator.gt, {REALS: "fcmp_ordered"}, ">")
_define_operator(operator.ge, {REALS: "fcmp_ordered"}, ">=")
_define_operator(operator.eq, {REALS: "fcmp_ordered", WORDS: "icmp_unsigned"}, "==")
_define_operator(operator.ne, {REALS: "fcmp_unordered", WORDS: "icmp_unsigned"}, "!=")


def _primitive(result: Any, parameters: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """An intrinsic from `emit(builder, *operands)`. Scalars are spread over lanes; an array becomes its address."""

    def convert(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
        if wanted is types.Array:
            return context.make_array(given)(context, builder, value).data
        if isinstance(wanted, LanesType):
            return _spread(context, builder, value, given, wanted)
        return context.cast(builder, value, given, wanted)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        triples = zip(values, signature.args, parameters, strict=True)
        value = emit(builder, *(convert(context, builder, *triple) for triple in triples))
        return context.get_dummy_value() if result == types.none else value

    def typed(*given: Any) -> Any:
        arrays = [each for each, wanted in zip(given, parameters, strict=True) if wanted is types.Array]
        if all(array.layout == "C" and array.dtype == types.float64 for array in arrays):
            return result(*given), generate
        return None

    # Numba reads the number of arguments from the typing function's own signature.
    by_count = (
        lambda context: typed(),
        lambda context, a: typed(a),
        lambda context, a, b: typed(a, b),
        lambda context, a, b, c: typed(a, b, c),
        lambda context, a, b, c, d: typed(a, b, c, d),
        lambda context, a, b, c, d, e: typed(a, b, c, d, e),
        lambda context, a, b, c, d, e, f: typed(a, b, c, d, e, f),
    )
    return intrinsic(by_count[len(parameters)])


def _maths(name: str, count: int = 1) -> Any:
    def emit(builder: Any, *operands: Any) -> Any:
        return _llvm(builder, f"llvm.{name}.v8f64", _VECTOR[REALS], *operands)

    return _primitive(REALS, (REALS,) * count, emit)


def _pointer(builder: Any, data: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR[REALS].as_pointer())


def _load(builder: Any, data: Any, offset: Any) -> Any:
    return builder.load(_pointer(builder, data, offset), align=8)


def _store(builder: Any, data: Any, offset: Any, value: Any) -> None:
    builder.store(value, _pointer(builder, data, offset), align=8)


def _numbers() -> Any:
    return ir.Constant(_VECTOR[WORDS], list(range(LANES)))


def _load_masked(builder: Any, data: Any, offset: Any, mask: Any) -> Any:
    zeros = ir.Constant(_VECTOR[REALS], None)
    pointer = _pointer(builder, data, offset)
    return _llvm(builder, "llvm.masked.load.v8f64.p0", _VECTOR[REALS], pointer, _INDEX(8), mask, zeros)


def _store_masked(builder: Any, data: Any, offset: Any, value: Any, mask: Any) -> None:
    _llvm(builder, "llvm.masked.store.v8f64.p0", ir.VoidType(), value, _pointer(builder, data, offset), _INDEX(8), mask)


def _transpose(builder: Any, source: Any, offset: Any, stride: Any, target: Any, at: Any) -> None:
    """The loads put each pair in its quarter of a vector, so no shuffle crosses a quarter: that is slow in AVX2."""
    pair = ir.VectorType(ir.DoubleType(), 2)

    def place(data: Any, start: Any, extra: int, kind: Any) -> Any:
        return builder.bitcast(builder.gep(data, [builder.add(start, start.type(extra))]), kind.as_pointer())

    def picked(first: Any, second: Any, picks: list[int]) -> Any:
        return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(picks)), picks))

    starts = [builder.add(offset, builder.mul(stride, offset.type(row))) for row in range(LANES)]
    for column in range(0, LANES, 2):
        pairs = [builder.load(place(source, start, column, pair), align=8) for start in starts]
        halves = [picked(pairs[row], pairs[row + 2], [0, 1, 2, 3]) for row in (0, 4, 1, 5)]
        even, odd = (picked(halves[first], halves[first + 1], list(range(LANES))) for first in (0, 2))
        for shift in (0, 1):
            picks = [shift + lane // 2 * 2 + lane % 2 * LANES for lane in range(LANES)]
            builder.store(
                picked(even, odd, picks), place(target, at, (column + shift) * LANES, _VECTOR[REALS]), align=8
            )


def _any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(LANES)(0))


def _count(builder: Any, mask: Any) -> Any:
    return builder.ctpop(builder.zext(builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(64)))


# Offsets count elements from the start of a C-ordered float64 array of any shape. Nothing checks bounds.
_AT = (types.Array, types.int64)
load = _primitive(REALS, _AT, _load)
store = _primitive(types.none, (*_AT, REALS), _store)
load_masked = _primitive(REALS, (*_AT, MASK), _load_masked)  # other lanes read as 0
store_masked = _primitive(types.none, (*_AT, REALS, MASK), _store_masked)
# (source, offset, stride, target, offset): eight rows of eight numbers become eight vectors
transpose = _primitive(types.none, (*_AT, types.int64, *_AT), _transpose)

spread = _primitive(REALS, (REALS,), lambda builder, value: value)
lane_numbers = _primitive(WORDS, (), lambda builder: _numbers())
lane_positions = _primitive(REALS, (), lambda builder: builder.sitofp(_numbers(), _VECTOR[REALS]))
first_lanes = _primitive(MASK, (WORDS,), lambda builder, count: builder.icmp_signed("<", _numbers(), count))
lane = _primitive(types.float64, (REALS, types.int64), lambda builder, value, at: builder.extract_element(value, at))
any_lane = _primitive(types.boolean, (MASK,), _any)
count_lanes = _primitive(types.int64, (MASK,), _count)
where = _primitive(REALS, (MASK, REALS, REALS), lambda builder, *operands: builder.select(*operands))
bits_of = _primitive(WORDS, (REALS,), lambda builder, value: builder.bitcast(value, _VECTOR[WORDS]))
from_bits = _primitive(REALS, (WORDS,), lambda builder, value: builder.bitcast(value, _VECTOR[REALS]))
fma = _maths("fma", 3)
absolute = _maths("fabs")
sqrt = _maths("sqrt")
floor = _maths("floor")
ceil = _maths("ceil")
rint = _maths("rint")
