"""A display of its own for each job, so that jobs can run side by side and leave the real mouse alone."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


def run_job(name, folder, pictures=None):
    ready, tell = os.pipe()
    command = ["Xvfb", "-displayfd", str(tell), "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, pass_fds=[tell], stderr=subprocess.DEVNULL) as server, os.fdopen(ready) as number:
        os.close(tell)
        try:
            display = {"DISPLAY": f":{int(number.readline())}", "QT_QPA_PLATFORM": "xcb"}
            return subprocess.run(
                [sys.executable, "-m", "tests.app.desktop.jobs", name, *map(str, filter(None, (folder, pictures)))],
                env={**os.environ, **display, "NINEFOLD_HOME": str(Path(folder) / "home")},
                cwd=ROOT,
                capture_output=True,
                text=True,
                timeout=600,
            )
        finally:
            server.terminate()
