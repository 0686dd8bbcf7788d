"""Marsaglia's xorshift generator, with its state in the run's scalars. numba's own is slower."""

from __future__ import annotations

import numpy as np

from ....core.compiling import lean_kernel
from .layout import Scalars

_MANTISSA_BITS = 53


@lean_kernel
def scramble(number: int) -> int:
    """Turn a number into one that looks random. Only zero gives zero."""
    bits = np.uint64(number)
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    return int(np.int64(bits))


@lean_kernel
def uniform(scalars: Scalars) -> float:
    """Draw a number from zero to just under one."""
    scalars.random_state = scramble(scalars.random_state)
    return float(scalars.random_state & (2**_MANTISSA_BITS - 1)) / 2.0**_MANTISSA_BITS


@lean_kernel
def below(scalars: Scalars, limit: int) -> int:
    """Draw a whole number from zero to just under `limit`."""
    return int(uniform(scalars) * limit)
