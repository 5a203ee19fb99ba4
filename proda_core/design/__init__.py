"""Sample tables, formulas and contrasts."""

from proda_core.design.build import DesignSpec, build_design
from proda_core.design.contrasts import Contrast, contrast_matrix, parse_contrast, quote_name
from proda_core.design.model import Design
from proda_core.design.sides import contrast_sides

__all__ = [
    "Contrast",
    "Design",
    "DesignSpec",
    "build_design",
    "contrast_matrix",
    "contrast_sides",
    "parse_contrast",
    "quote_name",
]
