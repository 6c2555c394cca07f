"""A sweep's NetCDF file: never half written, never written by two sweeps, never someone else's.

HDF5 only ever works on bytes in memory, because it does not recover from a full disk.
"""

import errno
import glob
import hashlib
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import xarray as xr

from drivennet.derivations.model.cache import cache_directory
from drivennet.derivations.model.errors import DrivennetError, ParameterError
from drivennet.derivations.model.files import write_atomically
from drivennet.simulation.attributes import FORMAT
from drivennet.simulation.sweep.results import identity
from drivennet.simulation.validation import refusal

# Every later format must keep this wording, so that this release can tell a newer file.
_SEAL = re.compile(rb"drivennet sweep, format (?P<format>\d{1,6}), sha256 (?P<digest>[0-9a-f]{64})")
_BLANK = b"0" * 64
_SEAL_WITHIN = 2**24  # bytes; the seal is the first attribute written
LEFT_ALONE = "it was left as it is, so choose another file or move it away"


class StorageError(DrivennetError, OSError):
    """A sweep's file could not be written."""


class SweepFile:
    def __init__(self, out: str | os.PathLike[str]) -> None:
        if not isinstance(out, str | os.PathLike) or not os.fspath(out) or "\0" in str(out):
            raise refusal("out", out, "the path of a NetCDF file")
        self.path = Path(os.path.realpath(os.path.expanduser(out)))
        self.label = f"out={os.fspath(out)!r}"
        if not self.path.parent.is_dir():
            raise ParameterError(f"{self.label} lies in a folder that does not exist; create it")
        if self.path.exists() and not self.path.is_file():
            raise ParameterError(f"{self.label} is not an ordinary file; name one, like sweep.nc")
        self._known: bytes | None = None

    def read(self) -> xr.Dataset | None:
        """The stored sweep, or None if there is no file or an empty one."""
        self._known = self._digest()
        return _decode(self.path, self.label) if self._known else None

    def write(self, dataset: xr.Dataset) -> None:
        content, rescue = _encode(dataset), _rescue_path(dataset)
        try:
            # Some file systems have no locks, and other programs heed none.
            if self._digest() not in (self._known, None):
                raise OSError("something else changed it in the meantime")
            write_atomically(self.path, content)
        except OSError as error:
            kept = "it keeps what it had"
            if dataset["status"].any():
                with suppress(OSError):
                    rescue.parent.mkdir(parents=True, exist_ok=True)
                    write_atomically(rescue, content)
                    kept += f", and every finished point is also in {rescue}"
            raise StorageError(
                f"{self.label} could not be written ({error.strerror or error}); {kept}. "
                "Remove the cause and run the same sweep again to resume"
            ) from error
        self._known = hashlib.sha256(content).digest()
        if dataset.attrs["finished"]:
            with suppress(OSError):
                rescue.unlink()

    def _digest(self) -> bytes | None:
        if not self.path.exists() or not self.path.stat().st_size:
            return None
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other sweeps out. The system lifts the lock when a process dies."""
        lock = self.path.with_name(f".{self.path.name}.lock")
        try:
            held = _take_lock(lock)
        except BlockingIOError:
            raise ParameterError(
                f"{self.label} is being written by another sweep; wait, or choose another file"
            ) from None
        if held is None:
            yield
            return
        try:
            for abandoned in lock.parent.glob(f".{glob.escape(self.path.name)}.partial-*"):
                abandoned.unlink(missing_ok=True)
            yield
        finally:
            with suppress(OSError):
                lock.unlink()
            os.close(held)


def read_rescued(sweep: xr.Dataset) -> xr.Dataset | None:
    """What an earlier run of this sweep put into the cache folder when it could not save."""
    try:
        return _decode(_rescue_path(sweep), "the rescued sweep")
    except (OSError, ParameterError):
        return None


def _rescue_path(sweep: xr.Dataset) -> Path:
    # Named by the parameters, since a full disk is often cured by moving the file.
    return cache_directory() / f"rescued-sweep-{identity(sweep)[:20]}.nc"


def _take_lock(path: Path) -> int | None:
    """A descriptor that holds the lock, or None where there are no locks or no right to write."""
    if sys.platform == "win32":
        return None
    import fcntl

    while True:
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError:
            return None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have removed the file between our opening and locking it.
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        except OSError as error:
            if error.errno != errno.ENOENT:
                os.close(descriptor)
                if isinstance(error, BlockingIOError):
                    raise
                path.unlink(missing_ok=True)
                return None
        os.close(descriptor)


def _encode(dataset: xr.Dataset) -> bytes:
    """The file's bytes, with their own digest written into the attribute ``checksum``."""
    seal = f"drivennet sweep, format {dataset.attrs['format']}, sha256 {_BLANK.decode()}"
    sealed, buffer = dataset.copy(), io.BytesIO()
    sealed.attrs = {"checksum": seal} | dataset.attrs
    sealed.to_netcdf(buffer, engine="h5netcdf")
    content = buffer.getvalue()
    # HDF5 keeps strings in a heap that has no checksum of its own, so one can be filled in.
    digest = hashlib.sha256(content).hexdigest().encode()
    return content.replace(seal.encode(), seal.encode().replace(_BLANK, digest), 1)


def _decode(path: Path, label: str) -> xr.Dataset:
    """The bytes are checked first, because HDF5 can loop for ever on a damaged file."""
    with path.open("rb") as file:
        head = file.read(_SEAL_WITHIN)
        if (seal := _SEAL.search(head)) is None:
            raise ParameterError(f"{label} is not a drivennet sweep, or is damaged; {LEFT_ALONE}")
        if (found := int(seal["format"])) > FORMAT:
            raise ParameterError(
                f"{label} has format {found}, and this version of drivennet reads up to format "
                f"{FORMAT}; upgrade drivennet, or choose another file"
            )
        content = head + file.read()
    if (
        hashlib.sha256(content.replace(seal["digest"], _BLANK, 1)).hexdigest().encode()
        != seal["digest"]
    ):
        raise ParameterError(
            f"{label} is damaged or was edited: it is no longer the file of format {found} that a "
            f"sweep wrote; {LEFT_ALONE}"
        )
    dataset = xr.load_dataset(io.BytesIO(content), engine="h5netcdf")
    del dataset.attrs["checksum"]
    return dataset
