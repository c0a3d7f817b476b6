"""BLAS on one thread. Its idle threads spin, which starves our own and any other process's."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (its BLAS has to be loaded before the libraries are listed)
from threadpoolctl import ThreadpoolController


class _Holders:
    """The setting belongs to the process, so the first caller makes it and the last undoes it."""

    lock = threading.Lock()
    count = 0
    limit: Any = None


@cache
def _libraries() -> Any:
    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    with _Holders.lock:
        if not _Holders.count:
            _Holders.limit = _libraries().limit(limits=1, user_api="blas")
        _Holders.count += 1
    try:
        yield
    finally:
        with _Holders.lock:
            _Holders.count -= 1
            if not _Holders.count:
                _Holders.limit.restore_original_limits()


if hasattr(os, "register_at_fork"):  # a child must not inherit the lock while it is held
    os.register_at_fork(
        before=_Holders.lock.acquire,
        after_in_parent=_Holders.lock.release,
        after_in_child=_Holders.lock.release,
    )
