"""How large an input may be."""

import math

from proda_core.errors import InputError

MAX_FILE_BYTES = 20 * 10**9
MAX_UNPACKED_BYTES = 40 * 10**9
MAX_CELLS = 400_000_000  # features × samples; 3.2 GB as doubles
MAX_COLUMNS = 200_000
MAX_LINE_CHARACTERS = 32_000_000
# Real tables pack 3 to 30 times. The ratio lets a runaway archive be refused long before it is unpacked.
MAX_PACKING_RATIO = 500
# A workbook cannot be streamed: each sheet is held whole, as Python objects.
MAX_WORKBOOK_BYTES = 2 * 10**9
MAX_WORKBOOK_CELLS = 50_000_000
# The bytes that one analysis may take. A shared server sets this for its whole process.
MAX_MEMORY: float = math.inf
# What an analysis takes at its peak, in bytes: for a value, for a feature's names, for a feature's result in
# one comparison, and for a cell that is held as text.
_VALUE_BYTES, _ROW_BYTES, _RESULT_BYTES, TEXT_BYTES = 40, 1000, 500, 120


def check_memory(name: str, n_bytes: float) -> None:
    """Refuse work that would take more than a visitor's share of a server's memory."""
    if n_bytes > MAX_MEMORY:
        raise InputError(
            f"{name} needs more than the {MAX_MEMORY / 1e9:g} GB of memory that this server gives each "
            "visitor. Use a smaller table or fewer comparisons, or the desktop app."
        )


def analysis_bytes(n_features: int, n_samples: int, n_comparisons: int = 0) -> int:
    """Roughly the most memory that an analysis takes. Each sample is also compared with each other."""
    each_feature = _ROW_BYTES + n_samples * _VALUE_BYTES + n_comparisons * _RESULT_BYTES
    return n_features * each_feature + n_samples**2 * _VALUE_BYTES


def check_bytes(name: str, size: int, limit: int, state: str = "") -> None:
    """Refuse a file of `size` bytes if that is above `limit`."""
    if size > limit:
        raise InputError(
            f"{name} is too large{state}: the limit is {limit / 1e9:g} GB. "
            "Export it as tab-separated text with fewer columns, or use the search engine's protein table."
        )


def check_unpacked(name: str, unpacked: int, packed: int) -> None:
    """Refuse an archive of which `packed` bytes give `unpacked` bytes, if that is beyond reason."""
    check_bytes(name, unpacked, MAX_UNPACKED_BYTES, " once unpacked")
    if unpacked > max(MAX_PACKING_RATIO * packed, 50_000_000):
        raise InputError(
            f"{name} unpacks to more than {MAX_PACKING_RATIO} times its size, which no real table does. "
            "If you trust it, unpack it yourself and open the result."
        )


def check_cells(name: str, n_rows: int, n_columns: int, limit: int | None = None) -> None:
    """Refuse a table that would not fit in memory. One with a `limit` of its own is held as text."""
    _check_count(name, n_rows, n_columns, limit or MAX_CELLS)
    check_memory(name, n_rows * (n_columns * TEXT_BYTES if limit else _ROW_BYTES + n_columns * _VALUE_BYTES))


def check_rows(name: str, n_rows: int) -> None:
    """For a file that is read in blocks."""
    _check_count(name, n_rows, 1, MAX_CELLS)


def _check_count(name: str, n_rows: int, n_columns: int, limit: int) -> None:
    if n_rows * n_columns > limit:
        raise InputError(
            f"{name} has at least {n_rows:,} × {n_columns:,} cells, and the limit is {limit:,}. "
            "Read it at protein level, choose fewer samples, or delete rows and columns that are not needed."
        )
