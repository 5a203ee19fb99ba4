"""Stage 4, `Draft` → `Table`.

`finish` has `scale` take logs and makes names unique. `checks` and `modifications` say what to look out for.
"""
