"""How often Predict flags spectra: held-out ones of the model's own study, and other studies'.

    python benchmarks/accuracy/applicability.py FOLDER_OF_STUDIES [PRESET...]

The range is one that all the studies cover, so that the peaks alone have to tell them apart.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.prediction import predict
from msdash.analysis.predict.trained import Trained, train
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings
from msdash.data.sheet import Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Holdout, Study
from msdash.preprocess.reference import evenly

STUDIES = ("breast-seldi", "sepsis-bruker", "bacteria-bruker", "ovarian-seldi", "prostate-peaks")
_PARTS, _STRANGERS = 3, 8


def flagged(model: Trained, spectra: Sequence[Spectrum]) -> int:
    batch = Study(name="New", spectra=tuple(spectra), sheet=Sheet(size=len(spectra)))
    return sum(answer.verdict is None for answer in predict(model, batch).answers)


def measure(study: Study, strangers: Sequence[Spectrum], settings: Settings) -> str:
    whole, own, others = Pipeline(study, settings), 0, 0
    samples = whole.samples
    for part in range(_PARTS):
        held = samples.rows[(whole.fold_of % _PARTS == part)[samples.owner]].tolist()
        rest = study.replace(holdout=Holdout(rows=frozenset(held), description=""))
        model = train(Pipeline(rest, settings))
        own += flagged(model, [study.spectra[row] for row in held])
        others += flagged(model, strangers)
    return f"held out {own}/{samples.rows.size}, others {others}/{_PARTS * len(strangers)}"


def main(folder: str, *presets: str) -> None:
    studies = {name: msdash.load(Path(folder) / name) for name in STUDIES}
    for preset in presets or PRESETS:
        settings = Settings(preset=preset, mz_min=2100, mz_max=19_000)
        for name, study in studies.items():
            others = (other for other in studies.values() if other is not study)
            strangers = [one for other in others for one in evenly(other.spectra, _STRANGERS)]
            print(f"{preset:8}{name:17}{measure(study, strangers, settings)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
