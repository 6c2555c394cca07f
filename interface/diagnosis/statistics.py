"""One pass over a recording, which gathers all that a diagnosis reads. Time is in samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Floats = NDArray[np.float64]

BLOCKS = 16
GROUPS = 16
LONGEST_LAG = 2**15
#: The most time points and units of the outline and the excerpt.
KEPT_SAMPLES, KEPT_UNITS = 4096, 128
_VALUES_AT_ONCE = 2**17


@dataclass(frozen=True)
class Statistics:
    """Sums by block of time and group of neighbouring units, and a few moments of each unit.

    The *fall* at a lag is half the mean squared increment over it. That is c(0) - c(lag) plus the
    variance of white measurement noise, whatever each unit's mean.
    """

    samples: int
    #: (block, group, lag), from lag 0: the sum of half the squared increments, and their number.
    sums: Floats
    pairs: Floats
    #: Each unit's mean and variance, and the mean 2nd and 4th powers of its one-step changes.
    means: Floats
    variances: Floats
    step_squares: Floats
    step_fourths: Floats
    #: (time, some units), NaN in gaps: means over ``stride`` samples, and a stretch as recorded.
    outline: Floats
    stride: int
    excerpt: Floats

    @property
    def units(self) -> int:
        return len(self.means)

    @property
    def variance(self) -> float:
        """The variance of a unit about its own mean, measurement noise included."""
        return float(self.variances.mean())

    @cached_property
    def fall(self) -> Floats:
        """The fall at each lag, up to the first that gaps leave without a pair."""
        pairs = self.pairs.sum((0, 1))
        reach = int(np.argmin(np.append(pairs, 0) > 0))
        return self.sums.sum((0, 1))[:reach] / pairs[:reach]

    @cached_property
    def shares(self) -> Floats:
        """(block, group, lag): what each cell adds to the error of `fall`. They sum to zero."""
        sums, pairs = (part[..., : len(self.fall)] for part in (self.sums, self.pairs))
        return (sums - pairs * self.fall) / pairs.sum((0, 1))


def sampling_variance(shares: Floats) -> Floats:
    """The variance of a linear function of the fall, from that function of `Statistics.shares`.

    Blocks of time hold all units, so their scatter allows for the units being correlated. What
    the groups differ by beyond chance is added, because the units are a sample of the network.
    """
    blocks, groups = shares.shape[:2]
    by_block, by_group = shares.sum(1, keepdims=True), shares.sum(0, keepdims=True)
    in_time = (by_block**2).sum((0, 1)) * blocks / (blocks - 1)
    if groups == 1:
        return in_time
    rest = shares - by_block / groups - by_group / blocks
    chance = (rest**2).sum((0, 1)) * blocks / (blocks - 1)
    return in_time + np.maximum((by_group**2).sum((0, 1)) - chance, 0) * groups / (groups - 1)


@np.errstate(over="ignore", invalid="ignore")  # the verdict refuses values that overflow
def gather(
    recording: Any,
    columns: Sequence[int] | NDArray[np.integer] | None = None,
    progress: Callable[[int], object] | None = None,
) -> Statistics:
    """Read these columns of a (time, units) array, in which what is not finite is a gap.

    ``progress`` is told how many more values are done, of samples times columns in all.
    """
    samples = len(recording)
    chosen = np.arange(recording.shape[1]) if columns is None else np.asarray(columns)
    per_block = ceil(samples / BLOCKS / LONGEST_LAG)
    length = fft.next_fast_len(ceil(samples / BLOCKS / per_block), real=True)
    starts = range(0, samples, length)
    groups = np.array_split(np.arange(len(chosen)), min(GROUPS, len(chosen)))
    # A short remainder joins the last block.
    blocks = max(round(samples / length / per_block), 1)
    sums, pairs = np.zeros((2, blocks, len(groups), length + 1))
    moments, origins = np.zeros((6, len(chosen))), np.zeros(len(chosen))
    for group, members in enumerate(groups):
        for units in np.array_split(members, ceil(len(members) * length / _VALUES_AT_ONCE)):
            origin = np.full(len(units), np.nan)
            pieces = (_Piece(_read(recording, at, length, chosen[units]), origin) for at in starts)
            piece = next(pieces)
            for index, start in enumerate(starts):
                following = next(pieces, None)
                cell = min(index // per_block, blocks - 1), group
                added_sums, added_pairs = piece.increments(following)
                sums[cell] += added_sums
                pairs[cell] += added_pairs
                moments[:, units] += piece.moments(following)
                if progress:
                    progress(min(length, samples - start) * len(units))
                piece = following or piece
            origins[units] = origin
    sums[..., 0] = 0
    mean, square = moments[1:3] / np.maximum(moments[0], 1)
    step_squares, step_fourths = moments[4:] / np.maximum(moments[3], 1)
    kept = chosen[np.linspace(0, len(chosen) - 1, min(len(chosen), KEPT_UNITS)).astype(int)]
    stride = ceil(samples / KEPT_SAMPLES)
    fullest = int(np.argmax(pairs[..., 1].sum(1))) * per_block * length
    first = max(min(fullest, samples - KEPT_SAMPLES), 0)
    return Statistics(
        samples=samples,
        sums=sums,
        pairs=pairs,
        means=origins + mean,
        variances=square - mean**2,
        step_squares=step_squares,
        step_fourths=step_fourths,
        outline=_outline(recording, kept, stride),
        stride=stride,
        excerpt=_with_gaps(_read(recording, first, min(samples, KEPT_SAMPLES), kept)).T,
    )


def _read(recording: Any, start: int, length: int, columns: NDArray[np.integer]) -> Floats:
    """(unit, time), with NaN past the end."""
    rows = recording[start : start + length]
    adjacent = (np.diff(columns) == 1).all()
    values = np.empty((len(columns), length))
    values[:, : len(rows)] = (
        rows[:, columns[0] : columns[-1] + 1] if adjacent else rows[:, columns]
    ).T
    values[:, len(rows) :] = np.nan
    return values


def _with_gaps(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _outline(recording: Any, columns: NDArray[np.integer], stride: int) -> Floats:
    points = len(recording) // stride
    at_once = max(_VALUES_AT_ONCE // (stride * len(columns)), 1)
    parts = []
    for point in range(0, points, at_once):
        values = _read(recording, point * stride, min(at_once, points - point) * stride, columns)
        values = values.reshape(len(columns), -1, stride)
        present = np.isfinite(values)
        parts.append(values.sum(2, where=present) / present.sum(2))
    return np.hstack(parts).T


class _Piece:
    """Some units over a stretch of time, less their ``origin``, with zeros in the gaps.

    A unit's origin is set by the first piece that has it, and keeps large offsets out of the sums.
    """

    def __init__(self, values: Floats, origin: Floats) -> None:
        present = np.isfinite(values)
        unset = np.isnan(origin) & present.any(1)
        origin[unset] = values[unset, present[unset].argmax(1)]
        values -= origin[:, None]
        if not present.all():
            values[~present] = 0
        self.values, self.length = values, values.shape[1]
        # Where the units share their gaps, one row does for all and saves two transforms in three.
        self.present = present[:1] if (present == present[0]).all() else present
        self.transform = self._transformed(values)
        self.presence = self._transformed(self.present.astype(float))

    def _transformed(self, rows: Floats) -> NDArray[np.complex128]:
        return fft.rfft(rows, 2 * self.length)

    @cached_property
    def _each_square(self) -> NDArray[np.complex128]:
        return self._transformed(self.values**2)

    @cached_property
    def _all_squares(self) -> NDArray[np.complex128]:
        return self._transformed(np.einsum("ut,ut->t", self.values, self.values)[None])

    def _squares(self, partner: "_Piece") -> NDArray[np.complex128]:
        return self._all_squares if len(partner.present) == 1 else self._each_square

    def _spectra_with(self, later: "_Piece") -> NDArray[np.complex128]:
        def crossed(first: Any, second: Any) -> Any:
            if first is second:  # real arithmetic takes a quarter of the time
                parts = np.einsum("uf,uf->f", first.view(float), first.view(float))
                return parts[::2] + parts[1::2]
            return np.einsum("uf,uf->f", first.conj(), second)

        squares = crossed(self._squares(later), later.presence)
        squares += crossed(self.presence, later._squares(self))
        repeats = len(self.values) / max(len(self.present), len(later.present))
        pairs = repeats * crossed(self.presence, later.presence)
        return np.array([squares / 2 - crossed(self.transform, later.transform), pairs])

    def increments(self, following: "_Piece | None") -> tuple[Floats, Floats]:
        """By lag, the sum of half the squared increments that start here, and their number."""
        spectra = self._spectra_with(self)
        if following:
            # A delay by half the transform's length flips every second frequency.
            spectra += self._spectra_with(following) * (1 - 2 * (np.arange(self.length + 1) % 2))
        sums, pairs = fft.irfft(spectra)[:, : self.length + 1]
        return sums, np.rint(pairs)

    def moments(self, following: "_Piece | None") -> Floats:
        """For each unit: the count, sum and sum of squares of values, and of squared steps."""
        both = self.present[:, 1:] & self.present[:, :-1]
        steps = np.diff(self.values)
        if not both.all():
            steps *= both
        steps *= steps
        last, joined = np.zeros((2, len(steps)))
        if following:
            joined += self.present[:, -1] & following.present[:, 0]
            last = joined * (following.values[:, 0] - self.values[:, -1]) ** 2
        return np.array(
            np.broadcast_arrays(
                self.present.sum(1),
                self.values.sum(1),
                np.einsum("ut,ut->u", self.values, self.values),
                both.sum(1) + joined,
                steps.sum(1) + last,
                np.einsum("ut,ut->u", steps, steps) + last**2,
            )
        )
