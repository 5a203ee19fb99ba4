"""Progenesis QI: protein and peptide ion measurements, whose header rows `files/heading.py` has split."""

from proda_core.tables.files.source import Quantities, Source
from proda_core.tables.formats.description import Flag, Format, Level
from proda_core.tables.formats.guessing.columns import holds_numbers, named_columns
from proda_core.tables.names import name_key

_BLOCKS = {
    "normalizedabundance": "Normalized abundance",
    "normalisedabundance": "Normalized abundance",
    "rawabundance": "Raw abundance",
}


def _blocks(source: Source) -> Quantities:
    found: dict[str, list[int]] = {name: [] for name in _BLOCKS.values()}
    for position, title in enumerate(source.annotations.get("#!Block", ())):
        if name_key(title) in _BLOCKS and source.written[position] and holds_numbers(source, position):
            found[_BLOCKS[name_key(title)]].append(position)
    return {name: named_columns(source, positions) for name, positions in found.items() if positions}


_LABELS = {"description": ("Description",)}

TABLE = Format(
    "progenesis",
    "Progenesis measurements",
    (
        Level("protein", ("Accession",), _blocks, _LABELS, absent=("Sequence",)),
        Level(
            "peptide",
            ("Sequence + Modifications? + Charge?",),
            _blocks,
            {**_LABELS, "protein": ("Accession",), "peptide": ("Sequence",)},
        ),
    ),
    container=lambda source: "#!Block" in source.annotations,
    cautions=(
        Flag(
            "that Progenesis did not use for its protein quantities", ("Use in quantitation",), "^(false|no)$"
        ),
    ),
)
