"""ProtRank's time for 6,000 features in 4 pairs, against the recorded time of the original program.

python -m benchmarks.protrank
"""

import time
import timeit
from functools import partial

import proda_core as pc
from benchmarks.scenarios import simulated

ORIGINAL_SECONDS = 200  # with its default of 100 bootstraps


def main() -> None:
    linear = 2 ** simulated(0, (4, 4), n_features=6000, gaps=0.2).intensities
    run = partial(pc.protrank, linear, [[(k, k + 4) for k in range(4)]])
    print("| Null | CPU time | Times the original's speed |\n|---|---|---|")
    for name, work in {
        "analytic (default)": run,
        "100 bootstraps": partial(run, null="bootstrap"),
        "1,000 bootstraps": partial(run, null="bootstrap", n_bootstraps=1000),
    }.items():
        seconds = min(timeit.repeat(work, timer=time.process_time, number=1, repeat=3))
        print(f"| {name} | {seconds:.3f} s | {ORIGINAL_SECONDS / seconds:,.0f} |")


if __name__ == "__main__":
    main()
