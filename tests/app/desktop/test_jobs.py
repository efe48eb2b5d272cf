import shutil

import pytest

from tests.app.desktop.jobs import JOBS
from tests.app.desktop.screen import run_job


@pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")
@pytest.mark.parametrize("name", JOBS)
def test_job_on_the_real_window(name, tmp_path):
    done = run_job(name, tmp_path)
    assert done.returncode == 0, done.stderr
