"""Feed damaged files to the readers for a long time, under caps on time and memory. Linux only.

python -m tests.fuzzing [--minutes 60] [--first 0] [--tables FOLDER ...]

Each kind of failure is printed once, with the reader and the number that `Readers.try_case` repeats it by.
"""

import argparse
import multiprocessing
import resource
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

from tests.fuzzing.readers import READERS, Readers

MEMORY, CPU_SECONDS = 4 * 2**30, 10  # for the process, and for one case
TURNS = (*READERS, "table", "table", "table", "project")  # most of the code reads these


class TooSlow(BaseException):
    pass


def give_up(*_):
    raise TooSlow


def work(options, folder, number, n_read, n_failed, deadline):
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    signal.signal(signal.SIGPROF, give_up)
    files = sorted(path for place in options.tables for path in place.rglob("*") if path.is_file())
    readers, seen = Readers(folder, [path for path in files if path.stat().st_size < 100_000]), set()
    while time.monotonic() < deadline:
        reader = TURNS[number.value % len(TURNS)]
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
        try:
            n_read.value += readers.try_case(reader, number.value)
        except BaseException as error:  # a panic in a Rust library is no Exception
            n_failed.value += 1
            frames = traceback.extract_tb(error.__traceback__)
            place = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            if (kind := f"{type(error).__name__} at {place.filename}:{place.lineno}") not in seen:
                seen.add(kind)
                print(f"{reader} {number.value}: {kind}: {str(error)[:200]!a}", flush=True)
        number.value += 1
    signal.setitimer(signal.ITIMER_PROF, 0)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--tables", type=Path, nargs="*", default=[], help="folders of tables to start from")
    options = parser.parse_args()
    processes, deadline = multiprocessing.get_context("fork"), time.monotonic() + 60 * options.minutes
    number, n_read, n_failed = (processes.Value("q", start, lock=False) for start in (options.first, 0, 0))
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < deadline:  # in a process of its own, so that a crash is one more finding
            arguments = options, Path(folder), number, n_read, n_failed, deadline
            worker = processes.Process(target=work, args=arguments)
            worker.start()
            worker.join()
            if worker.exitcode:
                print(f"{TURNS[number.value % len(TURNS)]} {number.value}: crashed", flush=True)
                number.value, n_failed.value = number.value + 1, n_failed.value + 1
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    minutes = (used.ru_utime + used.ru_stime) / 60
    print(
        f"{number.value - options.first:,} cases in {minutes:.1f} minutes of CPU "
        f"time and {used.ru_maxrss / 1000:.0f} MB: {n_read.value:,} read, {n_failed.value:,} failed."
    )
    sys.exit(n_failed.value > 0)


if __name__ == "__main__":
    main()
