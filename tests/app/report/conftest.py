import pytest
from pypdf import PdfReader

from ninefold.app.report import write_report


class Printed:
    """A report, read back as a reader would search it: with all spacing as single blanks."""

    def __init__(self, path):
        self.reader = PdfReader(path)
        self.pages = [" ".join(page.extract_text().split()) for page in self.reader.pages]
        self.text = " ".join(self.pages)
        self.chapters = [entry.title for entry in self.reader.outline if not isinstance(entry, list)]


@pytest.fixture
def read_report():
    return Printed


@pytest.fixture
def printed(qapp, tmp_path):
    def make(project, model=None):
        write_report(project, tmp_path / "report.pdf", model)
        return Printed(tmp_path / "report.pdf")

    return make
