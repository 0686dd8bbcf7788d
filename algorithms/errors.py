"""The error that both processes show to the user."""


class AllocusError(Exception):
    """Something the user can put right. The message names the cause and the remedy."""


class CancelledError(Exception):
    """The user pressed Cancel."""
