"""The warning that positive and negative ion spectra are analysed together."""

import re
from collections import defaultdict

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure, subjects_in_classes
from msdash.readers.vocabulary import words

_COLUMN = re.compile(r"((scan|ion) )?polarity|(ion|ioni[sz]ation) mode")
_MODES = {"positive": ("+", "pos"), "negative": ("-", "−", "neg")}


def mixed_polarity(pipeline: Pipeline) -> Caution | None:
    """The warning if a column of polarities, from the files or a sheet, shows both."""
    for column, cells in pipeline.study.sheet.columns.items():
        if not _COLUMN.fullmatch(words(column)):
            continue
        rows: dict[str, list[int]] = defaultdict(list)
        for row in pipeline.samples.rows.tolist():
            for mode, starts in _MODES.items():
                if cells[row].strip().casefold().startswith(starts):
                    rows[mode].append(row)
        if len(rows) < 2:
            continue
        modes = sorted(_MODES, key=lambda mode: -len(rows[mode]))
        first, second = (_keeping(pipeline, column, mode, rows[mode]) for mode in modes)
        return Caution(
            "mixed-polarity",
            "Positive and negative ions are mixed",
            f"Of the spectra, {len(rows['positive']):,} are of positive ions and "
            f"{len(rows['negative']):,} of negative ions.",
            "A molecule has another m/z and another response in each mode, so their peaks cannot "
            "be compared or averaged.",
            "Analyse one polarity at a time."
            if first or second
            else "Neither polarity has enough of every class: measure them all in one mode.",
            cure=first or second,
            other_cure=first and second,
        )
    return None


def _keeping(pipeline: Pipeline, column: str, mode: str, rows: list[int]) -> Cure | None:
    """The subset of one polarity; None if a class would be left under 2 subjects."""
    samples, cells = pipeline.samples, pipeline.study.sheet.columns[column]
    left = samples.owner[np.isin(samples.rows, rows)]
    sizes = subjects_in_classes(samples.y[left], samples.subject[left])
    if np.count_nonzero(sizes >= 2) < len(samples.classes):
        return None
    where = {name: list(values) for name, values in pipeline.settings.where}
    where[column] = sorted({cells[row] for row in rows})
    return Cure(f"Analyse only the {len(rows):,} {mode} ion spectra", {"where": where})
