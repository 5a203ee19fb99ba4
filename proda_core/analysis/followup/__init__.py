"""What is asked of `Results` once a stage is done. The stages know nothing of these modules.

- Of the design: `design_review` looks for mistakes, and `fold_changes` serves data without replicates.
- Of the hits: `clustering`, gene set `enrichment`, and `export` as one table.
- Of the methods: their `agreement` on a comparison, and `mock` comparisons with known changes.
- `external` dresses another tool's p-values as hits, so that they can be calibrated too.
"""
