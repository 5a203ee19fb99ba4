"""How large an input may be."""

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
    """Refuse a table that would not fit in memory."""
    limit = limit or MAX_CELLS
    if n_rows * n_columns > limit:
        raise InputError(
            f"{name} has at least {n_rows:,} × {n_columns:,} cells, and the limit is {limit:,}. "
            "Read it at protein level, choose fewer samples, or delete rows and columns that are not needed."
        )
