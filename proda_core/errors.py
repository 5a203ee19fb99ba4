"""The error that users are meant to read."""

from collections.abc import Iterable


class InputError(ValueError):
    """The data or the settings cannot be used. The message names the cause and the remedy."""


def listing(names: Iterable[object], *, quote: bool = True, most: int = 12) -> str:
    """Names for a message: 'a', 'b' and 'c', cut short after `most`."""
    words = [f"'{name}'" if quote else str(name) for name in names]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
