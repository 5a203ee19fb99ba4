"""Finding the header among titles, blank rows and annotation rows."""

import re
from dataclasses import dataclass

from proda_core.errors import InputError
from proda_core.tables.files.numbers import is_missing, is_number
from proda_core.tables.names import name_key
from proda_core.tables.notes import Notes, counted

_FIRST_HEADINGS = re.compile(
    r"(sample|protein|gene|run|file|raw|source)(name|id|file|group)?s?|name|id|accession"
)
_GROUP_ROWS = ("group", "groups", "condition", "conditions", "label", "class", "treatment", "batch")
_UNTITLED = re.compile(r"|X(\.\d+)?|Unnamed: \d+|\.\.\.\d+", re.I)  # a blank, also after R or pandas
_PERSEUS_TAG = re.compile(r"#!\{(.*?)\}(.*)", re.S)


@dataclass(frozen=True)
class Heading:
    """The header, the rows that annotate it, the rows below, and how many rows precede those."""

    header: list[str]
    annotations: dict[str, list[str]]
    top: list[list[str]]
    n_rows_above: int


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_comment(row: list[str]) -> bool:
    # "# PSMs" and "#Protein" head columns; "# exported today" does not.
    return row[0].startswith("#") and _filled(row) == 1


def _lacks_corner(header: list[str], body: list[list[str]]) -> bool:
    """R's write.table gives the row names no heading, so the header is one cell short."""
    return (
        bool(body)
        and all(header)
        and all(len(row) == len(header) + 1 for row in body)
        and any(row[-1] for row in body)
        and not _FIRST_HEADINGS.fullmatch(name_key(body[0][0]))
    )


def _header_row(rows: list[list[str]]) -> int:
    used = [i for i, row in enumerate(rows) if any(row) and not _is_comment(row)]
    if not used:
        return next(i for i, row in enumerate(rows) if any(row))
    widest = max(_filled(rows[i]) for i in used)
    left = min(next(j for j, cell in enumerate(rows[i]) if cell) for i in used)
    # The corner is not counted: it is often blank in a header, and it is where a title stands.
    beside = {i: _filled(rows[i][left + 1 :]) for i in used}
    for place, i in enumerate(used[:-1]):
        below = rows[used[place + 1]]
        body = [rows[j] for j in used[place + 1 :]]
        if used[place + 1] == i + 1 and len(rows[i]) > 1 and _lacks_corner(rows[i], body):
            return i
        if beside[i] < 0.5 * (widest - 1):
            continue
        below_is_text = not any(is_number(cell) or cell.startswith("#!") for cell in below)
        if not (below_is_text and beside[used[place + 1]] > beside[i]) or _heads_table(rows[i], left):
            return i
    return used[0] if len(used) == 1 or beside[used[-1]] <= beside[used[0]] else used[-1]


def _heads_table(row: list[str], left: int) -> bool:
    return len(row) > left and _FIRST_HEADINGS.fullmatch(name_key(row[left])) is not None


def _annotation(row: list[str], body: list[list[str]]) -> tuple[str, list[str]] | None:
    for j, cell in enumerate(row):
        if tag := _PERSEUS_TAG.match(cell):
            return "#!" + tag[1], [*row[:j], tag[2].strip(), *row[j + 1 :]]
    words = [j for j, cell in enumerate(row) if j and not is_number(cell) and not is_missing(cell)]
    above_numbers = words and all(any(is_number(other[j]) for other in body) for j in words[:3])
    if name_key(row[0]) in _GROUP_ROWS and above_numbers:
        return row[0], ["", *row[1:]]
    return None


def _spread_right(cells: list[str]) -> list[str]:
    """Each blank takes the title to its left."""
    spread = [""]
    for cell in cells:
        spread.append(cell or spread[-1])
    return spread[1:]


def _block_heading(rows: list[list[str]]) -> Heading | None:
    """Progenesis's three rows: a title over each block of columns, a condition over its runs, the header."""
    titles = ("normalizedabundance", "normalisedabundance", "rawabundance")
    used = [i for i, row in enumerate(rows[:12]) if any(row)]
    for place, i in enumerate(used):
        start = next((j for j, cell in enumerate(rows[i]) if name_key(cell) in titles), 0)
        if not start or not all(map(_UNTITLED.fullmatch, rows[i][1:start])):
            continue
        at = next((k for k in used[place + 1 : place + 3] if any(rows[k][:start])), None)
        if at is None or any(is_number(cell) for cell in rows[at][1:start]):
            return None
        width = len(rows[at])
        padded = [(row + [""] * width)[:width] for row in rows]
        blocks = ["" if _UNTITLED.fullmatch(cell) else cell for cell in padded[i]]
        annotations = {"#!Block": _spread_right(blocks)}
        if at != used[place + 1]:
            conditions = ["" if is_missing(cell) else cell for cell in padded[used[place + 1]]]
            annotations["condition"] = _spread_right(conditions)
        return Heading(rows[at], annotations, [row for row in padded[at + 1 :] if any(row)], at + 1)
    return None


def find_heading(name: str, rows: list[list[str]], notes: Notes) -> Heading:
    """Split the first rows of a file into title, header, annotation rows and data."""
    rows = [[cell.strip() for cell in row] or [""] for row in rows]
    if not any(map(any, rows)):
        raise InputError(f"{name} is empty. Choose the file that holds the table.")
    if heading := _block_heading(rows):
        return heading
    at = _header_row(rows)
    if n_titles := sum(map(any, rows[:at])):
        notes.notice(f"Skipped {counted(n_titles, 'line')} above the header.")
    header = rows[at]
    body = [row for row in rows[at + 1 :] if any(row)]
    if _lacks_corner(header, body):
        header = ["", *header]
    width = len(header)
    padded = [(row + [""] * width)[:width] for row in rows]
    annotations: dict[str, list[str]] = {}
    start = at + 1
    for i in range(at + 1, len(rows)):
        if any(rows[i]):
            if (found := _annotation(padded[i], padded[i + 1 :])) is None:
                break
            annotations[found[0]], start = found[1], i + 1
    typed = [re.fullmatch(r"([TNCM]): (.+)", cell) for cell in header]
    if "#!Type" not in annotations and any(match and match[1] == "T" for match in typed):
        # Perseus writes the types into the header when a matrix is copied out of it.
        annotations["#!Type"] = [match[1] if match else "E" for match in typed]
        header = [match[2] if match else cell for match, cell in zip(typed, header, strict=True)]
    return Heading(header, annotations, [row for row in padded[start:] if any(row)], start)
