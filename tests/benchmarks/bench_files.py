"""Importing, saving and loading long parts lists, and the start of the command."""

import math
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.harness import Row

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1"
ROWS = 50_000
GROWTH = 15  # ten times the rows may take so many times as long


def _write_list(path, count):
    from ninefold.engine.formats import sheets

    rows = [["Name", "Qty", "Failure rate (FIT)", "Cost"]]
    rows += ([f"Part {n}", 1 + n % 4, 0.25 * (1 + n % 997), 1 + n % 50] for n in range(count))
    path.write_bytes(sheets.workbook([("Parts", rows)]) if path.suffix == ".xlsx" else sheets.delimited_file(rows, ","))


def _on_file(action, suffix, count):
    from ninefold.engine import load, save, solve

    folder = tempfile.TemporaryDirectory()
    path = Path(folder.name) / f"list{suffix}"
    if suffix in (".csv", ".xlsx"):
        _write_list(path, count)
    else:
        _write_list(path.with_suffix(".csv"), count)
        project = load(path.with_suffix(".csv"))
        save(project, path)

    def run(_keeps_the_folder=folder):
        if action == "save":
            save(project, path)
        elif action == "solve":
            mttf = 1e9 / sum((1 + n % 4) * 0.25 * (1 + n % 997) for n in range(count))
            assert math.isclose(solve(load(path), only=["reliability", "mttf"]).mttf, mttf, rel_tol=1e-9)
        else:
            assert len(load(path).models) == count + 1

    return run


def _process(*words):
    def run():
        subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)

    return run


def rows():
    for action, suffix in (
        ("import", ".csv"),
        ("import", ".xlsx"),
        ("solve", ".csv"),
        ("save", ".ninefold"),
        ("load", ".ninefold"),
        ("save", ".toml"),
        ("load", ".toml"),
    ):
        work, tenth = (partial(_on_file, action, suffix, count) for count in (ROWS, ROWS // 10))
        title = f"{action} {ROWS:,} rows, {suffix}"
        yield Row(title, work, tenth, "a tenth of the rows", times_faster=1 / GROWTH, seconds=10)
    for suffix in (".toml", ".ninefold"):
        yield Row(
            f"whole process: solve a small {suffix}",
            partial(_process, "-m", "ninefold.app.cli", "solve", f"{FIXTURE}{suffix}", "--model", "covered", "--json"),
            partial(_process, "-c", "import numpy, scipy.sparse"),
            "importing NumPy and scipy.sparse",
            times_faster=0.5,
        )
