"""The small panel in words and tables, for the report, the Validate page and the terminal."""

from msdash.analysis.validate.panel import SmallPanel
from msdash.data.words import counted, unit_of_width
from msdash.figures.panel import panel_figure
from msdash.report.formats import Format, with_interval
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn
from msdash.validation.metrics import Estimate
from msdash.validation.performance import Performance

PANEL = (
    "The fewest molecules whose error is within the noise of the best, for an assay. "
    "One ion stands for each, and each is chosen for what it adds to those before it."
)
CURVE = (
    "The cross-validation error of each size; the band is one standard error about the best, which "
    "is the size with the truest probabilities. The size is chosen here, so quote the nested error."
)
WEIGHTS = (
    "A weight is what one standard deviation of the height adds to the log odds of a class against "
    "{}. It can oppose the molecule's own direction, where that corrects another. Folds: how many "
    "chose the molecule from their own training samples."
)


def panel_section(panel: SmallPanel) -> Section:
    curve = panel.curve
    by_size = [
        TableColumn("Molecules", curve.sizes, "count"),
        TableColumn("Balanced error" if curve.balanced else "Error", curve.error, "percent"),
        TableColumn("Standard error", curve.standard_error, "percent"),
    ]
    note = WEIGHTS.format(panel.performance.classes[0])
    return Section(
        "Small panel",
        [PANEL, " ".join([panel_sentence(panel), *panel_cautions(panel)])],
        [ReportFigure("panel", "Error by panel size", CURVE, panel_figure(curve))],
        [
            ResultTable("panel", "The panel's molecules", panel_columns(panel), note=note),
            ResultTable("panel-sizes", "Error by panel size", by_size, summary=()),
        ],
    )


def panel_columns(panel: SmallPanel) -> list[TableColumn]:
    """The molecules in the order in which they entered."""
    rows, (_, *classes) = panel.molecules, panel.performance.classes
    digits: Format = "mass" if unit_of_width(panel.peak_width)[0] == "ppm" else "mz"
    ions = [
        TableColumn("Ion", [each.ion for each in rows]),
        TableColumn("Other ions", [each.other_ions for each in rows]),
    ]
    return [
        TableColumn("m/z", [each.mz for each in rows], digits),
        *ions * any(each.ion for each in rows),
        TableColumn("Highest in", [each.highest_in for each in rows]),
        *(
            TableColumn(f"Weight: {k}", [each.weights[k] for each in rows], "fixed")
            for k in classes
        ),
        TableColumn(f"Folds (of {panel.fold_sizes.size})", [each.folds for each in rows], "count"),
    ]


def tuned_error(performance: Performance, balanced: bool) -> Estimate:
    """The error of the kind that the panel's curve shows."""
    return performance.balanced_error if balanced else performance.error


def panel_sentence(panel: SmallPanel) -> str:
    balanced = panel.curve.balanced
    error = with_interval(tuned_error(panel.performance, balanced))
    return (
        f"The panel has {counted(len(panel.molecules), 'molecule')}, and a nested "
        f"{'balanced ' * balanced}error of {error}. {fold_sizes(panel)}."
    )


def fold_sizes(panel: SmallPanel) -> str:
    low, high = panel.fold_sizes.min(), panel.fold_sizes.max()
    return f"The folds chose {low}" + f" to {high}" * bool(high > low)


def panel_cautions(panel: SmallPanel) -> list[str]:
    """Sentences on why this list of molecules may not be the one to build an assay on."""
    if not panel.performance.beats_guessing:
        return ["The panel does not clearly beat guessing, so these molecules may be chance."]
    curve, said = panel.curve, []
    rare = sum(2 * each.folds < panel.fold_sizes.size for each in panel.molecules)
    if rare:
        which = "this molecule" if len(panel.molecules) == 1 else f"{rare} of these molecules"
        said.append(f"Fewer than half of the folds chose {which}: a new study may choose others.")
    if curve.chosen == curve.sizes.size - 1 and curve.chosen > 0:
        said.append("No smaller panel does as well as the largest tried: a larger may do better.")
    return said
