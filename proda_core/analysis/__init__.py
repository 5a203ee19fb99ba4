"""A whole analysis: `Settings` → `run` → `Results`.

`stages` turns `settings` into results: `preparation` of the values, the `experiment` from the `sample_table`,
its `comparisons`, and the fit and tests of one of the `methods`. `sites` sets sites against their proteins,
and `hits` applies the thresholds.
`group_names` stops at groups such as ctrl and CTRL.
`followup` holds what is asked of finished results, and `project` saves them with their `provenance`.
"""

from proda_core.analysis.comparisons import Comparison
from proda_core.analysis.followup.courses import typical_courses
from proda_core.analysis.followup.export import results_table, to_tsv, write_results
from proda_core.analysis.followup.external import ExternalPvalues, read_pvalues
from proda_core.analysis.followup.gene_sets import annotation_sets, rank_gene_sets, read_gene_sets
from proda_core.analysis.followup.planner import plan_replicates
from proda_core.analysis.hits import Hits, is_informative
from proda_core.analysis.methods import METHODS, Fitted, Method, Option, find_method, resolve_options
from proda_core.analysis.presentation import Presentation
from proda_core.analysis.project import Project, open_project, save_project
from proda_core.analysis.settings import (
    ComparisonChoices,
    DesignChoices,
    GroupComparison,
    ModelChoices,
    Normalization,
    Planning,
    Reading,
    SampleSheet,
    Settings,
    Thresholds,
)
from proda_core.analysis.stages import Results, Stage, load, run

__all__ = [
    "METHODS",
    "Comparison",
    "ComparisonChoices",
    "DesignChoices",
    "ExternalPvalues",
    "Fitted",
    "GroupComparison",
    "Hits",
    "Method",
    "ModelChoices",
    "Normalization",
    "Option",
    "Planning",
    "Presentation",
    "Project",
    "Reading",
    "Results",
    "SampleSheet",
    "Settings",
    "Stage",
    "Thresholds",
    "annotation_sets",
    "find_method",
    "is_informative",
    "load",
    "open_project",
    "plan_replicates",
    "rank_gene_sets",
    "read_gene_sets",
    "read_pvalues",
    "resolve_options",
    "results_table",
    "run",
    "save_project",
    "to_tsv",
    "typical_courses",
    "write_results",
]
