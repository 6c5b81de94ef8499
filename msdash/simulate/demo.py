"""The demo: a simulated serum study of the size of that in Tibshirani (2004)."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.simulate.instrument import MZ_RANGE, acquire, flight_axis
from msdash.threads import in_parallel

SPECTRA, POINTS, SEED = 89, 91_360, 0
_CONTROL_SHARE = 42 / 89
_PEPTIDES = 190
_BIOLOGICAL_SD = 0.45
# The cases' shift in log abundance, in biological standard deviations. None of these classifies
# well alone, and the noise of the other peaks drowns them unless Δ drops it.
_EFFECTS = (1.4, -1.3, 1.3, -1.2, 1.2)


@dataclass(frozen=True, eq=False)
class Serum:
    """The peptides of a simulated population; `effect` is the log fold change in cases."""

    masses: Floats
    abundance: Floats
    prevalence: Floats
    effect: Floats

    @property
    def markers(self) -> Floats:
        """The monoisotopic masses of the planted markers."""
        return self.masses[self.effect != 0]

    def draw(self, is_case: bool, rng: np.random.Generator) -> Floats:
        """One subject's peptide abundances."""
        level = np.exp(rng.normal(self.effect * is_case, _BIOLOGICAL_SD))
        return self.abundance * level * (rng.random(self.masses.size) < self.prevalence)


def simulate_serum(seed: int = SEED, peptides: int = _PEPTIDES) -> Serum:
    rng = np.random.default_rng([seed, 0])
    low, high = np.log(MZ_RANGE)
    slots = np.linspace(low + 0.01, high - 0.01, peptides)
    masses = np.exp(slots + rng.uniform(-0.0011, 0.0011, peptides))
    abundance = rng.lognormal(np.log(650), 0.75, peptides) * (masses / 1500) ** -0.9
    prevalence = np.minimum(rng.uniform(0.55, 1.4, peptides), 1)
    effect = np.zeros(peptides)
    stronger_half = np.argsort(abundance)[peptides // 2 :]
    planted = rng.permutation(stronger_half)[: len(_EFFECTS)]
    effect[planted] = np.array(_EFFECTS[: planted.size]) * _BIOLOGICAL_SD
    prevalence[planted] = 1
    return Serum(masses, abundance, prevalence, effect)


def demo_study(
    spectra: int = SPECTRA, points: int = POINTS, seed: int = SEED, serum: Serum | None = None
) -> Study:
    """Controls and cancer cases, one spectrum each. The same seed gives the same study."""
    if spectra < 4 or points < 100 or seed < 0:
        cause = f"{spectra} spectra of {points} points with seed {seed} cannot be simulated"
        raise InputError("Demo", cause, "Ask for at least 4 spectra, 100 points and seed 0")
    population = serum or simulate_serum(seed)
    mz = flight_axis(points)
    controls = round(spectra * _CONTROL_SHARE)
    labels = ("control",) * controls + ("cancer",) * (spectra - controls)
    names = tuple(f"sim{number + 1:0{max(3, len(str(spectra)))}}" for number in range(spectra))

    def simulate(number: int) -> Spectrum:
        rng = np.random.default_rng([seed, 1, number])
        counts = acquire(mz, population.masses, population.draw(number >= controls, rng), rng)
        return Spectrum(names[number], f"spectra/{names[number]}.csv", "profile", mz, counts)

    columns = {"class": labels, "subject": names}
    return Study(
        name="Demo",
        spectra=tuple(in_parallel(simulate, range(spectra))),
        sheet=Sheet(size=spectra, columns=columns, roles=Roles(label="class", subject="subject")),
        simulated=True,
    )
