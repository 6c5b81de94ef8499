"""PLS-DA's importance scores in words and as a table, for the report and the pages alike."""

from msdash.analysis.validate.importance import Importance
from msdash.figures.importance import importance_figure
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn

IMPORTANCE_TITLE = "The peaks that PLS-DA relies on"
IMPORTANCE = (
    "Variable importance in projection (VIP), from the fit to all the samples. An average peak "
    "has 1, and some pass that even in pure noise: it ranks peaks, and does not test them."
)


def importance_sections(name: str, importance: Importance | None) -> list[Section]:
    """One section, or none if there are no scores. `name` is the stem of its files."""
    if importance is None:
        return []
    title = "Importance of each peak"
    figure = ReportFigure(name, title, IMPORTANCE, importance_figure(importance), wide=True)
    columns = [TableColumn("m/z", importance.mz, "mz"), TableColumn("VIP", importance.vip, "fixed")]
    return [
        Section(IMPORTANCE_TITLE, (), [figure], [ResultTable(name, title, columns, summary=())])
    ]
