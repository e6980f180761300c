"""Eight numbers of single precision at once, for compiled code.

numba vectorises only long loops, and checks each for overlap first. The inner loops here are a few vectors long, so
they are written on vectors outright. Lanes take + − * /, `min`, `max`, `abs`, `math.sqrt` and `math.copysign`, also
with plain numbers. LLVM splits them up on processors with narrower registers.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

LANES = 8
Lanes: TypeAlias = Any
# Callers leave out an intrinsic's first argument, which its own type does not say.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)


class _LanesType(types.Type):
    pass


_TYPE = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def padded(count: int) -> int:
    return count + -count % LANES


def _shuffled(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), places))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _TYPE:
        return value
    single = context.cast(builder, value, kind, types.float32)
    return _shuffled(builder, builder.insert_element(_VECTOR(ir.Undefined), single, _INDEX(0)), [0] * LANES)


def _call(name: str) -> Callable[..., Any]:
    def build(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32"), vectors)

    return build


def _teach(function: Any, arguments: int, build: Callable[..., Any]) -> None:
    class Typing(AbstractTemplate):
        def generic(self, given: Any, _: Any) -> Any:
            fits = _TYPE in given and all(kind == _TYPE or isinstance(kind, types.Number) for kind in given)
            return _TYPE(*given) if fits and len(given) == arguments else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(
            builder, *(_as_vector(context, builder, *pair) for pair in zip(values, signature.args, strict=True))
        )

    infer_global(function)(Typing)
    for kinds in [(_TYPE,)] if arguments == 1 else [(_TYPE, _TYPE), (_TYPE, types.Number), (types.Number, _TYPE)]:
        lower_builtin(function, *kinds)(lower)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _function in (_name, f"i{_name}"):
        _teach(getattr(operator, _function), 2, getattr(ir.IRBuilder, _instruction))
_teach(min, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_teach(max, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_teach(abs, 1, _call("fabs"))
_teach(math.sqrt, 1, _call("sqrt"))
_teach(math.copysign, 2, _call("copysign"))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of `array[index]`, with no check of its bounds."""
    (kind, index_kind), array = signature.args[:2], context.make_array(signature.args[0])(context, builder, values[0])
    is_tuple = isinstance(index_kind, types.BaseTuple)
    parts = (
        zip(cgutils.unpack_tuple(builder, values[1]), index_kind, strict=True)
        if is_tuple
        else [(values[1], index_kind)]
    )
    index = [context.cast(builder, value, own, types.intp) for value, own in parts]
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, index), _VECTOR.as_pointer())


def _is_plain(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` and the seven after it."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=_VECTOR)

    return (_TYPE(array, index), build) if _is_plain(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _as_vector(context, builder, values[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return (types.none(array, index, value), build) if _is_plain(array) else None


@intrinsic
def interpolated(_: Any, table: Any, row: Any, position: Any) -> Any:
    """Two curves at once. `table[row, step]` holds the first and its rise to the next step, then the second."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, whole = context.make_array(table)(context, builder, values[0]), ir.VectorType(_INDEX, LANES)
        steps, zero = builder.fptosi(values[2], whole), ir.IntType(64)(0)
        first = [context.cast(builder, values[1], row, types.intp), zero, zero]
        four = ir.VectorType(ir.FloatType(), 4)
        start = builder.bitcast(cgutils.get_item_pointer(context, builder, table, array, first), four.as_pointer())
        read = [
            builder.load(builder.gep(start, [builder.extract_element(steps, _INDEX(lane))]), align=4, typ=four)
            for lane in range(LANES)
        ]

        def mixed(a: Any, b: Any, *places: int) -> Any:
            return builder.shuffle_vector(a, b, whole(places))

        # Four loads of two steps each, transposed.
        both = [mixed(read[lane], read[lane + 4], *range(LANES)) for lane in range(4)]
        beyond, curves = builder.fsub(values[2], builder.sitofp(steps, _VECTOR)), []
        for at in (0, 2):
            low, high = (mixed(*both[n : n + 2], *(at + k for k in (0, 8, 1, 9, 4, 12, 5, 13))) for n in (0, 2))
            value, rise = (mixed(low, high, *(n + k for k in (0, 1, 8, 9, 4, 5, 12, 13))) for n in (0, 2))
            curves.append(builder.fadd(value, builder.fmul(beyond, rise)))
        return context.make_tuple(builder, signature.return_type, curves)

    return (types.UniTuple(_TYPE, 2)(table, row, _TYPE), build) if _is_plain(table) else None


@intrinsic
def filled(_: Any, number: Any) -> Any:
    return _TYPE(number), lambda context, builder, signature, values: _as_vector(context, builder, values[0], number)


def _folding(combine: Callable[..., Any]) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        for half in (4, 2, 1):
            vector = combine(builder, vector, _shuffled(builder, vector, [place ^ half for place in range(LANES)]))
        return builder.fpext(builder.extract_element(vector, _INDEX(0)), ir.DoubleType())

    return types.float64(_TYPE), build


@intrinsic
def summed(_: Any, lanes: Any) -> Any:
    return _folding(ir.IRBuilder.fadd)


@intrinsic
def highest(_: Any, lanes: Any) -> Any:
    return _folding(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


@intrinsic
def bits_below(_: Any, first: Any, second: Any) -> Any:
    """A bit for each lane in which the first is less than the second."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(builder.fcmp_ordered("<", *values), ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(_TYPE, _TYPE), build
