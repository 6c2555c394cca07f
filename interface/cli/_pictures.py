"""Where a command puts its picture."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from drivennet.derivations.model.errors import ParameterError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "pdf", "svg")


def picture_writer(flag: str, path: Path) -> Callable[["Figure"], None]:
    """Checks the destination at once, so that no work is lost to a slip in its name."""
    kind = path.suffix.lower().lstrip(".")
    if path.is_dir() or kind not in _FORMATS:
        raise ParameterError(f"{flag} {path} must name a .png, .pdf or .svg file")
    try:
        with path.open("ab") if path.exists() else tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise ParameterError(f"cannot write {flag} {path}: {error.strerror}") from None

    def write(figure: "Figure") -> None:
        # Rendered first, so that a failure leaves an earlier file as it was.
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=200)
        path.write_bytes(picture.getvalue())

    return write
