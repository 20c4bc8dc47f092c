"""Explicit SIMD for kernels whose short loops the compiler vectorises badly.

A vector holds float32 or int32 lanes, as many as the literal that made it. LLVM splits it into
the registers that the processor has, provided that their number is a power of two. Places are
flat indices into a C-contiguous array, and are not checked.
"""

import platform
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

intrinsic: Any = extending.intrinsic

# x86 multiplies two pairs and adds them in one instruction. Elsewhere it is quicker to keep a sum
# for each half of a pair, in twice the registers, and to add the two at the end.
ADDS_PAIRS = platform.machine().lower() in ("x86_64", "amd64")

_FLOAT, _INT8, _INT16, _INT32 = ir.FloatType(), ir.IntType(8), ir.IntType(16), ir.IntType(32)
_ELEMENTS = {_FLOAT: types.float32, _INT8: types.int8, _INT16: types.int16}


class Vector(types.Type):
    def __init__(self, lanes, element=_FLOAT):
        self.lanes = lanes
        self.llvm = ir.VectorType(element, lanes if element == _FLOAT or ADDS_PAIRS else 2 * lanes)
        super().__init__(f"Vector({lanes}, {self.llvm})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager, vector):
        super().__init__(manager, vector, vector.llvm)


def _address(context, builder, array_type, array, place, element, lanes):
    if array_type.dtype != _ELEMENTS[element] or array_type.layout != "C":
        raise TypeError(f"this vector lives in a C-contiguous array of {_ELEMENTS[element]}")
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [place]), ir.VectorType(element, lanes).as_pointer())


def _pick(builder, vector, lanes):
    mask = ir.Constant(ir.VectorType(_INT32, len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), mask)


def _add_scaled(builder, total, scale, row):
    lanes = total.type.count
    first = builder.insert_element(ir.Constant(total.type, None), scale, _INT32(0))
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(total.type, [total.type] * 3), f"llvm.fmuladd.v{lanes}f32"
    )
    return builder.call(function, [_pick(builder, first, [0] * lanes), row, total])


def _folded(builder, vector, lanes):
    if vector.type.count == lanes:
        return vector
    return builder.add(*(_pick(builder, vector, range(first, 2 * lanes, 2)) for first in (0, 1)))


def _add_pairs(builder, total, pair, row):
    """Written in the form that LLVM turns into one instruction: pmaddwd, vpdpwssd or smlal."""
    lanes = row.type.count // 2
    wide = ir.VectorType(_INT32, 2 * lanes)
    pairs = _pick(builder, builder.bitcast(pair, ir.VectorType(_INT32, 1)), [0] * lanes)
    pairs = builder.bitcast(pairs, ir.VectorType(_INT16, 2 * lanes))
    products = builder.mul(builder.sext(row, wide), builder.sext(pairs, wide))
    return builder.add(total, _folded(builder, products, total.type.count))


@intrinsic(prefer_literal=True)
def zeros(_, lanes, array):
    """A vector in which to sum products with the array's numbers."""
    vector = Vector(lanes.literal_value, _INT32 if array.dtype == types.int8 else _FLOAT)
    return vector(lanes, array), lambda *_: ir.Constant(vector.llvm, None)


@intrinsic
def store(_, array, place, vector):
    def generate(context, builder, _, args):
        address = _address(context, builder, array, *args[:2], _FLOAT, vector.lanes)
        values = _folded(builder, args[2], vector.lanes)
        if vector.llvm.element == _INT32:
            values = builder.sitofp(values, ir.VectorType(_FLOAT, vector.lanes))
        builder.store(values, address, align=4)

    return types.void(array, types.intp, vector), generate


@intrinsic
def add_product(_, total, x, at, array, place):
    """total + x[at] * array[place : place + lanes], for floats.

    Integers go in pairs: the int16 pair `at` of x, times the int8 pairs from pair `place` on.
    """
    lanes = total.lanes

    def generate(context, builder, _, args):
        def load(array_type, array, place, element, count):
            address = _address(context, builder, array_type, array, place, element, count)
            return builder.load(address, align=1)

        if total.llvm.element == _FLOAT:
            scale = builder.extract_element(load(x, *args[1:3], _FLOAT, 1), _INT32(0))
            return _add_scaled(builder, args[0], scale, load(array, *args[3:], _FLOAT, lanes))
        pair = load(x, args[1], builder.add(args[2], args[2]), _INT16, 2)
        row = load(array, args[3], builder.add(args[4], args[4]), _INT8, 2 * lanes)
        return _add_pairs(builder, args[0], pair, row)

    return total(total, x, types.intp, array, types.intp), generate
