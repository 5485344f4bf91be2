"""Raw pointers and SIMD vectors of four floats, as numba intrinsics for the compiled loops.

Indexing a numba array tests for a negative index, which halves the speed of a sparse loop, and the compiler
vectorises short loops badly. A pointer does not keep its array alive, so take one only from an array that the
Python caller holds.
"""

from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .caching import cached

Pointer = Any
LANES = 4

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
compiled: Any = cached(**_OPTIONS)
vectorised: Any = cached(fastmath=True, **_OPTIONS)
_INNER: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
inner: Any = njit(**_INNER)

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    """The numba type of a vector register."""


_lanes = _Lanes("interior_lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _raw(_: Any, array: Any) -> Any:
    """The address of a contiguous array."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return (types.CPointer(array.dtype)(array), emit) if array.layout == "C" else None


def _shift(_: Any, pointer: Any, by: Any) -> Any:
    """The address of `pointer[by]`."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.gep(args[0], [args[1]])

    return pointer(pointer, types.int64), emit


def _address(builder: Any, args: Any) -> Any:
    return builder.bitcast(builder.gep(args[0], [args[1]]), _VECTOR.as_pointer())


def _load(_: Any, pointer: Any, at: Any) -> Any:
    """`pointer[at : at + LANES]`."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.load(_address(builder, args), align=8)

    return _lanes(pointer, types.int64), emit


def _store(_: Any, pointer: Any, at: Any, value: Any) -> Any:
    """`pointer[at : at + LANES] = value`."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.store(args[2], _address(builder, args), align=8)
        return context.get_dummy_value()

    return types.none(pointer, types.int64, _lanes), emit


def _splat(_: Any, value: Any) -> Any:
    """A vector with `value` in every lane."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        vector = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, args[0], ir.IntType(32)(lane))
        return vector

    return _lanes(types.float64), emit


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c` in each lane."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        name = f"llvm.fmuladd.v{LANES}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return _lanes(_lanes, _lanes, _lanes), emit


def _times(_: Any, a: Any, b: Any) -> Any:
    """`a * b` in each lane, with products under 1e-116 made zero, as subnormal numbers are slow."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        tiny = ir.Constant(_VECTOR, [1e-100] * LANES)
        return builder.fsub(builder.fadd(builder.fmul(*args), tiny), tiny)

    return _lanes(_lanes, _lanes), emit


def _total(_: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        a, b, c, d = (builder.extract_element(args[0], ir.IntType(32)(lane)) for lane in range(LANES))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(_lanes), emit


raw: Any = intrinsic(_raw)
shift: Any = intrinsic(_shift)
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
splat: Any = intrinsic(_splat)
fma: Any = intrinsic(_fma)
times: Any = intrinsic(_times)
total: Any = intrinsic(_total)
