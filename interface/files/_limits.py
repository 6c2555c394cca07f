"""The largest files that are read. Sizes come from a file's headers, before its numbers."""

from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.machine.free_memory import available_bytes

MOST_NUMBERS = 2 * 10**9
MOST_TEXT_BYTES = 10 * 10**9


def check_size(numbers: int, bytes_each: int) -> None:
    """``bytes_each`` is 0 for an array that is mapped, and so takes no memory."""
    if numbers > MOST_NUMBERS:
        raise ParameterError(
            f"it holds {numbers:,} numbers, and the limit is {MOST_NUMBERS:,}; save a part of it"
        )
    if (needed := numbers * bytes_each) > 2**20 and needed > (available := available_bytes()):
        raise ParameterError(
            f"its numbers need {needed / 1e9:.3g} GB of memory, and {available / 1e9:.3g} GB are "
            "available; save a part of it, or save it as .npy, which stays on the disk"
        )


def check_text_size(size: int) -> None:
    if size > MOST_TEXT_BYTES:
        raise ParameterError(
            f"it is {size / 1e9:.3g} GB of text, and the limit is {MOST_TEXT_BYTES / 1e9:g} GB; "
            "save a part of it, or save it as .npy"
        )
