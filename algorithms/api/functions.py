"""Making a tool's function from its request."""

from __future__ import annotations

import inspect
import re
import textwrap
import warnings
from collections.abc import Callable
from typing import Any

from ..errors import AllocusError
from ..installation import help_paragraphs
from ..requests.base import Request
from ..requests.example import ExampleDataRequest
from ..requests.parameters import Kind, parameters_of
from ..tables import Outcome
from ..worker.install import compile_kernels
from ..worker.runtime import Runtime
from .keywords import Keywords
from .progress import Progress
from .results import AllocusWarning, Document, Report, Result
from .signatures import signature_of
from .writing import as_drawn, to_frame

# What the messages say for the toolbox, and what that is here.
_PYTHON_WORDS = {"Check a road network": "checknetwork"}
# Quoted text and a feature's id are the user's own, and are matched only to be passed over.
_TOOLBOX_WORDS = re.compile(
    r"(?<!\w)'[^']*'|feature \S+ = \S+|Check a road network|(?<=\()P(?=\))|\b[A-Z][A-Z_]+\b"
)


def function_for(kind: type[Request]) -> Callable[..., Result]:
    """Make the function whose keywords are this request's parameters."""

    def function(*, progress: bool = True, **values: Any) -> Result:
        keywords, feedback = Keywords(kind, values), Progress(kind.tool_id, shown=progress)
        try:
            with feedback:
                request = kind.checked(keywords).with_layers(keywords)
                outcome = _run(request, keywords, feedback)
        except AllocusError as error:
            raise AllocusError(_for_python(kind, str(error))) from None
        finally:
            for text in feedback.warnings:
                warnings.warn(_for_python(kind, text), AllocusWarning, stacklevel=2)
        log = tuple(_for_python(kind, line) for line in feedback.lines)
        return Result(**_outputs(request, keywords, outcome), log=log)

    function.__name__ = function.__qualname__ = kind.tool_id
    function.__module__ = __name__.replace("algorithms.api.functions", "api")
    function.__doc__ = _docstring(kind)
    vars(function)["__signature__"] = signature_of(kind)
    return function


def _run(request: Request, keywords: Keywords, feedback: Progress) -> Outcome:
    """Run the job in a worker, since Ctrl-C cannot interrupt a kernel but can end a process."""
    runtime = Runtime.of_this_python()
    if not runtime.compiled_stamp.exists():
        compile_kernels(runtime, feedback)
    with runtime.start(type(request)) as worker:
        return worker.run(request, feedback, keywords.warnings)


def _outputs(request: Request, keywords: Keywords, outcome: Outcome) -> dict[str, Any]:
    """Name the outputs. One that was not asked for, or that this run does not have, is None."""
    if isinstance(request, ExampleDataRequest):
        crs = outcome.values["CRS"]
        return {"output": {name: as_drawn(each, crs) for name, each in outcome.tables.items()}}
    crs = next((layer.frame_crs for layer in keywords.layers.values()), "EPSG:4326")
    found: dict[str, Any] = {"output": to_frame(outcome.tables["OUTPUT"], keywords.layers, crs)}
    for each in parameters_of(type(request)).values():
        if each.kind is Kind.OUTPUT:
            is_wanted, table = getattr(request, each.attribute), outcome.tables.get(each.name)
            found[each.attribute] = None
            if is_wanted and table is not None:
                found[each.attribute] = to_frame(table, keywords.layers, crs)
    if getattr(request, "report", False):
        found["report"] = Report(outcome.report)
    found |= {name.lower(): Document(text) for name, text in outcome.texts.items()}
    for name in request.figures:
        found[name.lower()] = outcome.figure(name)
    return found


def _for_python(kind: type[Request], message: str) -> str:
    """Name keywords where a message names the toolbox's parameters."""
    words = {name: each.attribute for name, each in parameters_of(kind).items()} | _PYTHON_WORDS
    return _TOOLBOX_WORDS.sub(lambda found: words.get(found[0], found[0]), message)


def _docstring(kind: type[Request]) -> str:
    choices = [
        f"    {each.attribute}: {', '.join(repr(own.name.lower()) for own in each.choices)}"
        for each in parameters_of(kind).values()
        if each.kind is Kind.CHOICE
    ]
    paragraphs = [inspect.getdoc(kind) or "", *map(textwrap.fill, help_paragraphs(kind.tool_id))]
    paragraphs += ["\n".join(["Choices:", *choices])] if choices else []
    reference = f"docs/reference.md#{kind.tool_id} describes each keyword, in capitals."
    return "\n\n".join([*paragraphs, reference])
