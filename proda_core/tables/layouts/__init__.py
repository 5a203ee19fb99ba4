"""Stage 3, `Plan` → `Draft`: one pass over the rows gives a matrix of features × samples.

`wide`, `long` and `transposed` each read one layout. `screening` drops rows as they pass, so that a large
report is never held whole.
"""

from proda_core.progress import Progress
from proda_core.tables.formats.plan import Plan
from proda_core.tables.layouts.draft import Draft
from proda_core.tables.layouts.long import read_long
from proda_core.tables.layouts.transposed import read_transposed
from proda_core.tables.layouts.wide import read_wide
from proda_core.tables.options import Reading


def read_matrix(plan: Plan, options: Reading, progress: Progress) -> Draft:
    """Read the planned columns in the way that the table's layout needs."""
    if plan.run is not None:
        return read_long(plan, plan.run, options, progress)
    return (read_transposed if plan.samples_in_rows else read_wide)(plan, options, progress)
