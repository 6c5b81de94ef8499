"""How often unrelated peaks are tied into one molecule, and how often a true ion is.

python -m benchmarks.accuracy.molecules [SEEDS]
"""

import sys
from typing import Any

from msdash.markers.molecules import find_molecules
from tests.markers.crowded import crowded_table, with_ion

TOLERANCE = 500e-6
TABLES: dict[str, dict[str, Any]] = {
    "independent peaks": {},
    "12 subjects": {"subjects": 12},
    "30 peaks": {"peaks": 30},
    "900 peaks": {"peaks": 900},
    "hidden common causes": {"factors": 0.7},
    "70% of heights missing": {"absent": 0.7},
    "40 strong markers": {"markers": 40},
    "20 peaks in one class alone": {"own": 20},
}


def main() -> None:
    seeds = int(sys.argv[1]) if sys.argv[1:] else 200
    for name, kind in TABLES.items():
        false, found = [], 0
        for seed in range(seeds):
            table = crowded_table(seed, **kind)
            false.append(len(find_molecules(*table, TOLERANCE).ties))
            parent = table[0].size * 3 // 4
            table, parent, ion = with_ion(table, parent, (table[0][parent] + 1.007) / 2, seed=seed)
            main_ion = find_molecules(*table, TOLERANCE).main
            found += main_ion[ion] == main_ion[parent]
        print(
            f"{name:30}any false tie {sum(map(bool, false)) / seeds:6.1%}, "
            f"{sum(false) / seeds:.2f} a study; a planted 2+ ion tied {found / seeds:.0%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
