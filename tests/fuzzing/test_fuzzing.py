import pytest

from tests.fuzzing.readers import READERS, Readers


@pytest.fixture(scope="module")
def readers(tmp_path_factory):
    return Readers(tmp_path_factory.mktemp("damaged"))


@pytest.mark.slow
@pytest.mark.parametrize("reader", READERS)
def test_damaged_input_is_read_or_refused(readers, reader):
    assert {readers.try_case(reader, number) for number in range(60)} == {True, False}
