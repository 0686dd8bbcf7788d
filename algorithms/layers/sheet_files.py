"""A text file or workbook as it is on disk, to compare with what QGIS made of it."""

from __future__ import annotations

import codecs
import csv
import itertools
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = ";\t,|"
_SAMPLE_ROWS = 2000
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def is_utf16(path: Path) -> bool:
    """Without a byte-order mark, its zero bytes give it away."""
    if path.suffix.lower() not in _SUFFIXES or not path.is_file():
        return False
    with path.open("rb") as file:
        opening = file.read(40)
    return opening.startswith(_UTF16_MARKS) or opening.count(0) > len(opening) / 3


def counts_days_from_1904(path: Path) -> bool:
    """Workbooks from older Macs do, and GDAL takes no notice."""
    try:
        with zipfile.ZipFile(path) as workbook:
            return bool(re.search(rb"date1904=.(1|true)", workbook.read("xl/workbook.xml")))
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    delimiter: str

    @classmethod
    def sniff(cls, path: Path, encoding: str) -> TextFile:
        """`encoding` is the layer's, and holds unless the file shows another."""
        with path.open("rb") as file:
            opening = file.read(2)
        if is_utf16(path):
            unmarked = "utf-16-le" if opening[0] else "utf-16-be"
            encoding = "utf-16" if opening in _UTF16_MARKS else unmarked
        elif not _is_known(encoding) or codecs.lookup(encoding).name == "utf-8":
            encoding = "utf-8-sig"
        return max((cls(path, encoding, each) for each in _DELIMITERS), key=cls._regularity)

    def rows(self) -> Iterator[list[str]]:
        """The rows that hold anything, without Excel's `sep=` line."""
        with self.path.open(encoding=self.encoding, errors="replace", newline="") as file:
            lines = (line.replace("\0", "") for line in file if not re.match(r'"?sep=', line))
            for row in csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True):
                if any(map(str.strip, row)):
                    yield row

    def sample(self) -> list[list[str]]:
        return list(itertools.islice(self.rows(), _SAMPLE_ROWS))

    def _regularity(self) -> int:
        """How many rows have the commonest width. Of equals, a comma loses: it may be decimal."""
        try:
            widths = Counter(len(row) for row in self.sample() if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)


def _is_known(encoding: str) -> bool:
    try:
        codecs.lookup(encoding)
    except LookupError:
        return False
    return True
