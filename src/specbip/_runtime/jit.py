"""The one way a loop becomes machine code."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    Kernels are serial: numba's own threading aborts after a fork or under concurrent callers.
    They check no bounds. The cache does not see edits to a callee in another file, so a kernel
    calls only kernels of its own file.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no writable folder
        compiled = numba.njit(**options)(function)
    return cast("Callable[P, R]", compiled)
