"""Roads that are prepared once, and kept for later runs.

The key of what is kept is a digest of the features that were read, of every option, and of the code
that prepares roads. A layer that is a plain file is first looked up by the file's bytes, so that
QGIS need not read it at all. Each part is made or loaded only when a run needs it, and so is the
code that makes it: importing that takes longer than a small run.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from ...errors import AllocusError
from ...fingerprints import ENGINE
from ...requests.travel import TravelOptions
from ...tables import Table
from ..core.cache import Cache, key_of, key_of_files
from ..core.ground import Ground
from ..core.run import Run
from .graph import Arcs, Network
from .hierarchy import Hierarchy
from .places import Ports
from .roles import RoadRoles
from .rules import Restriction, Rules
from .upward import Seeds, Upward

_Part = TypeVar("_Part")
# Fewer roads are prepared in about the time that it takes to keep them.
_FEWEST_KEPT = 1000
_CODE = ("..", "../requests", "core", "inputs", "network")


@dataclass(frozen=True)
class _Outline:
    """What every run needs: the network without its rules, and what reading it had to say."""

    network: Network
    roles: RoadRoles
    basis: str
    unit: str
    depends_on_turns: list[bool]
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class _Alias:
    """The key of the roads in a file, and what QGIS had to say in reading it."""

    key: str
    warnings: list[str]


_CLASSES = (
    *(_Outline, _Alias, Network, Ground, RoadRoles, Rules, Restriction),
    *(Arcs, Ports, Seeds, Hierarchy, Upward),
)


class PreparedRoads:
    """The network of a request, for placing the `users` on. `network` has no rules."""

    def __init__(self, run: Run, options: TravelOptions, users: list[Table]) -> None:
        self._run, self._options = run, options
        self._parts: dict[str, Any] = {}
        self._lock = threading.RLock()
        self._cache = Cache.of_this_run()
        self._key = self._find_key()
        outline = self._part("outline", lambda: self._survey[0])
        if "_survey" not in vars(self):
            run.log(f"Layer '{options.roads.name}' is unchanged, so its prepared roads are used.")
        for note in outline.notes:
            run.note(note)
        for warning in outline.warnings:
            run.warn(warning)
        outline.network.check_frames(run, options.roads, users)
        self.network, self.roles = outline.network, outline.roles
        self.basis, self.unit = outline.basis, outline.unit
        self.depends_on_turns = outline.depends_on_turns
        run.sketch_roads = self.network.sketch

    def with_rules(self) -> Network:
        """The network with its turn restrictions and delays."""
        return replace(self.network, rules=self._part("rules", lambda: self._survey[1]))

    def arcs(self, scenario: int, *, reverse: bool = False) -> Arcs:
        """The search graph, with a stop at every node."""

        def make() -> Arcs:
            from .moves import search_graph

            return search_graph(self.with_rules(), scenario, np.arange(self.network.node_count))

        if reverse:
            return self._part(f"back-{scenario}", self.arcs(scenario).reversed)
        return self._part(f"arcs-{scenario}", make)

    def ports(self, scenario: int) -> Ports:
        """How places join that graph."""
        return self._part(
            f"ports-{scenario}", lambda: Ports.of(self.with_rules(), scenario, self.arcs(scenario))
        )

    def hierarchy(self, scenario: int) -> Hierarchy:
        """That graph's contraction hierarchy."""

        def make() -> Hierarchy:
            from .contraction import build_hierarchy

            if self._key:
                self._run.log("Indexing the roads. Later runs on the same roads will not wait.")
            return build_hierarchy(self.arcs(scenario))

        return self._part(f"hierarchy-{scenario}", make)

    def _part(self, name: str, make: Callable[[], _Part]) -> _Part:
        with self._lock:
            if name not in self._parts:
                cache, key = self._cache if self._key else None, f"{self._key}-{name}"
                self._parts[name] = cache and cache.load(key, _CLASSES)
                if self._parts[name] is None:
                    self._parts[name] = make()
                    if cache:
                        cache.save(key, self._parts[name])
            return cast("_Part", self._parts[name])

    def _find_key(self) -> str:
        """The key of these roads, or an empty string if they are not to be kept."""
        cache, roads = self._cache, self._options.roads
        if cache is None or (roads.unread is None and len(roads) < _FEWEST_KEPT):
            return ""
        files = roads.unread and key_of_files(roads.unread.files)
        file_key = self._key_with(roads, files) if files else ""
        alias = cache.load(file_key, _CLASSES) if file_key else None
        if alias is None:
            said = len(self._run.warnings)
            alias = _Alias(self._key_of_features, self._run.warnings[said:])
            # Another program may have changed the file while QGIS read it.
            if roads.unread and files and key_of_files(roads.unread.files) == files:
                cache.save(file_key, alias)
        for warning in alias.warnings:
            self._run.warn(warning)
        return str(alias.key)

    def _key_with(self, roads: Table, files: str = "") -> str:
        # The snapping distance plays no part until points are placed.
        options = replace(self._options, network=roads, max_snap=0)
        return key_of((options, files, self._code))

    @cached_property
    def _code(self) -> list[bytes]:
        folders = (sorted((ENGINE / folder).glob("*.py")) for folder in _CODE)
        return [path.read_bytes() for paths in folders for path in paths]

    @cached_property
    def _table(self) -> Table:
        return self._run.read(self._options.roads)

    @cached_property
    def _key_of_features(self) -> str:
        return self._key_with(self._table)

    @cached_property
    def _survey(self) -> tuple[_Outline, Rules | None]:
        run, options, table = self._run, self._options, self._table
        if self._key and self._key != self._key_of_features:
            raise AllocusError(f"Layer '{table.name}' changed during the run. Run the tool again.")

        from .basis import cost_unit, network_basis
        from .build import survey_network
        from .moves import depends_on_turns

        notes, warnings = len(run.notes), len(run.warnings)
        survey = survey_network(run, table, options)
        network, scenarios = survey.network, range(survey.network.forward.shape[1])
        outline = _Outline(
            network=replace(network, rules=None),
            roles=RoadRoles.of(network, to_main=options.snap_to_main),
            basis=network_basis(survey.table, options),
            unit=cost_unit(network.ground, options),
            depends_on_turns=[depends_on_turns(network, k) for k in scenarios],
            notes=run.notes[notes:],
            warnings=run.warnings[warnings:],
        )
        # Kept at once, so that no later run has to read the layer for the rules alone.
        self._part("rules", lambda: network.rules)
        return outline, network.rules
