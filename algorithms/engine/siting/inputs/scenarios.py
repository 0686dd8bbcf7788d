"""Reading the scenarios of a robust siting job."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count
from ...costs.travel import Travel
from ...inputs.numbers import read_weights


@dataclass(frozen=True)
class Scenario:
    """`travel` says which of the study's sets of costs applies."""

    name: str
    weights: Floats
    travel: int
    importance: float


def read_scenario_weights(run: Run, demand: Table, fields: list[str]) -> list[Floats]:
    """The weights in each field. Every scenario must have some demand."""
    columns = [read_weights(run, demand, field) for field in fields or [""]]
    for field, weights in zip(fields, columns):
        if not weights.any():
            raise AllocusError(
                f"Layer '{demand.name}', field '{field}': this scenario has no demand, since every "
                "weight is zero or NULL, and so no average cost. Remove it from the weight fields."
            )
    return columns


def pair_scenarios(
    fields: list[str], weights: list[Floats], travel: Travel, importance: str
) -> list[Scenario]:
    """Pair weights and travel costs in order. A single one of either serves all."""
    size = max(len(weights), len(travel.scenarios))
    if {len(weights), len(travel.scenarios)} - {1, size}:
        raise AllocusError(
            f"The scenario lists have unequal lengths: {count(len(fields), 'weight field')} "
            f"({', '.join(fields)}) and {len(travel.scenarios)} sets of travel costs "
            f"({', '.join(travel.scenario_names)}). Give the same number of each, or a single one."
        )
    varying = [names for names in (fields, travel.scenario_names) if len(names) == size]
    names = [" / ".join(filter(None, dict.fromkeys(parts))) for parts in zip(*varying)]
    if len(set(names)) < size or not all(names):
        names = [
            f"{number}: {name}".rstrip(": ") for number, name in enumerate(names or [""], start=1)
        ]
    return [
        Scenario(names[k], weights[k % len(weights)], k % len(travel.scenarios), factor)
        for k, factor in enumerate(_read_importance(importance, names))
    ]


def _read_importance(text: str, names: list[str]) -> list[float]:
    if not text.strip():
        return [1.0] * len(names)
    # With semicolons between the numbers, a comma is a decimal comma.
    words = re.split(r"[\s,]+", text.strip(" []"))
    if ";" in text:
        words = text.replace(",", ".").split(";")
    try:
        factors = [float(word) for word in words]
    except ValueError:
        factors = []
    if len(factors) != len(names) or not all(0 < factor < np.inf for factor in factors):
        raise AllocusError(
            f"The importance '{text}' must be {count(len(names), 'number')} above zero, one for "
            f"each scenario in this order: {', '.join(names)}."
        )
    return factors
