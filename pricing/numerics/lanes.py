"""Eight numbers at a time, for the innermost loops of numba kernels.

A lattice's rows are short, so a compiler's own vectorising leaves much of each row to a scalar
remainder, and it cannot carry a vector from one turn of a loop to the next. Here the vectors are
explicit, and LLVM maps them to whatever the processor has.

Lanes support + - * / < > and unary minus, with a number standing for eight copies of itself.
Comparisons give masks, which support & | ~. Arrays must be C-contiguous. They are indexed
flat and, as everywhere in numba, without a check: rows are whole multiples of `WIDTH` for that.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.np.unsafe.ndarray import to_fixed_tuple

from pricing.numerics.arrays import Floats

WIDTH = 8
Lanes = Any
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
_numba: Any = extending
_types: Any = types
# The first so many numbers of an array, as a tuple that a loop need not load again.
in_registers: Any = to_fixed_tuple


def aligned(shape: tuple[int, ...]) -> Floats:
    """An empty array that starts on a cache line, so that loads of its lanes do not span two."""
    size = math.prod(shape)
    memory = np.empty(size + WIDTH)
    first = -(memory.__array_interface__["data"][0] // memory.itemsize) % WIDTH
    return memory[first : first + size].reshape(shape)


def _declare(name: str, element: Any) -> tuple[Any, Any]:
    """A numba type that is stored as an LLVM vector, and that vector."""
    kind, vector = type(name, (types.Type,), {}), ir.VectorType(element, WIDTH)
    _numba.register_model(kind)(
        lambda manager, own: _numba.models.PrimitiveModel(manager, own, vector)
    )
    return kind(name), vector


_LANES, _DOUBLES = _declare("Lanes", ir.DoubleType())
_MASK, _BITS = _declare("Mask", ir.IntType(1))
_INDEX = ir.IntType(32)
_FUSED = ("contract",)


def _indices(first: int, step: int = 1) -> Any:
    return ir.Constant(ir.VectorType(_INDEX, WIDTH), [first + step * n for n in range(WIDTH)])


def _copies(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    return builder.shuffle_vector(
        builder.insert_element(blank, value, _INDEX(0)), blank, _indices(0, 0)
    )


def _widened(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind in (_LANES, _MASK):
        return value
    return _copies(builder, context.cast(builder, value, kind, _types.float64))


def _llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _define(
    symbol: Any, operand: Any, result: Any, emit: Callable[..., Any], arity: int = 2
) -> None:
    def binary(a: Any, b: Any) -> Any:
        return result if operand in (a, b) else None

    def unary(a: Any) -> Any:
        return result if a == operand else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_widened(context, builder, *pair) for pair in pairs))

    _numba.type_callable(symbol)(lambda context: binary if arity == 2 else unary)
    own, number = type(operand), _types.Number
    for kinds in [(own, own), (own, number), (number, own)] if arity == 2 else [(own,)]:
        _numba.lower_builtin(symbol, *kinds)(lower)


_define(operator.add, _LANES, _LANES, lambda out, a, b: out.fadd(a, b, flags=_FUSED))
_define(operator.sub, _LANES, _LANES, lambda out, a, b: out.fsub(a, b, flags=_FUSED))
_define(operator.mul, _LANES, _LANES, lambda out, a, b: out.fmul(a, b, flags=_FUSED))
_define(operator.truediv, _LANES, _LANES, lambda out, a, b: out.fdiv(a, b))
_define(operator.neg, _LANES, _LANES, lambda out, a: out.fneg(a), arity=1)
_define(operator.lt, _LANES, _MASK, lambda out, a, b: out.fcmp_ordered("<", a, b))
_define(operator.gt, _LANES, _MASK, lambda out, a, b: out.fcmp_ordered(">", a, b))
_define(operator.and_, _MASK, _MASK, lambda out, a, b: out.and_(a, b))
_define(operator.or_, _MASK, _MASK, lambda out, a, b: out.or_(a, b))
_define(operator.invert, _MASK, _MASK, lambda out, a: out.not_(a), arity=1)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> tuple[Any, Any]:
    """To eight elements from `at`, and their vector type."""
    vector = ir.VectorType(context.get_data_type(kind.dtype), WIDTH)
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [at])
    return builder.bitcast(first, vector.as_pointer()), vector


@_intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """Eight floats of either precision, or 32-bit integers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, vector = _pointer(context, builder, array, *values)
        found = builder.load(pointer, align=4, typ=vector)
        widen = builder.fpext if array.dtype == _types.float32 else builder.sitofp
        return found if vector == _DOUBLES else widen(found, _DOUBLES)

    return (_LANES(array, _types.intp), emit) if array.layout == "C" else None


@_intrinsic
def store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointer, vector = _pointer(context, builder, array, *values[:2])
        data = _widened(context, builder, lanes, values[2])
        builder.store(
            data if vector == _DOUBLES else builder.fptosi(data, vector), pointer, align=4
        )

    return (_types.void(array, _types.intp, lanes), emit) if array.layout == "C" else None


@_intrinsic
def copies(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _widened(context, builder, number, values[0])

    return _LANES(number), emit


@_intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return _types.float64(_LANES, _types.intp), emit


@_intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return builder.select(*(_widened(context, builder, *pair) for pair in pairs))

    return _LANES(_MASK, chosen, otherwise), emit


@_intrinsic
def root(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _llvm(builder, f"llvm.sqrt.v{WIDTH}f64", _DOUBLES, values[0])

    return _LANES(_LANES), emit


@_intrinsic
def bits(_: Any, mask: Any) -> Any:
    """A mask as a whole number, with lane 0 as its lowest bit."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = context.get_value_type(_types.intp)
        return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), whole)

    return _types.intp(_MASK), emit


@_intrinsic
def lowest_bit(_: Any, number: Any) -> Any:
    """The first lane that is set in the result of `bits`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return _types.intp(_types.intp), emit


def _sliding(by: int) -> Callable[..., Any]:
    def slide(_: Any, lanes: Any, following: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.shuffle_vector(*values, _indices(by))

        return _LANES(_LANES, _LANES), emit

    return _intrinsic(slide)


# Given two vectors in a row: each lane's neighbour below in the second, or above in the first.
from_below, from_above = _sliding(WIDTH - 1), _sliding(1)
