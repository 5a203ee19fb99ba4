import io
from dataclasses import replace

import holoviews as hv
import matplotlib as mpl
import numpy as np
import pytest

from proda_app.plots import calibration, dropout, samples, volcano
from proda_app.steps.hit_table import matching_rows, readable_rows
from proda_core import analysis
from proda_core.calibration import calibration_curve, estimate_all

mpl.use("agg")
hv.renderer("matplotlib")


@pytest.fixture(scope="module")
def results(small_file):
    return analysis.run(small_file)


def under(results, **thresholds):
    return results.with_settings(
        replace(results.settings, thresholds=analysis.Thresholds(**thresholds))
    ).hits()


def pvalues(results):
    return results.tests[0]["pval"]


PLOTS = {
    "boxes": lambda r: samples.intensity_boxes(r.table.intensities, r.groups),
    "detections": lambda r: samples.detection_bars(r.table.intensities, r.groups),
    "dropout": lambda r: dropout.dropout_curves(r.fitted.model, r.groups),
    "volcano": lambda r: volcano.volcano(under(r, cutoff=1.0)),
    "volcano without hits": lambda r: volcano.volcano(under(r, fdr=1e-200)),
    "calibration": lambda r: calibration.calibration_plot(calibration_curve(pvalues(r), 0.9)),
    "calibration of two": lambda r: calibration.calibration_plot(calibration_curve([0.2, 0.4], 0.01)),
    "estimators": lambda r: calibration.estimators_plot(
        calibration_curve(pvalues(r), 1), estimate_all(pvalues(r))
    ),
    "histogram": lambda r: calibration.pvalue_histogram(pvalues(r), 0.9),
    "qq": lambda r: calibration.qq_plot(pvalues(r)),
    "fold changes": lambda r: calibration.fold_change_densities({"a": r.tests[0]["diff"], "b": [0, 0]}, 0.5),
}


@pytest.mark.parametrize("name", PLOTS)
def test_every_plot_renders_for_the_screen_and_for_print(results, name):
    plot = PLOTS[name](results)
    on_screen = hv.render(plot, backend="bokeh")
    figure, svg = hv.render(plot, backend="matplotlib"), io.BytesIO()
    figure.savefig(svg, format="svg")
    assert on_screen.renderers
    assert figure.axes[0].get_ylabel() == on_screen.yaxis[0].axis_label != ""
    assert b"<path" in svg.getvalue()


@pytest.mark.parametrize("thresholds", [{}, {"correction": 0.3}, {"cutoff": 1.5, "fdr": 0.2}])
def test_colours_lines_and_table_follow_one_rule(results, thresholds):
    hits = under(results, **thresholds)
    layers = list(volcano.volcano(hits))
    grey, coloured = (
        np.vstack([layer.array(["x", "y"]) for layer in part]) for part in (layers[:2], layers[2:6])
    )
    border = next(layer for layer in layers if isinstance(layer, hv.Segments)).array()[-1, 1]
    assert len(coloured) == hits.n_hits == readable_rows(hits)["result"].str.startswith("higher").sum()
    assert len(grey) + len(coloured) == hits.n_tested
    assert (
        coloured[:, 1].min() >= border > grey[np.abs(grey[:, 0]) >= hits.thresholds.cutoff, 1].max(initial=0)
    )


def test_the_table_explains_itself_and_searches_plain_text(results):
    hits = results.hits()
    rows = readable_rows(hits)
    one_group, untested = (rows.loc[matching_rows(hits, view, "")] for view in ("one_group", "untested"))
    assert len(one_group)
    assert one_group.dropna(subset="pval")["note"].str.contains("estimate").all()
    assert len(untested)
    assert (untested["note"] != "").all()
    assert list(rows.loc[matching_rows(hits, "all", " sim00123"), "label"]) == ["SIM123"]
    assert not matching_rows(hits, "all", ".*(").any()
