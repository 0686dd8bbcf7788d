"""Any model's plan under a least spacing between sites."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from ....errors import AllocusError
from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.words import count
from ...location.dispersion.solve import Dispersion, sites_apart
from ...location.dispersion.spacing import Attempt, Spaced, keep_apart
from ..problem import Plan, SitingProblem

_Answer = TypeVar("_Answer")
MORE_MAY_BE_SERVED = "another plan with this spacing may serve more of the demand."
# An exact search for sites that fit is tried among at most so many candidates.
_MOST_FOR_PROOF = 3000


def spaced_plan(
    problem: SitingProblem,
    too_near: csr_array,
    size: int | None,
    plan_on: Callable[[SitingProblem, Effort], Plan],
    effort: Effort,
    *,
    counts_points: bool,
) -> Plan:
    """Find the best plan of `size` new sites that keep apart, from plans on some candidates.

    A model that serves all it can puts the most weight first, or with `counts_points` points.
    """
    sign, first_error = -1 if problem.is_maximised else 1, list[AllocusError]()

    def attempt(allowed: Ints, turn: Effort) -> Attempt[Plan] | None:
        if len(allowed) < max(size or 0, 1):
            return None
        try:
            plan = plan_on(problem.among(allowed), turn)
        except AllocusError as error:
            # Those candidates have too little capacity. If they are all, the user must know.
            first_error.extend([error] * (len(allowed) == len(problem.usable)))
            return None
        allocation, grade = plan.allocation, plan.grade
        served = float(allocation.served.sum()) if counts_points else allocation.served_weight
        loads = allocation.by_site(allocation.loads)[len(problem.kept) :]
        return Attempt(
            sites=allowed[plan.sites[np.argsort(-loads, kind="stable")]],
            served=1.0 if problem.is_maximised else served,
            value=sign * grade.objective,
            bound=None if grade.bound is None else sign * grade.bound,
            answer=replace(plan, sites=allowed[plan.sites]),
        )

    try:
        found = search_apart(too_near, size, attempt, effort)
    except AllocusError as error:
        raise (*first_error, error)[0] from None
    plan, bound = found.best.answer, None if found.bound is None else sign * found.bound
    doubt = plan.grade.doubt if found.serves_most else MORE_MAY_BE_SERVED
    bound = 0.0 if bound is None and plan.grade.bound is not None else bound
    return replace(
        plan, grade=replace(plan.grade, bound=bound, doubt=doubt, seconds=effort.deadline.elapsed)
    )


def search_apart(
    too_near: csr_array,
    size: int | None,
    attempt: Callable[[Ints, Effort], Attempt[_Answer] | None],
    effort: Effort,
) -> Spaced[_Answer]:
    """Run the search, and raise AllocusError if no plan keeps apart."""
    remedy = "Ask for less spacing (MIN_SPACING) or fewer sites, or add candidates."

    def any_that_fit(turn: Effort) -> Ints:
        is_left, sites = np.ones(too_near.shape[0], dtype=bool), []
        for site in np.argsort(np.diff(too_near.indptr), kind="stable"):
            if is_left[site]:
                sites.append(site)
                is_left[too_near.indices[too_near.indptr[site] : too_near.indptr[site + 1]]] = False
        if size is None or len(sites) >= size:
            return np.array(sites)
        found, is_settled = None, False
        if len(is_left) <= _MOST_FOR_PROOF:
            apart = Dispersion((too_near.toarray() == 0).astype(float), np.ones(len(is_left)), size)
            found, is_settled = sites_apart(apart, 1.0, turn)
        if found is None:
            verdict = "cannot" if is_settled else "were not found to"
            raise AllocusError(
                f"{count(size, 'new site')} {verdict} keep the least spacing. "
                f"{len(sites):,} can. {remedy}"
            )
        return found

    found = keep_apart(too_near, attempt, any_that_fit, effort)
    if found is None:
        raise AllocusError(f"No plan was found that keeps the least spacing. {remedy}")
    return found
