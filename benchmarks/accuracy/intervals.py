"""How often the nested error's 95% interval holds the true error, on simulated peak lists.

The truth is the error, on 1,000 fresh samples, of the model that a user would keep: the setting
and Δ with the lowest cross-validation error on the whole study.

    python benchmarks/accuracy/intervals.py [STUDIES]
"""

import sys

import numpy as np

from msdash.data.arrays import Ints
from msdash.data.design import Design
from msdash.data.peaks import Peaks
from msdash.data.settings import Settings
from msdash.models.learner import predicted_class
from msdash.models.ppc import PPCLearner
from msdash.validation.cross_validation import simplest_best
from msdash.validation.metrics import auc, auc_interval, error_interval
from msdash.validation.nested import choose, run_trial
from msdash.validation.resampling import in_folds

SITES, MARKERS, FRESH = 40, 5, 1000
TRIED = [Settings(peak_width=width) for width in (0.002, 0.005)]
# Subjects, samples of each, and the markers' shift in standard deviations.
DESIGNS = [(30, 1, 0), (80, 1, 0), (30, 1, 0.8), (80, 1, 0.6), (80, 1, 1.3), (30, 3, 0.8)]


def simulate(
    subjects: int, repeats: int, effect: float, rng: np.random.Generator
) -> tuple[Peaks, Ints, Ints]:
    subject = np.repeat(np.arange(subjects), repeats)
    y = subject % 2
    level = 0.9 * rng.normal(size=(subjects, SITES))[subject]
    level += 0.44 * rng.normal(size=level.shape)
    level[:, :MARKERS] += effect * y[:, None]
    position = 7 + 0.02 * np.arange(SITES) + rng.normal(0, 0.0005, level.shape)
    return Peaks.from_lists(list(position), list(np.exp(level))), y, subject


def one_study(
    subjects: int, repeats: int, effect: float, rng: np.random.Generator
) -> tuple[float, ...]:
    peaks, y, subject = simulate(subjects, repeats, effect, rng)
    tests = in_folds(Design.plain(y, subject), TRIED[0])
    learners = [PPCLearner(peaks, y, each) for each in TRIED]
    trials = [run_trial(learner, subject, tests, 0) for learner in learners]
    probabilities = choose(trials, tests)[1]
    wrong = predicted_class(probabilities) != y

    best = int(np.argmin([trial.curve.min() for trial in trials]))
    delta = learners[best].grid[simplest_best(trials[best].curve)]
    model, _ = learners[best].fit(np.ones(y.size, bool))
    fresh, truth, _ = simulate(FRESH, 1, effect, rng)
    answers = model.at(delta).model.predict(model.features.of_peaks(fresh))
    return (
        (predicted_class(answers) != truth).mean(),
        *error_interval(wrong, subject),
        auc(answers[:, 1], truth == 1),
        *auc_interval(probabilities[:, 1], y == 1, subject),
    )


def main(studies: int) -> None:
    print("subjects repeats effect | error: true estimate covered too-hopeful | AUC: the same")
    for number, design in enumerate(DESIGNS):
        rng = np.random.default_rng(number)
        results = np.array([one_study(*design, rng) for _ in range(studies)]).T
        cells = []
        for (true, estimate, low, high), is_error in ((results[:4], True), (results[4:], False)):
            covered = (low <= true) & (true <= high)
            hopeful = true > high if is_error else true < low
            cells.append(" ".join(f"{v.mean():.3f}" for v in (true, estimate, covered, hopeful)))
        print(*design, "|", " | ".join(cells), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
