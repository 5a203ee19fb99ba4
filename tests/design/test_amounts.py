import pytest

from proda_core.design.amounts import amount_of, common_amounts, in_order_of_amount


@pytest.mark.parametrize(
    ("name", "value", "unit", "rest"),
    [
        ("2h", 2, "h", ""),
        ("WT_30 min", 30, "min", "WT"),
        ("day3", 3, "d", ""),
        ("T12h", 12, "h", "T"),
        ("UPS1_500amol", 500, "amol", "UPS1"),
        ("0,5uM", 0.5, "µM", ""),
        ("0p5μM drug", 0.5, "µM", "drug"),
        ("１０ｎＭ", 10, "nM", ""),
        ("10 ng/mL", 10, "ng/ml", ""),
        ("-1h", -1, "h", ""),
        ("KO-1h", 1, "h", "KO"),
        ("7.5", 7.5, "", ""),
    ],
)
def test_a_name_gives_its_value_and_unit(name, value, unit, rest):
    amount = amount_of(name)
    assert (amount.value, amount.unit, amount.rest) == (value, unit, rest)


@pytest.mark.parametrize("name", ["ctrl", "K48", "HEK293T", "p53", "4T1", "10nM_2h", "H2O2", ""])
def test_other_names_have_no_amount(name):
    assert amount_of(name) is None


def test_amounts_are_brought_to_one_unit():
    assert common_amounts(["0", "30min", "2h"]) == ({"0": 0, "30min": 0.5, "2h": 2}, "h")
    assert common_amounts(["10nM", "100nM", "1µM"]) == ({"10nM": 10, "100nM": 100, "1µM": 1000}, "nM")
    assert common_amounts(["2h", "10nM"]) is None
    assert common_amounts(["2h", "4h", "ctrl"]) is None


@pytest.mark.parametrize(
    "names",
    [
        ["ctrl", "30min", "2h", "12h", "1d"],
        ["500amol", "2500amol", "25fmol"],
        ["KO_2h", "KO_12h", "WT_2h", "WT_12h"],
        ["10nM_2h", "10nM_12h", "1µM_2h"],
        ["2h", "ctrl"],
        ["6A", "6B", "6D", "6H"],
    ],
)
def test_names_are_ordered_by_value(names):
    assert in_order_of_amount(sorted(names)) == names
