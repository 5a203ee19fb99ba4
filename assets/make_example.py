"""Write the example: simulated proteins in the layout of MaxQuant's proteinGroups.txt.

Run it as ``python assets/make_example.py``. No value or name in it comes from a real experiment.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import proda_core as pc

N_PROTEINS = 2500
SAMPLES = [f"{group}_{replicate}" for group in ("control", "drugA", "drugB") for replicate in range(1, 5)]
KINDS = ["kinase", "phosphatase", "ligase", "transporter", "helicase", "chaperone", "protease", "receptor"]
FLAGS = {
    "Reverse": (24, "REV__"),
    "Potential contaminant": (18, "CON__"),
    "Only identified by site": (21, ""),
}


def make_example() -> pd.DataFrame:
    rng = np.random.default_rng(2024)
    n_rows = N_PROTEINS + sum(count for count, _ in FLAGS.values())
    simulation = pc.simulate(
        n_rows,
        n_conditions=3,
        n_replicates=4,
        frac_changed=0.12,
        effect_size=1.3,
        location_prior_mean=26,
        location_prior_scale=5,
        variance_prior_scale=0.09,
        variance_prior_df=6,
        dropout_curve_position=rng.normal(24.6, 0.35, len(SAMPLES)),
        dropout_curve_scale=-0.9,
        rng=rng,
    )
    loading = rng.normal(0, 0.4, len(SAMPLES))
    linear = np.exp2(simulation.intensities.to_numpy() + loading)
    numbers = np.arange(1, n_rows + 1)
    table = pd.DataFrame({"Protein IDs": [f"SIM{number:05d}" for number in numbers]})
    table["Protein names"] = [f"Simulated {rng.choice(KINDS)} {number}" for number in numbers]
    table["Gene names"] = [f"SIM{number}" for number in numbers]
    first = N_PROTEINS
    for column, (count, prefix) in FLAGS.items():
        flagged = (numbers > first) & (numbers <= first + count)
        table[column] = np.where(flagged, "+", "")
        table.loc[flagged, "Protein IDs"] = prefix + table.loc[flagged, "Protein IDs"]
        first += count
    table.insert(1, "Majority protein IDs", table["Protein IDs"])
    for sample, values in zip(SAMPLES, np.nan_to_num(linear).T, strict=True):
        table[f"LFQ intensity {sample}"] = [int(float(f"{value:.5g}")) for value in values]
    table["Simulated change"] = np.where(simulation.changed, "+", "")
    return table


if __name__ == "__main__":
    target = Path(__file__).with_name("simulated_proteinGroups.txt")
    make_example().to_csv(target, sep="\t", index=False, lineterminator="\n")
