"""Every tool's request, by the tool's id."""

import importlib
import pkgutil

from allocus.algorithms import requests

REQUESTS = {
    each.tool_id: each
    for module in pkgutil.iter_modules(requests.__path__)
    for each in vars(importlib.import_module(f"{requests.__name__}.{module.name}")).values()
    if isinstance(each, type) and hasattr(each, "tool_id")
}
