"""Small simulated studies in which class k has the peak MARKERS[k] raised."""

import numpy as np

from msdash.analysis.compare.comparison import compare
from msdash.analysis.compare.plan import Plan
from msdash.analysis.compare.results import comparison_results
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study

MZ = np.geomspace(2000, 8000, 4000)
MASSES = np.geomspace(2100, 7700, 80)
MARKERS = MASSES[[10, 30, 50]]
NAMES = ("control", "ill", "worse")
_SHAPES = np.exp(-((np.log(MZ / MASSES[:, None]) / 0.001) ** 2) / 2)


def planted_study(classes=2, subjects=30, copies=1, tie="subject", kind="profile", seed=0, rise=6):
    """Each subject gives `copies` near-identical spectra, joined by the column `tie`."""
    rng = np.random.default_rng(seed)
    spectra, labels, people = [], [], []
    for person in range(subjects):
        heights = 200 * rng.lognormal(0, 0.25, MASSES.size)
        heights[MARKERS[person % classes] == MASSES] *= rise
        for copy in range(copies):
            name = f"p{person}-{copy}"
            if kind == "peaks":
                mz, intensity = MASSES, heights * rng.normal(1, 0.02, MASSES.size)
            else:
                mz, intensity = MZ, rng.normal(30, 2, MZ.size) + heights @ _SHAPES
            spectra.append(Spectrum(name, f"{name}.csv", kind, mz, intensity))
            labels.append(NAMES[person % classes])
            people.append(f"p{person}")
    sheet = Sheet(
        size=len(spectra),
        columns={"class": tuple(labels), tie: tuple(people)},
        roles=Roles(label="class", **{tie: tie}),
    )
    return Study(name="Planted", spectra=tuple(spectra), sheet=sheet, simulated=True)


def pipeline_of(study, **settings):
    return Pipeline(study, Settings(**{"folds": 3, **settings}))


def final(pipeline, *methods, **plan):
    *_, last = compare(pipeline, Plan(methods, **plan))
    return comparison_results(last, pipeline.settings.seed)
