import pytest


@pytest.fixture(scope="session", autouse=True)
def autosaves_stay_out_of_the_users_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PRODA_AUTOSAVE_DIR", str(tmp_path_factory.mktemp("autosave")))
        yield
