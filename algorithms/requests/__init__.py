"""What a user asks of each tool, as a frozen dataclass. QGIS, the API and the worker share these.

A field is the parameter of the same name in capitals, and holds its type and its default. The
requests in `requests/<family>.py` are run by `engine/<family>/job.py`, by the function that is
called as the tool is.
"""
