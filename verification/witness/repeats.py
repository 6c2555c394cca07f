"""Repeats a user's call of ``simulate``, and holds its standard errors against the scatter."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from drivennet.derivations.model.transfer import as_transfer
from drivennet.simulation.jacobian import coupling_matrix
from drivennet.simulation.measures.catalogue import MEASURES, MEMORY_MEASURES
from drivennet.simulation.run import simulate
from drivennet.verification.harness.evidence import expect_close, note, tabulate
from drivennet.verification.harness.options import options
from drivennet.verification.witness.designs import NOT_ODD
from drivennet.verification.witness.experiment import Experiment, Point, Recording, Samples
from drivennet.verification.witness.measurement import FALSE_ALARM

# A function that is not odd has a static variance. Here correlations last about two time constants.
_POINT, _UNITS, _LAG, _DIRECTIONS = Point(1.2, 1.0), 48, 1.0, 16


class Call(NamedTuple):
    """A call of ``simulate`` with every measure. One network keeps its couplings in each repeat."""

    networks: int
    duration: float
    # The share by which the ratio of scatter to standard error may be off, beyond the F law.
    allowance: float

    def experiment(self, repeats: int) -> Experiment:
        """Its own run is a single step: the observer makes the call, once for each "network"."""
        name = f"repeats of {self.networks} networks"
        timing = {"duration": 0.2, "transient": 0.0, "dt": 0.2, "initial_variance": 1.0}
        design = (name, options.seed_for(name), as_transfer(NOT_ODD), (_POINT,), _UNITS, repeats)
        return Experiment(*design, measure=(), observer=self, **timing)  # type: ignore[arg-type]

    def __call__(self, recording: Recording) -> Samples:
        experiment = recording.experiment
        run = simulate(
            *recording.point,
            n=experiment.n,
            weights=coupling_matrix(experiment.n, experiment.seed) if self.networks == 1 else None,
            networks=self.networks,
            duration=self.duration,
            transient=20,
            dt=experiment.dt,
            measure=list(MEASURES),
            lags=[_LAG],
            directions=_DIRECTIONS,
            transfer=experiment.transfer,
            rng=experiment.seed + 1 + recording.network,
            threads=1,
        )
        return {
            kind: np.array([run[name + suffix].item() for name in MEASURES])
            for kind, suffix in (("values", ""), ("stderrs", "_stderr"))
        }

    def degrees_of_freedom(self, measure: str) -> int:
        """Of one standard error, if the blocks of time are uncorrelated."""
        if self.networks > 1:
            return self.networks - 1
        if measure in MEMORY_MEASURES:
            return _DIRECTIONS - 1
        # The slowest third of the cosines of 8 snapshots, or of 32 blocks.
        return 3 if measure == "spectral_radius" else 11


# A network's error takes fewer cosines, and is widened more, when its blocks correlate.
# That lowers the ratio by 2% for independent Gaussian blocks, and by 10% at a correlation of 0.4.
ONE_NETWORK = Call(networks=1, duration=200.0, allowance=0.15)
# The F law is exact for Gaussian values, and those of small networks are not quite Gaussian.
SEVERAL_NETWORKS = Call(networks=3, duration=20.0, allowance=0.05)


def expect_matching_scatter(call: Call, values: np.ndarray, stderrs: np.ndarray) -> None:
    """Require of each measure that the repeats scatter by its error, less Student's widening.

    Both arrays have the axes repeat and measure.
    """
    repeats = len(values)
    freedom = np.array([call.degrees_of_freedom(name) for name in MEASURES])
    widening = stats.t.ppf(stats.norm.cdf(2), freedom) / 2
    if call.networks > 1:
        pooled = np.sqrt(np.mean(stderrs**2, axis=0))
    else:
        # The few errors that were widened far more would rule a mean square, so logarithms are
        # averaged. The chi-square law gives their bias, and the freedom that their variance equals.
        bias = (special.digamma(freedom / 2) - np.log(freedom / 2)) / 2
        pooled = stats.gmean(stderrs, axis=0) / np.exp(bias)
        freedom = 2 / special.polygamma(1, freedom / 2)
    ratios = values.std(axis=0, ddof=1) * widening / pooled
    law = stats.f(repeats - 1, repeats * freedom)
    lowest = np.sqrt(law.ppf(FALSE_ALARM / 2)) / (1 + call.allowance)
    highest = np.sqrt(law.isf(FALSE_ALARM / 2)) * (1 + call.allowance)
    tolerances = np.where(ratios < 1, 1 - lowest, highest - 1)
    networks = "one network" if call.networks == 1 else f"{call.networks} networks"
    source = f"{repeats} runs of {networks} with phi = {NOT_ODD}"
    at = {"measure": list(MEASURES), **_POINT._asdict(), "N": _UNITS}
    figures = {"simulated": ratios, "stderr": ratios * law.std() / 2, "tolerance": tolerances}
    tabulate("ratio of scatter to standard error", source, at, expected=1, **figures)
    reason = f"the F law for {repeats} standard errors, plus {call.allowance:.0%}"
    expect_close(ratios, 1.0, tolerance=tolerances, reason=reason, at=at)
    covered = np.mean(abs(values - values.mean(axis=0)) <= 2 * stderrs, axis=0)
    note(
        f"Two standard errors cover {covered.min():.0%} to {covered.max():.0%} of the runs.",
        covered=dict(zip(MEASURES, covered.tolist(), strict=True)),
    )
