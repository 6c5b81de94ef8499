"""PPC's and `auto`'s nested results on the public studies in MSDASH_REAL_DATA, over three seeds.

python -m benchmarks.accuracy.public_studies [STUDY...]
"""

import os
import sys
from pathlib import Path

import numpy as np

import msdash

STUDIES = {
    "sepsis-bruker": ("control", "LPS"),
    "breast-seldi": ("healthy", "HER2"),
    "bacteria-bruker": None,
    "glycome-reflector": ("healthy", "HCC"),
    "swabs-four-countries": None,
    "prostate-peaks": None,
    "mrsa-bins": None,
}
# Judged on their authors' own test sets instead.
TEST_SETS = {"mrsa-bins": "set=testing"}


def main(names: list[str]) -> None:
    for name in names:
        study = msdash.load(Path(os.environ["MSDASH_REAL_DATA"]) / "studies" / name)
        for classifier in ("ppc", "auto"):
            settings = {"classes": STUDIES[name], "classifier": classifier}
            test = TEST_SETS.get(name)
            runs = (msdash.analyze(study, seed=seed, test=test, **settings) for seed in range(3))
            results = [each.test or each.nested for each in runs]
            errors, areas = ([each[key] for each in results] for key in ("balanced_error", "auc"))
            print(
                f"{name}, {classifier}: balanced error {np.mean(errors):.3f} "
                f"({min(errors):.3f} to {max(errors):.3f}), AUC {np.mean(areas):.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or list(STUDIES))
