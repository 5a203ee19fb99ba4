"""The classic model, which gives the numbers of R's proDA.

`iteration` estimates the hyper-parameters, with `curves` for the dropout curves and `extrapolation` for
speed. `model` fits the features under them and runs the Wald and F tests. `distances` compares samples,
and `single` is `pd_lm`, the fit of one feature.
"""
