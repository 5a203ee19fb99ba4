"""The question of which columns are samples, in a browser."""

from tests.app.browsing import drop, press, see
from tests.experiments import intensities, names_of

NAMES = names_of("ctrl", "drug")


def test_the_wizard_asks_for_unclear_columns(page, tmp_path):
    values = intensities(NAMES, n=100)
    values.assign(Max=values.max(axis=1)).to_csv(tmp_path / "table.csv")
    drop(page, tmp_path / "table.csv")
    see(page, "Which columns are samples?")
    assert page.get_by_role("checkbox", name=NAMES[0]).is_checked()
    assert not page.get_by_role("checkbox", name="Max").is_checked()
    press(page, "Read the ticked columns")
    see(page, "Preview")
