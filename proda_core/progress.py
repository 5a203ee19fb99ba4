"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1, never falling) and a few words on the current stage.

It runs on the thread that started the work. To cancel, raise from it: the exception reaches the caller.
"""


def portion(progress: Progress | None, start: float, end: float) -> Progress:
    """A callback for a stage that fills the range from `start` to `end` of `progress`."""

    def report(share: float, stage: str) -> None:
        if progress is not None:
            progress(start + (end - start) * share, stage)

    return report


def labelled(progress: Progress, stage: str) -> Progress:
    """A callback that reports `stage` in place of the words of the work it is handed to."""
    return lambda share, _: progress(share, stage)
