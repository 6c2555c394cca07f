"""Writes a file so that a reader sees the old one or the whole new one."""

import errno
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

# Windows refuses to replace a file while a reader, a virus scanner or an indexer has it open.
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def write_atomically(path: Path, content: bytes) -> None:
    # Random, because processes on different nodes of a cluster may have the same id.
    partial = path.with_name(f".{path.name}.partial-{os.urandom(4).hex()}")
    try:
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, partial)
        _replace_patiently(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()


def _replace_patiently(new: Path, old: Path) -> None:
    for pause in (*_PAUSES, None):
        try:
            new.replace(old)
            return
        except PermissionError as error:
            if pause is None:
                reason = f"{error.strerror or error}; another program may have it open"
                raise PermissionError(error.errno, reason, str(old)) from error
            time.sleep(pause)
