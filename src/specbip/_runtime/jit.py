"""The one way a loop becomes machine code."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

P = ParamSpec("P")
R = TypeVar("R")


class _MendingCache(FunctionCache):  # type: ignore[misc]
    """A damaged file or a full disk costs a compilation, not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling can raise anything
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._forget()  # the index is written first, and may now name a file of older code

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    Kernels are serial: numba's own threading aborts after a fork or under concurrent callers.
    They check no bounds. The cache does not see edits to a callee in another file, so a kernel
    calls only kernels of its own file.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # no writable folder
        compiled._cache = _MendingCache(function)  # what `cache=True` does with numba's class
    return cast("Callable[P, R]", compiled)
