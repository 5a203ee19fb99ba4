"""The six steps: `importing`, `normalise`, `design`, `fit`, `hits` (shown as Test) and `calibrate`.

Each is a `Step` from `base`: its controls change the `Workbench`, and `refresh` draws what that now holds.
`kept` holds those that have been built.
"""

from proda_app.steps.base import Step
from proda_app.steps.calibrate.step import CalibrateStep
from proda_app.steps.design.step import DesignStep
from proda_app.steps.fit.step import FitStep
from proda_app.steps.hits.step import HitsStep
from proda_app.steps.importing.step import ImportStep
from proda_app.steps.normalise import NormaliseStep

STEPS: tuple[type[Step], ...] = (ImportStep, NormaliseStep, DesignStep, FitStep, HitsStep, CalibrateStep)
