"""The figures, in the order of the steps: `samples`, `model`, `changes` and `trust`.

Each module holds its figures' drawings with their titles and advice. They are made with the tools in
`drawing` and the colours in `groups`.
"""
