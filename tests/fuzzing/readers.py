"""The readers, and our own well-formed input to start from. A case is known by its reader and its number."""

import contextlib
import random
from io import BytesIO
from pathlib import Path

import pandas as pd

from proda_app.assets_folder import EXAMPLE
from proda_core import InputError, analysis
from proda_core.analysis.project import project_bytes
from proda_core.design import build_design, parse_contrast
from proda_core.tables import FORMAT_NAMES, inspect_file, match_samples, read_table, table_from_frame
from tests.fuzzing import damage
from tests.tables.formats import made_up

DATA = Path(__file__).parents[1] / "data"
READERS = ("table", "sheet", "gene_sets", "pvalues", "formula", "project")
MATRIX = pd.DataFrame(made_up.VALUES.round(), pd.Index(made_up.PROTEINS, name="id"), made_up.SAMPLES)
SHEET = pd.DataFrame(
    {"group": ["ctrl"] * 3 + ["heat"] * 3, "batch": list("ababab"), "age in years": [30, 41, 52, 33, 47, 58]},
    pd.Index(made_up.SAMPLES, name="sample"),
)
FORMULAS = ["~ group", "~ 0 + group + batch", "~ group * batch", "~ (group + `age in years`)^2 - 1"]
CONTRASTS = ["groupheat", "(groupheat - Intercept) / 2", "2 * `age in years` + -1.5e0 * batchb"]
OPTIONS = {
    "format": list(FORMAT_NAMES),
    "level": ["protein", "peptide", "precursor", "site"],
    "orientation": ["samples_in_rows", "features_in_rows"],
    "decimal": [".", ","],
    "scale": ["linear", "log2"],
    "keep_flagged": [True],
    "zero_is_missing": [True],
}


def _top(path):
    return b"".join(path.read_bytes().splitlines(keepends=True)[:40])


def _workbook(frame):
    frame.to_excel(stream := BytesIO(), engine="xlsxwriter")
    return stream.getvalue()


def _each_sample(line):
    return "".join(line.format(name, *name.split("_")) + "\n" for name in made_up.SAMPLES).encode()


class Readers:
    """`tables` are more files to start from."""

    def __init__(self, folder, tables=()):
        self._folder, self._table = folder, table_from_frame(MATRIX)
        results = analysis.Results(self._table, analysis.Settings.recommended(self._table)).advance()
        sets = {"first": tuple(made_up.PROTEINS[:20]), "last": tuple(made_up.PROTEINS[-20:])}
        sdrf = b"source name\tcomment[data file]\tfactor value[treatment]\n"
        gaf = (
            "UniProtKB\t{0}\tG{2}\tenables\tGO:000000{2}\tPMID:1\tIDA\t\tF\t\t\tprotein\ttaxon:9606\t2020\tX"
        )
        self._seeds = {
            "table": [
                ("proteinGroups.txt", _top(EXAMPLE)),
                ("peptides.txt", _top(DATA / "hurdle/peptides.txt")),
                ("table.csv", MATRIX.to_csv(sep=";", decimal=",").encode()),
                ("turned.tsv", MATRIX.T.to_csv(sep="\t").encode()),
                ("long.csv", made_up.long({"protein": made_up.PROTEINS}, "run", "area").to_csv().encode()),
                ("table.xlsx", _workbook(MATRIX[:20])),
                ("table.parquet", MATRIX[:20].to_parquet()),
                *((path.name, path.read_bytes()) for path in tables),
            ],
            "sheet": [
                ("samples.csv", SHEET.to_csv().encode()),
                ("samples.xlsx", _workbook(SHEET)),
                ("files.fp-manifest", _each_sample("C:\\raw\\{0}.raw\t{1}\t{2}\tDDA")),
                ("samples.sdrf.tsv", sdrf + _each_sample("{0}\t{0}.raw\t{1}")),
                ("design.txt", b"Name\tFraction\tExperiment\n" + _each_sample("{0}\t1\t{0}")),
            ],
            "gene_sets": [
                ("sets.gmt", _each_sample("{0}\tabout {1}\tP10001\tP10002\tG{2}")),
                ("sets.gaf", b"!gaf-version: 2.2\n" + _each_sample(gaf)),
                ("uniprot.tsv", b"Entry\tGene Names\tKeywords\n" + _each_sample("{0}\tG{2}\t{1};Kinase")),
            ],
            "pvalues": [
                ("list.txt", _each_sample("0.0{2}")),
                ("table.csv", b"protein,logFC,P.Value\n" + _each_sample("{0},{2},0.0{2}")),
            ],
            "project": [
                ("new.proda", project_bytes(analysis.Project(results, sets))),
                ("old.proda", (DATA / "project/version1.proda").read_bytes()),
            ],
        }

    def try_case(self, reader, number):
        """Whether the damaged input was read, rather than refused. Any other outcome raises."""
        rng = random.Random(f"{reader} {number}")
        try:
            if reader == "formula":
                self._formula(rng)
            else:
                name, content = rng.choice(self._seeds[reader])
                (path := self._folder / name).write_bytes(damage.of_any_file(content, rng))
                self._read(reader, path, rng)
        except InputError:
            return False
        return True

    def _read(self, reader, path, rng):
        match reader:
            case "table":
                with contextlib.suppress(InputError):
                    inspect_file(path)
                chosen = rng.sample(list(OPTIONS), rng.choice([0, 0, 0, 1, 2]))
                table = read_table(path, **{name: rng.choice(OPTIONS[name]) for name in chosen})
                analysis.Settings.recommended(table)
            case "sheet":
                analysis.SampleSheet.from_frame(match_samples(path, self._table).samples)
            case "gene_sets":
                analysis.read_gene_sets(path)
            case "pvalues":
                analysis.read_pvalues(path)
            case "project":
                analysis.open_project(path)

    def _formula(self, rng):
        formula, contrast = rng.choice(FORMULAS), rng.choice(CONTRASTS)
        with contextlib.suppress(InputError):
            names = ["Intercept", "groupheat", "batchb", "age in years"]
            parse_contrast(damage.of_text(contrast.encode(), rng).decode(), names)
        build_design(damage.of_text(formula.encode(), rng).decode(), SHEET)
