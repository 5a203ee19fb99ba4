"""Writing a file whole or not at all."""

import itertools
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


class FileInUseError(PermissionError):
    """Another program holds the file open, which on Windows keeps it from being replaced."""


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose content takes the place of `path` once it is complete and on the disk.

    If `path` is in use, the content is kept beside it under another name, and `FileInUseError` says which.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        _move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _move(draft: Path, path: Path) -> None:
    for pause in 0, 0.1, 0.4:  # a virus scanner lets go of a file in a moment
        time.sleep(pause)
        try:
            draft.replace(path)
        except PermissionError:
            if not path.is_file():
                raise
        else:
            return
    others = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
    draft.replace(other := next(other for other in others if not other.exists()))
    raise FileInUseError(
        f"{path.name} is open in another program, such as Excel, or is read-only, so it is still the old "
        f"one. The new one is {other}."
    )


def write_whole(path: Path, content: bytes) -> Path:
    with replacing(path) as stream:
        stream.write(content)
    return path
