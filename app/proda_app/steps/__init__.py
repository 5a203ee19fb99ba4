"""The six steps, in order."""

from proda_app.steps.base import Step
from proda_app.steps.calibrate import CalibrateStep
from proda_app.steps.design import DesignStep
from proda_app.steps.fit import FitStep
from proda_app.steps.hits import HitsStep
from proda_app.steps.importing import ImportStep
from proda_app.steps.normalise import NormaliseStep

STEPS: tuple[type[Step], ...] = (ImportStep, NormaliseStep, DesignStep, FitStep, HitsStep, CalibrateStep)
