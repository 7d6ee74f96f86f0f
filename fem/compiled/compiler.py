"""From a kernel to code that needs neither numba nor Python. Only a first use imports this."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from fem.compiled.primitives import ENTRY, PRODUCT, as_matrix, run, subtract_product

# Sums may be reordered and fused, for vector instructions. NaN and infinity keep their meaning.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
BYTE, INTEGER, WORDS = ir.IntType(8), ir.IntType(32), ir.IntType(64).as_pointer()
# The words of an array's object that point to its data and its shape, as numpy's C interface says.
DATA, SHAPE = object.__basicsize__ // 8, object.__basicsize__ // 8 + 2


def optimised(
    kernel: Callable[..., Any], arguments: tuple[Any, ...], machine: Any
) -> llvm.ModuleRef:
    """With one function, ENTRY, that takes the address of the packed arguments."""
    function, kinds = jitted(kernel), _type_of(arguments)

    @intrinsic
    def unpack(_: Any, words: Any) -> Any:
        def build(context: Any, builder: Any, _: Any, given: Any) -> Any:
            each = (builder.load(cgutils.gep(builder, given[0], number)) for number in count())
            return _unpacked(context, builder, kinds, each)

        return kinds(words), build

    def call(words: Any) -> None:
        function(*unpack(words))

    entry = numba.cfunc(types.void(types.CPointer(types.int64)), **OPTIONS)(call)
    # The caller owns every array, so references need no counting.
    module = llvm.parse_assembly(
        re.sub(r".*call void @NRT_(in|de)cref.*", "", entry.inspect_llvm())
    )
    # Once LLVM sees that nothing else calls them, it drops numba's handling of errors.
    for one in [*module.functions, *module.global_variables]:
        if one.name == entry.native_name:
            one.name = ENTRY
        elif not one.is_declaration:
            one.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    if left := [x.name for x in module.functions if x.name.startswith(("numba_", "NRT_", "Py"))]:
        raise TypeError(f"{kernel.__name__} may raise or allocate: it needs {left}")
    return module


@cache
def jitted(kernel: Callable[..., Any]) -> Any:
    return numba.njit(kernel, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)


def _type_of(value: Any) -> Any:
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([*map(_type_of, value)], type(value))
    if getattr(value, "ndim", 0):
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
    return types.int64


def _unpacked(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        items = [_unpacked(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if not isinstance(kind, types.Array):
        return next(words)

    def word(address: Any, number: int) -> Any:
        return builder.load(cgutils.gep(builder, builder.inttoptr(address, WORDS), number))

    own = next(words)
    start = builder.inttoptr(word(own, DATA), context.get_data_type(kind.dtype).as_pointer())
    shape = [word(word(own, SHAPE), axis) for axis in range(kind.ndim)]
    return _array(context, builder, kind, start, shape)


def _array(context: Any, builder: Any, kind: Any, start: Any, shape: list[Any]) -> Any:
    size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    strides = [context.get_constant(types.intp, size)]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    layout = {"shape": shape, "strides": strides, "itemsize": strides[-1]}
    context.populate_array(array, data=start, meminfo=None, **layout)
    return array._getvalue()


@intrinsic
def _as_matrix(_: Any, values: Any, rows: Any, columns: Any) -> Any:
    kind = values.copy(ndim=2)

    def build(context: Any, builder: Any, _: Any, given: Any) -> Any:
        start = context.make_array(values)(context, builder, given[0]).data
        return _array(context, builder, kind, start, [*given[1:]])

    return kind(values, types.intp, types.intp), build


@intrinsic
def _subtract_product(_: Any, target: Any, left: Any, right: Any) -> Any:
    """Fortran sees each matrix transposed, so it is asked for targetᵀ − rightᵀ·leftᵀ."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = zip(signature.args, given, strict=True)
        c, a, b = (context.make_array(kind)(context, builder, one) for kind, one in pairs)

        def length(array: Any, axis: int) -> Any:
            return builder.trunc(builder.extract_value(array.shape, axis), INTEGER)

        def pitch(array: Any) -> Any:
            stride = builder.trunc(builder.extract_value(array.strides, 0), INTEGER)
            return builder.sdiv(stride, INTEGER(8))

        plain, real = BYTE(ord("N")), ir.DoubleType()
        values = [plain, plain, length(c, 1), length(c, 0), length(a, 1), real(-1)]
        values += [b.data, pitch(b), a.data, pitch(a), real(1), c.data, pitch(c)]
        addresses = [
            one if one.type.is_pointer else cgutils.alloca_once_value(builder, one)
            for one in values
        ]
        kind = ir.FunctionType(ir.VoidType(), [one.type for one in addresses])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, PRODUCT), addresses)

    return types.void(target, left, right), build


@intrinsic
def _run(_: Any, call: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, given: Any) -> Any:
        words = context.make_array(call)(context, builder, given[0]).data
        kind = ir.FunctionType(ir.VoidType(), [WORDS]).as_pointer()
        builder.call(builder.inttoptr(builder.load(words), kind), [cgutils.gep(builder, words, 1)])

    return types.void(call), build


overload(run, OPTIONS, strict=False)(lambda *_: lambda a: _run(a))
overload(as_matrix, OPTIONS, strict=False)(lambda *_: lambda a, b, c: _as_matrix(a, b, c))
overload(subtract_product, OPTIONS, strict=False)(
    lambda *_: lambda a, b, c: _subtract_product(a, b, c)
)
