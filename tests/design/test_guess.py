import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proda_core import read_table
from proda_core.design.guess import guess_groups, guess_reference
from tests.shared_data import public

TWO = "WT WT KO KO"


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        ("A1 A2 B1 B2", "A A B B"),
        ("A1 B1 A2 B2", "A B A B"),
        ("WT_rep1 WT_rep2 KO_rep1 KO_rep2", TWO),
        ("WTRep1 WTRep2 KORep1 KORep2", TWO),
        ("WTrep1 WTrep2 KOrep1 KOrep2", TWO),
        ("WT.R1 WT.R2 KO.R1 KO.R2", TWO),
        ("WT-a WT-b KO-a KO-b", TWO),
        ("WT_I WT_II KO_I KO_II", TWO),
        ("WT WT.1 KO KO.1", TWO),
        ("WT_1 wt_2 KO_1 KO-2", TWO),
        ("1_WT 2_WT 1_KO 2_KO", TWO),
        ("rep1_WT rep2_WT rep1_KO rep2_KO", TWO),
        ("017_WT_1 021_WT_2 018_KO_1 019_KO_2", TWO),
        ("S1_WT S2_WT S3_KO S4_KO", TWO),
        ("P1_WT P2_WT P1_KO P2_KO", TWO),
        ("20240131_QE_WT_1_60min 20240201_QE_WT_2_60min 20240131_QE_KO_1_60min 20240201_QE_KO_2_60min", TWO),
        ("WT_1_2024-01-31 WT_2_2024-02-01 KO_1_2024-01-31 KO_2_2024-02-01", TWO),
        ("WT_1_S1-A1_1_401.d WT_2_S1-B1_1_402.d KO_1_S1-A2_1_403.d KO_2_S1-B2_1_404.d", TWO),
        ("A1_WT_1 B1_WT_2 A2_KO_1 B2_KO_2", TWO),
        (r"D:\a\WT_1.raw D:\b\WT_2.raw /c/KO_1.mzML /d/KO_2.mzML", TWO),
        ("WT_1_1 WT_1_2 WT_2_1 WT_2_2 KO_1_1 KO_1_2 KO_2_1 KO_2_2", "WT WT WT WT KO KO KO KO"),
        ("ctrl1 ctrl2 K6_1 K6_2 K63_1 K63_2", "ctrl ctrl K6 K6 K63 K63"),
        ("Bait_IP04 Bait_IP05 no_ctrl_IP01 no_ctrl_IP02", "Bait Bait no_ctrl no_ctrl"),
        ("WT_1 WT_2 WT_drug_1 WT_drug_2", "WT WT WT_drug WT_drug"),
        ("WT_1_ctrl WT_2_ctrl WT_1_drug WT_2_drug", "ctrl ctrl drug drug"),
        ("+Dox_1 +Dox_2 -Dox_1 -Dox_2", "+Dox +Dox -Dox -Dox"),
        ("IFN+_1 IFN+_2 IFN-_1 IFN-_2", "IFN+ IFN+ IFN- IFN-"),
        ("0.1uM_1 0.1uM_2 0.5uM_1 0.5uM_2", "0.1uM 0.1uM 0.5uM 0.5uM"),
        ("day_1_a day_1_b day_2_a day_2_b", "day_1 day_1 day_2 day_2"),
        ("Patient1 Patient2 Control1 Control2", "Patient Patient Control Control"),
        ("patient1_WT patient2_WT patient1_KO patient2_KO", TWO),
        (
            "A_day_1_a A_day_1_b A_day_2_a A_day_2_b B_day_1_a B_day_1_b",
            "A_day_1 A_day_1 A_day_2 A_day_2 B_day_1 B_day_1",
        ),
        ("Mac_M1_1 Mac_M1_2 Mac_M2_1 Mac_M2_2", "M1 M1 M2 M2"),
        ("Exp1_WT Exp2_WT Exp1_KO Exp2_KO", TWO),
        ("ctrl_1_a ctrl_1_b sh_1_a sh_1_b sh_2_a sh_2_b", "ctrl_1 ctrl_1 sh_1 sh_1 sh_2 sh_2"),
        ("P7_1 P7_2 P14_1 P14_2", "P7 P7 P14 P14"),
        ("0_1 0_2 10_1 10_2", "0 0 10 10"),
        ("A_1 A_2 B_1 B_2 blank", "A A B B blank"),
    ],
)
def test_groups_are_found(names, groups):
    assert guess_groups(names.split()) == groups.split()


