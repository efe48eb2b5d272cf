"""Small projects whose answers have closed forms."""

from ninefold.engine.control import Watcher
from tests.support import project

UNIT = {"kind": "part", "rate": "lam", "resources": {"cost": 10}}
VOTER = {"kind": "majority", "unit": "unit", "size": 3, "cold_spares": "spares"}
PARAMETERS = {"lam": "100 FPMH", "spares": 0, "x": 1.0, "idle": 5}


def study(kind, more=None, parameters=None, **keys):
    models = {"unit": UNIT, "voter": VOTER, **(more or {}), "study": {"kind": kind, **keys}}
    return project(models, parameters={**PARAMETERS, **(parameters or {})})


def voter_mttf(lam, spares):
    return (spares + 1) / (3 * lam) + 1 / (2 * lam)


class StopAfter(Watcher):
    """Asks for a stop after so many reports of progress, and keeps what is published."""

    def __init__(self, reports):
        self.left, self.published = reports, []

    def progress(self, share, text):
        self.left -= 1

    def stop_requested(self):
        return self.left <= 0

    def interim(self, section):
        self.published.append(section)
