import pytest

from proda_app.plots.drawing import samples
from proda_app.plots.groups import colors_of
from proda_app.plots.trust import calibration
from proda_app.plots.trust.background import background_figures
from proda_core import analysis
from proda_core.calibration import calibration_curve, estimate_all
from tests.app.rendering import assert_renders


@pytest.fixture(scope="module")
def results(small_file):
    return analysis.run(small_file)


def pvalues(results):
    return results.tests[0]["pval"]


PLOTS = {
    "shifts": lambda r: samples.shift_bars(r.table.intensities.mean() - 24, r.groups.map(colors_of(r))),
    "background": lambda r: background_figures(r.hits())[0].plot,
    "detections": lambda r: samples.detection_bars(r.table.intensities, r.groups.map(colors_of(r))),
    "calibration": lambda r: calibration.calibration_plot(calibration_curve(pvalues(r), 0.9)),
    "calibration of two": lambda r: calibration.calibration_plot(calibration_curve([0.2, 0.4], 0.01)),
    "estimators": lambda r: calibration.estimators_plot(
        calibration_curve(pvalues(r), 1), estimate_all(pvalues(r))
    ),
    "histogram": lambda r: calibration.pvalue_histogram(pvalues(r), 0.9),
    "qq": lambda r: calibration.qq_plot(pvalues(r)),
    "fold changes": lambda r: calibration.fold_change_densities({"a": r.tests[0]["diff"], "b": [0, 0]}, 0.5),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PLOTS)
def test_every_plot_renders_for_the_screen_and_for_print(results, name):
    assert_renders(PLOTS[name](results))
