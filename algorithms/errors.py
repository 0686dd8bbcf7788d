"""The error that both processes show to the user."""

# What QGIS puts for a letter that the layer's encoding does not have.
LOST_LETTER = "\ufffd"
WRONG_ENCODING = (
    "QGIS lost letters by loading the file in the wrong encoding. Choose the right one, often "
    "windows-1252, under Layer Properties > Source, or save the file as UTF-8."
)


class AllocusError(Exception):
    """Something the user can put right. The message names the cause and the remedy."""


class CancelledError(Exception):
    """The user pressed Cancel."""
