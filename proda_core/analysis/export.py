"""Results as files."""

from pathlib import Path

import pandas as pd

from proda_core.analysis.stages import Results


def results_table(results: Results) -> pd.DataFrame:
    """One row per feature and comparison, with the smallest p-values of each comparison first."""
    parts = []
    for index in range(len(results.comparisons)):
        hits = results.hits(index)
        part = hits.table.sort_values("pval", kind="stable")
        part.insert(0, "comparison", hits.comparison.name)
        parts.append(part.assign(fdr_threshold=hits.thresholds.fdr, correction=hits.correction))
    return pd.concat(parts, ignore_index=True)


def to_tsv(table: pd.DataFrame) -> bytes:
    return table.to_csv(sep="\t", index=False, float_format="%.10g", lineterminator="\n").encode()


def write_results(results: Results, folder: Path) -> list[Path]:
    """Write the results and the settings behind them into `folder`, and return the files."""
    contents = {
        folder / "results.tsv": to_tsv(results_table(results)),
        folder / "settings.json": results.settings.to_json().encode(),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        path.write_bytes(content)
    return list(contents)
