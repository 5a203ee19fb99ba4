"""Are the hits unusually many in some gene sets?"""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from charset_normalizer import from_bytes
from scipy import stats

from proda_core.analysis.hits import Hits
from proda_core.calibration import adjust_pvalues
from proda_core.errors import InputError, listing

GeneSets = Mapping[str, tuple[str, ...]]

SMALLEST_SET, LARGEST_SET = 3, 500  # members among the tested proteins
_LARGEST_FILE = 200_000_000


def read_gene_sets(path: str | Path) -> GeneSets:
    """Read a GMT file: on each line a set's name, a description, and its members, separated by tabs."""
    path = Path(path)
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path.name} is larger than {_LARGEST_FILE // 10**6} MB. Is it a GMT file?")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path.name} cannot be opened: {error.strerror}.") from error
    try:
        text = content.decode("utf-8-sig")
    except UnicodeError:
        text = str(from_bytes(content).best() or "")
    sets: dict[str, tuple[str, ...]] = {}
    for line in text.splitlines():
        name, *rest = (cell.strip().strip('"') for cell in line.split("\t"))
        if name and (members := [member for member in rest[1:] if member]):
            sets[name] = tuple(dict.fromkeys([*sets.get(name, ()), *members]))
    if not sets:
        raise InputError(
            f"{path.name} is not a GMT file. Each line needs a name, a description and the genes, with tabs "
            "between."
        )
    return sets


def enrich(hits: Hits, gene_sets: GeneSets) -> pd.DataFrame:
    """Test each set for more hits than chance, in each direction, against the tested proteins.

    A protein belongs to a set if any of its gene names or accessions does, in any letter case. Peptides,
    sites and isoforms of one gene count once. Returns a row per set and direction, the best first, with
    hypergeometric p-values adjusted by Benjamini-Hochberg.
    """
    tested = hits.informative
    ids = tested.get("protein", tested["name"]).astype(str)
    genes = tested.get("gene", ids).fillna("").astype(str)
    units = genes.where(genes != "", ids)
    unit_of: dict[str, set[str]] = {}
    for unit, accessions in zip(units, ids, strict=True):
        for alias in filter(None, re.split(r"[;|]\s*", f"{unit};{accessions}".casefold())):
            unit_of.setdefault(alias, set()).add(unit)
    members = {
        name: set().union(*(unit_of.get(gene.casefold(), ()) for gene in given))
        for name, given in gene_sets.items()
    }
    members = {name: found for name, found in members.items() if SMALLEST_SET <= len(found) <= LARGEST_SET}
    if not members:
        theirs = next(iter(gene_sets.values()), ())
        raise InputError(
            f"No gene set has between {SMALLEST_SET} and {LARGEST_SET} of the tested proteins. The sets name "
            f"genes like {listing(theirs[:3])}, and your table like {listing(units.head(3))}. Use sets of "
            "gene symbols or accessions for your species."
        )
    rows, comparison = [], hits.comparison
    for direction, among in (1, comparison.up), (-1, comparison.down), (0, "differs"):
        if drawn := set(units[tested["significant"] & (tested["direction"] == direction)]):
            for name, found in members.items():
                both = sorted(found & drawn)
                rows.append((name, among, direction, len(both), len(found), len(drawn), " ".join(both)))
    table = pd.DataFrame(rows, columns=["set", "among", "direction", "n_hits", "n_tested", "n_drawn", "hits"])
    n_units = units.nunique()
    counts = table[["n_hits", "n_tested", "n_drawn"]].to_numpy(dtype=int).T
    table.insert(5, "expected", counts[1] * counts[2] / n_units)
    table.insert(6, "pval", stats.hypergeom.sf(counts[0] - 1, n_units, counts[1], counts[2]))
    table.insert(7, "adj_pval", adjust_pvalues(table["pval"]))
    return table.drop(columns="n_drawn").sort_values("pval", kind="stable", ignore_index=True)
