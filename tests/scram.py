"""SCRAM, the free fault tree tool, as a second opinion."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needed = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def probability(file, hours=8760):
    """Of the top event, to six digits. Listing only cut sets of one event saves time, and leaves it exact."""
    command = [
        "scram",
        "--bdd",
        "--probability",
        "true",
        "--ccf",
        "true",
        "-l",
        "1",
        "--mission-time",
        str(hours),
        file,
    ]
    report = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout
    return float(ElementTree.fromstring(report).find("results/sum-of-products").attrib["probability"])
