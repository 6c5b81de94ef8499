"""Every choice that an analysis depends on, as one value.

Controls, flags, cache keys and saved analyses all derive from the fields below. A step's variant
is a name that the step's own registry checks, so a new variant needs no change here.
"""

from collections.abc import Hashable, Mapping
from functools import cache
from typing import Any, Literal, Self, get_args

from pydantic import Field, PositiveFloat, ValidationError, field_validator, model_validator

from msdash.data.errors import InputError
from msdash.data.presets import PRESETS
from msdash.data.record import Record
from msdash.data.subset import Subset, as_subset

Stage = Literal["samples", "preprocess", "smooth", "align", "split", "shrink", "classify"]
STAGES: tuple[Stage, ...] = get_args(Stage)
NARROWEST_PEAK, WIDEST_PEAK, WIDEST_SPAN = 0.00001, 0.05, 0.5
_PPC_WIDTH = 0.005


def setting(
    default: Any, stage: Stage | None, title: str, text: str, unit: str = "", **bounds: Any
) -> Any:
    """A field with its help, its unit and the first stage that depends on it."""
    extra: dict[str, Any] = {"stage": stage, "unit": unit}
    return Field(default, title=title, description=text, json_schema_extra=extra, **bounds)


class Settings(Record):
    """The settings of an analysis. Whatever is not given comes from the preset.

    Widths are relative: 0.005 is 0.5% of m/z.
    """

    preset: str = setting("auto", None, "Protocol", "A published recipe, or the automatic one.")

    classes: tuple[str, ...] | None = setting(
        None, "samples", "Classes", "The classes to compare, the control first. Unset: all."
    )
    where: Subset = setting(
        (), "samples", "Subset", "Columns, each with the values that are analysed. Unset: all."
    )
    shuffle_labels: bool = setting(
        False, "samples", "Shuffle the labels", "A check: any finding should then vanish."
    )
    shuffle_within_batches: bool = setting(
        True,
        "samples",
        "Permute within batches",
        "PPC's q-values and the permutation test keep each batch's classes in that batch.",
    )
    seed: int = setting(
        0, "samples", "Seed", "Decides the folds and the shuffling.", ge=0, lt=2**31
    )

    max_replicates: int | None = setting(
        None,
        "samples",
        "Replicates used",
        "Only so many spectra of each sample, the first in the sheet. Unset: all.",
        ge=1,
        le=10_000,
    )

    read_as: Literal["auto", "profile", "peaks"] = setting(
        "auto", "preprocess", "Read as", "Whether the files are whole spectra or lists of peaks."
    )
    table_columns: Literal["auto", "keep", "merge"] = setting(
        "auto",
        "preprocess",
        "Columns of a table",
        "Keep each column of aligned peaks as a site, or merge those within the peak width. "
        "Automatic keeps them unless a peak width is given.",
    )
    height_scale: Literal["auto", "linear", "log2", "log10", "ln", "centred", "presence"] = setting(
        "auto",
        "preprocess",
        "Scale of the heights",
        "What the values in a list or table of peaks are. Logs are turned back into heights.",
    )
    mz_min: float | None = setting(
        None, "preprocess", "Lowest m/z", "Unset: where all the spectra have begun.", "m/z", ge=0
    )
    mz_max: float | None = setting(
        None, "preprocess", "Highest m/z", "Unset: where the first spectrum ends.", "m/z", gt=0
    )
    skip_matrix: bool = setting(
        True,
        "preprocess",
        "Skip the matrix region",
        "Start at m/z 1000 where the spectra begin below 500, among the matrix's own ions.",
    )
    calibrate: str = setting(
        "auto",
        "preprocess",
        "Calibration",
        "Corrects each spectrum's masses. Automatic aligns the spectra if they drift. A calibrant "
        "spectrum has “calibrant” in its name, folder or class, or is named in a sheet column "
        "called calibrant.",
    )
    known_masses: tuple[PositiveFloat, ...] = setting(
        (),
        "preprocess",
        "Known masses",
        "The standards' true m/z, with commas between; monoisotopic if isotopes are resolved.",
        "m/z",
        max_length=200,
    )
    mass_tolerance: float = setting(
        0.003,
        "preprocess",
        "Mass tolerance",
        "How far from its expected m/z a peak may lie.",
        "%",
        ge=0.00001,
        le=0.05,
    )
    mass_breaks: tuple[PositiveFloat, ...] = setting(
        (),
        "preprocess",
        "Calibration breakpoints",
        "Each m/z given here starts a range with a calibration of its own.",
        "m/z",
        max_length=20,
    )
    transform: str = setting(
        "sqrt", "preprocess", "Transform", "Evens out the noise of tall and small peaks."
    )
    denoise: str = setting(
        "none", "preprocess", "Denoise", "Removes white noise before the baseline is sought."
    )
    baseline: str = setting(
        "snip", "preprocess", "Baseline", "How the slow background under the peaks is removed."
    )
    normalise: str = setting(
        "auto",
        "preprocess",
        "Normalise",
        "Makes strong and weak spectra comparable. Lists of peaks take only the median quotient "
        "or the sum of peaks.",
    )
    isotopes: Literal["auto", "merge", "keep"] = setting(
        "auto",
        "preprocess",
        "Isotopes",
        "Merge each envelope of isotopes into one peak at its monoisotopic mass, or keep them "
        "apart. Automatic merges them where the tall peaks show their isotopes.",
    )

    smooth: str = setting("line", "smooth", "Smoother", "What the smoothing span is applied with.")
    span: float | None = setting(
        None,
        "smooth",
        "Smoothing span",
        "The share of a spectrum's points averaged before peaks are sought. 0 is off; "
        "unset is one typical peak.",
        "%",
        ge=0,
        le=WIDEST_SPAN,
    )
    detect: str = setting("apex", "smooth", "Peak detection", "What counts as a peak.")
    snr: float = setting(
        3.0,
        "smooth",
        "Signal to noise",
        "How many times the local noise a peak must stand.",
        "×",
        gt=0,
        le=100,
    )
    least_height: float | None = setting(
        None,
        "smooth",
        "Minimum height",
        "Of a peak, after normalising. Unset: the signal-to-noise ratio times the local noise.",
        ge=0,
        le=1e30,
    )
    neighbours: int | None = setting(
        None,
        "smooth",
        "Neighbours",
        "The points on each side that a peak must top, or rise and fall over. "
        "Unset: 100 for a window, a third of a typical peak for rise and fall.",
        "points",
        ge=1,
        le=10_000,
    )
    peak_list: tuple[PositiveFloat, ...] = setting(
        (),
        "smooth",
        "Peak list",
        "The m/z of the peaks to measure, with commas between.",
        "m/z",
        max_length=5000,
    )

    peak_width: float = setting(
        _PPC_WIDTH,
        "align",
        "Peak width",
        "Peaks this close in m/z count as the same molecule.",
        "%",
        ge=NARROWEST_PEAK,
        le=WIDEST_PEAK,
    )
    auto_width: bool = setting(
        True,
        "align",
        "Automatic peak width",
        "Measure the peak width from the data. Giving a peak width turns this off.",
    )
    merge: str = setting(
        "typical", "align", "Replicates", "How the spectra of one sample become one list of peaks."
    )
    align: str = setting(
        "distinct", "align", "Alignment", "How the same peak is matched across the samples."
    )
    match: str = setting(
        "nearest", "align", "Heights", "Which of a sample's close peaks gives its height."
    )
    min_prevalence: float = setting(
        0.1,
        "align",
        "Minimum prevalence",
        "Peaks found in a smaller share of the samples are dropped. A table keeps all its columns "
        "until this is changed.",
        "%",
        ge=0,
        le=1,
    )

    presence_only: bool = setting(
        False, "split", "Presence only", "Ask only whether a peak is there, not how tall it is."
    )
    metric: Literal["squared", "absolute", "binomial"] = setting(
        "squared", "split", "Distance", "How a sample is compared with each class."
    )
    tuning: Literal["balanced", "errors"] = setting(
        "balanced",
        "split",
        "Tuning",
        "Weigh the classes equally, tune by the log loss and calibrate the probabilities; or "
        "weigh the samples equally and choose Δ by the count of errors, as the papers do.",
    )
    folds: int = setting(
        10, "split", "Folds", "Parts for cross-validation; fewer if a class is small.", ge=2, le=100
    )

    delta: float | None = setting(
        None,
        "shrink",
        "Shrinkage Δ",
        "Drops the peaks that differ least between classes. Unset: the best by cross-validation.",
        ge=0,
        le=1,
    )
    delta_rule: Literal["best", "one_se"] = setting(
        "best",
        "shrink",
        "Automatic Δ",
        "The best score in cross-validation, or the fewest peaks within one standard error of it.",
    )

    classifier: str = setting(
        "ppc", "classify", "Classifier", "What is validated, saved and applied. Explore stays PPC."
    )
    selection: str = setting(
        "ratio", "classify", "Rank peaks by", "How a classifier on heights chooses its peaks."
    )
    max_peaks: int | None = setting(
        None,
        "classify",
        "Number of peaks",
        "How many a classifier on heights is given. Unset: the number that suits it.",
        ge=1,
    )
    fill_missing: bool = setting(
        True,
        "classify",
        "Fill in missing peaks",
        "Where no peak was called, a classifier on heights reads the spectrum's own intensity.",
    )
    correct_batches: bool = setting(
        False,
        "classify",
        "Correct the batches",
        "ComBat evens out the batches' peak heights for the classifier. It is no cure for a new "
        "site: a batch that training never saw is left as it is.",
    )

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _readable(error) from None

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        name = values.get("preset", "auto")
        if not isinstance(name, str) or name not in PRESETS:
            raise ValueError(f"there is no preset {name!r}, only {', '.join(PRESETS)}")
        preset = PRESETS[name].values
        # Settings written out in full hold the preset's width beside `auto_width`. Any other
        # width was put there by someone who wants it.
        unused = preset.get("peak_width", _PPC_WIDTH)
        is_given = values.get("peak_width", unused) != unused
        fixed = is_given or ("peak_width" in values and "auto_width" not in values)
        return {**preset, **values, **({"auto_width": False} if fixed else {})}

    @field_validator("where", mode="before")
    @classmethod
    def _read_subset(cls, given: Any) -> Subset:
        return as_subset(given)

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.mz_min is not None and self.mz_max is not None and self.mz_min >= self.mz_max:
            raise ValueError(f"the m/z range {self.mz_min:g} to {self.mz_max:g} is empty")
        return self

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed; a new peak width turns `auto_width` off."""
        return type(self)(**_updated(dict(self), changes))

    @property
    def is_balanced(self) -> bool:
        return self.tuning == "balanced"

    def changed(self, **changes: Any) -> "Settings":
        """A copy with `changes`; unlike `replace`, a new preset fills in all that was not set."""
        return Settings(**_updated(self.overrides(), changes))

    def key(self, *stages: Stage) -> tuple[Hashable, ...]:
        """The values that these stages add to a cache key."""
        return tuple(getattr(self, name) for stage in stages for name in fields_of(stage))

    def overrides(self) -> dict[str, Any]:
        """The minimal JSON that gives these settings: the preset, and what differs from it."""
        plain = Settings(preset=self.preset).model_dump(mode="json")
        own = self.model_dump(mode="json")
        changed = {name: value for name, value in own.items() if value != plain[name]}
        if changed.get("auto_width") is False:
            del changed["auto_width"]
            changed["peak_width"] = self.peak_width
        return changed if self.preset == "auto" else {"preset": self.preset, **changed}


def _updated(values: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`values` with `changes`, where a width and the wish to have it measured undo each other."""
    if "peak_width" in changes:
        values.pop("auto_width", None)
    elif changes.get("auto_width"):
        values.pop("peak_width", None)
    return values | changes


def note_of(name: str, note: Literal["stage", "unit"]) -> str | None:
    """The stage or the unit of a setting."""
    extra = Settings.model_fields[name].json_schema_extra
    value = extra[note] if isinstance(extra, dict) else None
    return value if isinstance(value, str) else None


@cache
def fields_of(stage: Stage) -> tuple[str, ...]:
    return tuple(name for name in Settings.model_fields if note_of(name, "stage") == stage)


def _readable(error: ValidationError) -> InputError:
    first = error.errors()[0]
    cause = first["msg"].removeprefix("Value error, ")
    if not first["loc"]:
        return InputError("Settings", cause, "Choose another value")
    name = str(first["loc"][0])
    if first["type"] == "extra_forbidden":
        known = ", ".join(Settings.model_fields)
        return InputError("Settings", f"there is no setting {name!r}", f"Use one of: {known}")
    if about := Settings.model_fields.get(name):
        # The page shows a setting's title, and files and flags its name: say both.
        cause = cause.replace("Input should", f"{about.title} should")
        cause += " (a fraction: 0.005 is 0.5%)" * (note_of(name, "unit") == "%")
    return InputError("Settings", f"{name} cannot be {first['input']!r}", cause)
