"""Notices a state that grows without bound, whether or not it overflows within the run."""

import numpy as np

from drivennet.simulation.settings import DivergenceError, Point, Settings, gaussian_mean_square

# Far above any state that the arguments' range allows, and far below overflow.
HOPELESS = 1e100
# Growth counts as divergence once the mean square is this many times what drives it.
_FAR_ABOVE_DRIVE = 100.0


def largest_signal_square(settings: Settings) -> float:
    """A bound on the mean square of what the signal feeds into the units."""
    if settings.signal is None or settings.input_weights is None:
        return 0.0
    extremes = np.array([settings.signal.min(axis=0), settings.signal.max(axis=0)], float)
    return float(np.mean((abs(settings.input_weights) @ np.abs(extremes).max(axis=0)) ** 2))


class DivergenceWatch:
    def __init__(self, settings: Settings, point: Point, signal_square: float) -> None:
        self._settings, self._point, self._signal_square = settings, point, signal_square
        total = settings.transient_steps + settings.steps
        self._edges = [total * quarter // 4 for quarter in range(5)]
        self._quarters = np.zeros(4)
        self._step = 0
        self._initial = 0.0
        self.error: DivergenceError | None = None

    def update(self, squares: np.ndarray) -> None:
        """Take the mean squares of the next steps, the transient's included."""
        if self.error is not None:
            return
        if self._step == 0:
            self._initial = squares[0]
        if not squares.max() < HOPELESS:
            step = self._step + int(np.argmin(squares < HOPELESS))
            self._fail(f"its mean square passes {HOPELESS:g} at time {step * self._settings.dt:g}")
            return
        for quarter in range(4):
            first, last = (edge - self._step for edge in self._edges[quarter : quarter + 2])
            if last > 0 and first < squares.size and first < last:
                self._quarters[quarter] += squares[max(first, 0) : last].sum() / (last - first)
        self._step += squares.size
        if self._step == self._edges[-1]:
            self._judge_growth()

    def _judge_growth(self) -> None:
        g, sigma = self._point
        _, second, third, last = self._quarters
        if second < third < last / 2:
            recurrent = g**2 * gaussian_mean_square(self._settings.transfer, 0, 1.0)
            drive = self._initial + sigma**2 + recurrent
            # The signal acts on each unit, and through the couplings once more.
            if last > _FAR_ABOVE_DRIVE * (drive + (1 + g**2) * self._signal_square):
                self._fail(
                    f"its mean square has reached {last:.3g}, {last / third:.3g} times that of "
                    "a quarter of the run before"
                )

    def _fail(self, evidence: str) -> None:
        g, sigma = self._point
        self.error = DivergenceError(
            f"the state diverges at g={g:g}, sigma={sigma:g} with transfer "
            f"{self._settings.transfer.text}: {evidence}; lower g, or use a bounded function"
        )
