"""A program that saves again and again, is killed each time a little later, and prints what is left.

Each save runs in a forked child, which is far quicker than a new interpreter.
"""

import itertools
import os
import resource
import signal
import sys
from pathlib import Path

from ninefold.engine import load, save
from ninefold.engine.formats import disk
from ninefold.engine.model.parts import Part
from ninefold.engine.model.project import Project

OLD, NEW = (Project(title=title, models={f"p{n}": Part(rate=n) for n in range(30)}) for title in ("old", "new"))


def die_at_line(count):
    lines = itertools.count()

    def trace(frame, event, _):
        if next(lines) == count:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    sys.settrace(lambda frame, *_: trace if frame.f_code.co_filename == disk.__file__ else None)


def die_after_bytes(count):
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (count, count))


def killed(path, arm, count):
    save(OLD, path)
    if not (child := os.fork()):
        arm(count)
        save(NEW, path)
        os._exit(0)
    was_killed = os.WIFSIGNALED(os.waitpid(child, 0)[1])
    left = load(path)
    print(arm.__name__, was_killed, left.title if left in (OLD, NEW) else "other")
    return was_killed


if __name__ == "__main__":
    target = Path(sys.argv[1])
    for line in itertools.count():
        if not killed(target, die_at_line, line):
            break
        for draft in target.parent.glob(".*.tmp"):
            draft.unlink()
    for size in range(0, target.stat().st_size, target.stat().st_size // 10):
        killed(target, die_after_bytes, size)
