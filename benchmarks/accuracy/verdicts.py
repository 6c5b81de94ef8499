"""How often pure noise gets any verdict but `no-evidence`.

python -m benchmarks.accuracy.verdicts [SEEDS]
"""

import sys
from collections import Counter

import msdash
from tests.pitfalls.test_classifiers import table_study

# The classes' sizes, and the peaks.
TABLES = [((8, 8), 80), ((20, 20), 100), ((40, 40), 150)]


def main() -> None:
    seeds = int(sys.argv[1]) if sys.argv[1:] else 100
    for sizes, peaks in TABLES:
        studies = (table_study(sizes, 0, 0, 1000 + seed, peaks) for seed in range(seeds))
        levels = Counter(msdash.analyze(study).verdict["level"] for study in studies)
        print(f"{sizes[0]} against {sizes[1]}, {peaks} peaks: {dict(levels)}", flush=True)


if __name__ == "__main__":
    main()
