"""Measures the audit's allowances for N, dt and the length of a run, from simulations alone.

    python -m drivennet.verification.calibration.allowances [--transfer F] [EXPERIMENT ...]

Each experiment of the default audit is repeated with a quarter of the units, with half the step,
and twice as long, where those can bias it. The differences, extrapolated by the powers in
``witness/allowances.py``, are the biases. A line gives the largest that stands out from its noise,
beside the allowance in use.
The exit status is 1 if a bias exceeds its allowance by more than four standard errors.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from drivennet.derivations.model.transfer import Transfer, as_transfer
from drivennet.verification.harness.evidence import NotApplicable
from drivennet.verification.harness.options import options
from drivennet.verification.witness import designs, short_runs
from drivennet.verification.witness.allowances import allowances_of, factors, scale_of
from drivennet.verification.witness.experiment import Experiment
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.shrinking import POWER_ALLOWANCE, fitted_power

EXPERIMENTS = ["survey", "memory", "replicas", "spectrum", "readout", "ladder"]
EXPERIMENTS += ["correlated", "map_memory", "short_runs"]
# So many more networks than of the others, since a short run costs little and has a small bias.
_MORE_SHORT_RUNS = 10
# No audit runs on this seed unless asked to, so the allowances are not fitted to the audit's runs.
SEED = 987_654_321


def refinements(base: Experiment) -> Iterator[tuple[str, Experiment, Experiment]]:
    """Each part of an allowance, with a coarse and a fine experiment."""
    small = replace(base, n=base.n // 4, networks=2 * base.networks)
    yield "size", small, base
    if base.leak is None:
        yield "step", small, replace(small, dt=base.dt / 2)
    if not base.is_short:
        longer = replace(small, duration=2 * base.duration, transient=2 * base.transient)
        yield "time", small, longer


def bias(part: str, coarse: Experiment, fine: Experiment, quantity: str) -> tuple[np.ndarray, ...]:
    """The coefficient of one part, and its standard error, at each point and lag."""
    first, second = (laboratory.samples(each)[quantity] for each in (coarse, fine))
    if coarse.n == fine.n:
        # The networks are the same, so their scatter cancels.
        variance = np.var(first - second, axis=0, ddof=1) / len(first)
    else:
        variance = sum(np.var(each, axis=0, ddof=1) / len(each) for each in (first, second))
    unit = factors(coarse, quantity)[part] - factors(fine, quantity)[part]
    unit *= scale_of(fine, laboratory.samples(fine), quantity)
    return (first.mean(axis=0) - second.mean(axis=0)) / unit, np.sqrt(variance) / unit


def report_biases(base: Experiment) -> bool:
    is_covered, allowances = True, allowances_of(base)
    for quantity in (name for name in laboratory.samples(base) if name in allowances):
        for part, coarse, fine in refinements(base):
            values, errors = bias(part, coarse, fine, quantity)
            # A network at rest has neither bias nor scatter, and would hide the others.
            prominence = np.where(abs(values) + errors < 1e-4, -np.inf, abs(values) - 2 * errors)
            worst = np.unravel_index(np.argmax(prominence), values.shape)
            allowed, point = getattr(allowances[quantity], part), base.points[worst[0]]
            is_within = bool(np.all(abs(values) - 4 * errors <= allowed + 1e-4))
            is_covered &= is_within
            print(
                f"{base.name:8} {quantity:21}{part:5}{values[worst]:+8.4f} +- {errors[worst]:.4f}"
                f"  allowed {allowed:<7g}at g = {point.g:g}, sigma = {point.sigma:g}"
                f"{'' if is_within else '  EXCEEDED'}",
                flush=True,
            )
    return is_covered


def report_powers(transfer: Transfer, networks: int) -> bool:
    """The ladder's powers of N, which tend to -1/2 only as its smallest network grows."""
    ladder = [replace(rung, networks=networks) for rung in designs.ladder(transfer)]
    names = ["covariance_drift", "excess_kurtosis"] + ["cross_correlation"] * transfer.is_odd
    is_covered = True
    for name in names:
        squares = [laboratory.samples(rung)[name] for rung in ladder]
        _, powers, errors = fitted_power([rung.n for rung in ladder], squares)
        worst = np.argmax(powers)
        is_covered &= bool(powers[worst] + 0.5 - 3 * errors[worst] <= POWER_ALLOWANCE)
        print(
            f"{'ladder':9}{name:21}{'power':5}{powers[worst] + 0.5:+8.4f} +- {errors[worst]:.4f}"
            f"  allowed {POWER_ALLOWANCE:g}"
        )
    return is_covered


def report(name: str, transfer: Transfer, networks: int) -> bool:
    try:
        if name == "ladder":
            return report_powers(transfer, networks)
        if name == "short_runs":
            runs = short_runs.regimes(transfer, short_runs.CORRELATED).values()
            bases, networks = list(runs), _MORE_SHORT_RUNS * networks
        elif name == "correlated":
            bases = [designs.correlated(None, transfer)]
        else:
            bases = [getattr(designs, name)(transfer)]
    except NotApplicable as absence:
        print(f"{name:9}{absence}")
        return True
    sized = [replace(base, n=min(max(base.n, 512), 1000), networks=networks) for base in bases]
    verdicts = list(map(report_biases, sized))
    return all(verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("experiments", nargs="*", help=f"some of {', '.join(EXPERIMENTS)}")
    parser.add_argument("--networks", type=int, default=96)
    parser.add_argument("--transfer", default="tanh")
    arguments = parser.parse_args()
    if unknown := set(arguments.experiments) - set(EXPERIMENTS):
        parser.error(f"there is no experiment {unknown.pop()!r}")
    options.seed, transfer = SEED, as_transfer(arguments.transfer)
    applicable = [name for name in EXPERIMENTS if name != "readout" or transfer.is_tanh]
    names = arguments.experiments or applicable
    verdicts = [report(name, transfer, arguments.networks) for name in names]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    raise SystemExit(main())
