"""The Test step: `step` links the `live_plots`, the `hit_table`, the `feature_card` and the `gene_sets`."""
