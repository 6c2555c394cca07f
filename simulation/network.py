"""Runs one network at a list of (g, sigma) points."""

import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from drivennet.derivations.model.errors import DrivennetError
from drivennet.simulation import seams, stepping
from drivennet.simulation.engines.dense import DenseEngine
from drivennet.simulation.engines.matrix_free import MatrixFreeEngine
from drivennet.simulation.engines.product import aligned_zeros
from drivennet.simulation.engines.sparse import PackedLinks, SparseEngine, pack_links
from drivennet.simulation.engines.weights import PackedMatrix, draw_matrix
from drivennet.simulation.inputs import Input, fill_signal
from drivennet.simulation.machine.memory_budget import batch_size
from drivennet.simulation.machine.team import Team
from drivennet.simulation.measures.autocorrelation import Autocorrelation
from drivennet.simulation.measures.averages import Averages
from drivennet.simulation.measures.blocks import Chunk, Estimator, block_edges
from drivennet.simulation.measures.catalogue import (
    MEMORY_CAPACITIES,
    MEMORY_CURVES,
    MEMORY_MEASURES,
)
from drivennet.simulation.measures.divergence import DivergenceWatch, largest_signal_square
from drivennet.simulation.measures.memory_capacity import MemoryCapacity, capacity_lags
from drivennet.simulation.measures.memory_curve import Memory, Signals
from drivennet.simulation.measures.recording import Recorder
from drivennet.simulation.measures.spectral_radius import SNAPSHOTS, SpectralRadius
from drivennet.simulation.measures.static_variance import StaticVariance
from drivennet.simulation.settings import DivergenceError, Point, Settings
from drivennet.simulation.streams import Stream, generator
from drivennet.simulation.transfer_table import curve_of

Outcome = dict[str, np.ndarray] | DivergenceError


def run_network(
    settings: Settings,
    index: int,
    points: Sequence[Point],
    threads: int = 1,
    stop: threading.Event | None = None,
    report: Callable[[float], None] | None = None,
) -> list[Outcome]:
    """Simulate network number ``index`` at each point; ``check_points`` has passed them.

    A point's outcome maps each measure, its ``_stderr`` and each recording to an array, or is the
    error if it diverged. It depends neither on the other points nor on ``threads``. Setting
    ``stop`` from another thread ends the run with CancelledError. ``report`` is told of each bit
    of work, where a whole point counts 1.
    """
    size = batch_size(settings)
    # A diverged point's infinities stay in its own rows, and are reported as its error.
    with Team(threads, stop) as team, np.errstate(all="ignore"):
        network = Network(settings, index, team)
        return [
            outcome
            for first in range(0, len(points), size)
            for outcome in network.run(points[first : first + size], report)
        ]


def matrix_of(settings: Settings, index: int) -> PackedMatrix:
    if settings.weights is not None:
        return seams.couplings(PackedMatrix.from_array(settings.weights, settings.precision))
    return seams.couplings(draw_matrix(settings.n, settings.rng, index, settings.precision))


