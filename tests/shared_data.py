"""Where the tests find their data."""

from pathlib import Path

import pytest

DATA = Path(__file__).parent / "data"
_PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "data" / "public"


def public(relative):
    """The path of a published data set, which the project may not ship. Skips the test where it is absent."""
    path = _PUBLIC / relative
    if not path.exists():
        pytest.skip(f"the public data set {relative} is not in ../shared/data/public")
    return path
