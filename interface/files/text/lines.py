"""The numbered lines of a text file, in whatever encoding it has."""

import codecs
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._limits import check_text_size
from drivennet.files._wording import shown

Line = tuple[int, str]
_HEAD, _TAIL, _FEWEST, _CHARACTERS = 400, 60, 8, 100_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LEGACY = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5", "mac_roman"]


class Lines:
    """``sample`` holds the first and last lines that are not blank."""

    def __init__(self, file: IO[bytes], lines: str | None) -> None:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        self._file, self._encoding = file, _encoding_of(file.read(2**16))
        check_text_size(size)
        filled = (line for line in self.between(*_range_of(lines)) if line[1].strip(" \t\xa0,;"))
        head = _some(filled, _HEAD)
        self.sample = head + _some(reversed(deque(filled, _TAIL)), _TAIL)[::-1]
        if not head:
            raise ParameterError(f"there is nothing in {f'lines={lines!r}' if lines else 'it'}")

    def between(self, first: int, last: int | None) -> Iterator[Line]:
        self._file.seek(0)
        text = io.TextIOWrapper(self._file, self._encoding, errors="replace")
        try:
            for number, line in islice(enumerate(text, 1), first - 1, last):
                yield number, line.strip("\n\ufeff\x1a")
        finally:
            if not self._file.closed:
                text.detach()  # or it would close the file


def _some(lines: Iterable[Line], most: int) -> list[Line]:
    """Fewer of them if they are long."""
    taken, characters = [], 0
    for line in lines:
        taken.append(line)
        characters += len(line[1])
        if len(taken) == most or (characters > _CHARACTERS and len(taken) >= _FEWEST):
            break
    return taken


def _range_of(lines: str | None) -> tuple[int, int | None]:
    if lines is None:
        return 1, None
    ends = (
        re.fullmatch(r"([1-9]\d{0,11})?[:-]([1-9]\d{0,11})?", lines) if type(lines) is str else None
    )
    if not ends:
        raise ParameterError(
            f"lines={shown(str(lines))} is no range; give the first and the last line, counted "
            "from 1, as in 3:500 or 3: or :500"
        )
    return int(ends[1] or 1), int(ends[2]) if ends[2] else None


def _encoding_of(head: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    for start, name in enumerate(("utf-16-be", "utf-16-le")):  # unmarked: every other byte is 0
        if not encoding and head[start::2].count(0) > len(head) / 4 > 10 * head[
            1 - start :: 2
        ].count(0):
            encoding = name
    if re.search("[\0-\x06\x0e-\x19]", head.decode(encoding or "latin-1", "replace")):
        raise ParameterError(
            "it is damaged, or in no format that is read; these are text such as CSV, .npy, .npz, "
            "MATLAB, NetCDF and HDF5"
        )
    if encoding:
        return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _legacy_encoding(
            b"\n".join(line for line in head.splitlines() if not line.isascii())
        )
    return "utf-8"


def _legacy_encoding(text: bytes) -> str:
    """A wrong guess garbles a name, but no number: they all write digits alike."""
    # A few letters among ASCII are too little for statistics, and are most often Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", text):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(text, cp_isolation=_LEGACY).best()
    return best.encoding if best else "cp1252"
