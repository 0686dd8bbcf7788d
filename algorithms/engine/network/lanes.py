"""The one vector operation of the sweeps, written out since numba would unroll it into scalars."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .upward import LANES


@intrinsic
def _relax(_context: Any, into: Any, at: Any, labels: Any, of: Any, cost: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector, index = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)

        def address(argument: int) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            vectors = builder.bitcast(array.data, vector.as_pointer())
            return builder.gep(vectors, [values[argument + 1]])

        one_cost = builder.insert_element(vector(ir.Undefined), values[4], index(0))
        costs = builder.shuffle_vector(one_cost, one_cost, ir.VectorType(index, LANES)(None))
        old, new = builder.load(address(0), align=8), builder.load(address(2), align=8)
        new = builder.fadd(new, costs)
        least = builder.select(builder.fcmp_ordered("<", new, old), new, old)
        builder.store(least, address(0), align=8)

    return types.void(into, types.int64, labels, types.int64, types.float64), generate


# relax(into, at, labels, of, cost) lowers the labels of vertex `at` in `into` to those of vertex
# `of` in `labels` plus the cost, in every lane. Only kernels can call it.
relax: Any = _relax
