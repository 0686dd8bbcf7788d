"""Tables from text files and spreadsheets: mending or naming what QGIS misread on loading."""

from __future__ import annotations

import contextlib
import csv
import itertools
import math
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
from .cells import TITLE_ROWS, amount, first_full_row, header_row, is_blank, text_table
from .compat import WkbType, plain
from .progress import watched
from .sheet_files import TextFile, counts_days_from_1904

RELOAD = "Load it again with Layer > Add Layer > Add Delimited Text Layer"
_MADE_UP_NAME = re.compile(r"field_?(\d+)", re.IGNORECASE)
_DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_DECIMAL_POINT = re.compile(r"-?\d*\.\d+")
_TOTAL = re.compile(
    r"\s*(grand total|total|totaa?le?|sum|sum[am]|summe|somme|gesamt)\b", re.IGNORECASE
)


def is_sheet(layer: QgsVectorLayer | None) -> bool:
    if layer is None or layer.dataProvider() is None:
        return False
    is_file = layer.dataProvider().storageType() in ("CSV", "XLSX", "XLS", "ODS")
    return is_file or layer.providerType() == "delimitedtext"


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
        self._text, self._counts_from_1904 = _text_file(layer), counts_days_from_1904(_path(layer))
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
        for at, row in enumerate(itertools.islice(self._attributes(), TITLE_ROWS)):
            if wanted <= {str(cell).strip().casefold() for cell in row}:
                self._take(self._attributes(), at, "took a title for its field names")
                return

    def data(self, features: Iterable[QgsFeature]) -> Iterator[QgsFeature]:
        """Without empty rows, nor a total at the foot."""
        last, empty = None, 0
        for feature in features:
            if not feature.hasGeometry() and all(map(is_blank, feature)):
                empty += 1
                continue
            if last is not None:
                yield last
            last = feature
        if empty:
            self._feedback.pushInfo(f"Layer '{self._name}': passed over {empty:,} empty rows.")
        if last is not None and self._is_total(last):
            self.warnings.append(f"Layer '{self._name}': its last row is a total, and is left out.")
        elif last is not None:
            yield last

    def check(self, used: Sequence[str], id_field: str) -> None:
        """Raise or warn for what the file holds and the fields in `used` do not show."""
        if self._counts_from_1904:
            self._refuse_dates(used)
        tops = [[cell.strip() for cell in row] for row in self._sample[:TITLE_ROWS]]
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
            header = header_row(self._sample)
            header = first_full_row(self._sample) if header is None else header
        elif 2 * sum(map(bool, map(_MADE_UP_NAME.fullmatch, self._names))) >= len(self._names):
            header = header_row(list(itertools.islice(self._attributes(), 4 * TITLE_ROWS)))
            rows, fault = self._attributes(), "took its field names for a row of data"
        else:
            return
        if header is not None:
            self._take(rows, header, fault)

    def _take(self, rows: Iterator[Sequence[Any]], header: int, fault: str) -> None:
        self.source = text_table(watched(itertools.islice(rows, header, None), self._feedback))
        self.warnings.append(
            f"Layer '{self._name}': on loading, QGIS {fault}. Allocus read it with the fields "
            f"{', '.join(self._names[:12])}. To see it so in QGIS, save it as plain UTF-8 CSV "
            "with the field names in its first row."
        )

    def _is_unsplit(self) -> bool:
        """After a wrong delimiter or encoding, or a title of one cell."""
        widths = [len(row) for row in self._sample[: 4 * TITLE_ROWS]]
        first = self._names[0] if self._names else ""
        if self._text is None or not widths:
            return False
        is_joined = self._text.delimiter in first and first not in self._sample[0]
        is_garbled = "\0" in "".join(self._names) or first.startswith(("sep=", "\ufffd\ufffd"))
        titles = self._sample[: header_row(self._sample) or 0]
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

    def _is_total(self, last: QgsFeature) -> bool:
        cells = [*map(plain, last.attributes())]
        if last.hasGeometry() or not any(_TOTAL.match(str(cell)) for cell in cells):
            return False
        # Each sum counts the total itself too.
        sums = (sum(map(amount, column)) for column in zip(*self._attributes()))
        return any(
            whole and math.isclose(whole, 2 * amount(cell), rel_tol=1e-3)
            for whole, cell in zip(sums, cells)
        )

    def _refuse_dates(self, used: Sequence[str]) -> None:
        for row in itertools.islice(self._attributes(), 4 * TITLE_ROWS):
            for name, cell in zip(self._names, row):
                if name in used and re.match(r"\d{4}[-/]\d\d[-/]\d\d", str(cell)):
                    raise AllocusError(
                        f"Layer '{self._name}', field '{name}': the workbook uses the 1904 date "
                        "system, whose dates QGIS reads four years early. Save the sheet as CSV."
                    )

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
        if lost > 0 and self.source.wkbType() == WkbType.NoGeometry:
            raise AllocusError(
                f"Layer '{self._name}': on loading, QGIS lost {lost:,} of the file's {size:,} "
                "rows, as it does where line ends are mixed. Save it again from a spreadsheet."
            )
        if lost > 0:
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


def _path(layer: QgsVectorLayer) -> Path:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts.get("path") or "")


def _text_file(layer: QgsVectorLayer) -> TextFile | None:
    provider = layer.dataProvider()
    if layer.providerType() != "delimitedtext" and provider.storageType() != "CSV":
        return None
    chosen = re.search(r"[?&]encoding=([^&]+)", layer.source())
    # A file on a server or in an archive cannot be opened here, and one cell may be too long.
    with contextlib.suppress(OSError, csv.Error):
        text = TextFile.sniff(_path(layer), chosen[1] if chosen else provider.encoding())
        if text.sample():
            return text
    return None
