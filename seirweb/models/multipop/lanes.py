"""A Numba type for eight float32 values that move through one SIMD instruction.

The kernel gives each lane one ensemble member and is written as scalar code. Numba's own loop
vectoriser cannot keep a matrix product's sums in registers, and treats a loop's remainder
differently from its body; here every member takes the same instructions. LLVM splits the vector
to fit whatever processor it runs on.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
# Fused multiply-add only: NaN and infinity must survive, so that a blow-up can be seen.
_FUSE = ("contract",)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors, with each scalar copied to every lane."""
    vectors = []
    for value, kind in zip(values, signature.args, strict=True):
        if kind != _LANES:
            scalar = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_VECTOR(None), scalar, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
        vectors.append(value)
    return vectors


@intrinsic
def as_lanes(_: Any, array: Any) -> Any:
    """View a C-ordered float32 array, whose last axis is a multiple of WIDTH, as lanes.

    The view holds no reference, so the array must be one that Python passed in.
    """
    if array.dtype != types.float32 or array.layout != "C":
        return None
    view_type = types.Array(_LANES, array.ndim, "C", aligned=False)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        shape = cgutils.unpack_tuple(builder, source.shape)
        strides = cgutils.unpack_tuple(builder, source.strides)
        size = context.get_constant(types.intp, 4 * WIDTH)
        view = context.make_array(view_type)(context, builder)
        context.populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=[*shape[:-1], builder.udiv(shape[-1], context.get_constant(types.intp, WIDTH))],
            strides=[*strides[:-1], size],
            itemsize=size,
            meminfo=None,
        )
        return view._getvalue()

    return view_type(array), build


@intrinsic
def fill(_: Any, value: Any) -> Any:
    """One number in every lane."""
    return _LANES(value), lambda *call: _vectors(*call)[0]


@intrinsic
def if_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then if left > right else otherwise`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b, yes, no = _vectors(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(">", a, b), yes, no)

    return _LANES(left, right, then, otherwise), build


@intrinsic
def any_positive(_: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(
            builder.fcmp_ordered(">", values[0], _VECTOR(None)), ir.IntType(WIDTH)
        )
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(lanes), build


@intrinsic
def prefetch(_: Any, array: Any) -> Any:
    """Start to bring an array's first value into the cache."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        arguments = [builder.bitcast(data, cgutils.voidptr_t), *map(ir.IntType(32), (0, 2, 1))]
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in arguments])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments
        )
        return context.get_dummy_value()

    return types.void(array), build


def _define(instruction: str, *symbols: Callable[..., Any]) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = _vectors(context, builder, signature, values)
            return getattr(builder, instruction)(*operands, flags=_FUSE)

        return _LANES(left, right), build

    def choose(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # Numba demands that this signature equal the lambda's, annotations included.
        return (lambda left, right: apply(left, right)) if _LANES in (left, right) else None

    for symbol in symbols:
        overload(symbol)(choose)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
