"""Array types, and the few index tricks that the whole engine uses."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
FloatGrid = NDArray[np.float64]
Ints = NDArray[np.int64]
# For the arrays whose size decides memory use.
SmallInts = NDArray[np.int32]
# Never negative, which spares a kernel the test for counting from an array's end.
Indexes = NDArray[np.uint32]
Flags = NDArray[np.bool_]


def offsets(counts: Ints) -> Ints:
    """Where each of some consecutive groups starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def spans(starts: Ints, counts: Ints) -> Ints:
    """The concatenation of range(start, start + count) for each pair."""
    return np.repeat(starts - offsets(counts)[:-1], counts) + np.arange(int(np.sum(counts)))


def owners(starts: Ints) -> Ints:
    """The group of each item, given the groups' offsets."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def sums(groups: Ints | SmallInts, values: NDArray[np.generic], size: int = 0) -> Floats:
    """The sum of the values in each of at least `size` groups."""
    return np.bincount(groups, values.astype(np.float64), size).astype(np.float64)


def label_rows(*columns: NDArray[np.generic]) -> Ints:
    """Number the distinct rows from 0, in sorted order."""
    order = np.lexsort(columns[::-1])
    changes = np.zeros(len(order), dtype=bool)
    for column in columns:
        changes[1:] |= column[order][1:] != column[order][:-1]
    labels = np.empty(len(order), dtype=np.int64)
    labels[order] = np.cumsum(changes)
    return labels


def least_of_each(groups: Ints, keys: NDArray[np.generic]) -> Ints:
    """The index of the item with the least key in each group that has any, in group order."""
    order = np.lexsort((keys, groups))
    return order[np.diff(groups[order], prepend=-1) != 0]


def values_at(values: Floats, positions: Floats) -> Floats:
    """The rows of an array at fractional indexes, by linear interpolation."""
    before = positions.astype(np.int64)
    step = values[np.minimum(before + 1, len(values) - 1)] - values[before]
    return np.asarray(values[before] + (step.T * (positions - before)).T)


def split_in_space(space: FloatGrid, most: int) -> list[Ints]:
    """Halve points across their widest extent, as a k-d tree does, down to groups of `most`."""
    is_known = np.isfinite(space).all(axis=1)
    waiting, groups = [np.flatnonzero(~is_known), np.flatnonzero(is_known)], []
    axes = np.nan_to_num(space.T)
    while waiting:
        group = waiting.pop()
        if len(group) > most:
            along = max((axis[group] for axis in axes), key=np.ptp)
            waiting += np.split(group[np.argpartition(along, len(group) // 2)], [len(group) // 2])
        elif len(group):
            groups.append(np.sort(group))
    return groups


def order_in_space(space: FloatGrid) -> Ints:
    """An order of some points in which neighbours on the map mostly come together."""
    return np.concatenate(
        [np.zeros(0, np.int64), *split_in_space(space, max(16, len(space) // 4096))]
    )


def record_layout(floats: str, integers: str, indexes: str = "") -> np.dtype[np.void]:
    """The type of a kernel's records, from lists of field names. See `Indexes` for the last."""
    kinds = {"f8": floats, "i8": integers, "u4": indexes}
    fields = [(name, kind) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


def set_keys(starts: Ints, members: NDArray[np.integer], universe: int) -> NDArray[np.uint64]:
    """A key for each set, in any order: a sum of random marks. Two in 2**64 would collide."""
    marks = np.random.default_rng(0).integers(2**64, size=universe, dtype=np.uint64)
    return np.diff(np.cumsum(np.append(np.uint64(0), marks[members]))[starts])
