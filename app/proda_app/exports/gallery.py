"""Every figure of an analysis, drawn once for the report and the folder of figures."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from proda_app.exports.account import Outcome
from proda_app.plots import calibration
from proda_app.plots.background import background_figures
from proda_app.plots.design import design_figures
from proda_app.plots.drawing.printing import figure_files
from proda_app.plots.drawing.style import Figure, group_colors
from proda_app.plots.feature import feature_figure
from proda_app.plots.fit import fit_pages
from proda_app.plots.gene_sets import enrichment_figure, ranking_figure
from proda_app.plots.hits import overlap_figure, result_figures
from proda_app.plots.planner import plan_figures
from proda_app.plots.quality import quality_figures
from proda_app.plots.volcano import scatters
from proda_core.analysis import Results, plan_replicates
from proda_core.progress import Progress, portion

QUALITY, DESIGN, FIT, ALL_COMPARISONS, PLAN = "quality", "design", "fit", "comparisons", "plan"
IN_FULL, WITH_VOLCANO = 3, 12  # the comparisons that a brief gallery shows so


@dataclass(frozen=True, eq=False)
class Printed:
    """A figure's words and files. `topic` is one of the five above, or the index of a comparison."""

    topic: str | int
    title: str
    look_for: str
    verdict: str
    path: str  # without its ending
    files: dict[str, bytes]


def file_name(words: str) -> str:
    """Letters and digits only, so that it is a name on any system."""
    return "-".join(re.findall(r"[^\W_]+", words.casefold()))[:60].strip("-") or "figure"


def gallery(
    results: Results,
    outcomes: Sequence[Outcome],
    formats: Iterable[str],
    *,
    brief: bool = False,
    progress: Progress | None = None,
) -> list[Printed]:
    """The figures of every stage that `results` has. With `brief`, later comparisons get fewer."""
    topics: list[tuple[str | int, str, Callable[[], list[Figure]]]] = [
        (QUALITY, "1-quality", partial(quality_figures, results))
    ]
    if results.has("experiment"):
        topics.append((DESIGN, "2-design", partial(design_figures, results)))
    if results.has("fitted"):
        topics.append((FIT, "3-fit", lambda: [one for make in fit_pages(results).values() for one in make()]))
    if results.has("fitted") and results.settings.planning:
        topics.append((PLAN, "next-experiment", lambda: plan_figures(plan_replicates(results))))
    if outcomes:
        topics.append((ALL_COMPARISONS, "4-all-comparisons", partial(_across, results)))
    for index, outcome in enumerate(outcomes[:WITH_VOLCANO] if brief else outcomes):
        make = _volcano if brief and index >= IN_FULL else _of_comparison
        folder = f"{5 + index}-{file_name(outcome.hits.comparison.name)}"
        topics.append((index, folder, partial(make, results, outcome, index)))
    printed, formats = [], tuple(formats)
    for done, (topic, folder, draw) in enumerate(topics):
        report, figures = portion(progress, done / len(topics), (done + 1) / len(topics)), draw()
        for number, (title, look_for, verdict, plot) in enumerate(figures):
            report(number / len(figures), "Drawing the figures")
            name = "volcano" if isinstance(topic, int) and not number else file_name(title)
            path = f"{folder}/{number + 1}-{name}"
            printed.append(Printed(topic, title, look_for, verdict, path, figure_files(plot, formats)))
    return printed


def _across(results: Results) -> list[Figure]:
    figures, changes = [overlap_figure(results)], calibration.fold_changes_of(results)
    if any(values.notna().any() for values in changes.values()):
        figures.append(calibration.fold_change_figure(changes, results.settings.thresholds.cutoff))
    return [figure for figure in figures if figure]


def _volcano(results: Results, outcome: Outcome, _: int) -> list[Figure]:
    colors, plots = group_colors(results.groups), list(scatters(outcome.hits).values())
    return [Figure(one.title, one.look_for, "", one.plot(outcome.hits, colors)) for one in plots[:1]]


def _of_comparison(results: Results, outcome: Outcome, index: int) -> list[Figure]:
    hits, figures = outcome.hits, result_figures(results, index)
    if hits.n_hits:
        best = feature_figure(results, hits, hits.table["pval"][hits.table["significant"]].idxmin())
        figures.append(best._replace(title=f"The strongest hit: {best.title}"))
    if outcome.enriched is not None:
        figures.append(enrichment_figure(outcome.enriched, hits.thresholds.fdr))
    if outcome.ranked_sets is not None:
        figures.append(ranking_figure(outcome.ranked_sets, hits.thresholds.fdr))
    if outcome.verdict:
        evidence = calibration.Evidence(hits, outcome.estimates)
        figures += [
            *background_figures(hits),
            *calibration.curve_figures(evidence),
            *calibration.estimator_figures(evidence),
        ]
    return figures
