"""What the probabilities mean and whether they hold, for the report and Validate alike."""

import numpy as np

from msdash.data.words import class_named
from msdash.report.table import ResultTable, TableColumn, estimate_columns
from msdash.validation.reliability import Probabilities

CALIBRATION = (
    "Samples of like probability, with 95% intervals. On the dotted line, 90% means nine in ten."
)


def assumption(shown: Probabilities) -> str:
    """A sentence on how common the probabilities take the classes to be."""
    classes, priors = shown.performance.classes, shown.priors
    if not np.allclose(priors, shown.assumed):
        name = class_named(classes[1])
        return (
            f"The probabilities are for a prevalence of {100 * priors[1]:g}%. The calls stay as "
            f"they were: {name} from a probability of {100 * shown.undecided:.3g}%."
        )
    common = "as common as in this study" if np.ptp(priors) > 1e-9 else "equally common"
    fixed = ", whatever their prevalence" if classes[2:] else ""
    return f"The probabilities assume that the classes are {common}{fixed}."


def calibration_table(shown: Probabilities) -> ResultTable:
    bins = shown.calibration()
    columns = [
        TableColumn("Samples", [each.samples for each in bins], "count"),
        TableColumn("Mean probability", [each.stated for each in bins], "share"),
        *estimate_columns("Observed", [each.observed for each in bins]),
    ]
    return ResultTable("nested-calibration", "Calibration", columns, summary=())
