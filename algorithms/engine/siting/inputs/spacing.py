"""The candidates that are too near each other, or an existing site."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ....errors import AllocusError
from ....memory import require_memory
from ....tables import Table
from ...core.run import Run
from ...core.words import count, number
from ..problem import SitingProblem

# Sites may fall short of the spacing by this factor, since a sum of road lengths is rounded.
SPACING_MARGIN = 1 - 1e-9
_BYTES_A_PAIR = 60


def with_spacing(
    run: Run, candidates: Table, problem: SitingProblem, spacing: float
) -> SitingProblem:
    """Keep new sites this far from each other and from the existing ones, in both directions."""
    among, least, kept = problem.costs.among_columns(), spacing * SPACING_MARGIN, problem.kept
    usable, in_words = problem.usable, f"{number(spacing)} {problem.travel.unit} (MIN_SPACING)"
    clearance = among.select(usable, kept).closest()[1]
    if len(kept):
        clearance = np.minimum(clearance, among.select(kept, usable).grid().min(axis=0))
    is_clear = clearance >= least
    if is_clear.sum() < (problem.count or 1):
        raise AllocusError(
            f"Layer '{candidates.name}' has {count(int(is_clear.sum()), 'candidate')} at least "
            f"{in_words} from the existing sites, which is too few. Ask for less spacing."
        )
    if not is_clear.all():
        run.note(
            f"Layer '{candidates.name}': no site may open at "
            f"{count(int((~is_clear).sum()), 'candidate')} within {in_words} of an existing one "
            f"({candidates.features(usable[~is_clear])})."
        )
    problem = problem.among(np.flatnonzero(is_clear))
    among, size = among.select(problem.usable, problem.usable), len(problem.usable)
    require_memory(
        among.expected_entries(np.full(size, size), least) * _BYTES_A_PAIR,
        f"Spacing {count(size, 'candidate')}",
        "Give fewer candidates.",
    )
    near = among.within(least)
    pairs = csr_array(
        (np.ones(len(near.columns), dtype=np.int8), near.columns, near.starts), (size, size)
    )
    pairs = pairs + pairs.T
    pairs.setdiag(0)
    pairs.eliminate_zeros()
    return replace(problem, too_near=csr_array(pairs))
