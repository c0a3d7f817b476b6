"""One row of a sparse matrix times several vectors at once, in the processor's vector registers.

numba keeps the sums of such a loop in memory, which takes three times as long.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# Columns per call: one AVX register of float32, and one cache line of float64.
LANES = 8


@intrinsic  # type: ignore[untyped-decorator]
def combine_rows(
    _: Any,
    y: Any,
    row: Any,
    column: Any,
    keep: Any,
    scale: Any,
    x: Any,
    indices: Any,
    weights: Any,
    start: Any,
    stop: Any,
) -> Any:
    """In `LANES` columns from `column`, set y[row] to keep * y[row] + scale * the sum of
    weights[k] * x[indices[k]] for k from start to stop. Return the sum of its squares.

    For kernels only. x and y are C-ordered, and share their dtype with the weights.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        y, row, column, keep, scale, x, indices, weights, start, stop = (
            context.make_array(kind)(context, builder, value)
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        vector, fused = ir.VectorType(keep.type, LANES), ("contract",)

        def place(array: Any, at: Any) -> Any:
            offset = builder.add(builder.mul(at, builder.extract_value(array.shape, 1)), column)
            return builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer())

        def times(factor: Any, lanes: Any) -> Any:
            first = builder.insert_element(vector(None), factor, cgutils.int32_t(0))
            spread = ir.VectorType(cgutils.int32_t, LANES)(None)
            return builder.fmul(builder.shuffle_vector(first, first, spread), lanes, flags=fused)

        total = cgutils.alloca_once(builder, vector)
        builder.store(vector(None), total)
        with cgutils.for_range(builder, stop, start) as loop:
            other = builder.sext(builder.load(builder.gep(indices.data, [loop.index])), row.type)
            weight = builder.load(builder.gep(weights.data, [loop.index]))
            term = times(weight, builder.load(place(x, other), align=4))
            builder.store(builder.fadd(builder.load(total), term, flags=fused), total)
        kept = times(keep, builder.load(place(y, row), align=4))
        result = builder.fadd(kept, times(scale, builder.load(total)), flags=fused)
        builder.store(result, place(y, row), align=4)
        squares = builder.fmul(result, result)
        parts = [builder.extract_element(squares, cgutils.int32_t(k)) for k in range(LANES)]
        while len(parts) > 1:
            parts = list(map(builder.fadd, parts[: len(parts) // 2], parts[len(parts) // 2 :]))
        return parts[0]

    index, number = types.intp, y.dtype
    return number(y, index, index, number, number, x, indices, weights, index, index), emit
