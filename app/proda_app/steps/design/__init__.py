"""The Design step: `step`, with `controls` for the roles and `cards` for samples and comparisons."""
