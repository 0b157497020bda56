"""Compiling functions with numba, with a cache wherever one can be written.

numba compiles a kernel again when the kernel's own file changes, and only then. So keep a kernel
in one file with the kernels that it calls and the constants that it reads.
"""

from collections.abc import Callable
from typing import Any

import numba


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
