"""Compiling functions with numba, with a cache wherever one can be written.

numba compiles a kernel again when the kernel's own file changes, and only then. So keep a kernel
in one file with the kernels that it calls and the constants that it reads.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return a decorator that acts as `numba.njit(cache=True, **options)`.

    If the install and the home folder are both read-only and NUMBA_CACHE_DIR is not set, the
    kernel has no cache, and each process compiles it anew.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba found no folder that it can write to.
            return numba.njit(**options)(function)

    return decorate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask the processor to start loading an array's element, from within a kernel.

    `index` counts elements in memory order, and may be out of bounds. This is only a hint, so a
    kernel in another file whose cache misses an edit here still gives the same results.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        call = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        read, keep, is_data = map(cgutils.int32_t, (0, 3, 1))
        builder.call(call, [address, read, keep, is_data])

    return types.void(array, types.int64), emit


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    """Count the set bits of a word with one processor instruction, from within a kernel."""
    return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])
