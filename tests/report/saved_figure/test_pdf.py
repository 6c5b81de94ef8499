import io

import pypdf
import pytest

from msdash.report.saved_figure import fonts
from msdash.report.saved_figure.drawing import FigureDrawing
from msdash.report.saved_figure.pdf import pdf_bytes


def page_with(text):
    mark = {"kind": "text", "text": text, "matrix": [1, 0, 0, 1, 0, 0], "box": [5, 5, 90, 18]}
    mark |= {"baseline": 18, "size": 11, "bold": False, "fill": [0, 0, 0, 1]}
    drawing = FigureDrawing(title=text, millimetres=85, width=400, height=200, marks=[mark])
    (page,) = pypdf.PdfReader(io.BytesIO(pdf_bytes(drawing))).pages
    return page


def test_text_is_real_and_its_fonts_are_embedded():
    page = page_with("2× – “Étude” − 1")
    assert page.extract_text().strip() == "2× – “Étude” − 1"
    assert [page.mediabox.width, page.mediabox.height] == pytest.approx([240.94, 120.47], abs=0.01)
    for font in page["/Resources"]["/Font"].values():
        assert "/FontFile2" in font["/FontDescriptor"]


@pytest.mark.parametrize("text", ["مرضى", "\U0010fffd"])
def test_text_that_no_font_can_set_keeps_its_spelling(text):
    assert fonts.font_for(text) is None
    assert text.encode("utf-16-be").hex().encode() in page_with(text).get_contents().get_data()
