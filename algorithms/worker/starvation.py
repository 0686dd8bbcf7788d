"""Recognising that the worker ran out of memory, which every library reports in its own way."""

from __future__ import annotations

OUT_OF_MEMORY = "The worker ran out of memory. Use fewer features, or close other programs."
_SIGNS = (
    "MemoryError",
    "out of memory",
    "can't start new thread",
    "failed to map segment",
    "allocate memory",
    "bad_alloc",
    "allocate lock",
    # How Python reports a C function that failed for lack of room for the exception itself.
    "without exception set",
    "without setting an exception",
)


def tells_of_no_memory(text: str) -> bool:
    """Say whether an error's text, or what a dying process printed, blames a lack of memory."""
    return any(sign in text for sign in _SIGNS)


def comes_of_no_memory(error: BaseException | None) -> bool:
    """Say whether a lack of memory raised an error, or any of those that led to it."""
    while error is not None:
        if isinstance(error, MemoryError) or tells_of_no_memory(str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False