@pytest.mark.parametrize(
    "names",
    [
        "",
        "A1 B1",
        "F1 F2 F3 F4",
        "47 48 49 50",
        "s01 s02 s03 s04 s05 s06",
        "liver heart lung brain",
        "WT_1 WT_2 WT_3 WT_4",
        "K6 K48 M1 M90",
        "WT_0h WT_2h KO_0h KO_2h",
        "Sample_1_1 Sample_1_2 Sample_2_1 Sample_2_2",
        "mouse1_a mouse1_b mouse2_a mouse2_b",
        "WT_d1 WT_d3 KO_d1 KO_d3",
        "WT_M WT_F KO_M KO_F",
        "HeLa_rep1_1 HeLa_rep1_2 HeLa_rep2_1 HeLa_rep2_2",
        "1A 1B 2A 2B",
        "20240131_1 20240131_2 20240201_1 20240201_2",
        " ".join(f"{row}{column:02}" for row in "ABCDEF" for column in range(1, 13)),
    ],
)
def test_no_guess_is_made_without_a_grouping(names):
    assert guess_groups(names.split()) is None


@pytest.mark.parametrize(
    ("levels", "reference"),
    [
        (["Bait", "RBC_ctrl"], "RBC_ctrl"),
        (["drug", "DMSO"], "DMSO"),
        (["KO", "wild type"], "wild type"),
        (["Bait", "IgG"], "IgG"),
        (["siBRCA", "siCtrl"], "siCtrl"),
        (["treated", "untreated"], "untreated"),
        (["Bait_WT", "Control"], "Control"),
        (["KO_mock", "KO_drug", "WT_drug", "WT_mock"], "WT_mock"),
        (["a_WT", "WT"], "WT"),
        (["pos_ctrl", "veh"], "veh"),
        (["after", "before"], "before"),
        (["T10", "a", "T0"], "T0"),
        (["growth", "Newt", "contractile"], "contractile"),
        (["b", "C", "a"], "a"),
    ],
)
def test_reference(levels, reference):
    assert guess_reference(levels) == guess_reference(levels[::-1]) == reference


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.text("AB12_-. r²", max_size=6), min_size=1, max_size=8))
def test_any_names_give_a_label_each_or_none(names):
    groups = guess_groups(names)
    assert groups is None or (len(groups) == len(names) and all(groups) and 1 < len(set(groups)) < len(names))
    assert guess_reference(names) in names


@pytest.mark.parametrize(
    ("path", "n_groups", "reference"),
    [
        ("ubiquitin/proteinGroups.txt", 10, "control"),
        ("formats/files/maxquant/1356_proteinGroups.txt", 3, "RBC_ctrl"),
    ],
)
def test_real_pull_downs(path, n_groups, reference):
    groups = guess_groups(list(read_table(public(path)).intensities))
    assert [groups.count(group) for group in set(groups)] == [3] * n_groups
    assert guess_reference(groups) == reference


@pytest.mark.parametrize("group", ["x(1)", "drug (10 uM)", "KO[2]_hot"])
def test_brackets_in_a_group_stay_whole(group):
    assert guess_groups([f"{group}_1", f"{group}_2", "ctrl_1", "ctrl_2"]) == [group, group, "ctrl", "ctrl"]


def test_numbered_samples_are_groups_if_the_names_count_their_replicates():
    assert guess_groups([f"S{s}rep{r}" for s in (1, 2) for r in (1, 2, 3)]) == ["S1"] * 3 + ["S2"] * 3
    assert guess_groups([f"S{s}_techrep{r}" for s in (1, 2) for r in (1, 2, 3)]) is None
