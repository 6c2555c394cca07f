"""The smallest spectral radius at which a reservoir's exponent crosses zero."""

import math
from dataclasses import replace

from scipy.optimize import brentq

from drivennet.derivations.model.errors import ConvergenceError, NoSolutionError
from drivennet.numerics.doubles.reservoir.run import EXPONENT, Reservoir, Resolution
from drivennet.numerics.doubles.reservoir.solve import (
    TOLERANCE,
    Estimate,
    Prediction,
    estimate,
    judged,
    unit,
)

LARGEST_RADIUS = 100.0
ACCURACY = 1e-3  # relative
_WIDEST, _NARROWEST = math.log(1.5), math.log(1.02)  # steps of the scan


class _Search:
    """The exponent by the logarithm of the radius. It is infinite where the state diverges."""

    def __init__(self, reservoir: Reservoir) -> None:
        self.reservoir, self.care = reservoir, 1.0
        self.exponents: dict[float, float] = {}
        self.nearest: Estimate | None = None  # to zero
        self._resolution: Resolution | None = None

    def __call__(self, place: float) -> float:
        if place not in self.exponents:
            reservoir = replace(self.reservoir, g=math.exp(place))
            try:
                found = estimate(reservoir, None, self._resolution, self.care)
            except NoSolutionError:
                self.exponents[place] = math.inf
            else:
                self._resolution, self.exponents[place] = found.resolution, found.mean(EXPONENT)
                if not self.nearest or abs(found.mean(EXPONENT)) < abs(self.nearest.mean(EXPONENT)):
                    self.nearest = found
        return self.exponents[place]

    def bracket(self, low: float) -> tuple[float, float]:
        """Scan upward. Each step aims a little beyond where the last two points meet zero."""
        slope, top = self.reservoir.leak / 2, math.log(LARGEST_RADIUS)
        while low < top:
            aim = -1.2 * self(low) / slope if slope > 0 else _WIDEST
            high = min(low + min(max(aim, _NARROWEST), _WIDEST), top)
            try:
                if self(high) >= 0:
                    return low, high
            except ConvergenceError as error:
                message = f"no edge lies below sr={math.exp(low):.3g}, and {error.args[0]}"
                raise ConvergenceError(message, error.asked, error.reached) from None
            low, slope = high, (self(high) - self(low)) / (high - low)
        raise NoSolutionError(
            f"the exponent stays negative, and is {self(low):.3g} at sr={LARGEST_RADIUS:g}: "
            "the input holds the units where their function is flat; lower input_scaling or the "
            "bias, or centre and rescale the signal"
        )

    def root(self, low: float, high: float) -> float:
        while self(high) == math.inf and high - low > ACCURACY:
            middle = (low + high) / 2
            low, high = (middle, high) if self(middle) < 0 else (low, middle)
        if self(high) == math.inf:
            raise _diverges(self.reservoir, high)
        return float(brentq(self, low, high, xtol=ACCURACY / 5))

    def slope_at(self, root: float) -> float:
        """From the nearest point that is far enough to show it."""
        others = (x for x, y in self.exponents.items() if abs(x - root) > 5e-3 and y < math.inf)
        other = min(others, key=lambda x: abs(x - root), default=root - 0.01)
        return abs(self(other) / (other - root)) + 1e-300


def _diverges(reservoir: Reservoir, place: float) -> NoSolutionError:
    return NoSolutionError(
        f"with transfer={reservoir.shape.transfer.text!r} the state diverges from about "
        f"sr={math.exp(place):.3g}, before the reservoir turns chaotic; keep sr below that, or "
        "take a bounded function such as tanh"
    )


def critical_radius(reservoir: Reservoir) -> tuple[float, Prediction]:
    """The radius, and the prediction beside it. The ``g`` of the reservoir is ignored."""
    search, steepest = _Search(reservoir), reservoir.shape.steepest
    # No displacement grows while g times the steepest slope is below 1. A slope may be unbounded.
    start = -math.log(min(max(steepest, 1 / LARGEST_RADIUS), 1e3))
    while search(start) > 1e-6 * reservoir.leak:
        if start < -30:
            raise _diverges(reservoir, start)
        start -= _WIDEST
    root = start
    if search(start) < -1e-6 * reservoir.leak:
        root = search.root(*search.bracket(start))
        assert search.nearest is not None
        # Where the exponent crosses zero at a shallow angle, it must be known better.
        while search.nearest.run.kinds.is_exact and (
            (excess := search.nearest.error / (ACCURACY * search.slope_at(root))) > 1
        ):
            search.care = search.nearest.error / (2 * excess * TOLERANCE * unit(reservoir.leak))
            search.exponents, search.nearest, low = {}, None, root - 2 * ACCURACY * excess
            while search(low) >= 0:
                low -= _NARROWEST
            root = search.root(*search.bracket(low))
            assert search.nearest is not None
    assert search.nearest is not None
    prediction = judged(search.nearest, search.slope_at(root))
    # A linear reservoir forgets right up to the radius at which its state diverges.
    if prediction.runs_away and not reservoir.shape.transfer.is_linear:
        raise _diverges(reservoir, root)
    return math.exp(root), prediction
