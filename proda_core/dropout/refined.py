"""The model behind the default test."""

from dataclasses import dataclass

import numpy as np

from proda_core.blocks import map_blocks
from proda_core.dropout.cells import Data
from proda_core.dropout.classic import ClassicFit
from proda_core.dropout.hyper import HyperParameters, classic_likelihood
from proda_core.dropout.hypothesis import Hypothesis
from proda_core.dropout.newton import Mode
from proda_core.dropout.profile import Restriction
from proda_core.dropout.ratio import RatioTest
from proda_core.dropout.reasons import NEVER_SEEN, NOT_CONVERGED
from proda_core.progress import Progress


@dataclass(frozen=True, eq=False)
class RefinedFit:
    data: Data
    hyper: HyperParameters
    modes: list[Mode]

    @classmethod
    def of(cls, data: Data, hyper: HyperParameters) -> "RefinedFit":
        return cls(data, hyper, ClassicFit.of(data, hyper).modes)

    def test(
        self, hypothesis: Hypothesis, confidence_level: float, progress: Progress | None
    ) -> dict[str, np.ndarray]:
        cells = self.data.cells
        restriction = Restriction.of(cells, hypothesis.constraints)

        def test_block(index: int) -> dict[str, np.ndarray]:
            block, mode = self.data.blocks[index], self.modes[index]
            chosen = np.flatnonzero(mode.converged & (block.n_obs > 0))
            test = RatioTest(
                classic_likelihood(self.hyper, block.take(chosen), cells), mode.take(chosen), restriction
            )
            found = (
                test.joint_columns()
                if hypothesis.sides is None
                else test.contrast_columns(hypothesis, confidence_level)
            )
            found["avg_abundance"] = cells.sizes @ test.full.fitted / cells.sizes.sum()
            found["n_approx"] = test.likelihood.block.n_obs
            columns = {name: np.full(len(block.n_obs), np.nan) for name in found}
            for name, values in found.items():
                columns[name][chosen] = values
            columns["reason"] = np.select(
                [block.n_obs == 0, np.isnan(columns["pval"])], [NEVER_SEEN, NOT_CONVERGED], ""
            )
            return columns

        parts = map_blocks(test_block, range(len(self.modes)), progress, "Testing")
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
