import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import proda_core as pc
from proda_core.hurdle import stagewise
from proda_core.hurdle.moderation import moderate
from proda_core.numerics.moderation import posterior_variances, variance_prior
from tests.shared_data import DATA, public

CONTRASTS = {"B-A": "conditionB", "C-A": "conditionC", "C-B": "conditionC - conditionB"}


def read(path):
    return pd.read_csv(path, sep="\t", index_col=0)


def expected(name):
    return read(DATA / f"hurdle/expected_{name}.tsv")


def beside(fit, reference, **options):
    """Our rows in the order of `reference`, which has one per protein and contrast."""
    ours = pd.concat({name: fit.test(c, **options).set_index("name") for name, c in CONTRASTS.items()})
    return ours.loc[list(zip(reference["contrast"], reference.index, strict=True))]


def log10(pvalues):
    return np.log10(np.maximum(pvalues.to_numpy(), 1e-15))


def test_preprocessing(fit):
    theirs = expected("preprocessed")
    assert_allclose(fit.peptide_intensities.loc[theirs.index], theirs.iloc[:, 2:], atol=1e-8)
    used = pd.concat([fit.profile(name).in_intensity_fit for name in theirs["protein"].unique()])
    assert used.astype(int).to_dict() == theirs["in_intensity_fit"].to_dict()


@pytest.mark.parametrize("name", ["constant", "dispersion", "intensity", "nearly_flat", "outliers", "tight"])
def test_moderation(name):
    theirs = expected("moderation").loc[name]
    variances, df = theirs["var"].to_numpy(), theirs["df"].to_numpy(float)
    robust = moderate(variances, df)
    assert_allclose(robust.variances, theirs["msqrob_var_post"], rtol=1e-8)
    assert_allclose(robust.prior_df, theirs["msqrob_df_prior"], rtol=1e-8, atol=1e-8)
    plain = posterior_variances(variances, df, *variance_prior(variances, df))
    assert_allclose(plain, theirs["limma_var_post"], rtol=1e-6)


def test_counts(fit):
    theirs = expected("counts_and_dispersion")
    assert_allclose(fit.peptide_counts.loc[theirs.index], theirs.iloc[:, 6:])
    ours = fit.feature_parameters.loc[theirs.index, ["dispersion", "dispersion_moderated"]]
    assert_allclose(ours, theirs[["dispersion", "dispersion_post"]], atol=1e-3)
    theirs = expected("quasibinomial")
    ours = beside(fit, theirs, component="count")
    columns = ["log_odds_ratio", "log_odds_ratio_se", "df", "pval", "adj_pval"]
    assert_allclose(ours[columns], theirs[["log_or", "se", "df", "pvalue", "qvalue"]], atol=1e-3)


def test_intensities_without_huber_rounds(table, samples):
    fit = pc.fit_hurdle(table, "~ condition + batch", samples, huber_rounds=0, component="intensity")
    theirs = expected("msqrob_nohuber")
    ours = beside(fit, theirs)
    assert_allclose(ours[["diff", "pval", "adj_pval"]], theirs[["log2fc", "pvalue", "qvalue"]], atol=1e-4)
    assert_allclose(ours["se"], theirs["se"].where(theirs["se"] > 1e-6), atol=1e-4)
    theirs = expected("msqrob_nohuber_fits").dropna(subset="sigma2")
    columns = [
        "gamma_condition",
        "gamma_batch",
        "gamma_run",
        "gamma_peptide",
        "sigma2",
        "df_sigma",
        "var_post",
    ]
    assert_allclose(
        fit.feature_parameters.loc[theirs.index].iloc[:, :7], theirs[columns], rtol=1e-3, atol=1e-4
    )


def test_intensities_and_hurdle(fit):
    # R's optimiser is loose, which shifts the round at which the Huber loop stops.
    theirs = expected("msqrob")
    ours = beside(fit, theirs)
    assert_allclose(ours["diff"], theirs["log2fc"], atol=0.03)
    assert_allclose(log10(ours["intensity_pval"]), log10(theirs["pvalue"]), atol=0.15)
    theirs = expected("hurdle")
    ours = beside(fit, theirs)
    assert_allclose(log10(ours["pval"]), log10(theirs["pvalue"]), atol=0.15)
    assert_allclose(ours["df"], theirs["df"])


@pytest.mark.parametrize("contrast", CONTRASTS)
def test_stagewise(contrast):
    def column(name, key):
        return expected(name).query("contrast == @contrast", local_dict={"contrast": contrast})[key]

    sources = {"pval": "hurdle", "intensity_pval": "msqrob", "count_pval": "quasibinomial"}
    ours = stagewise(pd.DataFrame({key: column(name, "pvalue") for key, name in sources.items()}))
    theirs = column("stagewise", ["p_adj_abundance", "p_adj_detection"]).loc[ours.index]
    assert_allclose(ours[["intensity_stage_pval", "count_stage_pval"]], theirs, rtol=1e-8)
    for word in ("abundance", "detection"):
        assert ours["verdict"].str.contains(word).tolist() == (theirs[f"p_adj_{word}"] <= 0.05).tolist()


@pytest.mark.slow
def test_cptac_from_the_raw_table():
    table = pc.read_table(public("cptac/cptac_peptides.txt.gz"))
    fit = pc.fit_hurdle(table, "~ condition + lab", read(public("cptac/cptac_samples.tsv")))
    theirs = read(public("cptac/reference/hurdle.tsv.gz"))
    ours = beside(fit, theirs)
    assert (np.abs(log10(ours["pval"]) - log10(theirs["pvalue"])) <= 0.03).mean() >= 0.95
    for contrast, calls in {"B-A": (28, 1), "C-A": (32, 3), "C-B": (30, 0)}.items():
        spiked = ours.loc[contrast].query("adj_pval < 0.05").index.str.contains("ups")
        assert_allclose([spiked.sum(), (~spiked).sum()], calls, atol=1)
