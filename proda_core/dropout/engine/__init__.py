"""What both dropout models are built from.

`cells` sums the data up by groups of replicates. `likelihood` scores them under the `probit` dropout curves
and the `priors`, whose values `hyper` holds. `modes` finds each feature's best fit, and `restriction`
confines a fit to a null hypothesis.
"""
