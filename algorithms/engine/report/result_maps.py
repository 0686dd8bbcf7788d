"""From a job's output tables to the layers of its report's map."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ...palette import ALERT, INK, SITE
from ...requests.base import Options
from ...tables import ResultTable, Table
from ..core.run import Run
from ..inputs.ids import id_text
from .maps import Atlas, Layer, Map, points

# More names than this would hide the map.
_MOST_NAMED_SITES = 20
# So would more marks than this, which are drawn at a part of their size.
_MOST_LARGE_SITES, _SMALL_SITES = 100, 0.6


class ResultMap:
    """Gathers layers from the bottom up. An output that the job has not made adds none."""

    def __init__(self, run: Run, request: Options, tables: Mapping[str, ResultTable]) -> None:
        self._run = run
        self._inputs = {each.parameter: each for each in _tables_in(request)}
        self._tables = tables
        self.layers: list[Layer] = []

    def add(self, output: str, name: str, *, by: str = "", label: str = "", **style: Any) -> None:
        """Add an output, coloured by one of its own fields and labelled by another."""
        if output in self._tables:
            classes, labels = self.column(output, by), self.column(output, label)
            layer = Layer(name, self.geometries(output), classes=classes, **style)
            self.layers.append(dataclasses.replace(layer, labels=[*map(id_text, labels)]))

    def add_sites(self, noun: str = "site") -> None:
        """Add the main output's existing and new sites, with their ids."""
        geometries = self.geometries("OUTPUT")
        kinds, ids = (np.array(self.column("OUTPUT", name)) for name in ("site_kind", "site_id"))
        for kind, colour, size in (("existing", INK, 11), ("new", SITE, 15)):
            labels = [*map(id_text, ids[kinds == kind].tolist())]
            shrinking = 1 if len(labels) <= _MOST_LARGE_SITES else _SMALL_SITES
            labels *= len(labels) <= _MOST_NAMED_SITES
            name = f"{kind.capitalize()} {noun}"
            own = geometries[kinds == kind]
            self.layers.append(Layer(name, own, colour, size * shrinking, labels=labels))

    def add_split(
        self, output: str, field: str, styles: Mapping[int, tuple[str, str, float]]
    ) -> None:
        """Add a layer for each value of a field, with its name, colour and size."""
        if output in self._tables:
            geometries, values = self.geometries(output), np.array(self.column(output, field))
            for value, (name, colour, size) in styles.items():
                self.layers.append(Layer(name, geometries[values == value], colour, size))

    def add_left_out(self, name: str) -> None:
        """Add the features that the job could not serve."""
        self.add("UNSERVED", name, colour=ALERT, size=1.5, is_crossed=True)

    def column(self, output: str, name: str) -> Sequence[Any]:
        """Give the values of one of an output's own fields, or none."""
        found = (each.values for each in self._tables[output].columns if each.name == name)
        values: Sequence[Any] = next(found, ())
        return values

    def geometries(self, output: str) -> Any:
        """Give an output's geometries. A carried feature has the point or shape that was read."""
        table = self._tables[output]
        if table.shapes is not None:
            return _from_wkb(table.shapes)
        found = np.full(len(table), None)
        first = 0
        for block in table.carry:
            source = self._inputs[block.parameter]
            own = points(source.positions[block.rows])
            if source.shapes is not None:
                own = _from_wkb([source.shapes[row] for row in block.rows.tolist()])
            found[first : first + len(own)] = own
            first += len(own)
        return found

    def atlas(self) -> Atlas:
        """Make the projection that holds all the layers."""
        # A table has no CRS, and says nothing about that of the layers.
        located = (e for e in self._inputs.values() if e.shapes or np.isfinite(e.positions).any())
        return Atlas(self.layers, planar=any(each.planar for each in located))

    def draw(self) -> Map | None:
        """Draw the layers over the roads that the job used, unless none has a geometry."""
        atlas = self.atlas()
        if atlas.is_empty:
            return None
        return atlas.draw(self.layers, self._run.sketch_roads(), is_whole=True)


def _from_wkb(shapes: Sequence[bytes]) -> Any:
    return shapely.from_wkb(np.array([each or None for each in shapes], dtype=object))


def _tables_in(options: Options) -> Iterator[Table]:
    for each in dataclasses.fields(options):
        value = getattr(options, each.name)
        if isinstance(value, Table):
            yield value
        elif isinstance(value, Options):
            yield from _tables_in(value)
