"""A visitor's uploaded files. They go to the disk piece by piece, and stay until the visitor leaves."""

import contextlib
import re
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path

from proda_app.workbench.limits import GB, LIMITS
from proda_core import InputError

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\..*)?", re.IGNORECASE)
_MOST_FILES = 100


def too_large() -> InputError:
    return InputError(
        f"This file is larger than the {LIMITS.upload / GB:g} GB that this server takes. Pack it as .zip or "
        ".gz, or use the desktop app."
    )


def _safe_name(name: str) -> str:
    safe = "".join(letter if letter.isalnum() or letter in " ._-+()" else "_" for letter in name)
    safe = safe[-60:].strip(". ") or "upload"
    return f"_{safe}" if _WINDOWS_DEVICE.fullmatch(safe) else safe


class Uploads:
    """`in_use` gives the files that may be read again. The others make way when room runs out."""

    def __init__(self, in_use: Callable[[], Collection[Path | None]]) -> None:
        self._in_use = in_use
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._sizes: dict[Path, int] = {}

    def begin(self, name: str) -> Path:
        """The place for a new file, under its own name as far as that is safe."""
        if len(self._sizes) >= _MOST_FILES:
            self._make_room()
        try:
            self._folder = self._folder or tempfile.TemporaryDirectory(
                prefix="proda-", ignore_cleanup_errors=True
            )
            path = Path(tempfile.mkdtemp(dir=self._folder.name)) / _safe_name(name)
        except OSError as error:
            raise _not_stored(error) from error
        self._sizes[path] = 0
        return path

    def append(self, path: Path, piece: bytes) -> None:
        """Add to a file. If that fails, what has arrived of it is deleted."""
        try:
            self._set_aside(path, len(piece))
            with path.open("ab") as stream:
                stream.write(piece)
        except InputError:
            self.delete(path)
            raise
        except OSError as error:
            self.delete(path)
            raise _not_stored(error) from error

    def delete(self, path: Path) -> None:
        self._sizes.pop(path, None)
        with contextlib.suppress(OSError):  # on Windows, while it is being read
            path.unlink(missing_ok=True)
            path.parent.rmdir()

    def delete_all(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()

    def _set_aside(self, path: Path, size: int) -> None:
        if path not in self._sizes:
            raise InputError(f"{path.name} had to make way for another upload. Choose it again.")
        self._sizes[path] += size
        if self._sizes[path] > LIMITS.upload:
            raise too_large()
        if sum(self._sizes.values()) > LIMITS.disk:
            self._make_room(path)
        if sum(self._sizes.values()) > LIMITS.disk:
            raise InputError(
                f"With {path.name}, your files would take more than the {LIMITS.disk / GB:g} GB that this "
                "server keeps for each visitor. Save your work, press New analysis, and choose it again."
            )

    def _make_room(self, spare: Path | None = None) -> None:
        for path in self._sizes.keys() - {spare, *self._in_use()}:
            self.delete(path)


def _not_stored(error: OSError) -> InputError:
    return InputError(f"The file could not be stored in the temporary folder: {error.strerror}.")
