"""The results as a formatted Excel workbook. Every cell is written by its type, so text stays text."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

import pandas as pd
import xlsxwriter

from proda_app import wording
from proda_app.exports import account
from proda_app.exports.account import Outcome
from proda_core import InputError
from proda_core.analysis import Results, plan_replicates
from proda_core.analysis.followup.export import SEEN_IN, detections, ranked
from proda_core.analysis.project import Project
from proda_core.progress import Progress, portion

_MOST_ROWS, _MOST_COLUMNS, _MOST_INTENSITIES = 1_048_000, 16_000, 2_000_000
_TITLES = {
    "name": "Id",
    "gene": "Gene",
    "significant": "Hit",
    "tier": "Tier",
    "site_diff": "Site: log2 fold change",
    "protein_diff": "Its protein: log2 fold change",
    "diff": "log2 fold change",
    "ci_low": "95% interval from",
    "ci_high": "95% interval to",
    "pval": "p-value",
    "adj_pval": "Adjusted p-value",
}
_LATER_TITLES = {
    "plain_pval": "Plain test: p-value",
    "plain_adj_pval": "Plain test: adjusted p-value",
    "one_group_only": "Seen on one side only",
    "one_peptide": "Rests on one peptide",
    "aberrant_peptides": "Peptides that disagree",
    "reason": "Why not tested",
    "description": "Description",
    "avg_abundance": "Mean log2 intensity",
    "site_pval": "Site: p-value",
    "protein_pval": "Its protein: p-value",
    "protein_id": "Its protein: id",
}
_SAID_ALREADY = ("caveat", "n_obs", "n_obs_first", "n_first", "n_obs_second", "n_second")
_SET_TITLES = {
    "comparison": "Comparison",
    "set": "Gene set",
    "among": "Among hits",
    "n_hits": "Hits in the set",
    "n_tested": "Tested in the set",
    "expected": "Expected by chance",
    "pval": "p-value",
    "adj_pval": "Adjusted p-value",
    "hits": "The hits",
}
_RANKING_TITLES = {
    "comparison": "Comparison",
    "set": "Gene set",
    "leans": "Its proteins lean",
    "n_tested": "Tested in the set",
    "mean_diff": "Mean log2 fold change",
    "correlation": "Correlation allowed for",
    "pval": "p-value",
    "adj_pval": "Adjusted p-value",
    "leading": "Leading proteins",
}


def workbook(
    project: Project, outcomes: Sequence[Outcome] | None = None, progress: Progress | None = None
) -> bytes:
    results, outcomes = project.results, outcomes or account.outcomes(project)
    report, stream = portion(progress, 0, 1), BytesIO()
    with xlsxwriter.Workbook(stream, {"constant_memory": True}) as excel:
        excel.set_properties({"created": datetime(1980, 1, 1)})  # the same results give the same bytes
        book = _Book(excel)
        names = [_sheet_name(number, one.hits.comparison.name) for number, one in enumerate(outcomes, 1)]
        notes = [f"{results.table.source}: {results.fitted.summary}", *account.general_warnings(results)]
        book.add("Summary", _summary(results, outcomes, names), notes, wrap=True)
        seen = detections(results)
        for done, (name, outcome) in enumerate(zip(names, outcomes, strict=True)):
            report(done / (len(names) + 1), "Writing the workbook")
            book.add(name, _comparison(results, outcome, seen), _heading(results, outcome), frozen=1)
        report(len(names) / (len(names) + 1), "Writing the workbook")
        enriched = [
            o.enriched.assign(comparison=o.hits.comparison.name) for o in outcomes if o.enriched is not None
        ]
        if enriched:
            note = "Hypergeometric test against the tested proteins, adjusted by Benjamini-Hochberg."
            book.add("Gene sets", pd.concat(enriched)[list(_SET_TITLES)].rename(columns=_SET_TITLES), [note])
        if leaning := [
            o.ranked_sets.assign(comparison=o.hits.comparison.name)
            for o in outcomes
            if o.ranked_sets is not None
        ]:
            note = "A test on the whole ranking that allows for correlation, adjusted by Benjamini-Hochberg."
            book.add(
                "Gene sets by ranking",
                pd.concat(leaning)[list(_RANKING_TITLES)].rename(columns=_RANKING_TITLES),
                [note],
            )
        if results.settings.planning:
            plan = plan_replicates(results)
            shares = plan.shares.rename(columns=lambda name: name.replace("_", " ").capitalize())
            book.add("Next experiment", shares, [plan.answer, wording.plan_assumptions(plan)])
        _add_inputs(book, results)
    return stream.getvalue()


def _sheet_name(number: int, comparison: str) -> str:
    """The number keeps apart names that Excel's 31 letters would make alike."""
    name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", f"{number} {comparison}")
    return name.encode("utf-16-le")[:62].decode("utf-16-le", "ignore").rstrip("' ")


