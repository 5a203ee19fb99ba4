"""Results as one table, and tables as TSV."""

import re
from pathlib import Path

import pandas as pd

from proda_core.analysis.hits import Hits
from proda_core.analysis.stages import Results
from proda_core.atomic import write_whole
from proda_core.design.amounts import in_order_of_amount

SEEN_IN = "seen_in_"
# Signs and digits alone, such as ProtRank's "+-" or a gene "-", can call no function and name no cell.
_FORMULA = re.compile(r"'*\s*(?:[=@]|[+-](?![-+\d\s.,]*\Z))")


def name_of_test(results: Results, comparison: int = 0) -> str:
    """The statistical test behind one comparison's p-values, in a few words."""
    return results.method.name_test(results.options, bool(results.comparisons[comparison].joint))


def detections(results: Results) -> pd.DataFrame:
    """In how many samples of each group each tested feature was seen, shape (n_features, n_groups)."""
    seen = results.fitted.features.intensities.notna()
    groups = results.groups[seen.columns]
    return pd.DataFrame(
        {
            group: seen.loc[:, groups == group].sum(axis=1)
            for group in in_order_of_amount(groups.unique())
            if group
        },
        seen.index,
    )


def ranked(hits: Hits, seen: pd.DataFrame) -> pd.DataFrame:
    """One comparison with the `detections` of every group, the smallest p-values first."""
    order = ["pval", "rank"] if "rank" in hits.table else ["pval"]
    return hits.table.join(seen.add_prefix(SEEN_IN), on="name").sort_values(order, kind="stable")


def results_table(results: Results) -> pd.DataFrame:
    """One row per feature and comparison, with the smallest p-values of each comparison first."""
    parts, seen = [], detections(results)
    for index in range(len(results.comparisons)):
        hits = results.hits(index)
        part = ranked(hits, seen).assign(
            fdr_threshold=hits.thresholds.fdr,
            correction=hits.correction,
            method=results.method.name,
            test=name_of_test(results, index),
        )
        part.insert(0, "comparison", hits.comparison.name)
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def to_tsv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. Nothing else changes."""
    table = table.rename(columns=_inert)
    for position, (_, cells) in enumerate(list(table.items())):
        if not pd.api.types.is_numeric_dtype(cells) and any(_inert(c) is not c for c in cells.unique()):
            table.isetitem(position, cells.map(_inert))
    return table.to_csv(sep="\t", index=False, float_format="%.10g", lineterminator="\n").encode()


def write_results(results: Results, folder: str | Path) -> list[Path]:
    """Write results.tsv and settings.json into `folder`, and return the two files."""
    return [
        write_whole(Path(folder, "results.tsv"), to_tsv(results_table(results))),
        write_whole(Path(folder, "settings.json"), results.settings.to_json().encode()),
    ]
