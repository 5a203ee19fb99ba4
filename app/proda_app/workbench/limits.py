"""What the visitors of a shared server may use. On the user's own computer there is no such limit."""

import math
from dataclasses import dataclass

GB = 10**9


@dataclass
class Limits:
    """`upload` is the size of one file, and `disk` that of all a visitor's files, in bytes."""

    upload: float = math.inf
    disk: float = math.inf
    visitors: float = math.inf
    jobs: float = math.inf


LIMITS = Limits()  # of this process; `proda serve` sets them
