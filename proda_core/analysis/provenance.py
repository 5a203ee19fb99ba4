"""Which software made a result."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import metadata

import numpy as np
import pandas as pd
import scipy

from proda_core.analysis.methods import Fitted

PROGRAM = "proDA Workbench"


@dataclass(frozen=True)
class SavedModel:
    """Stands in for `Fitted.model` in a reopened project, which holds what the model found but not itself."""

    versions: Mapping[str, str]


def current_versions() -> dict[str, str]:
    try:
        own = metadata.version("proda-workbench")
    except metadata.PackageNotFoundError:
        own = "(version unknown)"
    libraries = {library.__name__: library.__version__ for library in (np, scipy, pd)}
    return {PROGRAM: own, "Python": platform.python_version(), **libraries}


def versions_behind(fitted: Fitted) -> dict[str, str]:
    """The versions that made the fit, which for a reopened project need not be those running now."""
    return dict(fitted.model.versions) if isinstance(fitted.model, SavedModel) else current_versions()
