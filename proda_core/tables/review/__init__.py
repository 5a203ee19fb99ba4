"""Stage 4, `Draft` → `Table`: `finish` has `scale` take logs, makes names unique, and has `checks` warn."""
