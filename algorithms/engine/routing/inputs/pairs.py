"""Pickups and their deliveries, and the loads of all jobs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.ids import check_join, id_text, match_ids
from ...inputs.numbers import is_blank, read_numbers, read_weights
from ..problem import NO_JOB


def read_deliveries(run: Run, jobs: Table, field: str) -> Ints:
    """Find the row of each pickup's delivery. Every other job has `NO_JOB`."""
    if not field:
        return np.full(len(jobs), NO_JOB)
    deliveries = match_ids(jobs.columns[field], jobs)
    texts = [id_text(value) for value in jobs.columns[field]]
    check_join(run, jobs, set(texts) - {"0"}, jobs)
    for row in np.flatnonzero(deliveries < 0).tolist():
        if texts[row] == "0":
            run.note(
                f"Layer '{jobs.name}', field '{field}': 0 is no job's id, and counts as blank."
            )
        elif not is_blank(texts[row]):
            hint = "" if jobs.id_field else ", or choose the jobs' id field (JOB_ID)"
            raise AllocusError(
                f"{jobs.cell(field, row)}: its delivery '{texts[row]}' is no job of the layer. "
                f"Correct it or clear it{hint}."
            )

    pickup_of: dict[int, int] = {}
    for row in np.flatnonzero(deliveries >= 0).tolist():
        delivery = int(deliveries[row])
        fault = ""
        if delivery == row:
            fault = "it names itself as its delivery. Name the job where its load is dropped."
        elif deliveries[delivery] >= 0:
            fault = (
                f"its delivery '{texts[row]}' names a delivery too. Fill the field on pickups "
                "only, and give a place that both receives and sends a row for each."
            )
        elif delivery in pickup_of:
            fault = (
                f"'{texts[row]}' is also the delivery of {jobs.feature(pickup_of[delivery])}. Give "
                "each pickup a delivery of its own; they may share a place."
            )
        if fault:
            raise AllocusError(f"{jobs.cell(field, row)}: {fault}")
        pickup_of[delivery] = row
    return deliveries


def read_loads(run: Run, jobs: Table, field: str, deliveries: Ints) -> Floats:
    """Read the loads. A pair's stands on its pickup, though either row may give it."""
    pickups = np.flatnonzero(deliveries != NO_JOB)
    drops = deliveries[pickups]
    if field and len(pickups):
        numbers = read_numbers(jobs, field)
        # What is dropped is often written as a negative load.
        dropped = np.abs(np.nan_to_num(numbers[drops]))
        is_given = np.nan_to_num(numbers[pickups]) != 0
        unequal = drops[is_given & (dropped > 0) & ~np.isclose(dropped, numbers[pickups])]
        if len(unequal):
            run.warn(
                f"Layer '{jobs.name}', field '{field}': the load of "
                f"{count(len(unequal), 'delivery', 'deliveries')} ({jobs.features(unequal)}) "
                "differs from its pickup's. The pickup's load is the one that is carried."
            )
        numbers[pickups] = np.where(is_given | (dropped == 0), numbers[pickups], dropped)
        numbers[drops] = 0
        values = [None if np.isnan(each) else each for each in numbers.tolist()]
        jobs = replace(jobs, columns={**jobs.columns, field: values})
    loads = read_weights(run, jobs, field, "load")
    loads[drops] = 0
    return loads
