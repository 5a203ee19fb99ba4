"""The wizard and the command line of proDA Workbench.

A visitor's `workbench` holds the analysis. `wizard` shows it as one of the `steps`, built from `page` and
`plots`, and `serving` brings that to the browser. `exports` are the files to take away. `cli`, `notebook` and
`figures` reach the same parts from a terminal and from Python. `wording` holds the sentences that they share.
"""
