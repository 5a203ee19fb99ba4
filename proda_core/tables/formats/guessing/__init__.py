"""Finding the samples in a table whose program does not mark them.

`headings` says what a column's name suggests and `values` what its numbers do. From the two, `columns` picks
the samples of a wide table, and `runs` recognises a long one.
"""
