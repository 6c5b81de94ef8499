"""The serial analysis in sentences, and as the JSON of `msdash serial`."""

from typing import Any

from msdash.analysis.serial.pipeline import Serial
from msdash.analysis.serial.verdict import history_gain, nested_error, verdict
from msdash.data.arrays import finite_or_none
from msdash.data.words import listed
from msdash.serial.horizons import HorizonCurve
from msdash.serial.neighbours import Candidate, describe
from msdash.serial.ranksum import RankSumTest
from msdash.serial.search import Choice, SerialSearch, competing_markers

FORMAT_VERSION = 1
REASONS = {
    "excluded": "excluded beforehand",
    "locked": "in the locked test set",
    "no_subject": "with no subject",
    "no_class": "with no class",
    "other_class": "of another class",
    "no_time": "with no time",
    "no_diagnosis": "of cases with no time of diagnosis",
    "after_diagnosis": "taken after diagnosis",
    "no_values": "with no measurement",
    "repeated": "averaged with another of the same subject and time",
    "short_history": "with too few earlier visits (they serve as history)",
    "beyond_horizon": "of cases, before the horizon (they serve as history)",
}
_FEW_SUBJECTS = 10


def left_out(serial: Serial) -> dict[str, int]:
    """The rows that are no moment, by reason; with the moments they add up to all the rows."""
    moments = serial.moments
    counts = serial.cohort.reading.left_out | {
        "short_history": moments.short_history,
        "beyond_horizon": moments.beyond_horizon,
    }
    return {reason: counts.get(reason, 0) for reason in REASONS}


def used_sentence(serial: Serial) -> str:
    control, case = serial.cohort.reading.classes
    (cases, ill), (controls, well) = (serial.moments.sizes(side) for side in (True, False))
    return (
        f"Used: {ill:,} moments of {cases:,} {case} subjects "
        f"and {well:,} moments of {controls:,} {control} subjects."
    )


def left_out_sentence(serial: Serial) -> str:
    counts, moments = left_out(serial), serial.moments
    parts = [f"{count:,} {REASONS[reason]}" for reason, count in counts.items() if count]
    rows = "spectra" if serial.cohort.records.spectra else "rows"
    idle = len(serial.visits.subjects) - moments.sizes(True)[0] - moments.sizes(False)[0]
    return (
        f"Left out, of {sum(counts.values()) + len(moments):,} {rows}: {'; '.join(parts)}."
        + f" That leaves {idle:,} of {len(serial.visits.subjects):,} subjects with no moment."
        * bool(idle)
    )


def cautions(serial: Serial) -> list[str]:
    """The caveats that apply to this analysis, as sentences."""
    markers, moments = serial.visits.markers, serial.moments
    competing = set(competing_markers(serial.scores, moments).tolist())
    sparse = [name for marker, name in enumerate(markers) if marker not in competing]
    fewest = min(moments.sizes(side)[0] for side in (True, False))
    said = {
        "The classes are shuffled among the subjects: any finding is chance.": (
            serial.cohort.settings.shuffle_labels
        ),
        f"One class has only {fewest} subjects with a moment, so the errors are very uncertain.": (
            fewest < _FEW_SUBJECTS
        ),
        f"Not ranked, being measured at under half a class's moments: {listed(sparse, 3)}.": sparse,
    }
    return [sentence for sentence, applies in said.items() if applies]


def to_dict(serial: Serial, found: SerialSearch) -> dict[str, Any]:
    moments, reading, names = serial.moments, serial.cohort.reading, serial.visits.markers
    (cases, ill), (controls, well) = moments.sizes(True), moments.sizes(False)
    gain = history_gain(found, moments)
    return {
        "format_version": FORMAT_VERSION,
        "finding": verdict(found, moments),
        "columns": reading.columns.model_dump(mode="json"),
        **serial.rule.model_dump(),
        "shuffled": serial.cohort.settings.shuffle_labels,
        "subjects": {"case": cases, "control": controls},
        "moments": {"case": ill, "control": well},
        "left_out": left_out(serial),
        "clinical": None if serial.clinical is None else names[serial.clinical],
        "markers": [_marker(serial, marker) for marker in range(len(names))],
        "ranking": [
            {
                **_candidate(one.candidate, names),
                **{
                    key: getattr(one, key) for key in ("error", "missed", "false_alarms", "moments")
                },
            }
            for one in found.ranking
        ],
        "nested": {
            "with_history": _nested(serial, found.with_history),
            "without_history": _nested(serial, found.level_only),
            "gain": gain._asdict(),
        },
        "horizons": [point for curve in serial.curves() for point in _points(curve, names)],
        "notes": [*cautions(serial), *reading.notes],
    }


def _marker(serial: Serial, marker: int) -> dict[str, Any]:
    separation = serial.separation
    level = separation["L"]
    return {
        "name": serial.visits.markers[marker],
        "mz": serial.cohort.mz_of(marker),
        "moments": {"case": int(level.cases[marker]), "control": int(level.controls[marker])},
        "auc": {letter: finite_or_none(one.auc[marker]) for letter, one in separation.items()},
        "mann_whitney": {name: _test(one, marker) for name, one in serial.cohort.tests.items()},
    }


def _test(test: RankSumTest, marker: int) -> dict[str, Any]:
    figures = ("case_median", "control_median", "ratio", "auc", "p_value", "q_value")
    return {
        "cases": int(test.cases[marker]),
        "controls": int(test.controls[marker]),
        **{name: finite_or_none(getattr(test, name)[marker]) for name in figures},
    }


def _candidate(candidate: Candidate, names: tuple[str, ...]) -> dict[str, Any]:
    return {
        "name": describe(candidate, names),
        "markers": [names[marker] for marker, _ in candidate],
        "features": [letters for _, letters in candidate],
    }


def _nested(serial: Serial, choice: Choice) -> dict[str, Any]:
    nested = nested_error(choice, serial.moments)
    return {
        **dict(zip(("error", "low", "high"), nested.error, strict=True)),
        "missed": finite_or_none(nested.missed),
        "false_alarms": finite_or_none(nested.false_alarms),
        "best": _candidate(choice.best, serial.visits.markers),
        "agreement": choice.agreement,
    }


def _points(curve: HorizonCurve, names: tuple[str, ...]) -> list[dict[str, Any]]:
    ((marker, letters),) = curve.candidate
    return [
        {
            "marker": names[marker],
            "features": letters,
            "horizon": float(horizon),
            "missed": finite_or_none(missed),
            "false_alarms": finite_or_none(false_alarms),
        }
        for horizon, missed, false_alarms in zip(
            curve.horizons, curve.missed, curve.false_alarms, strict=True
        )
    ]
