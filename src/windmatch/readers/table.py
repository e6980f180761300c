"""The one table reader: it finds the encoding, separator, header row and decimal mark of any table."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from windmatch import limits
from windmatch.arrays import Floats
from windmatch.errors import InputError, listing, suggest
from windmatch.readers.numbers import decimal_evidence, is_number, parse_number
from windmatch.readers.text import decode, read_bytes

Row = list[str]
NumberedRows = Iterator[tuple[int, Row]]

_SEPARATORS = (",", ";", "\t", "|", " ")
_SPREADSHEET = "xlsx"
_HEADER_WITHIN_ROWS = 500
_DECIMAL_SAMPLE_ROWS = 5000


def column_key(name: str) -> str:
    """A column's name without case, spaces or punctuation, so that 'Speed (m/s)' is speed_ms."""
    return re.sub(r"[\W_]", "", name.casefold())


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text. `lines` holds each row's line in the file, for messages."""

    path: Path
    separator: str
    preamble: list[Row]
    header: Row
    rows: list[Row]
    lines: list[int]

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *names: str) -> int | None:
        """The position of the first of these columns that exists."""
        keys = [column_key(cell) for cell in self.header]
        for key in map(column_key, names):
            if keys.count(key) > 1:
                raise InputError(f"{self.path}: has two columns named '{self.header[keys.index(key)]}'. Rename one.")
            if key in keys:
                return keys.index(key)
        return None

    def position(self, column: str | int) -> int:
        found = column if isinstance(column, int) else self.find(column)
        if found is None:
            raise InputError(f"{self.path}: has no column '{column}'. {suggest(str(column), self.header)}")
        return found

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {message}")

    def text(self, column: str | int, optional: bool = False) -> list[str]:
        if optional and isinstance(column, str) and self.find(column) is None:
            return [""] * len(self)
        at = self.position(column)
        return [row[at] if row[at].isascii() else _plain(row[at]) for row in self.rows]

    def numbers(self, column: str | int, optional: bool = False) -> Floats:
        """A column of numbers. If `optional`, the column or any of its values may be missing, as NaN."""
        values = np.empty(len(self))
        for row, cell in enumerate(self.text(column, optional)):
            value = parse_number(cell, self.decimal) if cell else np.nan
            if value is None or (value != value and not optional):
                name = self.header[self.position(column)]
                problem = f"is '{cell}', which is not a number" if cell else "is empty"
                raise self.error(row, f"{name} {problem}. Correct it or remove the row.")
            values[row] = value
        return values

    def require(self, valid: Iterable[bool], column: str, rule: str) -> None:
        """Refuse the first row that is not valid, saying what its value in `column` must be."""
        for row, is_valid in enumerate(valid):
            if not is_valid:
                raise self.error(row, f"{column} is '{self.rows[row][self.position(column)]}', but {rule}.")

    def take(self, rows: Iterable[int]) -> "Table":
        chosen = list(rows)
        kept, lines = [self.rows[row] for row in chosen], [self.lines[row] for row in chosen]
        return Table(self.path, self.separator, self.preamble, self.header, kept, lines)

    @cached_property
    def decimal(self) -> str:
        sample = self.rows[:: len(self) // _DECIMAL_SAMPLE_ROWS + 1]
        proven, doubtful = decimal_evidence(cell for row in sample for cell in row)
        if proven or doubtful is None:
            return proven or "."
        # Only cells like 1,500 or 1.500: trust the convention that goes with the separator, if there is one.
        if self.separator == ";" and "," in doubtful:
            return ","
        if self.separator == "," or (self.separator != ";" and "." in doubtful):
            return "."
        row = next(index for index, cells in enumerate(self.rows) if doubtful in cells)
        raise self.error(
            row, f"'{doubtful}' could be a decimal or thousands. Save the table without thousands separators."
        )


def read_table(path: str | Path, columns: Sequence[str]) -> Table:
    """Read a table whose header holds these columns, in any spelling and order."""
    wanted = {column_key(name): name for name in columns}

    def complain(nearest: Row) -> str:
        missing = [name for key, name in wanted.items() if key not in map(column_key, nearest)]
        found = f" Found: {listing(filter(None, nearest), 12)}." if nearest else ""
        return f"has no column {', '.join(missing)}. The header must name {', '.join(columns)}.{found}"

    def score(row: Row) -> float:
        return len(wanted.keys() & set(map(column_key, row))) / len(wanted)

    return without_trimmings(find_table(path, score, complain))


def without_trimmings(table: Table) -> Table:
    """Drop a first row that repeats the units in the columns' names, and a last row of totals."""
    units = zip(table.header, table.rows[0], strict=True)
    has_units = all(column_key(name).endswith(column_key(cell)) and not is_number(cell) for name, cell in units)
    has_total = column_key(table.rows[-1][0]) in ("total", "totals", "sum")
    kept = range(has_units, len(table) - has_total)
    return table.take(kept) if kept else table


def _plain(cell: str) -> str:
    """Text that looks the same compares the same, however its accents and spaces were typed."""
    return unicodedata.normalize("NFC", cell).replace("\u00a0", " ")


def find_table(path: str | Path, score: Callable[[Row], float], complain: Callable[[Row], str]) -> Table:
    """Read the table below the row that looks most like its header.

    A row must `score` 1 or more to be the header; otherwise `complain` explains, given the nearest miss.
    """
    path = Path(path)
    best: tuple[float, int, int] = (-1.0, 0, 0)
    choice: tuple[str, Callable[[], NumberedRows], Row] | None = None
    for separator, rows in _ways_to_split(path):
        start = [row for _, row in islice(rows(), _HEADER_WITHIN_ROWS)]
        for index, (row, below) in enumerate(zip(start, [*start[1:], []], strict=False)):
            # A title that mentions the columns must lose to the header, which has data under it.
            rank = (score(row), any(map(is_number, below)) + (len(row) > 1), -index)
            if rank > best:
                best, choice = rank, (separator, rows, row)
    if choice is None:
        raise InputError(f"{path}: is empty. Check the file.")
    separator, rows, header = choice
    if best[0] < 1:
        raise InputError(f"{path}: {complain(header)}")
    return _collect(path, separator, rows(), header_index=-best[2])


def _collect(path: Path, separator: str, rows: NumberedRows, header_index: int) -> Table:
    *preamble, header = [row for _, row in islice(rows, header_index + 1)]
    while not header[-1]:
        header.pop()
    width = len(header)
    table = Table(path, separator, preamble, header, [], [])
    for line, row in rows:
        is_comment = row[0].startswith("#") and not any(map(is_number, row[1:]))
        if is_comment or row[:width] == header:
            continue
        if any(row[width:]):
            raise InputError(
                f"{path}, line {line}: has more cells than the header's {width}. Name every column, and put "
                "quotes around values that hold the separator."
            )
        if len(table.rows) == limits.TABLE_ROWS:
            raise InputError(f"{path}: has more than the limit of {limits.TABLE_ROWS:,} rows. Split it.")
        table.rows.append(row if len(row) == width else (row + [""] * width)[:width])
        table.lines.append(line)
    if not table.rows:
        raise InputError(f"{path}: has a header but no rows. Check the file.")
    return table


def _ways_to_split(path: Path) -> list[tuple[str, Callable[[], NumberedRows]]]:
    """One way for each sheet of a workbook, or for each separator that a text might use."""
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return [(_SPREADSHEET, sheet.__iter__) for sheet in _sheets(content, path)]
    text = decode(content, path)
    if text.count("\n") > 2 * limits.TABLE_ROWS:
        raise InputError(f"{path}: has more than the limit of {limits.TABLE_ROWS:,} rows. Split it.")
    lines = text.split("\n")

    def splitter(separator: str) -> Callable[[], NumberedRows]:
        return lambda: _split(lines, separator, path)

    return [(separator, splitter(separator)) for separator in _SEPARATORS]


def _split(lines: list[str], separator: str, path: Path) -> NumberedRows:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            row = [cell.strip() for cell in cells]
            if any(row):
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Look for an unclosed quote.") from error


def _sheets(content: bytes, path: Path) -> list[list[tuple[int, Row]]]:
    import openpyxl

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > 4 * limits.TABLE_BYTES:
            raise ValueError("it is too large")
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = []
        for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
            sheet.reset_dimensions()
            rows = ([_cell_text(cell) for cell in row] for row in sheet.iter_rows(values_only=True))
            sheets.append([(line, row) for line, row in enumerate(rows, start=1) if any(row)])
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError) as error:
        raise InputError(f"{path}: is not a readable .xlsx workbook ({error}). Save it as CSV.") from error
    return sheets


def _cell_text(value: object) -> str:
    return "" if value is None else str(value).strip()
