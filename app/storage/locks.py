"""Locks that the operating system frees when their process ends, however it ends."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_NOTE_BYTES = 512
_NO_LINKS = getattr(os, "O_NOFOLLOW", 0)


class Lock:
    """A lock on a small file of its own. Two locks on one path exclude each other within a process too."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file: BinaryIO | None = None

    def acquire(self, note: str = "") -> bool:
        """False if another holds the lock. An OSError means that there can be no lock at this path."""
        for attempts_left in (2, 1, 0):
            if self._file:
                break
            file = self._open()
            try:
                _lock(file.fileno())
            except OSError as error:
                file.close()
                if isinstance(error, BlockingIOError | PermissionError):
                    return False
                raise
            if self._is_named(file) or not attempts_left:  # some drives do not tell files apart
                self._file = file
                with suppress(OSError):
                    file.truncate(0)
                    file.write(note.encode(errors="replace")[:_NOTE_BYTES])
            else:
                file.close()  # its last holder removed it meanwhile
        return True

    def note(self) -> str:
        """What the holder wrote about itself."""
        with suppress(OSError), self.path.open("rb", buffering=0) as file:
            return file.read(_NOTE_BYTES).decode(errors="replace")
        return ""

    def release(self) -> None:
        if self._file is None:
            return
        if sys.platform == "win32":  # it cannot remove an open file
            self._file.close()
        with suppress(OSError):
            self.path.unlink()
        self._file.close()
        self._file = None

    def _open(self) -> BinaryIO:
        try:
            return open(self.path, "a+b", buffering=0, opener=_never_through_a_link)
        except PermissionError:  # another user's file can still be locked
            return open(self.path, "rb", buffering=0, opener=_never_through_a_link)

    def _is_named(self, file: BinaryIO) -> bool:
        try:
            return os.path.samestat(os.fstat(file.fileno()), self.path.stat())
        except FileNotFoundError:
            return False


def _never_through_a_link(path: str, flags: int) -> int:
    return os.open(path, flags | _NO_LINKS, 0o666)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, _NOTE_BYTES, os.SEEK_SET)  # past the note, since a locked byte cannot be read
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
