"""The one cache of generated and compiled code. It may cost time, and nothing else.

An entry is one file, named after a key that spells out all that its content depends on. There is
no index, so processes need no lock: those that write the same file write the same thing. A file
that is missing or damaged is a miss, and one that cannot be written is left out.
"""

import hashlib
import linecache
import os
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

import platformdirs

from drivennet.derivations.model import IMPORTED_AT
from drivennet.derivations.model.files import write_atomically

_SEAL_BYTES = hashlib.sha256().digest_size
_SOURCES: list[Path] = []  # the files that have gone into a key
_IMPORTING = threading.RLock()
_HAS_ANNOUNCED = threading.Lock()
# The packages whose streams stand in for stderr in a notebook.
_NOTEBOOKS = ("ipykernel", "marimo")


@cache
def cache_directory() -> Path:
    """``DRIVENNET_CACHE_DIR``, or the user's cache folder. It need not exist."""
    chosen = os.environ.get("DRIVENNET_CACHE_DIR") or platformdirs.user_cache_dir("drivennet")
    return Path(os.path.abspath(os.path.expanduser(chosen)))


def digest_of_files(paths: Iterable[Path]) -> str:
    """A hash of the files' contents that does not depend on where they are installed."""
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in paths)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:20]


def digest_of_source(*folders: Path) -> str:
    """A hash of every module in these folders and below. Editors' hidden files are no modules."""
    paths = [path for folder in folders for path in folder.rglob("[!.]*.py")]
    _SOURCES.extend(paths)
    return digest_of_files(paths)


def _was_edited(path: Path) -> bool:
    status = path.stat()
    # An archive can bring a modification time from the future, which is no edit.
    return any(IMPORTED_AT < at <= time.time() for at in (status.st_mtime, status.st_ctime))


def _path(name: str, key: str) -> Path:
    return cache_directory() / f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}"


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def load(name: str, key: str) -> bytes | None:
    """Exactly what was saved under this key, or None."""
    try:
        stored = _path(name, key).read_bytes()
    except OSError:
        return None
    content = stored[_SEAL_BYTES:]
    return content if stored[:_SEAL_BYTES] == _seal(key, content) else None


def save(name: str, key: str, content: bytes) -> None:
    with suppress(OSError):
        # After an edit or an upgrade under a running process, key and content may not match.
        if any(map(_was_edited, _SOURCES)):
            return
        cache_directory().mkdir(parents=True, exist_ok=True)
        write_atomically(_path(name, key), _seal(key, content) + content)


def announce_compiling() -> None:
    """Explain the wait after a miss: once, and only where a person is watching."""
    with suppress(AttributeError, OSError, ValueError):  # stderr may be absent or closed
        in_notebook = type(sys.stderr).__module__.startswith(_NOTEBOOKS)
        if (in_notebook or sys.stderr.isatty()) and _HAS_ANNOUNCED.acquire(blocking=False):
            sys.stderr.write(
                "drivennet: compiling for this machine, which takes some seconds. "
                f"Later runs skip this if the result can be saved in {cache_directory()}\n"
            )
            sys.stderr.flush()


def import_source(stem: str, source: str) -> ModuleType:
    """Import ``source``, which we generate and which never holds a user's text, from memory.

    The module is named after its text, so the names of its functions can go into a key.
    """
    name = f"_drivennet_{stem}_{hashlib.sha256(source.encode()).hexdigest()[:20]}"
    with _IMPORTING:
        if name not in sys.modules:
            module, filename = ModuleType(name), f"<{name}>"
            # So that a traceback can show the lines.
            linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
            exec(compile(source, filename, "exec"), vars(module))
            sys.modules[name] = module
        return sys.modules[name]
