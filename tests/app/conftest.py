import pytest

from proda_app.assets_folder import EXAMPLE


@pytest.fixture(scope="session")
def small_file(tmp_path_factory):
    """The first 400 proteins of the example."""
    path = tmp_path_factory.mktemp("data") / "proteinGroups.txt"
    path.write_text("".join(EXAMPLE.read_text().splitlines(keepends=True)[:401]))
    return path
