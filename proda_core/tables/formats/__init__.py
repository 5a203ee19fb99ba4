"""Stage 2, header → `Plan`: what the columns mean.

`description` is the vocabulary. `programs/` describes each program's tables in it, and `plain` the tables of
unknown origin. `plan` picks the format, level and columns for one file, asking `orientation` whether the
samples are its rows.
"""

from proda_core.tables.formats import plain
from proda_core.tables.formats.programs import (
    diann,
    discoverer,
    fragpipe,
    maxquant,
    msstats,
    mztab,
    perseus,
    spectronaut,
)

# The first that fits is used, so a format stands before those whose columns it shares.
FORMATS = (
    mztab.MZTAB,
    plain.ANNDATA,
    perseus.MATRIX,
    msstats.LONG,
    spectronaut.LONG,
    spectronaut.PIVOT,
    fragpipe.PEPTIDES,
    fragpipe.PROTEINS,
    diann.REPORT,
    diann.PRECURSORS,
    diann.PROTEINS,
    maxquant.SITES,
    maxquant.PEPTIDES,
    maxquant.PROTEINS,
    discoverer.PEPTIDES,
    discoverer.PROTEINS,
    plain.LONG,
    plain.MATRIX,
)
FORMAT_NAMES = {description.key: description.name for description in FORMATS}
