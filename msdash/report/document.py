"""The report as one HTML file that needs no network and no server."""

import datetime
from importlib import metadata, resources
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from msdash import __version__
from msdash.data.words import counted, listed
from msdash.figures.theme import CONFIG
from msdash.report.assets import assets_folder
from msdash.report.contents import Contents
from msdash.report.explore import HISTOGRAMS, delta_steps
from msdash.report.methods import methods_by_topic
from msdash.report.references import references
from msdash.report.section import ReportFigure
from msdash.report.table import MAX_COLUMNS, ResultTable, text_rows

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "numba", "plotly")
_MAX_ROWS = 1000


def report_html(contents: Contents) -> bytes:
    pipeline, first = contents.pipeline, contents.first_page
    figures = [*(first.figures if first else ()), *contents.figures]
    drawing = {
        "config": CONFIG,
        "figures": {each.name: _drawn(each) for each in figures},
        "shrinkage": delta_steps(pipeline) if pipeline else None,
    }
    methods = methods_by_topic(pipeline) if pipeline else {}
    saving = (assets_folder() / "figure_files.js").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.globals.update(listing=_listing, counted=counted)
    page = environment.from_string(_resource("report.html")).render(
        contents=contents,
        first=first,
        methods=methods,
        references=references([*methods.values(), *contents.texts]),
        versions=_versions(),
        date=datetime.date.today().isoformat(),
        slider_before=HISTOGRAMS,
        style=Markup(_resource("report.css")),
        # This encoder writes < as \u003c, so that no name can end the script that holds it.
        drawing=Markup(to_json_plotly(drawing)),
        scripts=[Markup(get_plotlyjs()), Markup(saving), Markup(_resource("report.js"))],
    )
    return page.encode(errors="replace")


def _drawn(shown: ReportFigure) -> dict[str, Any]:
    return {**shown.figure, "wide": shown.wide, "title": shown.title, "note": shown.caption}


def _listing(table: ResultTable) -> dict[str, Any] | None:
    """What the template shows of a table, or None if that is nothing."""
    columns = [each.take(slice(_MAX_ROWS)) for each in table.shown[:MAX_COLUMNS]]
    if not (rows := text_rows(columns)):
        return None
    return {
        "columns": columns,
        "rows": rows[: table.rows_open],
        "folded": rows[table.rows_open :],
        "cut": len(columns) < len(table.columns) or len(rows) < len(table.shown[0].values),
    }


def _versions() -> str:
    libraries = listed(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return f"msdash {__version__}, with {libraries}"


def _resource(name: str) -> str:
    return resources.files("msdash.report").joinpath(name).read_text(encoding="utf-8")