class Network:
    def __init__(self, settings: Settings, index: int, team: Team) -> None:
        self.settings, self.index, self.team = settings, index, team
        self.matrix: PackedMatrix | PackedLinks | None = None
        if settings.engine == "dense":
            self.matrix = matrix_of(settings, index)
        elif settings.engine == "sparse":
            self.matrix = pack_links(settings.links, settings.precision)

    def rng(self, stream: Stream) -> np.random.Generator:
        return generator(self.settings.rng, self.index, stream)

    def run(self, points: Sequence[Point], report: Callable[[float], None] | None) -> list[Outcome]:
        settings = self.settings
        batch = self.batch(points)
        signals = self._signals()
        total = left = settings.transient_steps + settings.steps
        signal_square = largest_signal_square(settings)
        watches = [DivergenceWatch(settings, point, signal_square) for point in points]
        estimators = [self._estimators(point, signals) for point in points]
        recorders = [Recorder(settings, amplitude) for amplitude in batch.amplitudes]
        for block, start, steps in self.chunks(batch):
            if block is not None:
                for each in signals.values():
                    each.update(batch.noise[:steps])
            for row, watch in enumerate(watches):
                log = batch.log[row, :, :steps]
                watch.update(log[stepping.SQUARE])
                if block is not None and watch.error is None:
                    states = batch.history[row, :steps]
                    chunk = Chunk(block, start, log, states, batch.noise[:steps])
                    recorders[row].update(chunk)
                    for estimator in estimators[row]:
                        estimator.update(chunk)
            done = left if all(watch.error for watch in watches) else steps
            if report is not None:
                report(len(points) * done / total)
            if not (left := left - done):
                break
        if settings.record_final_state:
            for recorder, states in zip(recorders, batch.states, strict=True):
                recorder.recordings["final_state"] = states[0].copy()
        return [
            watch.error or self._measures(point, own) | recorder.recordings
            for point, watch, own, recorder in zip(
                points, watches, estimators, recorders, strict=True
            )
        ]

    def chunks(self, batch: stepping.Batch) -> Iterator[tuple[int | None, int, int]]:
        """Run, and after each chunk yield its block (None in the transient), start and length."""
        settings, advance = self.settings, self._primed(batch)
        source = Input(settings, self.rng(Stream.NOISE))
        edges = [-settings.transient_steps, *block_edges(settings)]
        for block, (first, last) in enumerate(pairwise(edges), start=-1):
            for start in range(first, last, settings.chunk_steps):
                steps = min(settings.chunk_steps, last - start)
                if batch.amplitudes.any() or settings.wants(*MEMORY_MEASURES):
                    source.fill(batch.noise[:steps])
                if settings.signal is not None:
                    fill_signal(settings, settings.transient_steps + start, batch.signal[:steps])
                advance(steps)
                yield None if block < 0 else block, start, steps

    def batch(self, points: Sequence[Point]) -> stepping.Batch:
        settings, n = self.settings, self.settings.n
        states = aligned_zeros((len(points), settings.copies, n))
        for replica, stream in enumerate((Stream.STATE, Stream.REPLICA)[: settings.replicas]):
            states[:, replica] = settings.initial_variance**0.5 * self.rng(stream).standard_normal(
                n
            )
        if settings.initial_state is not None:
            states[:, 0] = settings.initial_state
        if settings.wants("lyapunov_exponent"):
            tangent = self.rng(Stream.TANGENT).standard_normal(n)
            states[:, -1] = tangent / np.sqrt(np.mean(tangent**2))
        chunk = settings.chunk_steps
        amplitudes = [seams.noise_amplitude(sigma, settings.step_decay) for _, sigma in points]
        return stepping.Batch(
            states=states,
            inputs=aligned_zeros(states.shape),
            guesses=aligned_zeros(states.shape),
            couplings=np.array([seams.coupling(g) for g, _ in points], float),
            amplitudes=np.array(amplitudes, float),
            replicas=settings.replicas,
            logs_slope=settings.wants("mean_square_slope"),
            dt=settings.dt,
            is_map=settings.is_map,
            rate=curve_of(settings.transfer, 0),
            slope=seams.tangent_slope(curve_of(settings.transfer, 1)),
            scratch=aligned_zeros((n,)),
            noise=aligned_zeros((chunk, n)),
            signal=np.zeros((chunk * (settings.signal is not None), n)),
            leaks=np.empty(0),
            biases=np.empty(0),
            log=np.zeros((len(points), stepping.LOGGED, chunk)),
            history=np.zeros((len(points), chunk * settings.keeps_history, n)),
        )

    def _engine(self, vectors: int) -> DenseEngine | SparseEngine:
        if isinstance(self.matrix, PackedLinks):
            return SparseEngine(self.matrix, vectors, self.team)
        assert self.matrix is not None
        return DenseEngine(self.matrix, vectors, self.team)

    def _primed(self, batch: stepping.Batch) -> Callable[[int], None]:
        """Take the first product, and return the function that takes a chunk of steps."""
        settings, vectors = self.settings, len(batch.states) * self.settings.copies
        engine: DenseEngine | SparseEngine | MatrixFreeEngine
        if self.matrix is not None:
            engine = self._engine(vectors)
        else:
            rng = self.rng(Stream.WEIGHTS)
            engine = MatrixFreeEngine(settings.n, vectors, settings.products, rng, self.team)

        def take_stages(stages: Sequence[int]) -> None:
            for stage in stages:
                self.team.check_stop()
                stepping.take_stage(batch, engine.operands, stage)
                engine.multiply()

        def advance(steps: int) -> None:
            if not isinstance(engine, MatrixFreeEngine) and engine.is_small:
                self.team.check_stop()
                engine.take_small_steps(batch, steps)
            else:
                take_stages(range(0, 2 * steps, 2 if settings.is_map else 1))

        take_stages([stepping.PRIMING])
        # The first step has no earlier input to extrapolate from.
        drives = engine.operands.out[:, : settings.n].reshape(batch.states.shape)
        batch.inputs[:] = batch.couplings[:, None, None] * drives
        return advance

    def _signals(self) -> dict[type[Memory], Signals]:
        """The delayed input for each estimator of the memory that is wanted."""
        settings = self.settings
        lags: dict[type[Memory], np.ndarray] = {}
        if settings.lags is not None and settings.wants(*MEMORY_CURVES):
            lags[Memory] = settings.lags
        if settings.wants(*MEMORY_CAPACITIES):
            lags[MemoryCapacity] = capacity_lags(settings)
        return {kind: Signals(settings, lags[kind], self.rng(Stream.SIGNALS)) for kind in lags}

    def _estimators(self, point: Point, signals: dict[type[Memory], Signals]) -> list[Estimator]:
        settings = self.settings
        averages = Averages(settings, point[1])
        estimators: list[Estimator] = [averages] if settings.measure else []
        is_centred = bool(signals) and not settings.transfer.is_odd
        static = None
        if is_centred or settings.wants("static_variance"):
            estimators.append(static := StaticVariance(settings))
        if settings.wants("autocorrelation"):
            estimators.append(Autocorrelation(settings, averages))
        for kind, delayed in signals.items():
            centring = static if is_centred else None
            estimators.append(kind(settings, point[1], delayed, averages, centring))
        if settings.wants("spectral_radius"):
            engine, rng = self._engine(SNAPSHOTS), self.rng(Stream.POWER_ITERATION)
            estimators.append(SpectralRadius(settings, seams.coupling(point[0]), engine, rng))
        return estimators

    def _measures(self, point: Point, estimators: list[Estimator]) -> dict[str, np.ndarray]:
        estimates = {name: value for each in estimators for name, value in each.results().items()}
        measures: dict[str, np.ndarray] = {}
        for name in self.settings.measure:
            value, stderr = (np.asarray(part, float) for part in estimates[name])
            is_number = np.isfinite(value) | (name == "lyapunov_exponent" and value == -np.inf)
            if not (is_number.all() and np.isfinite(stderr).all() and stderr.min() >= 0):
                raise DrivennetError(
                    f"{name} at g={point[0]:g}, sigma={point[1]:g} is lost in rounding or in the "
                    "slow drift of the state; raise sigma, the transient or the duration"
                )
            measures |= {name: value, f"{name}_stderr": stderr}
        kept = estimates.keys() & self.settings.recordings
        return measures | {name: np.asarray(estimates[name].value) for name in kept}
