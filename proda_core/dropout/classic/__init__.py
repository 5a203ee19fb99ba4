"""The classic model, which gives the numbers of R's proDA.

`iteration` estimates the hyper-parameters, the dropout `curves` among them. `model` fits the features under
those, takes their variances from `uncertainty`, and runs the Wald and F tests. `distances` compares samples
or features, and `single` is `pd_lm`, the fit of one feature.
"""
