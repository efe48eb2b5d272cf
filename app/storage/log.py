"""The log of unexpected errors."""

import platform
import traceback
from datetime import datetime

from ninefold.engine.version import VERSION

from . import folders

_MOST_BYTES = 2**20


def logged(error: BaseException) -> str:
    """Writes an error's traceback to the log, and returns a short message that says where it is."""
    what = f"a fault in Ninefold, not in your input ({type(error).__name__}: {str(error)[:200]})"
    path = folders.logs() / "errors.log"
    head = f"{datetime.now():%Y-%m-%d %H:%M:%S}, Ninefold {VERSION}, Python {platform.python_version()}"
    try:
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_name("errors-before.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            print(f"{head}, {platform.platform()}", "".join(traceback.format_exception(error)), sep="\n", file=file)
    except OSError:
        return what
    return f"{what}; the details are in {path}"
