"""Getting files in, and the states of the page that show no study."""

from dash import dcc, html
from dash.development.base_component import Component

from msdash.web.notices import explain, message
from msdash.web.pages.data import ids
from msdash.web.pages.data.deleted import deleted_card, deletion
from msdash.web.parts import card, frame
from msdash.web.polling import poller
from msdash.web.uploads import drop_zone
from msdash.web.view import Query, workspace

_GUIDE = {
    "Spectra": "Bruker flex folders, two-column text, mzML, mzXML, mMass files, peak lists, or a "
    "matrix in CSV or Excel. Loose, in folders, or in zip and tar archives.",
    "Classes": "A sample sheet in CSV or Excel with a column of file names. Or keep each class in "
    "its own folder, or take the class from the file names afterwards.",
    "Or else": "A whole study that another msdash exported (.msdash), or a table of visits for "
    "the Serial page.",
}


def importer(query: Query, text: str) -> Component:
    """The drop zone, with the progress of the import that follows an upload."""
    return html.Div(
        [
            drop_zone(ids.ZONE, ids.UPLOADED, text),
            html.Div(id=ids.STATUS),
            dcc.Store(ids.JOB, data=query.get(ids.IMPORTING)),
            dcc.Store(ids.OUTCOME),
            poller(ids.POLL),
        ],
        className="data-importer",
    )


def start_layout(query: Query, *above: Component) -> Component:
    """A new study. It needs nothing of the study that the address names."""
    demo = html.Button("Open the simulated demo", id=ids.ADD_DEMO)
    results = [
        *above,
        html.H2("Start a new study", className="finding"),
        html.P("Your files go to this msdash and nowhere else, and the originals are not changed."),
        importer(query, "Drop your spectra and their sample sheet here"),
        html.Div(
            [card(title, text, topic="Loading a study") for title, text in _GUIDE.items()],
            className="data-guide",
        ),
        html.Div([html.Span("No spectra at hand?"), demo], className="row"),
        deleted_card(),
    ]
    return frame(results, name="data-start")


def unopened_layout(query: Query, error: Exception) -> Component:
    """For a study that cannot be opened. If it is still stored, it can be deleted."""
    if query.get(ids.NEW):
        return start_layout(query)
    stored = query["study"] in [each.id for each in workspace().studies()]
    ways_out = [deletion("What is left of it leaves the list of studies.")] * stored
    trouble = card("This study cannot be opened", "", message(explain(error), "error"), *ways_out)
    return start_layout(query, trouble)
