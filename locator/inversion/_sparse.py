"""Products of a sparse matrix with eight columns at once, which cost little more than with one."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray
from scipy.sparse import csr_array

from locator._jit import kernel

LANES = 8

# Solvers here are bound by memory, and single precision is ample for a step that the next iteration corrects.
Lanes = NDArray[Any]


class Sparse:
    """Its transpose is kept by rows too, so that both products gather and neither scatters."""

    def __init__(self, matrix: csr_array) -> None:
        self._rows, self._columns = (
            (
                by_rows.indptr.astype(np.int64),
                by_rows.indices.astype(np.int32, copy=False),
                by_rows.data.astype(np.float32, copy=False),
            )
            for by_rows in (matrix, matrix.T.tocsr())
        )

    def times(self, lanes: Lanes) -> Lanes:
        return _multiply(*self._rows, np.ascontiguousarray(lanes, np.float32))

    def transposed_times(self, lanes: Lanes) -> Lanes:
        return _multiply(*self._columns, np.ascontiguousarray(lanes, np.float32))


@intrinsic
def _row_product(
    context: Any, columns: Any, values: Any, first: Any, end: Any, lanes: Any, products: Any, row: Any
) -> Any:
    """products[row] = Σ values[i] lanes[columns[i]]. Left to itself, LLVM vectorises along i, ten times as slowly."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        columns, values, lanes, products = (
            context.make_array(signature.args[at])(context, builder, arguments[at]).data for at in (0, 1, 4, 5)
        )
        vector = ir.VectorType(ir.FloatType(), LANES)
        whole = ir.IntType(32)
        zeros = ir.Constant(vector, None)
        everywhere = ir.Constant(ir.VectorType(whole, LANES), None)
        total = cgutils.alloca_once_value(builder, zeros)
        with cgutils.for_range(builder, arguments[3], arguments[2]) as loop:
            column, value = (builder.load(builder.gep(array, [loop.index])) for array in (columns, values))
            value = builder.insert_element(zeros, value, whole(0))
            across = builder.load(builder.gep(builder.bitcast(lanes, vector.as_pointer()), [column]), align=4)
            term = builder.fmul(builder.shuffle_vector(value, zeros, everywhere), across)
            builder.store(builder.fadd(builder.load(total), term), total)
        target = builder.gep(builder.bitcast(products, vector.as_pointer()), [arguments[6]])
        builder.store(builder.load(total), target, align=4)

    return types.void(columns, values, types.int64, types.int64, lanes, products, types.int64), generate


@kernel
def _multiply(
    starts: NDArray[np.int64], columns: NDArray[np.int32], values: NDArray[np.float32], lanes: Lanes
) -> Lanes:
    products = np.empty((len(starts) - 1, LANES), np.float32)
    for row in range(len(products)):
        _row_product(columns, values, starts[row], starts[row + 1], lanes, products, row)
    return products
