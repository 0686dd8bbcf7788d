"""The options that several tools for choosing sites share."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import AllocusError
from ..tables import Geometry, Table
from .base import Options
from .given import Given
from .parameters import Choice, field_of, id_of, layer, output


class SiteMethod(Choice):
    """How sites are chosen."""

    AUTOMATIC = 0, "Automatic"
    GREEDY = 1, "Greedy"
    SWAP = 2, "Swap search"
    PROGRAM = 3, "Integer program"


class QuickMethod(Choice):
    """How sites are chosen, where there is no textbook integer program to offer."""

    AUTOMATIC = 0, "Automatic"
    GREEDY = 1, "Greedy"
    SWAP = 2, "Swap search"


class CenterMethod(Choice):
    """How the p-center is solved."""

    AUTOMATIC = 0, "Automatic"
    RADIUS_ONLY = 1, "Least radius only"


class RobustMethod(Choice):
    """How the p-median over scenarios is solved."""

    AUTOMATIC = 0, "Automatic"
    EXCHANGE = 1, "Exchange heuristic"
    PROGRAM = 2, "Integer program"


class Criterion(Choice):
    """What makes a plan good over several scenarios."""

    WORST_AVERAGE = 0, "Worst average"
    WORST_REGRET = 1, "Worst regret"
    WORST_RELATIVE_REGRET = 2, "Worst relative regret"
    EXPECTED = 3, "Expected average"


@dataclass(frozen=True)
class Sites(Options):
    """Where sites may open, and those that are open already."""

    candidates: Table | None = layer(Geometry.POINTS, carried=True)
    candidate_id: str = id_of("candidates")
    existing: Table | None = layer(Geometry.POINTS, carried=True)
    existing_id: str = id_of("existing")

    def read_existing(self, given: Given, fields: list[str], candidate_id: str) -> Table | None:
        """Read the existing sites, with those of the candidates' fields that they have."""
        source = given.source("EXISTING")
        if source.is_empty:
            given.warnings.append(f"Layer '{source.name}' has no existing sites.")
            return None
        id_field = self.existing_id or source.find(candidate_id)
        if given.has("MATRIX") and candidate_id and not id_field:
            raise AllocusError(
                f"Layer '{source.name}' has no field '{candidate_id}' to join the cost "
                f"table on. Choose its id field in {given.label('EXISTING_ID')}."
            )
        return self.read_fields(given, "existing", [*filter(source.find, fields)], id_field)


@dataclass(frozen=True)
class SiteCosts(Options):
    """What a site costs to open: its own field, or else the default."""

    site_cost_field: str = field_of("candidates")
    site_cost: float | None = None


@dataclass(frozen=True)
class Curve(Options):
    """Whether to solve for each number of sites too. A `curve_max` of 0 chooses the range."""

    curve: bool = output(by_default=False)
    curve_max: int = 0
