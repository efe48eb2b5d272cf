"""The `ninefold` command. Only the window and the report load Qt."""

import gc
import sys
from collections.abc import Sequence

from ninefold.engine import InputError

from . import arguments, console

BAD_INPUT, FAULT, INTERRUPTED = 2, 1, 130


def main(words: Sequence[str] | None = None) -> int:
    """Runs a command and returns its exit status."""
    gc.set_threshold(20_000)  # imports and long lists make many objects, and next to no cycles
    console.prepare()
    try:
        request = arguments.parse(sys.argv[1:] if words is None else words)
        return int(request.run(request) or 0)
    except InputError as error:
        console.complain(f"ninefold: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        console.complain("ninefold: stopped")
        return INTERRUPTED
    except MemoryError:
        console.complain("ninefold: the model is too large for this computer's memory")
        return BAD_INPUT
    except Exception as error:
        from ..storage.log import logged

        console.complain(f"ninefold: {logged(error)}")
        return FAULT
