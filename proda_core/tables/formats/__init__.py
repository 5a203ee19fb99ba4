"""The formats that can be read, one module for each program."""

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
