"""A figure as a vector PDF with real text."""

import io
import threading

from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from PIL import Image
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import FILL_EVEN_ODD, FILL_NON_ZERO, Canvas
from reportlab.pdfgen.pathobject import PDFPathObject

from msdash.report.saved_figure.drawing import Box, FigureDrawing, PathMark, PictureMark, TextMark
from msdash.report.saved_figure.fonts import font_for

Point = tuple[float, float]

_INVISIBLE = 3
# ReportLab's fonts are shared between documents, and keep a place in their file while they embed.
_ONE_AT_A_TIME = threading.Lock()


def pdf_bytes(drawing: FigureDrawing) -> bytes:
    """One page of the figure's size, with every font embedded."""
    file, scale = io.BytesIO(), drawing.millimetres * mm / drawing.width
    size = scale * drawing.width, scale * drawing.height
    with _ONE_AT_A_TIME:
        # Or the page would name Helvetica, which is not embedded: journals check for that.
        canvas = Canvas(file, size, initialFontName=font_for("m"))
        canvas.setTitle(drawing.title)
        canvas.setCreator("msdash")
        canvas.setAuthor("")
        canvas.setSubject("")
        canvas.transform(scale, 0, 0, -scale, 0, size[1])
        canvas.setMiterLimit(2)
        for mark in drawing.marks:
            _draw(canvas, mark)
        canvas.save()
    return file.getvalue()


def _draw(canvas: Canvas, mark: PathMark | PictureMark | TextMark) -> None:
    canvas.saveState()
    if mark.clip:
        window = canvas.beginPath()
        window.rect(*mark.clip)
        canvas.clipPath(window, stroke=0)
    canvas.transform(*mark.matrix)
    if isinstance(mark, PathMark):
        _path(canvas, mark)
    elif isinstance(mark, PictureMark):
        _picture(canvas, mark.png, mark.box)
    else:
        _text(canvas, mark)
    canvas.restoreState()


class _Pen(BasePen):
    def __init__(self, path: PDFPathObject) -> None:
        super().__init__()
        self.path = path

    def _moveTo(self, point: Point) -> None:
        self.path.moveTo(*point)

    def _lineTo(self, point: Point) -> None:
        self.path.lineTo(*point)

    def _curveToOne(self, first: Point, second: Point, end: Point) -> None:
        self.path.curveTo(*first, *second, *end)

    def _closePath(self) -> None:
        self.path.close()


def _path(canvas: Canvas, mark: PathMark) -> None:
    path = canvas.beginPath()
    parse_path(mark.d, _Pen(path))
    if mark.fill:
        canvas.setFillColorRGB(*mark.fill)
    if mark.stroke:
        canvas.setStrokeColorRGB(*mark.stroke)
        canvas.setLineWidth(mark.width)
        canvas.setDash(mark.dash)
    rule = FILL_EVEN_ODD if mark.even_odd else FILL_NON_ZERO
    canvas.drawPath(path, int(bool(mark.stroke)), int(bool(mark.fill)), rule)


def _picture(canvas: Canvas, png: bytes, box: Box) -> None:
    left, top, width, height = box
    image = ImageReader(Image.open(io.BytesIO(png), formats=["PNG"]))
    canvas.saveState()
    canvas.transform(1, 0, 0, -1, left, top + height)
    canvas.drawImage(image, 0, 0, width, height, mask="auto")
    canvas.restoreState()


def _text(canvas: Canvas, mark: TextMark) -> None:
    """The text, as wide as the browser set it. Where no font has its letters, the browser's
    picture of it stands over invisible text, which can still be searched and copied."""
    if font := font_for(mark.text, mark.bold):
        _set(canvas, mark, mark.text, font)
        return
    if mark.png:
        _picture(canvas, mark.png, mark.box)
    spelled = mark.text.encode("utf-16-be", errors="replace").hex()
    canvas.addLiteral(f"/Span <</ActualText <feff{spelled}>>> BDC")
    _set(canvas, mark, "x" * len(mark.text), font_for("x"), _INVISIBLE)
    canvas.addLiteral("EMC")


def _set(canvas: Canvas, mark: TextMark, text: str, font: str | None, mode: int = 0) -> None:
    left, _, width, _ = mark.box
    line = canvas.beginText()
    line.setFont(font, mark.size)
    line.setTextTransform(1, 0, 0, -1, left, mark.baseline)
    line.setHorizScale(100 * width / (canvas.stringWidth(text, font, mark.size) or width or 1))
    line.setTextRenderMode(mode)
    line.textOut(text)
    canvas.setFillColorRGB(*mark.fill)
    canvas.drawText(line)
