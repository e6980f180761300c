"""Lines of text as cells: by the csv module, or many times faster where every line has the same form."""

import csv
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windmatch.errors import InputError

Row = list[str]
NumberedRows = Iterator[tuple[int, Row]]
Cells: TypeAlias = np.ndarray[Any, Any]

_LONGEST_CELL = 64
_NEWLINE, _QUOTE = b'\n"'


def as_cells(texts: Any) -> Cells:
    return np.array(texts, np.dtypes.StringDType())


def split_lines(lines: list[str], separator: str, path: Path, before: int = 0) -> NumberedRows:
    """Trimmed cells with the number of their line, which has `before` others above these. Empty rows are skipped."""
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            row = [cell.strip() for cell in cells]
            if any(row):
                yield before + reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{path}, line {before + reader.line_num}: {error}. Look for an unclosed quote.") from error


def split_even_block(block: bytes, separator: str, width: int, wanted: Collection[int]) -> dict[int, Cells] | None:
    """The wanted columns, as `split_lines` would give them. None unless every line has `width` plain cells."""
    if separator == " ":
        return None
    data = np.frombuffer(block + bytes(_LONGEST_CELL), np.uint8)
    is_end = data == _NEWLINE
    rows, stops = int(np.count_nonzero(is_end)), np.flatnonzero(is_end | (data == ord(separator)))
    if not rows or stops.size % rows or (found := stops.size // rows) < width:
        return None
    ends = stops.reshape(rows, found)
    # Separators may trail after the last column.
    if not is_end[ends[:, -1]].all() or (ends[:, -1] - ends[:, width - 1] != found - width).any():
        return None
    if b'"' in block and not _quotes_wrap_cells(data, stops):
        return None
    columns = {}
    for column in wanted:
        start, end = (ends[:, column - 1] + 1 if column else np.append(0, ends[:-1, -1] + 1)), ends[:, column]
        quoted = data[start] == _QUOTE
        start, length = start + quoted, end - start - 2 * quoted
        if (longest := max(int(length.max()), 1)) > _LONGEST_CELL:
            return None
        letters = sliding_window_view(data, longest)[start] * (np.arange(longest) < length[:, None])
        columns[column] = np.strings.strip(as_cells(letters.view(f"S{longest}").ravel()))
    return columns


def _quotes_wrap_cells(data: Cells, stops: Cells) -> bool:
    """Whether each pair of quotes is exactly one cell, with no separator inside."""
    quotes = np.flatnonzero(data == _QUOTE)
    if quotes.size % 2:
        return False
    cell = np.searchsorted(stops, quotes[::2])
    begins = np.where(cell > 0, stops[cell - 1] + 1, 0)
    return bool((quotes[::2] == begins).all() and (quotes[1::2] + 1 == stops[cell]).all())