def _summary(results: Results, outcomes: Sequence[Outcome], sheets: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Sheet": sheet,
            "Question": wording.question(outcome.hits.comparison, results),
            "Tested": outcome.hits.n_tested,
            "Hits": outcome.hits.n_hits,
            "Of which": wording.hit_summary(outcome.hits),
            "Second tier": outcome.hits.n_second_tier if outcome.hits.is_calibrated else "",
            "Method": results.method.name,
            "Test": outcome.test,
            "Correction": outcome.hits.correction,
            "FDR": wording.percent(outcome.hits.thresholds.fdr),
            "Calibration": f"{outcome.grade}. {outcome.reasons}",
            "Warnings": " ".join(outcome.warnings),
        }
        for sheet, outcome in zip(sheets, outcomes, strict=True)
    )


def _heading(results: Results, outcome: Outcome) -> list[str]:
    hits = outcome.hits
    sign = (
        f" A positive log2 fold change means {hits.comparison.up}."
        if hits.table["diff"].notna().any()
        else ""
    )
    rule = f"Hits at {wording.percent(hits.thresholds.fdr)} FDR. Calibration: {outcome.grade}."
    return [
        f"{hits.comparison.question}{sign}",
        " ".join(
            [
                f"{results.method.name}, {outcome.test}. Correction: {hits.correction}. {rule}",
                *outcome.warnings,
                *filter(None, [wording.second_tier(hits)]),
            ]
        ),
    ]


def _comparison(results: Results, outcome: Outcome, seen: pd.DataFrame) -> pd.DataFrame:
    table, sizes = ranked(outcome.hits, seen), results.groups.value_counts()
    counts = {f"{SEEN_IN}{group}": f"Seen in {group} (of {sizes[group]})" for group in seen}
    titles = {name: title for name, title in (_TITLES | counts | _LATER_TITLES).items() if name in table}
    if outcome.hits.comparison.against_protein:
        titles["diff"] = "Difference"
    rest = [name for name in table if name not in titles and name not in _SAID_ALREADY]
    if "tier" in table:
        table["tier"] = table["tier"].map({0: "", 1: "first", 2: "second"})
    return table[[*titles, *rest]].rename(columns=titles)


def _add_inputs(book: "_Book", results: Results) -> None:
    features = results.fitted.features
    if features.intensities.size <= _MOST_INTENSITIES and features.intensities.shape[1] <= _MOST_COLUMNS:
        labels = features.labels.filter(["gene"]).rename(columns=_TITLES)
        sheets = {
            "Intensities": (
                features.intensities,
                "log2 values after normalisation, as the plots show them. An empty cell is a gap.",
            ),
            "Standard errors": (
                results.fitted.details.get("standard_errors"),
                "Of the intensities, in log2 units: how precisely the peptides measure each value.",
            ),
        }
        for name, (values, note) in sheets.items():
            if values is not None:
                rows = pd.concat([labels, values], axis=1).reset_index(names="Id", allow_duplicates=True)
                book.add(name, rows, [note], frozen=1)
    book.add("Samples", results.run_table.reset_index(names="Sample", allow_duplicates=True))
    choices = [*account.choices_made(results), *(("Versions", *row) for row in account.versions(results))]
    book.add("Settings", pd.DataFrame(choices, columns=["Step", "Setting", "Value"]), wrap=True)
    dropped = pd.DataFrame(account.dropped(results), columns=["What", "How many", "Why"])
    first = "What took no part in the analysis." if len(dropped) else "Nothing was dropped."
    book.add("Dropped", dropped, [first, *account.notices(results)], wrap=True)


