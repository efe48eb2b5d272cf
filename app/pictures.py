"""A drawing or a plot, apart from any widget, and its ways out: image, file and clipboard."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QMimeData, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from ninefold.engine.formats import disk
from ninefold.engine.model.problems import refusal

from . import fonts

FILE_FILTER = "PNG picture (*.png);;SVG drawing (*.svg);;PDF drawing (*.pdf)"

_DPI = 96  # one unit of a picture is one pixel of an ordinary screen
_EXPORT_SCALE = 3.0
_MOST_PIXELS = 50e6
_LONGEST_IMAGE = 32_000  # Qt paints no further
_LONGEST_PAGE = 19_000  # 200 inches, the most that PDF readers take


@dataclass(frozen=True)
class Picture:
    """`size` is the natural size; `paint` draws the whole picture into any rectangle of that shape."""

    size: QSizeF
    paint: Callable[[QPainter, QRectF], None]


def image(picture: Picture, scale: float = 1.0) -> QImage:
    """The picture on white, at so many pixels a unit, or at fewer if that would be too large to hold."""
    size = _size(picture)
    longest = max(size.width(), size.height())
    scale = min(scale, math.sqrt(_MOST_PIXELS / (size.width() * size.height())), _LONGEST_IMAGE / longest)
    made = QImage((size * scale).expandedTo(QSizeF(1, 1)).toSize(), QImage.Format.Format_RGB32)
    made.fill(Qt.GlobalColor.white)
    _paint(picture, made, size * scale)
    # Set last, or fonts given in points would be scaled twice. A word processor shows the natural size by it.
    made.setDotsPerMeterX(round(scale * _DPI / 0.0254))
    made.setDotsPerMeterY(made.dotsPerMeterX())
    return made


def png(picture: Picture) -> bytes:
    return image_bytes(image(picture, _EXPORT_SCALE))


def image_bytes(made: QImage) -> bytes:
    """An image as a PNG file."""
    buffer = _buffer()
    made.save(buffer, "PNG")  # type: ignore[call-overload]  # the stubs ask for bytes, which Qt refuses
    return _content(buffer)


def svg(picture: Picture) -> bytes:
    buffer, size = _buffer(), _size(picture)
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default version cannot clip
    generator.setOutputDevice(buffer)
    generator.setResolution(_DPI)
    generator.setSize(size.toSize())
    generator.setViewBox(QRectF(QPointF(), size))
    generator.setTitle("Ninefold")
    generator.setDescription("")
    _paint(picture, generator, size)
    # An SVG holds no fonts. Where ours is absent, one of much the same width keeps the labels apart.
    family = b' font-family="' + fonts.FAMILY.encode()
    return _content(buffer).replace(family, family + b", Calibri, Carlito, Helvetica, sans-serif")


def pdf(picture: Picture) -> bytes:
    """One page of the picture's size, in vectors and with text that can be searched."""
    buffer, size = _buffer(), _size(picture)
    size *= min(1, _LONGEST_PAGE / max(size.width(), size.height()))
    points = QSizeF(math.ceil(size.width() * 72 / _DPI), math.ceil(size.height() * 72 / _DPI))
    writer = QPdfWriter(buffer)
    writer.setCreator("Ninefold")
    writer.setResolution(_DPI)
    writer.setPageSize(QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    _paint(picture, writer, size)
    return _content(buffer)


def save(picture: Picture, path: str | Path) -> None:
    """Writes PNG, SVG or PDF, by the suffix. Raises InputError if it cannot."""
    path = Path(path)
    encode = {".png": png, ".svg": svg, ".pdf": pdf}.get(path.suffix.lower())
    if encode is None:
        raise refusal(f'"{path.name}" was not written: the name of a picture ends in .png, .svg or .pdf')
    disk.write_bytes(path, encode(picture))


def copy(picture: Picture) -> None:
    """Puts the picture on the clipboard as an image, and as SVG for programs that prefer it."""
    data = QMimeData()
    data.setImageData(image(picture, _EXPORT_SCALE))
    data.setData("image/svg+xml", svg(picture))
    QGuiApplication.clipboard().setMimeData(data)


def _size(picture: Picture) -> QSizeF:
    return picture.size.expandedTo(QSizeF(1, 1))


def _paint(picture: Picture, device: QPaintDevice, size: QSizeF) -> None:
    with QPainter(device) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        picture.paint(painter, QRectF(QPointF(), size))


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def _content(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())
