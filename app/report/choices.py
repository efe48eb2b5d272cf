"""What the user can choose about a report, beyond the fields of its settings."""

import base64
import binascii
from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QImage, QImageReader

from ninefold.engine.formats import MEGABYTE, disk
from ninefold.engine.model.problems import refusal

from ..pictures import image_bytes

# The sections that `omit` can name, in their order. Page one, the warnings and the record are always there.
SECTIONS = {
    "contents": "Contents",
    "drawings": "Drawings",
    "inputs": "Inputs",
    "results": "Results",
    "plots": "Plots",
    "weak-points": "Weak points",
    "states": "States",
    "studies": "Optimisation and studies",
    "assumptions": "Assumptions",
    "methods": "Methods and accuracy",
}

_LOGO = QSize(900, 300)


def read_logo(path: Path) -> str:
    """Any picture file as the settings hold it: a PNG no larger than print needs, in base 64."""
    picture = _decoded(disk.read_bytes(path, 20 * MEGABYTE))
    if picture.isNull():
        raise refusal(f'"{path.name}" is no picture that Ninefold reads; use PNG, JPEG or SVG')
    return base64.b64encode(image_bytes(picture)).decode()


def logo_image(logo: str) -> QImage:
    """The logo of the settings; a null image if there is none or it is damaged."""
    try:
        return _decoded(base64.b64decode(logo))
    except (binascii.Error, ValueError):
        return QImage()


def _decoded(content: bytes) -> QImage:
    buffer = QBuffer()
    buffer.setData(QByteArray(content))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    size = reader.size()
    if size.boundedTo(_LOGO) != size or reader.format().data() == b"svg":
        reader.setScaledSize(size.scaled(_LOGO, Qt.AspectRatioMode.KeepAspectRatio).expandedTo(QSize(1, 1)))
    return reader.read()
