import pytest


@pytest.fixture
def write(tmp_path):
    """Write a file. In text, `|` stands for a tab and each line's indentation is dropped."""

    def write(content, name="table.txt"):
        if isinstance(content, str):
            lines = [line.lstrip(" ") for line in content.strip().split("\n")]
            content = ("\n".join(lines).replace("|", "\t") + "\n").encode()
        path = tmp_path / name
        path.write_bytes(content)
        return path

    return write
