"""What a comparison runs: the methods, the splits and the choice of peaks."""

from dataclasses import dataclass
from typing import Any

from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.models.classifiers import METHODS, find_method
from msdash.models.selection import SELECTORS
from msdash.validation.resampling import SCHEMES

SHORT_LIST = (
    *("ppc", "auto", "lasso", "shrinkage-lda", "pls-da"),
    *("linear-svm", "rbf-svm", "forest", "spectrum-svm"),
)
"""One or two for each kind of signal: a few strong peaks, many weak ones, peaks that act together,
and differences that peak detection misses."""


@dataclass(frozen=True)
class Plan:
    """`select`, `top` and `fill` are for classifiers on heights; `top` None leaves the number of
    peaks to each."""

    methods: tuple[str, ...] = SHORT_LIST
    scheme: str = "folds"
    select: str = "ratio"
    top: int | None = None
    fill: bool = True

    def __post_init__(self) -> None:
        if not self.methods:
            raise InputError("Methods", "none is chosen", "Choose at least one")
        for name in self.methods:
            find_method(name)
        _ = SCHEMES[self.scheme], SELECTORS[self.select]
        if self.top is not None and (type(self.top) is not int or self.top < 1):
            cause = f"the number of peaks cannot be {self.top!r}"
            raise InputError("Settings", cause, "Give a whole number from 1, or leave it unset")

    def settings_for(self, method: str, settings: Settings) -> Settings:
        """The settings under which a study's classifier is this method, as it is compared here."""
        own, usual = find_method(method), Plan()
        # A choice that the method ignores must not pass to the next one that the user picks.
        chooses = self if own.reads == "heights" else usual
        fills = self if own.can_fill else usual
        return settings.replace(
            classifier=method,
            selection=chooses.select,
            max_peaks=chooses.top,
            fill_missing=fills.fill,
        )


@dataclass(frozen=True)
class Lineup:
    title: str
    plan: Plan


LINEUPS = {
    "short": Lineup("Short list", Plan()),
    "ppc": Lineup(
        "PPC and its rivals (Tibshirani 2004)",
        Plan(
            (
                *("ppc", "ppc-half-width", "ppc-presence", "ppc-lasso"),
                *("top15-lda", "top15-svm", "spectrum-svm", "wavelet-centroids"),
            )
        ),
    ),
    "wagner": Lineup(
        "Classic methods on 4 peaks (Wagner 2003)",
        Plan(
            ("lda", "qda", "kernel-density", "knn-mahalanobis", "linear-svm-c1"),
            scheme="leave-one-out",
            top=4,
            fill=False,
        ),
    ),
    "rams": Lineup(
        "Nine methods on 20 peaks (Liu 2006)",
        Plan(
            (
                *("lda", "qda", "linear-regression", "logistic", "knn"),
                *("naive-bayes", "gam", "rbf-svm", "tree"),
            ),
            select="lasso",
            top=20,
            fill=False,
        ),
    ),
    "all": Lineup("All", Plan(tuple(METHODS))),
}


def make_plan(lineup: str, has_profiles: bool, **changes: Any) -> Plan:
    """A line-up with the user's changes. A paper's list keeps the methods that a study of peak
    lists must refuse, so that it says why; the short list drops them."""
    if lineup not in LINEUPS:
        remedy = f"Choose among: {', '.join(LINEUPS)}"
        raise InputError("Methods", f"there is no list {lineup!r}", remedy)
    values = dict(vars(LINEUPS[lineup].plan))
    if lineup == "short" and not has_profiles:
        values["methods"] = [name for name in SHORT_LIST if METHODS[name].on_peaks]
    values |= changes
    return Plan(**{**values, "methods": tuple(dict.fromkeys(values["methods"]))})
