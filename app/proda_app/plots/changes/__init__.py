"""Of the results: the `volcano`, all `hits`, and one `feature` with its `peptides`.

`courses`, `sites` and `gene_sets` are for the experiments that have them.
"""
