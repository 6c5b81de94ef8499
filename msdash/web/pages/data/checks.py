"""What the import left out, could not match or had to decide."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.data.study import Study
from msdash.data.words import counted, listed
from msdash.report.cohort import unread
from msdash.web.pages.data import ids
from msdash.web.pages.data.routes import download_link
from msdash.web.parts import aria

_MAX_LINES, _MAX_REASONS, _NAMED = 200, 20, 3


def check_list(study_id: str, study: Study) -> list[Any]:
    report = study.report
    by_reason = defaultdict(list)
    lost = unread(study)
    for each in lost:
        by_reason[each.reason].append(each.source)
    skipped = [f"{listed(sources, _NAMED)}: {reason}" for reason, sources in by_reason.items()]
    groups = [
        _group("Skipped", skipped[:_MAX_REASONS], len(lost)),
        _group("Notes", report.notes),
        _group("Conflicts in the sheets", report.collisions),
        _group("Rows of a sheet that match no spectrum", report.unmatched_rows),
        _group("Spectra that no sheet names", report.unmatched_spectra),
    ]
    if beside := len(report.skipped) - len(lost):
        files = counted(beside, "export or side file", "exports and side files")
        text = f"Bruker spectra are read from their fid, so {files} went unused."
        groups.append(html.P(text, className="help"))
    if any(groups):
        groups.append(download_link("Download the whole list", study_id, "import-report.csv"))
    elif study.simulated:
        groups.append(html.P("These spectra are simulated, so no file was read."))
    else:
        matched = ", and the sheet and the spectra match one another" * bool(study.tables)
        groups.append(html.P(f"Every file was read{matched}."))
    return [*groups, *(_sheet_line(study, position) for position in range(len(study.tables))[:20])]


def _group(title: str, lines: Sequence[str], total: int | None = None) -> Component | None:
    if not lines:
        return None
    more = [f"and {len(lines) - _MAX_LINES:,} more"] * (len(lines) > _MAX_LINES)
    summary = html.Summary([title, html.Span(f"{total or len(lines):,}", className="badge")])
    if len(lines) > _MAX_REASONS:
        # One element for a long list: each would slow every later change of the page.
        text = html.P("\n".join([*lines[:_MAX_LINES], *more]), className="data-lines")
        return html.Details([summary, text])
    return html.Details([summary, html.Ul([html.Li(line) for line in lines])], open=True)


def _sheet_line(study: Study, position: int) -> Component:
    sheet = study.tables[position]
    remove = html.Button(
        "Remove",
        id={ids.REMOVE_TABLE: position},
        value=sheet.source,
        className="small",
        title="Brings back the cells as they were without it; your own edits stay",
        **aria(label=f"Remove {sheet.source}"),
    )
    text = html.Span(f"Sheet: {sheet.source}, {counted(len(sheet.rows), 'row')}", className="help")
    return html.Div(
        [text, remove if study.spectra or len(study.tables) > 1 else None], className="row"
    )
