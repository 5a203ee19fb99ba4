"""What is asked of `Results` once a stage is done. The stages know nothing of these modules.

- Of the design: `design_review` looks for mistakes, and `fold_changes` serves data without replicates.
- Of the hits: `clustering`, typical `courses`, `enrichment` in `gene_sets`, and `export` as tables.
- Of the next experiment: the `planner` of replicates.
- Of the methods: their `agreement` on a comparison, and `mock` comparisons with known changes.
- `external` dresses another tool's p-values as hits, so that they can be calibrated too.
"""
