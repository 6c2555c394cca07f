"""Everything that defines a run but its (g, sigma) points, checked before any work starts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from drivennet.derivations.model.errors import NoSolutionError, ParameterError
from drivennet.derivations.model.transfer import Transfer, as_transfer
from drivennet.simulation.attributes import (
    digest_of,
    digest_of_links,
    read_list,
    stored_list,
    version,
)
from drivennet.simulation.given_network import Matrix, as_links, read_network
from drivennet.simulation.given_signal import read_input_weights, read_signal
from drivennet.simulation.measures.catalogue import (
    MEASURES,
    MEMORY_CAPACITIES,
    MEMORY_MEASURES,
    STRETCHES,
)
from drivennet.simulation.measures.needs import LARGEST_DT, check_needs
from drivennet.simulation.options import Options, takes
from drivennet.simulation.transfer_table import curve_of
from drivennet.simulation.validation import (
    choice,
    real_array,
    real_list,
    real_number,
    refusal,
    seed_of,
    switch,
    whole_number,
)

# A matrix-free run costs the square of its steps, so it defaults to fewer.
_DEFAULT_DT = {"dense": 0.1, "sparse": 0.1, "matrix-free": 0.2}
_DEFAULT_TRANSIENT = {"dense": 50.0, "sparse": 50.0, "matrix-free": 20.0}
_LARGEST_AUTOMATICALLY_DENSE = 50_000
# Up to this share of the entries, their links are faster than the whole matrix.
SPARSE_ENOUGH = 0.2
# Programs count on record_weights to give a square array, as long as one is of a usual size.
_LARGEST_RECORDED_SQUARE = 10_000

Point = tuple[float, float]


class DivergenceError(NoSolutionError, ParameterError):
    """The simulated state grows without bound."""


@dataclass(frozen=True, eq=False)
class Settings:
    """The options, validated, with every default and "auto" resolved.

    A new one goes last, and its default here is what runs did before it existed.
    """

    n: int
    duration: float
    dt: float  # how long a step lasts: in a map, the leak
    transient: float
    networks: int
    measure: tuple[str, ...]
    lags: np.ndarray | None
    transfer: Transfer
    engine: str
    precision: str
    rng: int
    initial_variance: float
    directions: int
    record: np.ndarray | None
    record_every: int
    record_input: bool
    weights: Matrix | None
    initial_state: np.ndarray | None
    leak: float | None = None
    correlation_time: float = 0.0
    record_weights: bool = False
    record_final_state: bool = False
    signal: np.ndarray | None = None  # (step, feature), from the start of the transient
    input_weights: sparse.csr_array | None = None

    @property
    def is_map(self) -> bool:
        return self.leak is not None

    @property
    def step_decay(self) -> float:
        """An uncoupled unit keeps exp(-step_decay) of its state in a step."""
        if self.leak is None:
            return self.dt
        return -math.log1p(-self.leak) if self.leak < 1 else math.inf

    @property
    def steps(self) -> int:
        return max(_steps_in(self.duration, self.dt), 1)

    @property
    def transient_steps(self) -> int:
        return _steps_in(self.transient, self.dt)

    @property
    def products(self) -> int:
        """How often each vector is multiplied with the matrix."""
        return (1 if self.is_map else 2) * (self.transient_steps + self.steps) + 1

    @property
    def links(self) -> sparse.csr_array:
        """The sparse engine's matrix."""
        assert isinstance(self.weights, sparse.csr_array)
        return self.weights

    @property
    def chunk_steps(self) -> int:
        """Steps between returns to Python. It orders the sums, so it depends on nothing but n."""
        return min(max(2**20 // self.n, 1), 256)

    @property
    def replicas(self) -> int:
        return 1 + self.wants("replica_overlap")

    @property
    def copies(self) -> int:
        """The vectors that each point sends through the matrix."""
        return self.replicas + self.wants("lyapunov_exponent")

    @property
    def keeps_history(self) -> bool:
        from_states = any(MEASURES[name].reads_states for name in self.measure)
        return from_states or self.record is not None

    @property
    def record_times(self) -> np.ndarray:
        """Multiples of the step as one would type them: 0.3, and not 0.30000000000000004."""
        steps = np.arange(0, self.steps, self.record_every)
        step = Fraction(self.dt).limit_denominator(10**7)
        if float(step) != self.dt:
            return steps * self.dt
        # A quotient of exact integers is rounded only once.
        return steps * float(step.numerator) / step.denominator

    @property
    def recordings(self) -> dict[str, dict[str, int]]:
        """What is kept of each point and network, and the sizes of its dimensions."""
        time = {"time": -(-self.steps // self.record_every)}
        kept = {"input": time} if self.record_input else {}
        if self.record is not None:
            kept["trajectory"] = time | {"unit": self.record.size}
        if self.record_final_state:
            kept["final_state"] = {"every_unit": self.n}
        if self.wants(*MEMORY_CAPACITIES):
            kept["memory_by_stretch"] = {"stretch": len(STRETCHES)}
        return kept

    def wants(self, *names: str) -> bool:
        return any(name in self.measure for name in names)

    def attributes(self) -> dict[str, Any]:
        """Strings, numbers and flat arrays only, as NetCDF allows, named as the arguments are."""
        texts: dict[str, Any] = {"measure": " ".join(self.measure), "transfer": self.transfer.text}
        if self.record is not None:
            texts["record"] = stored_list(self.record)
        attributes: dict[str, Any] = {"drivennet_version": version()}
        for field in fields(self):
            key = ATTRIBUTES.get(field.name, field.name)
            value = texts.get(key, getattr(self, field.name))
            # Left out at its default, so that a file from before an option still matches.
            default: Any = None if field.default is MISSING else field.default
            if not key.endswith("_sha256"):
                if not np.array_equal(value, default):
                    plain = int(value) if isinstance(value, bool) else value
                    attributes[key] = "None" if value is None else plain
            elif value is not None:
                by_links = field.name == "input_weights" or (
                    field.name == "weights" and self.engine == "sparse"
                )
                attributes[key] = digest_of_links(value) if by_links else digest_of(value)
        if self.is_map:
            del attributes["dt"]
        are_drawn = self.networks > 1 and self.weights is None
        return attributes | {"stderr_includes_network_scatter": int(are_drawn)}


# The attribute in which each setting is stored. Of the large arrays it holds only a digest.
ATTRIBUTES = {field.name: field.name for field in fields(Settings)}
ATTRIBUTES |= {
    name: f"{name}_sha256" for name in ("weights", "initial_state", "signal", "input_weights")
}
FIRST_ATTRIBUTES = {ATTRIBUTES[each.name] for each in fields(Settings) if each.default is MISSING}


def read_options(given: Options) -> Settings:
    """Each option checked and resolved, but for the seed."""
    input_weights = read_input_weights(given.input_weights)
    driven = None if input_weights is None else input_weights.shape[0]
    size, matrix, start = read_network(given.n, given.weights, given.initial_state, driven)
    signal, input_weights = read_signal(given.signal, input_weights, size)
    choice("engine", given.engine, ("auto", *_DEFAULT_DT))
    draft = Settings(
        n=size,
        duration=math.nan,
        measure=_measures(given.measure),
        lags=None if given.lags is None else np.atleast_1d(real_list("lags", given.lags)),
        dt=math.nan,
        transient=math.nan,
        networks=whole_number("networks", given.networks, 1),
        transfer=as_transfer(given.transfer),
        engine=given.engine,
        rng=0,
        precision=_precision(given.precision, matrix),
        weights=matrix,
        initial_state=start,
        initial_variance=real_number("initial_variance", given.initial_variance, may_be_zero=True),
        record=None if given.record is None else _units(given.record, size),
        record_every=whole_number("record_every", given.record_every, 1),
        record_input=switch("record_input", given.record_input),
        directions=min(whole_number("directions", given.directions, 2), size),
        leak=None if given.leak is None else _leak(given.leak, given.dt),
        correlation_time=real_number("correlation_time", given.correlation_time, may_be_zero=True),
        record_weights=switch("record_weights", given.record_weights),
        record_final_state=switch("record_final_state", given.record_final_state),
        signal=signal,
        input_weights=input_weights,
    )
    return _with_engine(draft, draft.leak or given.dt, given.transient, given.duration)


def settings_of(given: Options) -> Settings:
    """Validate the options, and that the run can give its measures, or raise ParameterError."""
    settings = read_options(given)
    check_needs(settings)
    if not (settings.measure or settings.recordings or settings.record_weights):
        raise ParameterError("measure is empty and nothing is recorded; name a measure or record=")
    if settings.replicas == 2 and settings.initial_state is None and not settings.initial_variance:
        raise refusal("initial_variance", 0, "positive, or the two replicas start as one")
    # Last, so that a refused call leaves the caller's generator as it was.
    return replace(settings, rng=seed_of(given.rng))


make_settings = takes(Options)(settings_of)


def check_points(settings: Settings, points: Sequence[Point]) -> None:
    """Refuse a (g, sigma) that these settings cannot simulate."""
    strongest = max(g for g, _ in points)
    if settings.wants(*MEMORY_MEASURES) and any(sigma == 0 for _, sigma in points):
        raise refusal("sigma", 0, "positive for the memory, which is measured from the input")
    if settings.is_map:
        return
    limit = largest_dt(strongest * _typical_gain(settings.weights), settings.transfer)
    if settings.dt > limit * (1 + 1e-9):
        raise ParameterError(
            f"dt={settings.dt:g} is too large for g={strongest:g}: the recurrent input can change "
            f"within a time of {limit:.3g}, which dt must not exceed; use dt={0.3 * limit:.1g}"
        )


def largest_dt(g: float, transfer: Transfer) -> float:
    """1 / (g * slope), with the largest root-mean-square slope over states of size 0.1 to 1."""
    slope = math.sqrt(max(gaussian_mean_square(transfer, 1, size) for size in (0.1, 0.3, 1.0)))
    return 1 / (g * slope) if g * slope > 1 / LARGEST_DT else LARGEST_DT


def gaussian_mean_square(transfer: Transfer, order: int, deviation: float) -> float:
    """A rough mean of phi^2 (order 0) or phi'^2 (order 1), to judge scales by."""
    z = np.linspace(-5, 5, 4001)
    with np.errstate(over="ignore"):
        squares = curve_of(transfer, order)(deviation * z) ** 2
        return float(np.average(squares, weights=np.exp(-(z**2) / 2)))


def _typical_gain(weights: Matrix | None) -> float:
    """The larger of a matrix's gains for a random vector and for a uniform one."""
    if weights is None:
        return 1.0
    if isinstance(weights, np.ndarray):
        squares = np.einsum("ij,ij->i", weights, weights, dtype=np.float64, casting="same_kind")
    else:
        weights = weights.astype(np.float64)
        squares = (weights * weights).sum(axis=1)
    return math.sqrt(max(squares.mean(), np.mean(weights.sum(axis=1, dtype=np.float64) ** 2)))


def _steps_in(time: float, dt: float) -> int:
    # The slack keeps 0.3 / 0.1 and its like from rounding up to a further step.
    return math.ceil(min(time / dt, 1e18) * (1 - 1e-14))


def _measures(measure: Any) -> tuple[str, ...]:
    names = measure.replace(",", " ").split() if isinstance(measure, str) else measure
    if not isinstance(names, Iterable):
        raise refusal("measure", measure, "a name or a list of names")
    return tuple(dict.fromkeys(choice("measure", name, MEASURES) for name in names))


def _leak(value: Any, dt: Any) -> float:
    wanted = "a number above 0 and at most 1, or None for continuous time"
    leak = real_array("leak", value, wanted)
    if leak.ndim or not 0 < leak <= 1:
        raise refusal("leak", value, wanted)
    if dt is not None:
        raise refusal("dt", dt, f"left out: a map has no dt, and its steps last leak={leak:g}")
    return float(leak)


def _precision(precision: str, weights: Matrix | None) -> str:
    choice("precision", precision, ("auto", "int8", "float32", "float64"))
    if weights is None:
        return "int8" if precision == "auto" else precision
    if precision == "int8":
        raise refusal("precision", precision, "'float32' or 'float64': weights= is never rounded")
    fitting = "float32" if np.can_cast(weights.dtype, np.float32) else "float64"
    return fitting if precision == "auto" else precision


def _units(record: Any, n: int) -> np.ndarray:
    wanted = f"a number of units from 1 to {n}, or a list of units from 0 to {n - 1}"
    given = real_array("record", read_list(record), wanted)
    lowest, highest = (0, n - 1) if given.ndim else (1, n)
    if given.ndim > 1 or np.any((given != np.floor(given)) | (given < lowest) | (given > highest)):
        raise refusal("record", record, wanted)
    return given.astype(np.int64) if given.ndim else np.arange(int(given))


def _with_times(settings: Settings, dt: Any, transient: Any, duration: Any) -> Settings:
    """A signal means the same on every engine, and is measured from its first sample."""
    signal = settings.signal
    if dt is None:
        dt = _DEFAULT_DT[settings.engine if signal is None else "dense"]
    if transient is None:
        # The input starts stationary, so the wait need not follow it all the way to a static one.
        usual = _DEFAULT_TRANSIENT[settings.engine] if signal is None else 0.0
        transient = min(max(usual, 5 * settings.correlation_time), 10 * usual)
    dt = real_number("dt", dt, may_be_zero=False)
    transient = real_number("transient", transient, may_be_zero=True)
    if duration is not None:
        duration = real_number("duration", duration, may_be_zero=False)
    elif signal is None:
        raise ParameterError("duration is missing; give the time to measure, or a signal")
    if signal is not None:
        left = len(signal) - _steps_in(transient, dt)
        if left < 1 or (duration is not None and _steps_in(duration, dt) > left):
            measured = "" if duration is None else f" and duration={duration:g}"
            raise ParameterError(
                f"the signal's {len(signal)} samples, one for each step of {dt:g}, last "
                f"{len(signal) * dt:g}, which is too short for transient={transient:g}{measured}; "
                "shorten the run, or give a longer signal"
            )
        duration = duration or left * dt
    return replace(settings, dt=dt, transient=transient, duration=duration)


def _with_engine(settings: Settings, dt: Any, transient: Any, duration: Any) -> Settings:
    """Choose the engine from the arguments alone, so that every machine chooses the same."""

    def using(engine: str) -> Settings:
        return _with_times(replace(settings, engine=engine), dt, transient, duration)

    if settings.engine == "sparse" or (settings.engine == "auto" and _suits_links(settings)):
        if settings.weights is None:
            raise ParameterError("engine='sparse' draws no matrix; give yours as weights=")
        return replace(using("sparse"), weights=as_links(settings.weights))
    obstacle = dense_only(settings)
    free = using("matrix-free")
    if settings.engine == "matrix-free" and obstacle:
        raise ParameterError(f"engine='matrix-free' cannot serve {obstacle}; use engine='dense'")
    # Each direction visited takes six bytes a unit; the dense matrix takes n.
    is_cheaper = 6 * free.products * free.copies < free.n > _LARGEST_AUTOMATICALLY_DENSE
    if settings.engine == "matrix-free" or (
        settings.engine == "auto" and is_cheaper and not obstacle
    ):
        return free
    return using("dense")


def _suits_links(settings: Settings) -> bool:
    if not isinstance(settings.weights, sparse.csr_array):
        return False
    if settings.record_weights and settings.n <= _LARGEST_RECORDED_SQUARE:
        return False
    return bool(settings.weights.nnz <= SPARSE_ENOUGH * settings.n**2)


def dense_only(settings: Settings) -> str:
    """What, if anything, keeps these settings from the matrix-free engine."""
    if settings.weights is not None:
        return "weights="
    if settings.record_weights:
        return "record_weights=True"
    if settings.precision != "int8":
        return f"precision={settings.precision!r}"
    return "the measure 'spectral_radius'" if settings.wants("spectral_radius") else ""