class _Book:
    def __init__(self, excel: Any) -> None:
        self._excel = excel
        looks: Mapping[str, dict[str, Any]] = {
            "title": {"bold": True},
            "head": {
                "bold": True,
                "font_color": "white",
                "bg_color": "#14507a",
                "text_wrap": True,
                "valign": "top",
            },
            "text": {"num_format": "@"},  # it then stays text when the cell is edited, too
            "wrapped": {"num_format": "@", "text_wrap": True, "valign": "top"},
            "whole": {"num_format": "0", "valign": "top"},
            "number": {"num_format": "0.00"},
            "p": {"num_format": "[<0.001]0.00E+00;0.0000"},
            "hit": {"bg_color": "#fdf0d0"},
        }
        self._looks = {name: excel.add_format(look) for name, look in looks.items()}

    def add(
        self,
        name: str,
        table: pd.DataFrame,
        notes: Sequence[str] = (),
        *,
        frozen: int = 0,
        wrap: bool = False,
    ) -> None:
        """A sheet with `notes`, a blank row, and the table with a filter on each column."""
        if len(table) > _MOST_ROWS or table.shape[1] > _MOST_COLUMNS:
            raise InputError(f"The table {name!r} is too large for Excel. Use the TSV file instead.")
        sheet, top = self._excel.add_worksheet(name), len(notes) + bool(notes)
        for row, note in enumerate(notes):
            _write_text(sheet, row, 0, note, None if row else self._looks["title"])
        sheet.set_row(top, 32)
        looks = []
        for column, (title, cells) in enumerate(table.items()):
            kind = _kind(title, cells)
            longest = max(map(len, map(str, cells.head(200))), default=0) if kind == "text" else 0
            sheet.set_column(
                column, column, min(max(12, longest + 2, len(title) / 2 + 6), 60 if wrap else 32)
            )
            _write_text(sheet, top, column, title, self._looks["head"])
            looks.append(self._looks["wrapped" if wrap and kind == "text" else kind])
        for row, values in enumerate(table.to_numpy(dtype=object).tolist(), top + 1):
            for column, value in enumerate(values):
                _write(sheet, row, column, value, looks[column])
        last = top + len(table)
        if not wrap:
            sheet.freeze_panes(top + 1, frozen)
            sheet.autofilter(top, 0, last, table.shape[1] - 1)
        if list(table).count("Hit") == 1:
            hit = xlsxwriter.utility.xl_rowcol_to_cell(top + 1, list(table).index("Hit"), col_abs=True)
            rule = {"type": "formula", "criteria": f'={hit}="yes"', "format": self._looks["hit"]}
            sheet.conditional_format(top + 1, 0, last, table.shape[1] - 1, rule)


def _kind(title: str, cells: pd.Series) -> str:
    if cells.dtype.kind == "f":
        return "p" if re.search(r"p-value|pval|^fdr$", title) else "number"
    return "whole" if cells.dtype.kind in "iu" else "text"


def _write(sheet: Any, row: int, column: int, value: Any, look: Any) -> None:
    if isinstance(value, str):
        _write_text(sheet, row, column, value, look)
    elif isinstance(value, bool):
        sheet.write_string(row, column, "yes" if value else "no", look)
    elif value is not None and value is not pd.NA:
        if math.isfinite(value):
            sheet.write_number(row, column, value, look)
        elif math.isinf(value):
            sheet.write_string(row, column, str(value))


def _write_text(sheet: Any, row: int, column: int, words: str, look: Any) -> None:
    if words.startswith("<r>") and words.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, words[0], words[1], words[2:32_000])
    elif words:
        sheet.write_string(row, column, words, look)
