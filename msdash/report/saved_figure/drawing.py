"""A figure as the browser laid it out: paths, pictures and text, each in its place.

assets/figure_marks.js reads these off the SVG, so the PDF needs neither a browser nor a layout of
its own, and nothing in it can name a file.
"""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

Box = tuple[float, float, float, float]
"""Left, top, width and height."""
Paint = tuple[float, float, float, float]
"""Red, green, blue and opacity, from 0 to 1."""


class _Placed(BaseModel):
    """`matrix` takes the mark's own coordinates to the page's, in which `clip` is."""

    model_config = ConfigDict(allow_inf_nan=False)

    matrix: tuple[float, float, float, float, float, float]
    clip: Box | None = None


class PathMark(_Placed):
    kind: Literal["path"]
    d: str
    fill: Paint | None
    stroke: Paint | None
    width: float
    dash: list[float]
    even_odd: bool


class PictureMark(_Placed):
    kind: Literal["picture"]
    png: Base64Bytes
    box: Box


class TextMark(_Placed):
    """Text within `box`, and a picture of it in case no font here can set it."""

    kind: Literal["text"]
    text: str
    box: Box
    baseline: float
    size: float = Field(gt=0)
    bold: bool
    fill: Paint
    png: Base64Bytes | None = None


class FigureDrawing(BaseModel):
    """`width` and `height` are in the marks' units; the page is `millimetres` wide."""

    title: str
    millimetres: float = Field(gt=0, le=1000)
    width: float = Field(gt=0)
    height: float = Field(gt=0)
    marks: list[Annotated[PathMark | PictureMark | TextMark, Field(discriminator="kind")]]
