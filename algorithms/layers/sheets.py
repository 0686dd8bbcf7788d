"""Tables from text files and spreadsheets: mending or naming what QGIS misread on loading."""

from __future__ import annotations

import contextlib
import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureSource,
    QgsProcessingFeedback,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..errors import AllocusError
from .compat import WkbType, new_field, plain
from .progress import watched
from .text_file import TextFile

RELOAD = "Load it again with Layer > Add Layer > Add Delimited Text Layer"
_MADE_UP_NAME = re.compile(r"field_?(\d+)", re.IGNORECASE)
_NUMBER_OR_DATE = re.compile(r"[-+]?[\d\s.,:/'T-]*\d")
_DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_DECIMAL_POINT = re.compile(r"-?\d*\.\d+")
# How far down the field names may be, under titles.
_TITLE_ROWS = 10


def is_sheet(layer: QgsVectorLayer | None) -> bool:
    if layer is None or layer.dataProvider() is None:
        return False
    is_file = layer.dataProvider().storageType() in ("CSV", "XLSX", "XLS", "ODS")
    return is_file or layer.providerType() == "delimitedtext"


def is_blank(value: Any) -> bool:
    value = plain(value)
    return value is None or (isinstance(value, str) and not value.strip())


class Sheet:
    """`source` is the layer's features, or a mended copy. `warnings` are for the user."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        source: QgsFeatureSource,
        name: str,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.source, self.warnings = source, list[str]()
        self._name, self._feedback = name, feedback
        self._loaded_names = source.fields().names()
        self._text = _text_file(layer)
        self._sample = self._text.sample() if self._text else []
        # The file speaks for the layer only if nothing is filtered, selected or edited.
        self._is_whole = not (layer.subsetString() or layer.isModified()) and (
            source.featureCount() == layer.featureCount()
        )
        if source.wkbType() == WkbType.NoGeometry:
            self._mend()

    def position(self, name: str) -> int:
        """Where a field is in the mended table, given the name that QGIS made up for it."""
        if name in self._loaded_names and self._loaded_names.index(name) < len(self._names):
            return int(self._loaded_names.index(name))
        return -1

    def look_for(self, names: Sequence[str]) -> None:
        """Fields that the layer lacks may head a lower row, under a title as wide as the table."""
        wanted = {name.strip().casefold() for name in names}
        for at, row in enumerate(itertools.islice(self._attributes(), _TITLE_ROWS)):
            if wanted <= {str(cell).strip().casefold() for cell in row}:
                self._take(self._attributes(), at, "took a title for its field names")
                return

    def check(self, used: Sequence[str], id_field: str) -> None:
        """Raise or warn for what the file holds and the fields in `used` do not show."""
        tops = [[cell.strip() for cell in row] for row in self._sample[:_TITLE_ROWS]]
        named = [name.strip() for name in self._names if not _MADE_UP_NAME.fullmatch(name)]
        header = next((at for at, row in enumerate(tops) if named and {*named} <= {*row}), None)
        if self._text is None or header is None or not self._is_whole:
            return
        with contextlib.suppress(csv.Error):
            self._check_rows(itertools.islice(self._text.rows(), header, None))
        columns = dict(zip(tops[header], itertools.zip_longest(*self._sample[header + 1 :])))
        cells = {name: [cell.strip() for cell in each if cell] for name, each in columns.items()}
        if self._text.delimiter == ";":
            self._check_thousands(cells, [name for name in used if name != id_field])
        padded = [cell for cell in cells.get(id_field, []) if re.fullmatch(r"0\d+", cell)]
        if padded and self.source.fields().field(id_field).isNumeric():
            self.warnings.append(
                f"Layer '{self._name}', field '{id_field}': QGIS read the id {padded[0]} as "
                f"{int(padded[0])}. To keep the zeros, untick 'Detect field types' when loading."
            )

    @property
    def _names(self) -> list[str]:
        return list(self.source.fields().names())

    def _mend(self) -> None:
        rows: Iterator[Sequence[Any]]
        if self._text is not None and self._is_unsplit():
            if not self._is_whole:
                raise AllocusError(
                    f"QGIS did not split '{self._name}' into its columns. {RELOAD}, and choose its "
                    "encoding, its delimiter and the number of title lines to discard."
                )
            rows, fault = self._text.rows(), "did not split it into its columns"
            header = _header_row(self._sample)
            header = _first_full_row(self._sample) if header is None else header
        elif 2 * sum(map(bool, map(_MADE_UP_NAME.fullmatch, self._names))) >= len(self._names):
            header = _header_row(list(itertools.islice(self._attributes(), 4 * _TITLE_ROWS)))
            rows, fault = self._attributes(), "took its field names for a row of data"
        else:
            return
        if header is not None:
            self._take(rows, header, fault)

    def _take(self, rows: Iterator[Sequence[Any]], header: int, fault: str) -> None:
        self.source = _table(watched(itertools.islice(rows, header, None), self._feedback))
        self.warnings.append(
            f"Layer '{self._name}': on loading, QGIS {fault}. Allocus read it with the fields "
            f"{', '.join(self._names[:12])}. To see it so in QGIS, save it as plain UTF-8 CSV "
            "with the field names in its first row."
        )

    def _is_unsplit(self) -> bool:
        """After a wrong delimiter or encoding, or a title of one cell."""
        widths = [len(row) for row in self._sample[: 4 * _TITLE_ROWS]]
        first = self._names[0] if self._names else ""
        if self._text is None or not widths:
            return False
        is_joined = self._text.delimiter in first and first not in self._sample[0]
        is_garbled = "\0" in "".join(self._names) or first.startswith(("sep=", "\ufffd\ufffd"))
        titles = self._sample[: _header_row(self._sample) or 0]
        words = {word for row in titles for cell in row for word in (cell.strip(), *cell.split())}
        is_title = bool(titles) and {*self._names} <= words - {*self._sample[len(titles)]}
        return (
            is_joined
            or is_garbled
            or is_title
            or len(self._names) < min(widths[len(widths) // 2 :]) > widths[0]
        )

    def _attributes(self) -> Iterator[list[Any]]:
        rows = ([*map(plain, each.attributes())] for each in self.source.getFeatures())
        return (row for row in rows if not all(map(is_blank, row)))

    def _check_rows(self, rows: Iterator[list[str]]) -> None:
        width, size = len(next(rows)), 0
        for size, row in enumerate(watched(rows, self._feedback), 1):
            if len(row) > width and any(map(str.strip, row[width:])):
                raise AllocusError(
                    f"Layer '{self._name}': row {size} of its file, which begins '{row[0]}', has "
                    f"{len(row)} values for {width} fields, so QGIS lost or shifted some. Put "
                    "quotes round values that hold the delimiter, such as a decimal comma."
                )
        lost = size - self.source.featureCount()
        if lost > 0 and self.source.wkbType() != WkbType.NoGeometry:
            text = (
                f"Layer '{self._name}': on loading, QGIS dropped {lost:,} of the file's {size:,} "
                f"rows, since it could not read their coordinates. {RELOAD}, and check 'Decimal "
                "separator is comma'; or correct those rows."
            )
            if lost == size:
                raise AllocusError(text)
            self.warnings.append(text)

    def _check_thousands(self, cells: dict[str, list[str]], used: list[str]) -> None:
        """Semicolons come of locales in which 1.234 is a thousand and more."""
        dotted = (
            cell for each in cells.values() for cell in each if _DECIMAL_POINT.fullmatch(cell)
        )
        if not all(map(_DOTTED_THOUSANDS.fullmatch, dotted)):
            return
        for name in used:
            doubtful = [cell for cell in cells.get(name, []) if _DECIMAL_POINT.fullmatch(cell)]
            # A decimal comma or a second point settles it, and is read as text.
            is_settled = any("," in cell or cell.count(".") > 1 for cell in cells.get(name, []))
            if doubtful and not is_settled:
                raise AllocusError(
                    f"Layer '{self._name}', field '{name}': '{doubtful[0]}' is ambiguous in a file "
                    f"with semicolons, where it may mean {doubtful[0].replace('.', '')}. Save the "
                    "file without thousands separators, or with commas between its fields."
                )


def _text_file(layer: QgsVectorLayer) -> TextFile | None:
    provider = layer.dataProvider()
    if layer.providerType() != "delimitedtext" and provider.storageType() != "CSV":
        return None
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    chosen = re.search(r"[?&]encoding=([^&]+)", layer.source())
    # A file on a server or in an archive cannot be opened here, and one cell may be too long.
    with contextlib.suppress(OSError, csv.Error):
        text = TextFile.sniff(Path(path or ""), chosen[1] if chosen else provider.encoding())
        if text.sample():
            return text
    return None


def _first_full_row(rows: Sequence[Sequence[Any]]) -> int:
    """The first that is as wide as the table. A matrix leaves its corner empty."""
    filled = [sum(not is_blank(cell) for cell in row) for row in rows]
    return next(
        at
        for at, size in enumerate(filled)
        if size >= max(max(filled) - 1, 2) or size == max(filled)
    )


def _header_row(rows: Sequence[Sequence[Any]]) -> int | None:
    """A row of words near the top, over a column of numbers or dates."""
    if not rows:
        return None
    at = _first_full_row(rows)

    def is_figure(cell: Any) -> bool:
        return bool(_NUMBER_OR_DATE.fullmatch(str(cell).strip()))

    columns = itertools.zip_longest(*rows[at + 1 :])
    filled = ([cell for cell in column if not is_blank(cell)] for column in columns)
    has_figures = any(2 * sum(map(is_figure, cells)) > len(cells) for cells in filled)
    return at if at < _TITLE_ROWS and has_figures and not any(map(is_figure, rows[at])) else None


def _table(rows: Iterable[Sequence[Any]]) -> QgsVectorLayer:
    """A table of text, whose first row names its fields."""
    table, rest = QgsVectorLayer("None", "mended", "memory"), iter(rows)
    names: list[str] = []
    for at, cell in enumerate(next(rest), 1):
        name = "" if is_blank(cell) else str(cell).strip()
        names.append(name if name and name not in names else f"field_{at}")
    provider = table.dataProvider()
    provider.addAttributes([new_field(name, "text") for name in names])
    table.updateFields()
    for row in rest:
        feature = QgsFeature(table.fields())
        cells = [None if is_blank(cell) else _cell_text(cell) for cell in row]
        feature.setAttributes([*cells, *[None] * len(names)][: len(names)])
        provider.addFeature(feature)
    return table


def _cell_text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
