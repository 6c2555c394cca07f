"""Opens a file, tells its format from its content, and puts its name before every error."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, NamedTuple

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._limits import check_text_size
from drivennet.files._wording import shown

Path = str | os.PathLike[str]
NO_PICKLES = "which is never opened, because that can run code; save the numbers with numpy.save"
WORKBOOK = "it is a spreadsheet's workbook; save the sheet as CSV"
_HDF5 = b"\x89HDF\r\n\x1a\n"
_FORMATS = {rb"\x93NUMPY": "NumPy", rb"PK(\x03\x04|\x05\x06)": "npz", rb"CDF[\x01\x02]": "NetCDF"}
_REFUSED = {
    rb"\x80[\x02-\x05]|\([dl]p\d+\n|c[\w.]+\n_reconstruct\n": f"it is a pickle, {NO_PICKLES}",
    rb"\xd0\xcf\x11\xe0": WORKBOOK,
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "it is compressed; unpack it first",
    rb"CDF\x05": "it is NetCDF of the kind CDF-5, which is not read; save it as NetCDF 4",
    rb"(\xef\xbb\xbf)?\s*(<[!?a-zA-Z]+[ >]|\{\s*\"|\{\\rtf|%PDF)": (
        "it is a web page or a document (HTML, XML, JSON, RTF or PDF); save the numbers as CSV"
    ),
}


class Source(NamedTuple):
    file: IO[bytes]
    name: str  # as messages show it
    format: str


@contextmanager
def opened(path: Path) -> Iterator[Source]:
    if not isinstance(path, str | os.PathLike):
        raise ParameterError(f"the path is of type {type(path).__name__}; give the name of a file")
    path = os.fsdecode(path)
    name = "standard input" if path == "-" else shown(path, 300)
    try:
        with ExitStack() as stack:
            if path != "-" and os.path.isdir(path):
                raise ParameterError("it is a folder; give one of the files in it")
            file: IO[bytes] = (
                sys.stdin.buffer
                if path == "-"
                else stack.enter_context(open(os.path.expanduser(path), "rb"))
            )
            if path == "-" or not file.seekable():  # a file is read more than once
                pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
                while block := pipe.read(2**20):
                    file.write(block)
                    check_text_size(file.tell())
            kind = _format_of(file, os.path.splitext(path)[1].lower())
            file.seek(0)
            yield Source(file, name, kind)
    except ParameterError as error:
        raise ParameterError(f"{name}: {error}") from error.__cause__
    except MemoryError:
        raise ParameterError(f"{name}: it does not fit into memory; save a part of it") from None
    except OSError as error:
        raise ParameterError(f"{name}: it cannot be opened ({error.strerror or error})") from None


@contextmanager
def as_damage(kind: str) -> Iterator[None]:
    """Around a library's reading: each fails on a damaged file with errors of many classes."""
    try:
        yield
    except (ParameterError, MemoryError):
        raise
    except Exception as error:
        raise ParameterError(
            f"this {kind} file is cut short or damaged ({shown(str(error), 120)}); "
            "copy or save it again"
        ) from error


def check_no_text_options(source: Source, **options: str | None) -> None:
    for name, value in options.items():
        if value is not None:
            raise ParameterError(f"it is a {source.format} file, and {name}= is only for text")


def _format_of(file: IO[bytes], ending: str) -> str:
    file.seek(0)
    head = file.read(8200)
    if not head:
        raise ParameterError("it is empty; save it again")
    for pattern, kind in _FORMATS.items():
        if re.match(pattern, head):
            return kind
    # HDF5 may follow a block of the writer's own, as it does in MATLAB 7.3.
    if any(head.startswith(_HDF5, start) for start in (0, 512, 1024, 2048, 4096, 8192)):
        return "HDF5"
    if head[124:128] in (b"\0\1IM", b"\1\0MI") or re.match(rb"MATLAB \d\.\d MAT-file", head):
        return "MATLAB"
    for pattern, reason in _REFUSED.items():
        if re.match(pattern, head):
            raise ParameterError(reason)
    if ending in (".pkl", ".pickle", ".pt", ".pth", ".joblib"):
        raise ParameterError(f"its ending is that of a pickle, {NO_PICKLES}")
    return "MATLAB" if ending == ".mat" and b"\0" in head[:4] else "text"  # version 4 has no mark
