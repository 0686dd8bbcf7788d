"""The child process, its message format and its private packages."""
