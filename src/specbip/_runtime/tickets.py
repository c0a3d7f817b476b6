"""Counters that kernels on several threads share, to deal out pieces too short for the pool.

A thread takes a piece only once all that it depends on is finished. So any number of threads can
join in, one is enough, and the result is the same.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from specbip._runtime import threads

Counters = NDArray[np.int64]

# Two counters, far enough apart to have a cache line each.
TAKEN, FINISHED = 0, 16
# Looks at a counter, about 0.1 ms, after which a kernel lets other threads have its core.
PATIENCE = 400_000


def share_out(work: Callable[[Counters], bool], width: int) -> None:
    """Run a kernel on up to `width` threads. It returns whether every piece has been taken."""
    counters = np.zeros(2 * FINISHED, np.int64)

    def join_in(_: int) -> None:
        while not work(counters):
            time.sleep(0)

    threads.parallel_map(join_in, range(min(width, threads.N_THREADS)))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(data, [arguments[1]])


@intrinsic  # type: ignore[untyped-decorator]
def read(_: Any, counters: Any, which: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, arguments), "acquire", 8)

    return types.int64(counters, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def claim(_: Any, counters: Any, which: Any, seen: Any) -> Any:
    """Add 1 if the counter still is what was seen, and say whether it was."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, seen = _address(context, builder, signature, arguments), arguments[2]
        outcome = builder.cmpxchg(address, seen, builder.add(seen, seen.type(1)), "monotonic")
        return builder.extract_value(outcome, 1)

    return types.boolean(counters, types.intp, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def count(_: Any, counters: Any, which: Any) -> Any:
    """Add 1. Whoever reads the sum also sees what this thread wrote before."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        builder.atomic_rmw("add", address, context.get_constant(types.int64, 1), "release")

    return types.void(counters, types.intp), emit
