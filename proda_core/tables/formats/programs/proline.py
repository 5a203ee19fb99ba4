"""Proline: the sheets of protein sets, peptides and peptide ions of its export."""

from proda_core.tables.formats.description import Flag, Format, Level, families

_QUANTITIES = families({"Abundance": "abundance (.+)", "Raw abundance": "raw abundance (.+)"})
_LABELS = {"gene": ("gene_name",), "description": ("description",)}
_NO = "^(false|0)$"

TABLE = Format(
    "proline",
    "Proline export",
    (
        Level(
            "protein", ("accession",), _QUANTITIES, _LABELS, absent=("sequence",), group=("protein_set_id",)
        ),
        Level(
            "peptide",
            # A shared peptide has a row under each of its protein sets.
            ("sequence + modifications? + master_quant_peptide_ion_charge? + accession",),
            _QUANTITIES,
            {**_LABELS, "protein": ("accession",), "peptide": ("sequence",)},
        ),
    ),
    signature=(
        ("accession",),
        ("protein_set_id", "samesets_accessions", "master_quant_peptide_id", "protein_set_score"),
    ),
    unmistakable=("samesets_accessions",),
    flags=(Flag("not validated", ("is_protein_set_validated", "is_validated"), _NO),),
    cautions=(
        Flag("that Proline did not use for its protein quantities", ("is_validated_for_quanti",), _NO),
        Flag(
            "of peptides that several protein sets share; each counts for all of them",
            ("#psm_prot_sets",),
            r"^([2-9]|\d\d+)$",
        ),
    ),
    remedy="Export a quantitation rather than an identification summary.",
)
