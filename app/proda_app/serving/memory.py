"""Handing the memory of departed visitors back to the system."""

import ctypes
import gc
import sys

import pyarrow as pa


def release_memory() -> None:
    gc.collect()  # pages and plots are full of cycles, and an idle server never collects on its own
    pa.default_memory_pool().release_unused()
    # glibc keeps freed blocks for later; other C libraries have no such call.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
