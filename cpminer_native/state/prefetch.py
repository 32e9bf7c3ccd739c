"""A hint to the processor. Loops that jump about in a large array would otherwise wait for memory at each."""

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

LOOKAHEAD = 8
"""How many entries of a list the hints run ahead."""


@intrinsic
def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        byte_pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, number, number, number])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        for_reading, keep_cached, is_data = number(0), number(3), number(1)
        address = builder.bitcast(builder.gep(data, [args[1]]), byte_pointer)
        builder.call(hint, [address, for_reading, keep_cached, is_data])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


prefetch: Any = (lambda array, index: None) if numba.config.DISABLE_JIT else _prefetch  # type: ignore[attr-defined]
"""Start to load `array[index]`. An index out of bounds does no harm."""
